import io
import re
import runpy
import shlex
from pathlib import Path

import pandas as pd
import pytest

import tirecast as api

GUIDES = Path(__file__).resolve().parents[2] / "docs" / "guides"


def words_in_sight(page):
    return runpy.run_path(str(GUIDES.parents[1] / "benchmarks" / "report_length.py"))["Words"](page).shown


@pytest.fixture
def follow(tirecast, tmp_path, monkeypatch):
    """A function that runs a guide's commands in an empty folder, and returns their outputs by command."""
    monkeypatch.chdir(tmp_path)

    def run(guide):
        printed = {}
        page = (GUIDES / guide).read_text(encoding="utf-8")
        for file, language, text in re.findall(r"(?:`([^`]+)`:\n\n)?```(sh|csv)\n(.*?)```", page, re.DOTALL):
            if language == "csv":
                with Path(file).open("a") as rows:
                    rows.write(text)
            for command in map(shlex.split, text.splitlines() if language == "sh" else []):
                status, output, errors = tirecast(*command[1:])
                assert status == 0, (command, errors)
                printed.setdefault(command[1], []).append(output)
        return printed

    return run


def test_the_market_guide_ends_with_next_years_range(follow):
    printed = follow("market.md")["sql"][0]
    new = api.load("output").demand_by_product.query("scenario == 'baseline' and year == 2026 and product == 'new'")
    assert f"{new.p05.item():.0f}" in printed.replace(",", "")


def test_the_fleet_guide_ends_with_the_vehicles_that_are_due_and_the_orders(follow):
    printed = follow("own-fleet.md")
    due, orders = printed["sql"]
    assert api.load("output").due.query("p_off_30_days > 0.5").vehicle_id.iloc[0] in due
    assert "2026-01-11" in orders  # the starter's lead time of 10 days
    assert "On 1 January 2026, order " in printed["run"][0]
    page = Path("output/latest/report.html").read_text(encoding="utf-8")
    assert "under each month are its 90% range" in page
    assert words_in_sight(page) < 1200


def test_the_companys_guide_ends_with_the_budget_the_orders_and_the_plant(follow):
    printed = follow("own-sales.md")
    _, found, confirmed, dealer = printed["run"]
    assert "1 event in your sales that nobody has stated" in found
    assert "nobody has stated" not in confirmed
    assert "In the 12 months from June 2026 you plan to sell about" in confirmed
    assert pd.read_csv(io.StringIO(printed["sql"][1])).arrives.eq("2026-07-16").all()  # after 45 days
    run = api.load("output")
    assert run.own_totals.query(
        "scenario == 'plan' and year == 2027 and channel == 'original'"
    ).tires.item() == pytest.approx(5000)
    assert re.search(r"Casings run short from \w+ 202\d for 315/80R22.5, and capacity runs short from", dealer)
    assert "315/80R22.5" in printed["sql"][2]
    for out in ("output", "dealer-output"):
        assert "serious" not in set(api.load(out).alerts.severity)
        assert words_in_sight(Path(out, "latest", "report.html").read_text(encoding="utf-8")) < 1200
    second = sorted(Path("output/runs").iterdir())[1] / "report.html"
    assert Path("plan/sales_events.csv").read_text().splitlines()[-1] in second.read_text(encoding="utf-8")
