"""Whole runs on the simulated reference fleets."""

import subprocess
import sys

import pandas as pd
import pytest

from tirecast.tasks.forecast.forecast import Outcome, forecast
from tirecast.tasks.forecast.orders import orders
from tirecast.tasks.ingest import ingest


@pytest.mark.parametrize("name", ["small", "haulier", "new_make"])
def test_a_fleet_is_within_its_tolerance(shared, tirecast, tmp_path, name):
    case = shared / "fleets" / name
    status, _, errors = tirecast("run", case / "input", "--out", tmp_path, "--direct", "--draws", "0")
    assert status == 0, errors
    check = subprocess.run(
        [sys.executable, case.parent / "check_fleet.py", case, tmp_path], capture_output=True, text=True
    )
    assert check.returncode == 0, check.stdout + check.stderr


def test_a_vendors_export_is_read_with_the_settings_that_it_has(shared, tmp_path):
    baseline = forecast(inputs := ingest(shared / "habits" / "vendor_export", tmp_path))
    assert inputs.follow_up.rejected.empty and set(inputs.vehicles["region"]) == {"North", "Central", "South"}
    plan = pd.concat(rows for _, rows in orders(baseline, Outcome(baseline.demand, baseline.forecasts)))
    year = plan.groupby("month")[["new", "retread"]].sum().head(12).sum()
    assert year.tolist() == pytest.approx([135, 110], rel=0.09)
