"""Parquet: one file, or a folder of parts with some columns in the folders' names."""

import contextlib
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..common import limits
from ..common.errors import InputError
from .grid import EXACT_BELOW, Grid, Row, cell_text, check_columns

MARK = b"PAR1"  # the first bytes of a Parquet file
NO_PARTITION = ("__HIVE_DEFAULT_PARTITION__", "NULL")  # in a folder's name, for rows that have no value
BATCH_CELLS = 3_000_000
ROW_BYTES = 20  # the least that a row takes as text, however well Parquet packs it


def parquet_grid(file: Path, name: str, decimal: str | None, form: str = "Parquet") -> Grid:
    """Return a Parquet file as a grid, with the column names as row 0 and the first record as row 1."""
    return Grid(name, form, partial(_rows, file, name, decimal), parquet=file)


def parts_grid(parts: Sequence[Path], root: Path, name: str, decimal: str | None, scratch: Path) -> Grid:
    """Join Parquet parts into one grid, matching columns by name. A folder such as region=East adds a column."""
    labels = {part: f"{name}/{part.relative_to(root).as_posix()}" if len(parts) > 1 else name for part in parts}
    names, size = dict[str, None](), 0
    for part in parts:
        with _opened(part, labels[part]) as parquet:
            names |= dict.fromkeys([*parquet.schema_arrow.names, *partitions(part, root)])
            _check_size(name, size := size + _unpacked_bytes(parquet))

    def batches() -> Iterator[dict[str, pa.Array]]:
        for part in parts:
            with _opened(part, labels[part]) as parquet:
                for batch in parquet.iter_batches(BATCH_CELLS // (len(names) + 1)):
                    given = {key: pa.repeat(value, len(batch)) for key, value in partitions(part, root).items()}
                    texts = (_as_text(column, decimal) for column in batch.columns)
                    yield given | dict(zip(batch.schema.names, texts, strict=True))

    form = f"{len(parts):,} Parquet parts, in the order of their paths" if len(parts) > 1 else "Parquet"
    return saved_grid(list(names), batches(), name, form, scratch)


def partitions(part: Path, root: Path) -> dict[str, str]:
    """Return the column values given by folders such as region=East between ``root`` and the part."""
    folders = part.parent.relative_to(root).parts if part.is_relative_to(root) else ()
    pairs = (map(unquote, folder.split("=", 1)) for folder in folders if "=" in folder)
    return {key: "" if value in NO_PARTITION else value for key, value in pairs}


def saved_grid(
    names: list[str], batches: Iterable[Mapping[str, pa.Array]], name: str, form: str, scratch: Path
) -> Grid:
    """Write batches of text columns to a scratch Parquet file, and return its grid. A missing column is empty."""
    check_columns(name, len(names))
    file, schema = scratch / f"{uuid.uuid4().hex}.parquet", pa.schema([(column, pa.string()) for column in names])
    with pq.ParquetWriter(file, schema) as writer:
        for batch in filter(None, batches):
            empty = pa.repeat("", len(next(iter(batch.values()))))
            writer.write_table(pa.table([batch.get(column, empty) for column in names], schema=schema))
    return parquet_grid(file, name, None, form)


def text_columns(grid: Grid, indices: Sequence[int], decimal: str | None) -> Iterator[list[pa.Array]]:
    """Yield the chosen columns of a Parquet grid as text, in large batches. Much quicker than reading its rows."""
    assert grid.parquet
    with _opened(grid.parquet, grid.name) as parquet:
        names = parquet.schema_arrow.names
        wanted = [names[index] for index in indices] if len(set(names)) == len(names) else None
        for batch in parquet.iter_batches(BATCH_CELLS // len(wanted or names), columns=wanted):
            yield [_as_text(batch.column(column), decimal) for column in wanted or indices]


def _rows(file: Path, name: str, decimal: str | None) -> Iterator[Row]:
    with _opened(file, name) as parquet:
        yield (line := 0), parquet.schema_arrow.names
        for batch in parquet.iter_batches(2048):
            for cells in zip(*(_texts(column, decimal) for column in batch.columns), strict=True):
                yield (line := line + 1), list(cells)


def _texts(column: pa.Array, decimal: str | None) -> list[str]:
    """Return ``cell_text`` of each value, working it out once for each distinct one where Arrow can tell them."""
    try:
        coded = column.dictionary_encode()
        texts = [*(cell_text(value, decimal) for value in _values(coded.dictionary)), ""]
        return [texts[code] for code in coded.indices.cast(pa.int64()).fill_null(-1).to_numpy().tolist()]
    except pa.ArrowException:
        return [cell_text(value, decimal) for value in _values(column)]


def _values(column: pa.Array) -> list[object]:
    try:
        return column.to_pylist()
    except (OverflowError, ValueError):  # a database's date for "never" lies past Python's last
        return column.cast(pa.string()).to_pylist()


def _as_text(column: pa.Array, decimal: str | None) -> pa.Array:
    """Convert a column to text: with Arrow, but fractions with ``cell_text``, or they could look like thousands."""
    with contextlib.suppress(pa.ArrowException):
        floating = pa.types.is_floating(column.type)
        if not (floating and (pc.call_function("max", [column]).as_py() or 0) >= EXACT_BELOW):
            whole = column.cast(pa.int64()) if floating or pa.types.is_decimal(column.type) else column
            text = whole.cast(pa.string()).fill_null("")
            text.validate(full=True)
            return text
    return pa.array((cell_text(value, decimal) for value in _values(column)), pa.string())


@contextlib.contextmanager
def _opened(file: Path, name: str) -> Iterator[pq.ParquetFile]:
    try:
        with pq.ParquetFile(file) as parquet:
            check_columns(name, parquet.metadata.num_columns)
            _check_size(name, _unpacked_bytes(parquet))
            yield parquet
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(f"{name} is a damaged or unfinished Parquet file. Export or copy it again.") from None


def _unpacked_bytes(parquet: pq.ParquetFile) -> int:
    facts = parquet.metadata
    stored = sum(facts.row_group(group).total_byte_size for group in range(facts.num_row_groups))
    return max(stored, ROW_BYTES * facts.num_rows)


def _check_size(name: str, size: int) -> None:
    if size > limits.MAX_UNPACKED_BYTES:
        raise InputError(f"{name} unpacks to over {limits.MAX_UNPACKED_BYTES:,} bytes, the limit. Split it.")
