"""A run's DataFrames as Parquet files, each with the types and comments of its schema."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..forecast.released import DERIVED, derive
from ..schema import TABLES
from .runs import StoredRun

ESSENTIAL_TABLES = ("demand", "demand_by_product", "demand_totals")
"""Every release has written these. Another table may be missing only because the run is older than it."""
UNREADABLE = (OSError, ValueError, KeyError, pa.ArrowException)
"""What reading a lost or damaged Parquet file raises."""
_TYPES = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
}


def write_results(run: StoredRun, frames: Mapping[str, pd.DataFrame]) -> None:
    """Save DataFrames as tables of a staged run. Any output table that the run still lacks is saved empty."""
    for name in sorted({*frames, *(TABLES.keys() - run.tables.keys())}):
        with (run.folder / f"{name}.parquet").open("wb") as sink:
            write_frame(name, frames.get(name), run.id, sink)


def write_frame(name: str, frame: pd.DataFrame | None, run_id: str, sink: BinaryIO) -> None:
    """Write a DataFrame as the Parquet file of the output table ``name``."""
    table = _to_arrow(name, frame, run_id)
    with pq.ParquetWriter(sink, table.schema, compression="zstd", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"comments": json.dumps(TABLES[name].comments)})


def read_frame(file: Path | BinaryIO) -> pd.DataFrame:
    """Read a Parquet file. On a small one, ``pandas.read_parquet`` takes several times as long."""
    with pq.ParquetFile(file) as parquet:
        return parquet.read(use_threads=False).to_pandas(use_threads=False)


def read_table(run: StoredRun, name: str) -> pd.DataFrame:
    """Read a table of a run of any release. One that the run is too old to have is derived, or else empty."""
    if (file := run.folder / f"{name}.parquet").exists() or name in ESSENTIAL_TABLES:
        return read_frame(file).reindex(columns=list(TABLES[name].types))
    return derived_table(run, name).to_pandas()


def derived_table(run: StoredRun, name: str) -> pa.Table:
    """Return a table that a run has no file for: made from its released tables if it is ``DERIVED``, else empty."""
    return _to_arrow(name, derive(name, partial(read_table, run)) if name in DERIVED else None, run.id)


def _to_arrow(name: str, frame: pd.DataFrame | None, run_id: str) -> pa.Table:
    """Convert a frame to the columns and types of the table ``name``. Columns that it lacks are null.

    Raises ValueError for an unknown column, a null in a required column, or a repeated key.
    """
    schema = TABLES[name]
    fields = pa.schema({column: _TYPES[kind] for column, kind in schema.types.items()})
    if frame is None or not len(frame):
        return pa.Table.from_batches([], fields)
    given = {str(column): pa.array(values, from_pandas=True) for column, values in frame.items()}
    given["run_id"] = pa.repeat(run_id, len(frame))
    table = pa.table([given.get(column, pa.nulls(len(frame))) for column in schema.types], fields.names).cast(fields)
    if unknown := given.keys() - schema.types.keys():
        raise ValueError(f"the table {name} has no column {', '.join(sorted(unknown))}")
    if empty := [column for column in schema.required if table[column].null_count]:
        raise ValueError(f"the table {name} lacks values in {', '.join(sorted(empty))}")
    if schema.key and (repeated := frame.filter(schema.key).duplicated()).any():
        key = table.select(schema.key).slice(int(repeated.argmax()), 1).to_pylist()[0]
        raise ValueError(f"the table {name} has more than one row for {key}")
    return table
