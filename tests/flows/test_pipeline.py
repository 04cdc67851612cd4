import hashlib
import json

import duckdb
import pandas as pd

from tirecast.sql import names
from tirecast.tasks.schema import TABLES


def test_a_run_has_every_table_and_a_manifest_that_accounts_for_it(small_input, small_output, contents):
    (run,) = (small_output / "runs").iterdir()
    manifest = json.loads((run / "manifest.json").read_text(encoding="utf-8"))

    assert contents(small_output / "latest") == contents(run)
    assert {file.name for file in run.iterdir()} == {
        *(f"{table}.parquet" for table in TABLES),
        *("inputs", "manifest.json", "report.html", "explore.html", "forecast.xlsx"),
    }
    assert [manifest[key] for key in ("run_id", "format_version", "first_year", "draws")] == [run.name, 1, 2026, 8]
    assert manifest["settings"]["scenarios"]["slump"]["registrations"] == 0.9
    assert manifest["inputs"] == {
        str(file): hashlib.sha256(data).hexdigest() for file, data in contents(small_input).items()
    }
    assert any("default" in warning for warning in manifest["warnings"])


def test_every_table_view_and_column_of_the_warehouse_has_a_comment(small_output):
    with duckdb.connect(small_output / "warehouse.duckdb", read_only=True) as connection:
        public = "WHERE schema_name = 'main' AND NOT internal"
        tables = dict(connection.sql(f"SELECT table_name, comment FROM duckdb_tables() {public}").fetchall())
        views = dict(connection.sql(f"SELECT view_name, comment FROM duckdb_views() {public}").fetchall())
        bare = f"SELECT table_name, column_name FROM duckdb_columns() {public} AND comment IS NULL"
        assert connection.sql(bare).fetchall() == []
    assert {"runs", "registrations", "tire_events", *TABLES} <= set(tables)
    assert set(views) == {*names("views"), *(f"latest_{table}" for table in set(tables) - set(names("history")))}
    assert all((tables | views).values())


def test_a_second_run_in_a_moved_folder_gives_the_same_numbers_and_prints_them(rerun, tirecast, assert_same_numbers):
    out, printed = rerun
    first, second = sorted((out / "runs").iterdir())

    assert_same_numbers(first, second)
    demand = pd.read_parquet(second / "demand.parquet").query("scenario == 'baseline' and year == 2027")
    original, replacement, retread = demand.groupby(["product", "channel"]).tires.sum()
    (row,) = (line.split() for line in printed.splitlines() if line.startswith("2027"))
    assert [*row[1:4], row[5]] == [f"{n:,.0f}" for n in (original, replacement, original + replacement, retread)]
    assert "The inputs are the same as in the previous run" in printed
    assert str(out / "latest" / "report.html") in printed
    assert str(out / "latest" / "explore.html") in printed
    assert "Parameters: no change" in tirecast("compare", "--out", out)[1]


def test_no_draws_leaves_the_intervals_out_and_changes_nothing_else(small_input, small_output, tmp_path, tirecast):
    assert tirecast("run", small_input, "--direct", "--draws", 0, "--out", tmp_path)[0] == 0

    intervals = ["p05", "p10", "p90", "p95", "coverage"]
    for table in TABLES:
        drawn, plain = (pd.read_parquet(out / "latest" / f"{table}.parquet") for out in (small_output, tmp_path))
        assert plain.filter(intervals).isna().all(axis=None)
        drawn, plain = (frame.drop(columns=["run_id", *intervals], errors="ignore") for frame in (drawn, plain))
        pd.testing.assert_frame_equal(drawn, plain, check_exact=True, obj=table)
