"""tirecast sql: printing the rows of an analyst's query."""

import csv
import io
import json
import math
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import chain, islice
from pathlib import Path
from typing import Any

import duckdb

from ...tasks.common.errors import InputError
from ...tasks.publish.faults import is_corrupt
from ...tasks.publish.query import open_warehouse
from ...tasks.publish.warehouse import WAREHOUSE
from .terminal import note, show_table

_ROWS_SHOWN = 1000
_FORMULA = re.compile(r"\s*[-=+@－＝＋＠]")  # how text begins that a spreadsheet would run


def show_query(out: Path, query: str, format: str) -> None:
    """Print the rows of a query, which cannot change the warehouse, as a table, CSV or JSON."""
    connection, alerts = open_warehouse(out)
    for alert in alerts:
        note(alert.message)
    try:
        with connection:
            if not connection.extract_statements(query):
                raise InputError('The query is empty. Try: tirecast sql "SHOW TABLES"')
            connection.execute(query)
            headers = [column[0] for column in connection.description]
            if format != "table" and isinstance(sys.stdout, io.TextIOWrapper):
                sys.stdout.reconfigure(encoding="utf-8", line_buffering=False)
            rows = chain.from_iterable(iter(lambda: connection.fetchmany(10_000), []))
            {"table": _as_table, "csv": _as_csv, "safe-csv": _as_safe_csv, "json": _as_json}[format](headers, rows)
            sys.stdout.flush()
    except duckdb.Error as error:
        if is_corrupt(error):
            with suppress(OSError):
                os.utime(out / WAREHOUSE)  # as after any other program's write, the next run checks the whole file
        raise InputError(_short(error, out)) from error


def _as_table(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    shown = list(islice(rows, _ROWS_SHOWN))
    numbers = {place for row in shown for place, value in enumerate(row) if isinstance(value, int | float | Decimal)}
    show_table(headers, ([_cell(value) for value in row] for row in shown), numbers)
    if next(rows, None):
        note(f"These are the first {_ROWS_SHOWN:,} rows. --format csv prints them all.")


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    return "" if value is None else str(value)


def _as_csv(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Print the values as they are, and say once if a spreadsheet would run any."""
    writer, has_formula = csv.writer(sys.stdout, lineterminator="\n"), False
    for row in chain([headers], rows):
        writer.writerow(row)
        has_formula = has_formula or any(map(_is_formula, row))
    if has_formula:
        note("A spreadsheet would run some of this text as a formula. To open it in one, use --format safe-csv.")


def _as_safe_csv(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Print all text in quotes, with an apostrophe before any that a spreadsheet would run."""
    safe = ([f"'{value}" if _is_formula(value) else value for value in row] for row in chain([headers], rows))
    csv.writer(sys.stdout, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC).writerows(safe)


def _is_formula(value: Any) -> bool:
    return isinstance(value, str) and bool(_FORMULA.match(value))


def _as_json(headers: list[str], rows: Iterator[tuple[Any, ...]]) -> None:
    """Print an array with one object to a line. A repeated column name gets its position added, as in tires_2."""
    keys = [f"{name}_{place + 1}" if name in headers[:place] else name for place, name in enumerate(headers)]
    sys.stdout.write("[")
    for number, row in enumerate(rows):
        record = json.dumps(_json_value(dict(zip(keys, row, strict=True))), ensure_ascii=False, default=str)
        sys.stdout.write(f"{',' if number else ''}\n{record}")
    sys.stdout.write("\n]\n")


def _json_value(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _json_value(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_json_value(item) for item in value]
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    return value


def _short(error: duckdb.Error, out: Path) -> str:
    """The first lines of DuckDB's message, which name the word at fault and suggest the nearest known one."""
    message = str(error)
    if isinstance(error, duckdb.InvalidInputException) and message.endswith("attached in read-only mode!"):
        return f"tirecast sql only reads. To make tables of your own, open {out / WAREHOUSE} in a DuckDB client."
    if is_corrupt(error):
        return f"{out / WAREHOUSE} is damaged. Delete it, or run a forecast, and it is rebuilt from the runs."
    return "\n".join(line[:200] for line in message.split("\n\n")[0].splitlines()[:3])
