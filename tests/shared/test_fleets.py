"""The plans of the simulated reference fleets, without the backtest and the report, which no score reads."""

import runpy

import pandas as pd
import pytest

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.orders import orders
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest


@pytest.mark.parametrize("name", ["small", "haulier", "new_make"])
def test_a_fleet_is_within_its_tolerance(shared, tmp_path, name):
    case, latest = shared / "fleets" / name, tmp_path / "latest"
    tables = forecast_tables(forecast(ingest(case / "input", tmp_path)), Results(), draws=0).tables
    latest.mkdir()
    for table in tables.keys() & {"demand_monthly", "due", "factor_effects"}:
        tables[table].to_parquet(latest / f"{table}.parquet")
    errors = runpy.run_path(str(case.parent / "check_fleet.py"))["errors"](case, tmp_path)
    assert all(score <= limit for score, limit in errors.values()), errors


def test_a_vendors_export_is_read_with_the_settings_that_it_has(shared, tmp_path):
    baseline = forecast(inputs := ingest(shared / "habits" / "vendor_export", tmp_path))
    assert inputs.follow_up.rejected.empty and set(inputs.vehicles["region"]) == {"North", "Central", "South"}
    plan = pd.concat(rows for _, rows in orders(baseline, baseline.demand, baseline.forecasts["fleet"]))
    year = plan.groupby("month")[["new", "retread"]].sum().head(12).sum()
    assert year.tolist() == pytest.approx([135, 110], rel=0.09)
