"""The solver against the tire-by-tire simulator."""

from dataclasses import asdict

import numpy as np
import pytest

from mrpmodel.demand.simulation import VehicleClass, Year, simulate_market
from mrpmodel.demand.variants import Change

# Short-lived vehicles, so that a simulation of few years has a full-grown fleet and is large enough to be precise.
CLASSES = [
    VehicleClass("tractor", (1, 1.5, 0), 6, 3.0, 150_000, 0.08),
    VehicleClass("trailer", (0, 0, 1), 8, 2.4, 90_000, 0.04),
]
YEARS, CHANGED = 12, 8


def simulated(model, registrations, change, activity=(1,) * YEARS):
    """[year, product]: replacement tires."""
    not_factors = "period", "registrations", "keep_years", "pull_mm"
    factors = {name: value for name, value in asdict(change).items() if name not in not_factors}
    years = [
        Year(row, **(factors if place >= change.period else {}) | ({"activity": index} if index != 1 else {}))
        for place, (row, index) in enumerate(zip(registrations.tolist(), activity, strict=True))
    ]
    tires = np.zeros((YEARS, 2))
    for (year, _, _, product, channel), count in simulate_market(model, CLASSES, years, seed=1).demand.items():
        tires[year, int(product == "retread")] += count * (channel == "replacement")
    return tires


def replacements(flows):
    return np.stack([flows.new, flows.retread], axis=1).reshape(YEARS, 2, -1).sum(axis=2)


@pytest.mark.parametrize(
    "factor",
    [
        {},
        {"tire_life": 1.3},
        {"retread_rate": 0.6},
        {"retread_rate": 1.4},
        {"vehicle_life": 0.75},
        {"activity": 0.7},
        {"max_retreads": 0},
        {"max_retreads": 2},
    ],
    ids=str,
)
def test_a_scenario_agrees_with_the_simulator_within_its_chance(tire, solve, factor):
    model, registrations, change = tire(1.5), np.tile([1200, 1500], (YEARS, 1)), Change(CHANGED, **factor)
    solved = replacements(solve(model, CLASSES, registrations, change))[CHANGED - 1 :]
    played = simulated(model, registrations, change)[CHANGED - 1 :]
    assert (np.abs(solved - played) <= 3.5 * np.sqrt(played)).all()
    assert solved.sum() == pytest.approx(played.sum(), rel=0.01)


def test_a_fall_in_activity_matches_the_simulator_within_one_and_a_half_percent_in_every_year(tire, solve):
    model, registrations = tire(170_000, unit="km"), np.tile([7000, 8000], (YEARS, 1))
    activity = np.array([1] * 7 + [0.8, 0.7, 0.85, 1, 1])
    solved = replacements(solve(model, CLASSES, registrations, activity=activity))
    played = simulated(model, registrations, Change(), activity)
    assert solved[4:] == pytest.approx(played[4:], rel=0.015)
    assert solved[8].sum() < 0.85 * solved[6].sum()


def test_one_seed_gives_one_history(tire):
    first, again, other = (
        simulate_market(tire(), CLASSES, [Year([20, 20])] * 6, seed, followed=0.5) for seed in (1, 1, 2)
    )
    assert first == again
    assert first.events != other.events
