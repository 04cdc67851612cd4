import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

from tirecast.sql import names, statement
from tirecast.tasks.publish.database import parquet_shape
from tirecast.tasks.publish.results import write_results
from tirecast.tasks.publish.runs import StoredRun
from tirecast.tasks.publish.shapes import result_shapes, table_shapes

MONTH = {"scenario": "a'b", "region": "=1", "tire_group": "g", "product": "new", "channel": "original", "tires": 2}


@pytest.fixture(scope="module")
def declared():
    with duckdb.connect() as connection:
        yield connection.execute("\n".join(statement(f"tables/{name}") for name in names("tables")))


@pytest.fixture
def run(tmp_path):
    return StoredRun(tmp_path, {"run_id": "20260101-000000"})


def test_the_shapes_that_are_read_from_the_sql_are_those_that_duckdb_makes_of_it(declared):
    required = "SELECT column_name FROM duckdb_columns() WHERE table_name = ? AND NOT is_nullable"
    for table, made in table_shapes(declared).items():
        read = result_shapes()[table]
        assert (list(read.types.items()), read.comments) == (list(made.types.items()), made.comments)
        assert read.required == {name for (name,) in declared.execute(required, [table]).fetchall()}
    assert list(result_shapes()) == list(table_shapes(declared))


def test_every_table_is_saved_with_its_declared_types_and_comments(run, declared):
    month = {"month": np.datetime64("2026-02-01", "s"), "is_actual": True, "last_year": np.nan}
    write_results(run, {"demand_monthly": pd.DataFrame([MONTH | month])})
    assert {table: parquet_shape(declared, file) for table, file in run.tables.items()} == table_shapes(declared)
    saved = duckdb.read_parquet(str(run.tables["demand_monthly"])).select("run_id, month, region, tires, last_year")
    assert saved.fetchall() == [(run.id, datetime.date(2026, 2, 1), "=1", 2.0, None)]


@pytest.mark.parametrize(("more", "fault"), [({"colour": 1}, "no column colour"), ({}, "lacks values in is_actual")])
def test_a_frame_that_does_not_fit_its_table_is_refused(run, more, fault):
    with pytest.raises(ValueError, match=fault):
        write_results(run, {"demand_monthly": pd.DataFrame([MONTH | {"month": datetime.date(2026, 2, 1)} | more])})
