"""Simulated trailers on which 40% of the replacements are retreads. All tires last a year on average."""

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def fleet(trailers):
    return trailers(150, shape=4, bought=0.4)


def retread_share(found):
    year = found.by_month().loc["2027"].sum()
    return year.get("retread", 0) / year.sum()


def test_a_fleet_that_sends_no_casing_goes_on_buying_retreads(plan, fleet):
    found = plan(fleet.tables, follow_up=fleet.follow_up)
    assert found.by_month().loc["2027"].sum().to_dict() == pytest.approx({"new": 540, "retread": 360}, rel=0.07)
    assert found.casings.query("year == 2027")["sent"].sum() < 10
    assert "retreads_bought" in found.codes
    assert "fits_far_from_model" not in found.codes


def test_a_size_may_be_replaced_by_bought_retreads_alone(plan, trailers):
    fleet = trailers(60, shape=4, bought=1)
    assert retread_share(plan(fleet.tables, follow_up=fleet.follow_up)) > 0.97


def test_a_market_buys_the_retreads_that_its_follow_up_shows(plan, fleet):
    registrations = pd.DataFrame({"year": range(1990, 2026), "vehicle_class": "trailer", "new_registrations": 1000})
    classes = fleet.classes.assign(mean_life_years=15, life_shape=3)
    tables = {"registrations": registrations, "vehicle_classes": classes, "tire_events": fleet.events}
    found = plan(tables, follow_up=fleet.follow_up)
    assert found.baseline.scope == "market"
    assert retread_share(found) == pytest.approx(0.4, abs=0.04)
    assert "retreads_bought" in found.codes


def test_retreads_that_come_back_under_a_new_number_are_not_bought_as_well(plan, fleet):
    """Two thirds of the new tires go to the plant, which makes those 40%, and no casing is seen again."""
    events = fleet.events
    sent = (events["event"] == "scrap") & (events["retreads"] == 0) & (events["tire_id"].factorize()[0] % 3 > 0)
    tables = fleet.tables | {"tire_events": events.assign(event=events["event"].mask(sent, "retread"))}
    found = plan(tables, follow_up=fleet.follow_up)
    assert "retreads_bought" not in found.codes
    assert not found.casings["retreads_bought"].any()
    assert retread_share(found) == pytest.approx(0.4, abs=0.05)
    assert found.by_month().loc["2026"].sum().to_dict() == pytest.approx({"new": 540, "retread": 360}, rel=0.12)
