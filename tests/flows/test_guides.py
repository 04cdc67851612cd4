import io
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest

import tirecast as api

GUIDES = Path(__file__).resolve().parents[2] / "docs" / "guides"


@pytest.fixture
def follow(tirecast, tmp_path, monkeypatch):
    """A function that runs a guide's commands in an empty folder, and returns their outputs by command."""
    monkeypatch.chdir(tmp_path)

    def run(guide):
        printed = {}
        page = (GUIDES / guide).read_text(encoding="utf-8")
        for language, text in re.findall(r"```(sh|csv)\n(.*?)```", page, re.DOTALL):
            if language == "csv":
                Path("plan/overrides.csv").write_text(text)
            for command in map(shlex.split, text.splitlines() if language == "sh" else []):
                status, output, errors = tirecast(*command[1:])
                assert status == 0, (command, errors)
                printed.setdefault(command[1], []).append(output)
        return printed

    return run


def test_the_market_guide_ends_with_the_forecast_years(follow):
    assert "2026" in follow("market.md")["sql"][0]


def test_the_fleet_guide_ends_with_tires_that_are_due(follow):
    due, months = follow("own-fleet.md")["sql"]
    assert api.load("output").due.query("p_off_30_days > 0.5").tire_id.iloc[0] in due
    assert "2026-12-01" in months
    assert "under each month are its 90% range" in Path("output/latest/report.html").read_text(encoding="utf-8")


def test_the_months_round_runs_as_it_is_written(follow):
    printed = follow("own-sales.md")
    assert printed["run"][-1].index("Your sales") < printed["run"][-1].index("The whole market")
    assert "Your sales a year, baseline" in printed["compare"][0]
    assert pd.read_csv(io.StringIO(printed["sql"][0])).month[0] == "2026-06-01"
    assert "plan" in printed["sql"][1]
    run = api.load("output")
    assert run.own_totals.query(
        "scenario == 'plan' and year == 2027 and channel == 'original'"
    ).tires.item() == pytest.approx(5000)
    assert "serious" not in set(run.alerts.severity)
    assert "Missing from this report" not in Path("output/latest/report.html").read_text(encoding="utf-8")


def test_the_retreaders_folder_passes_a_strict_check(tirecast, tmp_path):
    assert tirecast("init", tmp_path / "mine", "--for", "retreader")[0] == 0
    assert tirecast("check", tmp_path / "mine", "--strict")[0] == 0
    assert set(pd.read_csv(tmp_path / "mine" / "tire_sales.csv")["product"]) == {"retread"}
