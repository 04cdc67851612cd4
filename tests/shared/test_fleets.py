"""Whole runs on the simulated reference fleets."""

import subprocess
import sys

import pytest


@pytest.mark.parametrize("name", ["small", "haulier", "new_make"])
def test_a_fleet_is_within_its_tolerance(shared, tirecast, tmp_path, name):
    case = shared / "fleets" / name
    status, _, errors = tirecast("run", case / "input", "--out", tmp_path, "--direct", "--draws", "0")
    assert status == 0, errors
    check = subprocess.run(
        [sys.executable, case.parent / "check_fleet.py", case, tmp_path], capture_output=True, text=True
    )
    assert check.returncode == 0, check.stdout + check.stderr
