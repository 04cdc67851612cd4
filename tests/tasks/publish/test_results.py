import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.publish.database import parquet_schema
from tirecast.tasks.publish.results import write_results
from tirecast.tasks.publish.runs import StoredRun
from tirecast.tasks.schema import COLUMNS, TABLES

MONTH = {"scenario": "a'b", "region": "=1", "tire_group": "g", "product": "new", "channel": "original", "tires": 2}


@pytest.fixture
def run(tmp_path):
    return StoredRun(tmp_path, {"run_id": "20260101-000000"})


def test_every_table_is_saved_with_its_declared_types_and_comments(run):
    month = {"month": np.datetime64("2026-02-01", "s"), "is_actual": True, "last_year": np.nan}
    write_results(run, {"demand_monthly": pd.DataFrame([MONTH | month])})
    with duckdb.connect() as connection:
        stored = {table: parquet_schema(connection, file) for table, file in run.tables.items()}
    assert stored == {table: schema._replace(required=(), key=()) for table, schema in TABLES.items()}
    saved = duckdb.read_parquet(str(run.tables["demand_monthly"])).select("run_id, month, region, tires, last_year")
    assert saved.fetchall() == [(run.id, datetime.date(2026, 2, 1), "=1", 2.0, None)]


@pytest.mark.parametrize(("more", "fault"), [({"colour": 1}, "no column colour"), ({}, "lacks values in is_actual")])
def test_a_frame_that_does_not_fit_its_table_is_refused(run, more, fault):
    with pytest.raises(ValueError, match=fault):
        write_results(run, {"demand_monthly": pd.DataFrame([MONTH | {"month": datetime.date(2026, 2, 1)} | more])})


def test_a_doubled_row_is_refused_though_its_values_differ(run):
    months = [MONTH | {"month": datetime.date(2026, month, 1), "is_actual": False} for month in (1, 2, 3)]
    with pytest.raises(ValueError, match=r"demand_monthly has more than one row for .*2026, 2, 1"):
        write_results(run, {"demand_monthly": pd.DataFrame([*months, months[1] | {"tires": 5}])})


def test_nulls_in_a_key_are_equal_to_each_other_and_to_no_name(run):
    sale = {"year": 2025, "product": "new", "channel": "original", "tires": 1}
    sales = pd.DataFrame([sale] * 3).assign(region=pd.Series(["all", None, np.nan], dtype=object))
    write_results(run, {"sales": sales[:2]})
    assert len(pd.read_parquet(run.tables["sales"])) == 2
    with pytest.raises(ValueError, match="'region': None"):
        write_results(run, {"sales": sales})


def test_a_table_without_a_key_keeps_equal_rows(run):
    rows = pd.DataFrame([{"file": "events.json", "line": 1, "reason": "no date", "raw": "{}"}] * 2)
    write_results(run, {"rejected_rows": rows})
    assert len(pd.read_parquet(run.tables["rejected_rows"])) == 2


def test_each_described_column_is_used_and_each_key_is_made_of_its_tables_columns():
    assert {column for schema in TABLES.values() for column in schema.types} == set(COLUMNS)
    assert [name for name, schema in TABLES.items() if not set(schema.key) <= set(schema.types)] == []
