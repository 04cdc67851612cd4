"""Fleets whose makes differ in their casings, against the simulator's chances and what then happened."""

import numpy as np
import pytest

from tirecast.data.fleet import Make, Operator, play_fleet

GOOD = Make(1, 0.9, 400)


def simulated(plan, other):
    """Return a fleet that buys GOOD and the other make in equal numbers, and its forecast."""
    operator = Operator(400, later_years=1, makes={"good": GOOD, "other": other}, accidents=0, gauge_mm=None)
    played = play_fleet(operator, seed=1)
    events = played.tables["tire_events"].query("event != 'inspect' or date > '2025-09-01'")
    return played, plan(played.tables | {"tire_events": events}, follow_up=played.follow_up)


def test_retreads_are_sent_as_often_as_the_makes_that_survive_to_be_retreaded(plan):
    _, found = simulated(plan, Make(1, 0.2, 300))
    sent = found.transitions.query("to_state == 'retreading' and n > 200").groupby("retreads")["probability"].mean()
    chances = np.array([0.9, 0.2])  # the simulator sends a first retread 0.6 times as often as a new tire
    assert sent[0] == pytest.approx(chances.mean(), abs=0.04)
    assert sent[1] == pytest.approx(0.6 * np.average(chances, weights=chances), abs=0.06)  # not 0.33


def test_mounted_tires_of_an_old_make_are_not_rejected_as_often_as_a_new_one(plan):
    played, found = simulated(plan, Make(1, 0.9, 300, since_years=1.6, rejected=0.8))
    fitted = played.fits.query("product == 'retread' and date < '2027'")
    assert found.by_month().loc["2026", "retread"].sum() == pytest.approx(len(fitted), rel=0.1)
