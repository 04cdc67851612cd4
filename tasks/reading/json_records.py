"""JSON and JSON lines. Numbers keep every digit, and a nested object gives columns such as vehicle.id."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import partial
from itertools import islice, zip_longest
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..common import limits
from ..common.errors import InputError
from .grid import Grid, cell_text, check_columns
from .parquet import saved_grid

OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[\]{])')
BATCH = 20_000  # records
DEEPEST = 4  # levels of objects that are searched for a list of records, or spread into columns
_decode = json.JSONDecoder(parse_float=Decimal, parse_int=str, strict=False).decode

Record = dict[str, Any]


def json_grids(file: Path, name: str, decimal: str | None, scratch: Path) -> dict[str, Grid]:
    """Return each table in a UTF-8 file of JSON or JSON lines as a grid, by the key that it stands under."""
    if _is_lines(file):
        return {"": _grid(partial(_lines, file, name), name, "JSON lines", decimal, scratch)}
    if file.stat().st_size > limits.MAX_JSON_BYTES:
        raise InputError(
            f"{name} is over {limits.MAX_JSON_BYTES:,} bytes, the limit for JSON. Save it as JSON lines or .csv."
        )
    document = _parsed(file.read_text(encoding="utf-8-sig"), name)
    tables = dict(islice(_tables(document, "", DEEPEST), limits.MAX_JSON_TABLES + 1))
    if len(tables) > limits.MAX_JSON_TABLES:
        raise InputError(f"{name} has over {limits.MAX_JSON_TABLES} lists, the limit. Save the table as one list.")
    if not tables:
        raise InputError(f"{name} holds no list of records. Save it as a list of objects, one for each row.")
    return {
        key: _grid(records.__iter__, name if len(tables) == 1 else f"{name}, '{key}'", "JSON", decimal, scratch)
        for key, records in sorted(tables.items(), key=lambda table: not table[1])
    }


def _is_lines(file: Path) -> bool:
    """Return whether the file is JSON lines: its first line is a whole object, and another line follows."""
    with file.open(encoding="utf-8-sig") as stream:
        lines = filter(str.strip, iter(partial(stream.readline, limits.MAX_LINE_BYTES), ""))
        try:
            return isinstance(_decode(next(lines)), dict) and any(lines)
        except (ValueError, ArithmeticError, RecursionError):
            return False


def _lines(file: Path, name: str) -> Iterator[Record]:
    with file.open(encoding="utf-8-sig") as stream:
        for line, text in enumerate(iter(partial(stream.readline, limits.MAX_LINE_BYTES + 1), "")):
            if len(text.rstrip("\n")) > limits.MAX_LINE_BYTES:
                raise InputError(f"{name} has a line of over {limits.MAX_LINE_BYTES:,} bytes, the limit. Shorten it.")
            record = _parsed(text.rstrip(), name, line) if text.strip() else None
            if isinstance(record, dict):
                yield record
            elif text.strip():
                raise InputError(f"{name}, line {line + 1}: this is no JSON object. Write one to a line.")


def _parsed(text: str, name: str, lines_before: int = 0) -> Any:
    try:
        return _decode(text)
    except json.JSONDecodeError as error:
        place = f"{name}, line {lines_before + error.lineno}, character {error.colno}"
        raise InputError(f"{place}: the JSON is damaged or unfinished ({error.msg}). Export it again.") from None
    except (ArithmeticError, RecursionError):
        raise InputError(f"{name} is nested too deeply, or has an impossible number. Export it again.") from None


def _tables(value: Any, key: str, depth: int) -> Iterator[tuple[str, list[Record]]]:
    """Yield (key, records) for each table in a JSON value: a list of objects, an object of columns or a pandas form."""
    match value:
        case list() if all(isinstance(item, dict) or item is None for item in value):
            yield key, [item or {} for item in value]
        case {"columns": list(names), "data": list(rows)} if _are(list, rows):
            yield from _tables([names, *rows], key, depth)
        case [list(names), *rows] if _are(list, rows) and _are(str, names):
            if len(set(names)) == len(names) and all(len(row) <= len(names) for row in rows):
                yield key, [dict(zip(names, row, strict=False)) for row in rows]
        case dict() if (
            value and _are(list, value.values()) and all(map(_is_flat, value.values())) and any(value.values())
        ):
            yield key, [dict(zip(value, row, strict=True)) for row in zip_longest(*value.values())]
        case dict() if value and _are(dict, value.values()) and all(_is_flat(part.values()) for part in value.values()):
            yield key, _indexed(value)
        case dict() if depth:
            found = [table for name, part in value.items() for table in _tables(part, name, depth - 1)]
            yield from found if found or key or not _is_flat(value.values()) else [("", [value])]


def _indexed(parts: dict[str, Record]) -> list[Record]:
    """Convert an object of objects to records, whether it is keyed by row and then column or the other way round."""
    rows = list(dict.fromkeys(row for part in parts.values() for row in part))
    if not all(map(str.isdigit, rows)) or all(map(str.isdigit, parts)):
        return list(parts.values())
    records: dict[str, Record] = {row: {} for row in rows}
    for name, part in parts.items():
        for row, cell in part.items():
            records[row][name] = cell
    return list(records.values())


def _are(kind: type, items: Iterable[Any]) -> bool:
    return all(isinstance(item, kind) for item in items)


def _is_flat(items: Iterable[Any]) -> bool:
    return not any(isinstance(item, dict | list) for item in items)


def _flat(record: Record, depth: int = DEEPEST) -> Record:
    if not depth or dict not in map(type, record.values()):
        return record
    flat = {}
    for key, value in record.items():
        nested = isinstance(value, dict)
        flat |= {f"{key}.{inner}": cell for inner, cell in _flat(value, depth - 1).items()} if nested else {key: value}
    return flat


def _grid(records: Callable[[], Iterator[Record]], name: str, form: str, decimal: str | None, scratch: Path) -> Grid:
    names: Record = {}
    for record in map(_flat, records()):
        names |= record
        check_columns(name, len(names))

    def text(value: Any) -> str:
        return value if type(value) is str else "[…]" if isinstance(value, dict | list) else cell_text(value, decimal)

    def batches() -> Iterator[dict[str, pa.Array]]:
        stream = map(_flat, records())
        while batch := list(islice(stream, BATCH)):
            yield {key: pa.array([text(record.get(key)) for record in batch], pa.string()) for key in names}

    try:
        return saved_grid(list(names), batches(), name, form, scratch)
    except UnicodeError:
        raise InputError(f"{name} has half of a character in a \\u escape. Export it again.") from None
