"""The scenarios of one fleet: vehicles that are kept longer, and tires that are pulled at another depth."""

import numpy as np
import pandas as pd
import pytest

from tirecast import predict

SCENARIOS = {"kept": {"keep_years": 1}, "pulled": {"pull_mm": 5}, "lasting": {"vehicle_life": 1.2}}


def idle(found):
    return {alert.subject: alert.message for alert in found.results.alerts if alert.code == "scenario_key_idle"}


@pytest.fixture(scope="module")
def planned(plan, trailers):
    """Of 30 trailers, 10 leave on 16 July 2026, and 4 of those are replaced. No depth is recorded."""
    fleet = trailers(30)
    new = fleet.vehicles[:4].assign(vehicle_id=list("ABCD"), in_service=pd.Timestamp("2026-07-16"))
    fleet.vehicles = pd.concat([fleet.vehicles.assign(out_of_service=["2026-07-16"] * 10 + [None] * 20), new])
    scenarios = SCENARIOS | {"sooner": {"keep_years": -0.25}, "too_late": {"keep_years": 1, "from_year": 2027}}
    return plan(fleet.tables, tires=fleet.stated(1), follow_up=fleet.follow_up, scenarios=scenarios)


@pytest.mark.parametrize(("scenario", "month"), [("baseline", 6), ("kept", 18), ("sooner", 3), ("too_late", 6)])
def test_keep_years_moves_each_disposal_and_its_replacement(planned, scenario, month):
    months = planned.by_month(scenario).loc["2026":, "new"]
    wheels = np.interp(range(36), [month - 1, month + 1], [180, 144])
    assert months.to_numpy() == pytest.approx(wheels * months.index.days_in_month.to_numpy() / 365.25, rel=0.025)
    original = planned.by_month(scenario, "original").loc["2026":, "new"]
    assert original.to_numpy() == pytest.approx(24 * (np.arange(36) == month), abs=0.01)


def test_keep_years_changes_nothing_before_its_first_year(plan, trailers):
    fleet = trailers(20)
    fleet.classes = fleet.classes.assign(mean_life_years=4, life_shape=1)
    scenarios = {"kept": {"keep_years": 2, "from_year": 2028}}
    found = plan(fleet.tables, tires=fleet.stated(1), follow_up=fleet.follow_up, scenarios=scenarios)
    original = found.by_month("kept", "original")["new"]
    assert [original["2027"].sum(), original["2028"].sum()] == pytest.approx([120 / 4, 120 / 6], rel=0.01)


def test_beyond_the_plan_keep_years_adds_to_the_mean_life(plan, trailers):
    fleet = trailers(20)
    fleet.classes = fleet.classes.assign(mean_life_years=4, life_shape=1)
    found = plan(fleet.tables, tires=fleet.stated(1), follow_up=fleet.follow_up, scenarios=SCENARIOS)
    for scenario, life in (("baseline", 4), ("kept", 5), ("lasting", 4.8)):
        assert found.by_month(scenario, "original").loc["2027", "new"].sum() == pytest.approx(120 / life, rel=0.01)
    assert list(idle(found)) == ["pulled"]


def test_pull_mm_shortens_a_life_by_the_tread_that_is_left_unused(plan, trailers):
    """Of 12 mm, a pull at 5 mm uses 10 and one at 2 mm uses 13. The sixth that is below 5 mm comes off at once."""
    fleet = trailers(60, mean=0.6, shape=12, tread=True)
    scenarios = {"pulled": {"pull_mm": 5}, "later": {"pull_mm": 2}, "same": {"pull_mm": 3}}
    found = plan(fleet.tables, follow_up=fleet.follow_up, scenarios=scenarios)
    usual = found.by_month()["new"]
    assert usual["2028"].sum() == pytest.approx(600, rel=0.04)
    for scenario, mm in (("pulled", 10), ("later", 13), ("same", 12)):
        months = found.by_month(scenario)["new"]
        assert months[:"2025"].equals(usual[:"2025"])
        assert months["2028"].sum() / usual["2028"].sum() == pytest.approx(12 / mm, rel=0.015)
        assert (months - usual)["2026-01-01"] == pytest.approx(360 * (12 - mm) / 12, rel=0.2, abs=3)
    assert not idle(found)


def test_a_key_that_does_nothing_to_a_fleet_says_so(planned):
    causes = idle(planned)
    assert sorted(causes) == ["lasting", "pulled"]
    assert "10 planned disposals" in causes["lasting"]
    assert "tread depths" in causes["pulled"]
    assert planned.by_month("pulled").to_numpy() == pytest.approx(planned.by_month().to_numpy())


def test_pull_mm_says_so_where_the_depths_show_no_wear(plan, trailers):
    fleet = trailers(20, shape=12, tread=True)
    fleet.events["tread_mm"] = fleet.events["tread_mm"].where(fleet.events["event"] == "scrap")
    found = plan(fleet.tables, follow_up=fleet.follow_up, scenarios=SCENARIOS)
    assert found.by_month("pulled").to_numpy() == pytest.approx(found.by_month().to_numpy())
    assert list(idle(found)) == ["pulled"]


def test_a_fleets_keys_do_nothing_to_a_market_and_say_so(plan, trailers):
    registrations = pd.DataFrame({"year": range(2000, 2026), "vehicle_class": "trailer", "new_registrations": 1000})
    tables = {"registrations": registrations, "vehicle_classes": trailers(1).classes.assign(mean_life_years=10)}
    found = plan(tables, tires=trailers.stated(1), scenarios=SCENARIOS)
    assert sorted(idle(found)) == ["kept", "pulled"]
    for scenario in idle(found):
        assert found.by_month(scenario).to_numpy() == pytest.approx(found.by_month().to_numpy())


def test_the_page_describes_both_keys_and_shows_the_caution(trailers, tmp_path):
    fleet = trailers(10, end="2023-12-31")
    scenarios = {"both": {"keep_years": 1.5, "pull_mm": 4}, "sooner": {"keep_years": -1}}
    settings = {"forecast": {"years": 2}, "follow_up": fleet.follow_up, "scenarios": scenarios}
    predict(settings=settings, draws=0, **fleet.tables).save(tmp_path)
    page = (tmp_path / "latest" / "report.html").read_text()
    assert "From 2024: vehicles kept 1.5 years longer, tires pulled at 4 mm." in page
    assert "From 2024: vehicles kept 1 year less." in page
    assert "sets pull_mm, which does nothing" in page
