"""What the page says. The figures follow by hand from the made-up market in conftest.py."""

import re

import pandas as pd
import pytest

from tirecast.tasks.report.run_tables import RunTables
from tirecast.tasks.report.sections import SECTIONS
from tirecast.tasks.report.sections.answer import confidence, main_chart, outlook
from tirecast.tasks.report.sections.backtest import verdicts


def test_it_opens_with_the_answer_and_its_range(plain):
    assert "In 2026 the fleet will need about 2,800 new tires and 1,200 retreads." in plain.page.texts[:5]
    assert "new tires in 2026 is 2.0% above the estimate for 2025. By 2028 it is 2,910, 4.0% above" in plain.page.text
    assert "range for 2026 is 2,520 to 3,080 new tires, and 1,080 to 1,320 retreads" in plain.page.text


def test_the_yearly_table_has_the_baseline(plain):
    assert plain.page.column("yearly", "New tires") == ["2,800", "2,856", "2,912"]
    assert plain.page.column("yearly", "of which replacement") == ["2,400", "2,448", "2,496"]
    assert plain.page.column("yearly", "All tires") == ["4,000", "4,080", "4,160"]


def test_a_breakdown_shares_out_the_first_year(plain):
    assert plain.page.tables["by-channel"][1:] == [
        ["Replacement", "2,400", "1,200", "90.0%", "+4.0%"],
        ["On new vehicles", "400", "0", "10.0%", "+4.0%"],
    ]


def test_the_retread_share_leaves_out_new_vehicles(plain):
    assert "retread share of replacement tires is 33.3% in 2026" in plain.page.text


def test_a_scenario_is_summed_over_the_forecast_and_set_against_the_baseline(plain):
    assert plain.page.tables["scenario-totals"][1:] == [["Baseline", "8,568", "3,672"], ["slump", "7,711", "3,305"]]
    assert plain.page.texts.count("−10.0%") == 2
    assert "From 2026: distance driven −10%." in plain.page.texts


def test_what_has_no_data_is_left_out(plain):
    sections = re.findall('<section id="(.*?)"', plain.page.html)
    assert sections == ["answer", "demand", "retreads", "scenarios", "trust", "assumptions"]
    assert "by-tire-group" not in plain.page.tables
    assert "has not been tested against the past, because no sales were given" in plain.page.text


def test_a_real_run_has_every_part(small):
    for heading in (
        "Spend",
        "What moves demand most?",
        "How would it have done in the past?",
        "Does the model match past sales?",
        "Do tires last as long as the model says?",
        "Is the fleet the right size?",
        "Vehicle classes",
        "As a retread",
        "Where it goes next",
        "How many years a casing lasts",
        "How often should a casing be retreaded?",
        "The data behind it",
    ):
        assert heading in small.page.texts


@pytest.mark.parametrize(("ours", "verdict"), [(0.02, "did worse (4.0%)"), (0.04, "did as well"), (0.06, "did better")])
def test_the_backtest_says_so_when_a_simple_rule_wins(market, ours, verdict):
    tables, manifest = market()
    errors = {"tirecast": [ours, ours], "last_year": [0.05, 0.05], "damped_trend": [0.02, 0.10]}  # weighed 3 to 1
    rows = [
        (f"{origin}-12-31", f"{origin + ahead + 1}-01-01", method, 100 * (1 + (-1) ** origin * pair[ahead]))
        for method, pair in errors.items()
        for origin, ahead in ((2020, 0), (2021, 0), (2022, 0), (2020, 1))
    ]
    tables["backtest_periods"] = pd.DataFrame(rows, columns=["origin", "period", "method", "forecast"]).assign(
        scope="market", months=12, product="new", channel="replacement", actual=100.0
    )
    (statement,) = verdicts(RunTables(tables, manifest))
    assert f"missed by {ours:.1%} on average (MAPE). The best simple rule, “damped trend”, {verdict}" in statement


@pytest.mark.parametrize("drawn", [True, False])
def test_sales_stand_beside_total_demand_only_if_they_cover_the_market(market, drawn):
    tables, manifest = market()
    sold = {"year": 2025, "product": "retread", "channel": "replacement", "tires": 1000.0, "model_tires": 1.0}
    tables["sales_totals"] = pd.DataFrame([sold | {"is_whole_market": drawn}])
    run = RunTables(tables, manifest)
    assert ("Actual sales" in main_chart(run).figure.svg()) == drawn
    assert ("20.0% above sales in 2025" in outlook(run)[1]) == drawn


@pytest.mark.parametrize(("year", "told"), [(2023, True), (2024, False)])
def test_sales_that_ended_years_ago_are_pointed_out(market, year, told):
    tables, manifest = market()
    sold = {"product": "new", "channel": "replacement", "model_tires": 1.0, "is_whole_market": True}
    tables["sales_totals"] = pd.DataFrame({"year": [year - 1, year], "tires": 1.0, **sold})
    assert (f"latest sales are from {year}" in " ".join(confidence(RunTables(tables, manifest)))) == told


def test_sensitivity_shows_the_changes_that_its_table_gives(market, write):
    tables, manifest = market(years=1)
    effects = {"parameter": ["activity", "tire_life"], "factor": [1.1, 0.9], "change": [0.05, 0.08]}
    tables["sensitivity"] = pd.DataFrame(effects | {"year": 2026, "product": "new", "tires": 1.0})
    shown = write(tables, manifest).page
    assert shown.tables["sensitivity"][1:] == [["Distance driven +10%", "+5.0%"], ["Tire life −10%", "+8.0%"]]
    assert "New tires in 2026 depend most on tire life: 10% less raises demand by 8.0%." in shown.text


def test_rejected_rows_are_counted_by_reason(market, write):
    tables, manifest = market()
    counts = {"rows_read": 10, "rows_used": 6, "rows_repeated": 1, "rows_rejected": 3}
    file = {"file": "events.csv", "table_name": "tire_events", "sha256": "0" * 64, "how_read": "UTF-8"}
    tables["input_files"] = pd.DataFrame([file | counts])
    reasons = {"reason": ["no date", "no tire", "no tire"], "line": [2, 5, 9], "raw": ["a,", ",b", ",c"]}
    tables["rejected_rows"] = pd.DataFrame({"file": "events.csv", **reasons})
    shown = write(tables, manifest).page
    assert "Of 10 rows read, 6 were used, 1 repeated other rows and 3 were rejected." in shown.texts
    assert shown.tables["rejected"][1:] == [["no tire", "2", "events.csv", "5"], ["no date", "1", "events.csv", "2"]]


def test_a_fault_in_one_part_is_reported_and_the_rest_is_written(market, write, monkeypatch):
    def spend(run):
        raise KeyError("item")

    monkeypatch.setitem(SECTIONS, "spend", ("Spend", [spend]))
    with pytest.warns(RuntimeWarning, match="'spend' could not be drawn"):
        shown = write(*market()).page
    assert "'spend' could not be drawn" in shown.text
    assert shown.column("yearly", "Retreads")[0] == "1,200"
