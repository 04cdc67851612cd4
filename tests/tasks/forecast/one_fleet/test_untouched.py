"""Simulated trailers whose tires last two years, so 900 wheels take 450 a year. Only job cards are kept, for a year."""

import pytest

YEAR = {"start": "2029-01-01", "end": "2029-12-31"}
LIFE = {"family": "gamma", "mean": 2, "sd": 2 / 3**0.5}
STATED = {"default": {"max_retreads": 0, "trailer": {"sojourn": LIFE}}}


@pytest.fixture(scope="module")
def fleet(trailers):
    return trailers(150, mean=2, shape=3, end=YEAR["end"])


def test_wheels_with_no_job_card_yet_have_older_tires_that_are_planned_for(plan, fleet):
    events = fleet.events[fleet.events["date"] >= YEAR["start"]]
    found = plan(fleet.tables | {"tire_events": events}, tires=STATED, follow_up=YEAR)
    assert found.by_month().loc["2030-01":"2030-06", "new"].sum() == pytest.approx(225, rel=0.06)
    assert len(found.due) == (events.groupby("tire_id")["event"].last() == "fit").sum() < 450
    assert "tires_not_yet_seen" in found.codes
    assert "fleet_wheels_unrecorded" not in found.codes


def test_vehicles_that_are_missing_from_whole_records_are_not_taken_as_untouched(plan, fleet):
    events = fleet.events[fleet.events["vehicle_id"].isin(fleet.vehicles["vehicle_id"][:80])]
    gone = events.loc[(events["event"] == "scrap") & (events["date"] < YEAR["start"]), "tire_id"]
    last_year = events[~events["tire_id"].isin(gone)]
    found = plan(fleet.tables | {"tire_events": last_year}, tires=STATED, follow_up=YEAR)
    assert "tires_not_yet_seen" not in found.codes
    assert "fleet_wheels_unrecorded" in found.codes
