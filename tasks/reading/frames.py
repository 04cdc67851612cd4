"""A DataFrame as a source. It is saved as Parquet, and from there on is read and checked like any file."""

import contextlib
import hashlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..common.errors import InputError
from ..settings.files import FileSettings
from .grid import cell_text
from .packed import unpacked
from .parquet import parquet_grid
from .sources import Source

CALENDAR_PERIODS = ("period[M]", "period[Q-DEC]", "period[Y-DEC]")  # these print as 2024-07, 2024Q3 and 2024
ONE_TYPE = ("string", "integer", "floating", "boolean", "date")  # what pandas calls a column that Arrow takes as it is


def frame_source(frame: object, table: str, sources: Sequence[FileSettings], scratch: Path) -> Source:
    """Save a DataFrame as Parquet and return it as a Source. Named index levels become columns; rows count from 1."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{table} is of the type {type(frame).__name__}. Give it as a pandas DataFrame.")
    if len(sources) > 1:
        raise InputError(
            f"tirecast.toml, files.{table}: {len(sources)} sources are listed, and a DataFrame is only one. "
            f'Say how to read it with settings={{"files": {{"{table}": {{...}}}}}}, where {{}} means as it stands.'
        )
    levels = [name for name in frame.index.names if name is not None and name not in list(frame.columns)]
    frame = frame.reset_index(levels, allow_duplicates=True) if levels else frame
    name, file, decimal = f"DataFrame {table}", scratch / f"{table}.frame.parquet", sources[0].decimal
    columns = [_array(column, decimal) for _, column in frame.items()]
    pq.write_table(pa.table(columns, names=list(map(_label, frame.columns))).combine_chunks(), file, store_schema=False)
    with file.open("rb") as stream:
        checksum = hashlib.file_digest(stream, "sha256").hexdigest()
    return Source(
        table, sources[0], name, checksum, [[unpacked(parquet_grid(file, name, decimal, "A DataFrame"), decimal)]]
    )


def _label(label: object) -> str:
    """Return a column's label as text, with the levels of a MultiIndex joined as in 'in_use truck'."""
    return " ".join(map(cell_text, label if isinstance(label, tuple) else [label])).strip()


def _array(column: pd.Series, decimal: str | None) -> pa.Array:
    """Convert the column to an Arrow array of a type that Parquet holds exactly, or to text if it mixes types."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return _array(pd.Series(column.cat.categories), decimal).take(pa.array(column.cat.codes, mask=column.isna()))
    if isinstance(column.dtype, pd.PeriodDtype) and column.dtype.name not in CALENDAR_PERIODS:
        column = column.dt.start_time
    if column.dtype.kind == "M":
        column = column.dt.tz_localize(None)
        only_days = column.equals(column.dt.normalize())
        return pa.array(column).cast(pa.date32() if only_days else pa.timestamp("us"), safe=False)
    kind = pd.api.types.infer_dtype(column)
    if kind in ONE_TYPE and not (kind == "date" and column.dropna().map(type).nunique() > 1):
        with contextlib.suppress(pa.ArrowException, OverflowError):
            array = pa.array(column, from_pandas=True)
            # By way of text, a 32-bit 0.1 stays 0.1 and does not become 0.10000000149.
            return array.cast(pa.string()).cast(pa.float64()) if array.type == pa.float32() else array
    return pa.array([cell_text(value, decimal) for value in column], pa.string(), mask=column.isna().to_numpy())
