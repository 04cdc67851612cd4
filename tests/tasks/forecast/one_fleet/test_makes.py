"""Fleets whose makes differ in their casings, against the simulator's chances and what then happened."""

import numpy as np
import pytest

from tirecast.data.fleet import Make, Operator, play_fleet

GOOD = Make(1, 0.9, 400)


def simulated(plan, other, times=1):
    """Return a fleet that buys the other make ``times`` as often as GOOD, and its forecast."""
    makes = {"good": GOOD} | {f"poor{copy}": other for copy in range(times)}
    played = play_fleet(Operator(400, later_years=1, makes=makes, accidents=0, gauge_mm=None), seed=1)
    events = played.tables["tire_events"].query("event != 'inspect' or date > '2025-09-01'")
    events = events.assign(make=events["make"].str[:4])
    return played, plan(played.tables | {"tire_events": events}, follow_up=played.follow_up)


def test_retreads_are_sent_as_often_as_the_makes_that_survive_to_be_retreaded(plan):
    _, found = simulated(plan, Make(1, 0.2, 300))
    sent = found.transitions.query("to_state == 'retreading' and n > 200").groupby("retreads")["probability"].mean()
    chances = np.array([0.9, 0.2])  # the simulator sends a first retread 0.6 times as often as a new tire
    assert sent[0] == pytest.approx(chances.mean(), abs=0.04)
    assert sent[1] == pytest.approx(0.6 * np.average(chances, weights=chances), abs=0.06)  # not 0.33


def test_mounted_tires_of_an_old_make_are_not_rejected_as_often_as_a_new_one(plan):
    """Nine in ten tires bought are of the new make. Few have worn out on the slow trailers, which are left out."""
    played, found = simulated(plan, Make(0.9, 0.9, 300, since_years=1.3, rejected=0.9), times=9)
    wanted = "product == 'retread' and tire_group == '315/80R22.5'"
    planned = found.demand.query(f"{wanted} and year == 2026")["tires"].sum()
    assert planned == pytest.approx(len(played.fits.query(f"{wanted} and date < '2027'")), rel=0.15)
