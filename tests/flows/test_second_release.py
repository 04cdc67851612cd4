"""An output folder of the second release, with own sales, overrides, and runs as of January, February and March."""

import json
import shutil

import duckdb
import pandas as pd
import pytest

from tirecast import load
from tirecast.flows.cli import main
from tirecast.tasks.publish.runs import list_runs
from tirecast.tasks.schema import TABLES

COLUMNS = "SELECT table_name, column_name, data_type FROM duckdb_columns() WHERE NOT internal"
RECORD = "SELECT * FROM track_record ORDER BY run_id, scope, scenario, period, product, channel"


def query(out, text):
    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as warehouse:
        return warehouse.sql(text).df()


@pytest.fixture(scope="module")
def monthly_input(small_input):
    return small_input.parent / "monthly_input"


@pytest.fixture(scope="module")
def released(unpack, tmp_path_factory):
    """The folder as it was written. Copy it before a command opens it."""
    return unpack("second_release", tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="module")
def continued(released, monthly_input, tmp_path_factory):
    """A copy of the folder after a new run, which brings April's sales."""
    out = shutil.copytree(released, tmp_path_factory.mktemp("continued") / "out")
    assert main(["run", str(monthly_input), "--direct", "--out", str(out)]) == 0
    return out


def test_its_runs_load_with_every_table_as_it_was_stored(released):
    runs = list_runs(released)
    assert len(runs) == 3
    for stored in runs:
        run = load(released, run_id=stored.id)
        for file in stored.folder.glob("*.parquet"):
            table = pd.read_parquet(file)
            loaded = getattr(run, file.stem)[table.columns]
            assert len(loaded) == len(table)
            pd.testing.assert_frame_equal(*(rows[table.select_dtypes(float).columns] for rows in (loaded, table)))
        assert run.own_totals.query("scenario == 'plan' and year == 2027").tires.sum() == pytest.approx(3000)
    assert run.plot().artists
    assert runs[-1].id in repr(run)


def test_it_answers_queries_and_compares_its_runs_with_its_warehouse_and_without(released, tirecast, tmp_path):
    out = shutil.copytree(released, tmp_path / "out")
    expected = query(released, RECORD)[["run_id", "scope", "scenario", "lag_months", "forecast", "actual"]]
    for _ in range(2):
        status, printed, message = tirecast("sql", RECORD, "--out", out, "--format", "json")
        assert (status, message) == (0, "")
        pd.testing.assert_frame_equal(pd.DataFrame(json.loads(printed))[expected.columns], expected, check_dtype=False)
        (out / "warehouse.duckdb").unlink(missing_ok=True)

    status, printed, _ = tirecast("compare", "--out", out)
    february = pd.read_parquet(list_runs(released)[1].folder / "own_totals.parquet").set_index(["scenario", "year"])
    assert status == 0
    assert f"{february.tires['baseline', 2027]:,.0f}" in printed


def test_a_new_run_leaves_the_old_ones_alone_and_is_compared_with_the_last(released, continued, tirecast, contents):
    *old, new = list_runs(continued)
    assert [contents(run.folder) for run in old] == [contents(run.folder) for run in list_runs(released)]
    assert not load(continued).alerts.code.str.contains("^output_|damaged").any()
    assert set(query(continued, f"FROM revisions WHERE run_id = '{new.id}'").previous_run_id) == {old[-1].id}
    status, printed, _ = tirecast("compare", "--out", continued)
    assert (status, old[-1].id in printed, new.id in printed) == (0, True, True)


def test_every_table_view_and_column_is_still_there_with_its_type(released, continued):
    old, new = (set(query(out, COLUMNS).itertuples(index=False, name=None)) for out in (released, continued))
    assert len(old) > 1000
    assert old - new == set()


def test_every_file_of_a_run_is_still_written_and_has_rows_if_it_had(released, continued):
    old, new = released / "latest", continued / "latest"
    assert [file for file in old.rglob("*") if not (new / file.relative_to(old)).exists()] == []
    for file in list_runs(released)[-1].folder.glob("*.parquet"):
        before, after = pd.read_parquet(file), pd.read_parquet(list_runs(continued)[-1].folder / file.name)
        assert set(before.columns) <= set(after.columns), file.name
        assert before.empty or not after.empty, file.name


def test_the_track_record_keeps_its_figures(released, continued):
    before = query(released, RECORD).drop(columns="sales_run_id")
    after = query(continued, RECORD).query("period < '2026-04-01'").reset_index(drop=True)
    assert len(before) == 3 * 3 * 3  # months scored, scenarios, and series of sales
    pd.testing.assert_frame_equal(after[before.columns], before)
    assert "How earlier runs have done" in (continued / "latest" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("scope", "table"), [("market", "demand_monthly"), ("own", "own_monthly")])
