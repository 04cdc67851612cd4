"""Whole runs on the simulated reference markets and on the real ones."""

import shutil
import subprocess
import sys

import pandas as pd
import pytest


@pytest.fixture
def run(tirecast, tmp_path):
    """Forecasts a folder, and gives a reader of its tables and what was printed."""

    def run(folder):
        status, printed, errors = tirecast("run", folder, "--out", tmp_path / "out", "--direct")
        assert status == 0, errors
        return lambda name: pd.read_parquet(tmp_path / "out" / "latest" / f"{name}.parquet"), " ".join(
            (printed + errors).split()
        )

    return run


@pytest.mark.parametrize("name", ["stated", "surplus", "followup", "window", "sales", "distance"])
def test_a_case_is_within_its_tolerance_with_intervals_of_use(shared, run, tmp_path, name):
    case = shared / "cases" / name
    table, _ = run(case / "input")
    check = subprocess.run(
        [sys.executable, case.parent / "check.py", case, tmp_path / "out"], capture_output=True, text=True
    )
    assert check.returncode == 0, check.stdout + check.stderr
    totals = table("demand_totals").query("channel == 'replacement'").dropna()
    assert (
        0 < ((totals.p95 - totals.p05) / totals.tires).median() < (0.25 if name == "sales" else 0.2)
    )  # its sales are noisy


@pytest.mark.parametrize(
    ("name", "first_year", "source"), [("us_market", 2026, "calibrated"), ("nz_fleet", 2024, "default")]
)
def test_a_real_market_is_forecast_and_its_defaults_are_named(shared, run, name, first_year, source):
    table, printed = run(shared / "real" / name)
    totals = table("demand_totals").dropna()
    assert sorted(set(totals.year)) == list(range(first_year, first_year + 10))
    assert (totals.p05 > 0).all()
    assert table("sojourns").set_index("state").source["drive"] == source
    assert "tire_defaults_used" in set(table("alerts").code)
    assert source != "default" or "default" in printed  # where sales set the level, defaults matter too little to show


def test_new_zealands_trucks_are_predicted_eight_years_past_their_last_count(shared, run, tmp_path):
    folder = shutil.copytree(shared / "real" / "nz_fleet", tmp_path / "input", copy_function=shutil.copyfile)
    known = pd.read_csv(folder / "registrations.csv")
    known.assign(in_use=known.in_use.where(known.year <= 2015)).to_csv(folder / "registrations.csv", index=False)
    table, _ = run(folder)
    later = "vehicle_class == 'truck' and 2016 <= year <= 2023"
    assert table("fleet").query(later).sort_values("year").in_use.values == pytest.approx(
        known.query(later).in_use.values, rel=0.05
    )
