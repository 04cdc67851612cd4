"""A company's report, and overrides that go through the workbook and back."""

import shutil

import openpyxl
import pandas as pd
import pytest

import tirecast
from tirecast.flows.cli import main

REASON = "=Tender <b>won</b>"


def filled_in(workbook, folder):
    """As a planner would: a factor on an offered row, and a row of their own under the others."""
    book = openpyxl.load_workbook(workbook)
    sheet = book["Overrides"]
    place = {cell.value: cell.column for cell in sheet[1]}
    rows = {
        3: {"factor": 1.25, "reason": "Rival closes"},
        4: {"year": 2026, "month": "Q4", "region": "007", "product": "retread", "tires": 900, "reason": REASON},
        5: {"from_month": "2028-07", "region": "South", "factor": 0, "reason": "Depot closes"},
        6: {"from_month": "2028-01", "to_month": "2028-03", "change": 50, "reason": "Trial"},
    }
    for row, values in rows.items():
        for name, value in values.items():
            sheet.cell(row, place[name], value).data_type = "s" if isinstance(value, str) else "n"
    book.save(folder / "overrides.xlsx")


@pytest.fixture(scope="module")
def rounds(tmp_path_factory):
    """A retreader's runs: without overrides, with those of a filled-in workbook, and with that run's own workbook."""
    folder, out = tmp_path_factory.mktemp("input"), tmp_path_factory.mktemp("output")
    rows = "".join(f"{year},{region},truck,500\n" for year in range(2005, 2026) for region in ("007", "South"))
    (folder / "registrations.csv").write_text(f"year,region,vehicle_class,new_registrations\n{rows}")
    (folder / "vehicle_classes.csv").write_text("vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,6,0\n")
    sales = "".join(f"{year},retread,replacement,{tires}\n" for year, tires in ((2024, 3900), (2025, 4000)))
    (folder / "tire_sales.csv").write_text(f"year,product,channel,tires\n{sales}")
    (folder / "tirecast.toml").write_text('[forecast]\nyears = 3\ndraws = 20\n[sales]\nscope = "own"\n')
    first = tirecast.predict(folder)
    filled_in(first.save(out) / "forecast.xlsx", folder)
    second = tirecast.predict(folder)
    saved = second.save(out)
    shutil.copy(saved / "forecast.xlsx", folder / "overrides.xlsx")
    return first, second, tirecast.predict(folder), saved


def values(rows, scenario):
    return rows[rows.scenario == scenario].drop(columns=["run_id", "scenario"]).reset_index(drop=True)


def test_an_override_goes_through_the_workbook_and_back_and_the_baseline_is_unchanged(rounds):
    first, second, third, _ = rounds
    for name in ("demand", "demand_totals", "own_demand", "own_monthly"):
        before, after = (values(getattr(run, name), "baseline") for run in (first, second))
        pd.testing.assert_frame_equal(before, after, check_exact=True)
    totals = second.own_totals.pivot(index="year", columns="scenario", values="tires")
    assert (totals.plan / totals.baseline).loc[2027:].tolist() == pytest.approx(
        [1.25, 1 - 1 / 4 + 50 / totals.baseline[2028]], rel=0.005
    )
    months = values(second.own_monthly, "plan").query("region == '007'")
    assert months.tires[9:12].sum() == pytest.approx(900)
    assert third.overrides.reason.tolist() == ["Rival closes", REASON, "Depot closes", "Trial"]
    pd.testing.assert_frame_equal(values(third.own_monthly, "plan"), values(second.own_monthly, "plan"))


def test_the_report_and_the_workbook_lead_with_the_companys_number(rounds, written):
    _, run, _, folder = rounds
    report, tires = written(folder), values(run.own_totals, "baseline").set_index("year").tires
    planned = values(run.own_totals, "plan").set_index("year").tires
    headline = f"In 2026 you plan to sell about {round(planned[2026], -1):,.0f} retreads."
    assert f"<h1>{headline}</h1>" in report.page.html
    assert headline in repr(run)
    assert report.page.column("own-yearly", "Retreads") == [f"{n:,.0f}" for n in tires.loc[2026:]]
    assert report.page.column("override-list", "Override") == ["Rival closes", REASON, "Depot closes", "Trial"]
    assert "From Jul 2028 on: your tires (South), times 0." in report.page.html
    assert "Jan 2028 to Mar 2028: your tires, 50 more." in report.page.html
    assert "<b>won" not in report.page.html
    assert "Missing from this report" not in report.page.text
    summary = [row[:2] for row in report.book()["Summary"].values]
    assert summary[1][0] == headline
    assert summary[summary.index(("Your sales", 2026)) + 1] == ("Retreads", round(tires[2026]))


def test_compare_opens_with_the_companys_sales_and_shows_the_first_plan(rounds, capsys):
    assert main(["compare", "--out", str(rounds[3].parents[1])]) == 0
    printed = capsys.readouterr().out
    own, _, market = printed.partition("Tires a year in the market, baseline")
    assert "+25.0%" in own.partition("Your sales a year, plan")[2]
    assert "plan" not in market
