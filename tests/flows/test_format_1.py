"""An output folder that was written when format 1 was new. Every later version must open it."""

import json
import shutil

import duckdb
import pytest

from tirecast import load
from tirecast.sql import names
from tirecast.tasks.publish.runs import list_runs
from tirecast.tasks.schema import TABLES

ORIGINAL = "SELECT sum(tires) AS tires FROM demand WHERE scenario = 'baseline' AND year = 2025 AND channel = 'original'"
ORIGINAL_TIRES = (255 + 155) * (10 + 8)  # in 2025, two regions registered so many tractors, and as many trailers


@pytest.fixture
def answer(old_output, tirecast):
    def answer(query):
        status, printed, message = tirecast("sql", query, "--out", old_output, "--format", "json")
        assert (status, message) == (0, "")
        return [value for row in json.loads(printed) for value in row.values()]

    return answer


def test_it_answers_queries_from_its_warehouse_and_without_it(old_output, answer):
    query = f"SELECT ({ORIGINAL}), (SELECT format_version FROM runs), (SELECT count(*) FROM forecast_by_year)"
    assert answer(query) == pytest.approx([ORIGINAL_TIRES, 1, 3])
    (old_output / "warehouse.duckdb").unlink()
    assert answer(query) == pytest.approx([ORIGINAL_TIRES, 1, 3])


def test_its_warehouse_gains_every_table_and_view_of_today_and_keeps_an_analysts_own(old_output, answer):
    with duckdb.connect(old_output / "warehouse.duckdb") as warehouse:
        warehouse.execute("CREATE TABLE plan AS SELECT 42 AS tires")
    latest = [f"latest_{table}" for table in TABLES]
    assert {*TABLES, *latest, *names("history"), *names("views")} <= set(answer("SHOW TABLES"))
    assert answer("SELECT tires, (SELECT count(DISTINCT year) FROM past_forecasts) FROM plan") == [42, 3]


def test_the_views_by_scope_show_its_forecast_and_its_backtest(answer):
    by_scope = "SELECT tires FROM forecast_by_scope WHERE (scope, scenario, product) = ('market', 'baseline', 'new')"
    assert answer(by_scope) == answer("SELECT new_tires FROM forecast_by_year") != []
    changes = "SELECT scenario, year, product, change FROM scenario_differences"
    assert answer(f"{changes}_by_scope") == answer(changes) != []
    tested = answer("SELECT year(origin), year(period), method, forecast FROM forecasts_against_actuals ORDER BY ALL")
    assert tested == answer("SELECT origin, year, method, forecast FROM backtest ORDER BY ALL") != []


def test_it_takes_a_new_run_and_compares_the_two(old_output, small_input, tirecast, answer, contents):
    (old,) = list_runs(old_output)
    before = contents(old.folder)
    status, printed, _ = tirecast("run", small_input, "--direct", "--draws", 0, "--out", old_output)

    assert status == 0
    assert "damaged" not in printed
    assert contents(old.folder) == before
    assert answer(f"{ORIGINAL} GROUP BY run_id") == pytest.approx([ORIGINAL_TIRES] * 2)
    assert answer("SELECT DISTINCT previous_run_id FROM revisions") == [old.id]
    assert "forecast.draws 8 0" in " ".join(tirecast("compare", "--out", old_output)[1].split())


def test_it_loads_with_its_warnings_as_alerts_and_can_be_saved_elsewhere(old_output, tmp_path, contents):
    before = contents(old_output)
    run = load(old_output)
    original = run.demand.query("scenario == 'baseline' and year == 2025 and channel == 'original'")

    assert original.tires.sum() == pytest.approx(ORIGINAL_TIRES)
    assert list(run.alerts.message) == list_runs(old_output)[0].manifest["warnings"] != []
    assert run.alerts.message[0] in repr(run)
    assert set(TABLES) <= set(dir(run))
    assert run.plot().artists
    assert (run.save(tmp_path / "copy") / "report.html").exists()
    assert load(tmp_path / "copy").demand.equals(run.demand)
    assert contents(old_output) == before


def test_its_forecast_is_scored_on_a_whole_year_of_later_months(old_output, small_input, tirecast, answer, tmp_path):
    folder = shutil.copytree(small_input, tmp_path / "later")
    (folder / "tire_sales.csv").write_text(
        "year,month,product,channel,tires\n2025,,new,replacement,13100\n"
        + "".join(f"2026,{month},new,replacement,{2000 + month}\n" for month in range(1, 13))
    )
    kind = "scenario = 'baseline' AND product = 'new' AND channel = 'replacement'"
    (forecast,) = answer(f"SELECT tires FROM demand_totals WHERE {kind} AND year = 2026")
    status, printed, _ = tirecast("run", folder, "--direct", "--draws", 0, "--out", old_output)

    assert status == 0
    record = answer(f"SELECT lag_months, forecast, last_year, actual FROM track_record WHERE {kind}")
    assert record == pytest.approx([12, forecast, 13100, 24078])
    assert "24,078 in 2026" in " ".join(printed.split())
    assert "How earlier runs have done" in (old_output / "latest" / "report.html").read_text(encoding="utf-8")
