"""Reading some of the rows of a stored run's table. With thousands of series, the whole table has millions."""

from collections.abc import Sequence

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from ..publish.results import derived_table
from ..publish.runs import StoredRun
from ..schema import TABLES


def read_rows(run: StoredRun, name: str, **wanted: Sequence[object]) -> pd.DataFrame:
    """Read the rows that have one of the ``wanted`` values in each of those columns. None stands for null."""
    if name in run.tables:
        with pq.ParquetFile(run.tables[name]) as parquet:
            table = parquet.read(use_threads=False)
    else:
        table = derived_table(run, name)
    for column, values in wanted.items():
        table = table.filter(pc.is_in(table[column], pa.array(values, table[column].type)))  # pyright: ignore
    return table.to_pandas(use_threads=False, date_as_object=False).reindex(columns=list(TABLES[name].types))
