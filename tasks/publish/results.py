"""A run's DataFrames as Parquet files, each with the types and comments of its file in sql/tables."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import BinaryIO

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from .runs import StoredRun
from .shapes import Shape, result_shapes

_TYPES = {
    "VARCHAR": pa.string(),
    "INTEGER": pa.int32(),
    "BIGINT": pa.int64(),
    "DOUBLE": pa.float64(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
}


def write_results(run: StoredRun, frames: Mapping[str, pd.DataFrame]) -> None:
    """Save DataFrames as tables of a staged run. Any table of sql/tables that the run still lacks is saved empty."""
    shapes = result_shapes()
    for name in sorted({*frames, *(shapes.keys() - run.tables.keys())}):
        table = _typed(name, frames.get(name), shapes[name], run.id)
        file = run.folder / f"{name}.parquet"
        with (
            file.open("wb") as sink,
            pq.ParquetWriter(sink, table.schema, compression="zstd", store_schema=False) as writer,
        ):
            writer.write_table(table)
            writer.add_key_value_metadata({"comments": json.dumps(shapes[name].comments)})


def read_frame(file: Path | BinaryIO) -> pd.DataFrame:
    """As ``pandas.read_parquet``, which takes several times as long on a small file."""
    with pq.ParquetFile(file) as parquet:
        return parquet.read(use_threads=False).to_pandas(use_threads=False)


def _typed(name: str, frame: pd.DataFrame | None, shape: Shape, run_id: str) -> pa.Table:
    """The frame with the columns of its table, so that they are the same in every run. Those it lacks are null."""
    schema = pa.schema({column: _TYPES[kind] for column, kind in shape.types.items()})
    if frame is None or not len(frame):
        return pa.Table.from_batches([], schema)
    given = {str(column): pa.array(values, from_pandas=True) for column, values in frame.items()}
    given["run_id"] = pa.repeat(run_id, len(frame))
    table = pa.table([given.get(column, pa.nulls(len(frame))) for column in shape.types], schema.names).cast(schema)
    if unknown := given.keys() - shape.types.keys():
        raise ValueError(f"sql/tables/{name}.sql has no column {', '.join(sorted(unknown))}")
    if empty := [column for column in shape.required if table[column].null_count]:
        raise ValueError(f"the table {name} lacks values in {', '.join(sorted(empty))}")
    return table
