"""A year of monthly runs on Denmark's real imports of truck tires."""

import duckdb
import pandas as pd
import pytest

from tirecast.flows import pipeline
from tirecast.tasks.common.results import Results


def test_twelve_monthly_runs_give_the_record_that_their_own_tables_imply(shared, tmp_path, tirecast, monkeypatch):
    for step, nothing in {"backtest": Results(), "tire_life": Results(), "write_report": None}.items():
        monkeypatch.setattr(pipeline, step, lambda *arguments, nothing=nothing: nothing)  # none moves the forecast
    sales = pd.read_csv(shared / "markets" / "sales.csv").query("market == 'imports_truck_denmark' and 2015 <= year")
    fleet = pd.read_csv(shared / "markets" / "fleets.csv").query("fleet == 'tractor_denmark' and 2008 <= year")
    (folder := tmp_path / "input").mkdir()
    sales[["year", "month", "product", "channel", "tires"]].to_csv(folder / "tire_sales.csv", index=False)
    fleet.rename(columns={"fleet": "vehicle_class"}).to_csv(folder / "registrations.csv", index=False)
    (folder / "vehicle_classes.csv").write_text(
        "vehicle_class,steer_tires,drive_tires,trailer_tires\ntractor_denmark,4,8,6\n"
    )
    (folder / "tirecast.toml").write_text("[forecast]\nyears = 2\n[runs]\nkeep = 2\n")
    actual = {pd.Period(year=int(r.year), month=int(r.month), freq="M"): r.tires for r in sales.itertuples()}

    out, origins, expected = tmp_path / "output", pd.period_range("2018-07", periods=12, freq="M"), {}
    for origin in origins:
        day = origin.end_time.date()
        assert tirecast("run", folder, "--direct", "--draws", 0, "--as-of", day, "--out", out)[0] == 0
        for row in pd.read_parquet(out / "latest" / "demand_monthly.parquet").itertuples():
            month = pd.Period(row.month, "M")
            if (row.product, row.channel) == ("new", "replacement") and origin < month <= origins[-1]:
                expected[row.run_id, (month - origin).n, row.month] = row.tires, actual[month - 12], actual[month]

    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as warehouse:
        rows = warehouse.sql(
            "SELECT run_id, lag_months, period, forecast, last_year, actual FROM track_record"
        ).fetchall()
    assert len(rows) == len(expected) == 11 * 12 / 2
    assert {row[:3]: pytest.approx(row[3:]) for row in rows} == expected