def test_the_old_runs_are_scored_on_the_new_month(released, continued, monthly_input, scope, table):
    april = "product = 'new' AND channel = 'replacement' AND scenario = 'plan' AND {} = '2026-04-01'"
    stored = f"SELECT run_id, sum(tires) AS tires FROM {table} WHERE {april.format('month')} GROUP BY 1 ORDER BY 1"
    scored = query(continued, f"FROM ({RECORD}) WHERE scope = '{scope}' AND {april.format('period')}")
    sales = pd.read_csv(monthly_input / "tire_sales.csv").query("scope == @scope and product == 'new' and month == 4")
    sold = sales.groupby("year").tires.sum()

    assert list(scored.lag_months) == [3, 2, 1]
    assert list(scored.forecast) == pytest.approx(list(query(released, stored).tires))
    assert (set(scored.actual), set(scored.last_year)) == ({sold[2026]}, {sold[2025]})


def test_its_history_and_track_record_are_rebuilt_from_its_runs(released, tirecast, tmp_path):
    out = shutil.copytree(released, tmp_path / "out")
    shutil.rmtree(out / "history")
    (out / "warehouse.duckdb").unlink()
    assert tirecast("sql", "SELECT 1", "--out", out)[::2] == (0, "")
    for table in ("past_forecasts", "past_period_forecasts", "past_sales", "track_record"):
        pd.testing.assert_frame_equal(*(query(folder, f"FROM {table} ORDER BY ALL") for folder in (out, released)))


@pytest.mark.parametrize(("scope", "table"), [("market", "demand_by_product"), ("own", "own_by_product")])
def test_the_views_by_scope_have_the_released_figures_of_old_and_new_runs(
    released, continued, tirecast, tmp_path, scope, table
):
    old = shutil.copytree(released, tmp_path / "out")
    assert tirecast("sql", "SELECT 1", "--out", old)[::2] == (0, "")
    columns = "SELECT scenario, year, product, tires, p05, p95"
    for out in (old, continued):
        expected = query(out, f"{columns} FROM latest_{table} WHERE year >= 2026 ORDER BY ALL")
        found = query(out, f"{columns} FROM forecast_by_scope WHERE scope = '{scope}' ORDER BY ALL")
        pd.testing.assert_frame_equal(found, expected)
        plan = query(out, f"FROM scenario_differences_by_scope WHERE scope = '{scope}' AND scenario = 'plan'")
        tires = expected.query("year == 2027 and product == 'new'").set_index("scenario").tires
        change = plan.query("year == 2027 and product == 'new'").change.item()
        assert change == pytest.approx(tires["plan"] - tires["baseline"])
        assert scope == "market" or change == pytest.approx(3000 - tires["baseline"]) != 0


def test_the_backtest_and_the_track_record_stand_in_one_view(continued, monthly_input):
    rows = query(continued, "FROM forecasts_against_actuals WHERE scope = 'own' AND channel = 'replacement'")
    sales = pd.read_csv(monthly_input / "tire_sales.csv").query("scope == 'own' and product == 'new'")
    april, years = sales.query("month == 4").groupby("year").tires.sum(), sales.groupby("year").tires.sum()

    record = rows.query("source == 'track_record' and period.dt.month == 4 and lag_months == 1").set_index("method")
    assert set(record.index) == {"tirecast", "plan", "last_year"}
    assert (record.forecast["last_year"], set(record.actual)) == (april[2025], {april[2026]})
    tested = rows.query(
        "source == 'backtest' and method == 'last_year' and origin.dt.year == 2024 and lag_months == 12"
    )
    assert tested[["months", "forecast", "actual"]].to_numpy().tolist() == [[12, years[2024], years[2025]]]


@pytest.mark.parametrize("table", ["forecast", "ranges", "backtest_periods"])
def test_the_tables_derived_for_an_old_run_are_rows_of_those_that_a_new_run_stores(continued, tmp_path, table):
    folder = shutil.copytree(continued / "latest", tmp_path / "run")
    (folder / f"{table}.parquet").unlink()
    derived, stored = (getattr(load(path), table) for path in (folder, continued))
    keys = list(TABLES[table].key)
    assert len(derived) > len(stored) / 10
    expected = derived[keys].merge(stored, how="left")[stored.columns]
    if table == "ranges":  # the market's finest level had no range
        expected.loc[derived.p05.isna(), ["p05", "p10", "p90", "p95"]] = float("nan")
    pd.testing.assert_frame_equal(derived, expected)
