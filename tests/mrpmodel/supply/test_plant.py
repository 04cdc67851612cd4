"""The casings of sold tires, and what a plant makes of them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mrpmodel.demand.variants import Change
from mrpmodel.supply.plant import run_plant
from mrpmodel.supply.returns import SoldTire
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, Stay, TireModel

NEW, RETREAD, PLANT = stats.gamma(25, scale=0.1), stats.gamma(16, scale=0.1), stats.gamma(4, scale=0.03)
MONTHS = 240


def tire(max_retreads=1, lost_a_year=0.0):
    stays = {(axle, 0): Stay.of(NEW, retreading=0.6) for axle in AXLES}
    stays |= {(state, 1): Stay.of(RETREAD, retreading=0.3) for state in RETREAD_STATES}
    stays[RETREADING, 0] = Stay.of(PLANT, retread_drive=0.8)
    return SoldTire(TireModel(stays, max_retreads), {"drive": 1}, lost_a_year)


def sales(tires):
    return np.full((MONTHS, 1), float(tires))


def test_one_months_tires_come_back_as_a_simulation_of_them_says():
    rng, new = np.random.default_rng(0), sales(0)
    new[0] = 1
    off = rng.random(400_000) + 12 * NEW.rvs(400_000, random_state=rng)
    ready = off + 12 * PLANT.rvs(400_000, random_state=rng)
    found = tire().returns(new, sales(0), Change())
    for months, share, column in (
        (off, 0.6, found.casings),
        (ready, 0.48, found.accepted),
        (ready, 0.12, found.rejected),
    ):
        assert column[:, 0] == pytest.approx(share * np.bincount(months.astype(int), minlength=MONTHS) / 4e5, abs=6e-4)


def test_retreads_give_casings_again_up_to_the_limit():
    """Of 1,000 new tires, 480 are retreaded once and 480 * 0.3 * 0.8 twice."""
    found = tire(2).returns(sales(1000), sales(480 + 115.2), Change())
    assert (found.casings[-1, 0], found.accepted[-1, 0]) == pytest.approx((600 + 144, 480 + 115.2), rel=1e-3)
    assert tire(1).returns(sales(1000), sales(480), Change()).casings[-1, 0] == pytest.approx(600)


def test_tires_that_leave_with_their_vehicles_give_no_casing():
    survives = (1 + 0.1 * 0.08) ** -25  # the gamma distribution's Laplace transform
    assert tire(1, 0.08).returns(sales(1000), sales(0), Change()).casings[-1, 0] == pytest.approx(600 * survives, 1e-3)


def test_a_scenario_acts_from_its_month_on():
    def casings(**change):
        return tire().returns(sales(1000), sales(0), Change(120, **change)).casings[:, 0]

    assert casings(retread_rate=0.5)[119:121] == pytest.approx([600, 300])
    assert casings(retread_rate=5)[120] == pytest.approx(1000)
    assert casings(max_retreads=0)[119:121] == pytest.approx([600, 0])
    assert (casings() - casings(tire_life=1.2)).sum() == pytest.approx(600 * 12 * 2.5 * 0.2, rel=1e-3)


def test_casings_wait_for_later_demand_and_serve_other_regions_of_their_size():
    accepted = np.array([[100.0, 0, 0], [0, 0, 0], [0, 0, 0]])
    output = run_plant(accepted, np.full((3, 3), 20.0), np.array([0, 0, 1]), np.inf, np.zeros(3))
    assert output.short_of_casings == pytest.approx(np.array([[0, 0, 20], [0, 0, 20], [0, 20, 20]]))
    assert output.casings_left[:, 0] == pytest.approx([60, 20, 0])


@settings(max_examples=50)
@given(seed=st.integers(0, 10**6), capacity=st.floats(0, 400))
def test_casings_and_demand_balance_within_the_capacity(seed, capacity):
    rng, size = np.random.default_rng(seed), np.array([0, 0, 1, 1, 2])
    accepted, demand = rng.exponential(40, (2, 18, 5)) * (rng.random((2, 18, 5)) < 0.8)
    output = run_plant(accepted, demand, size, capacity, np.zeros(5))
    made = demand - output.short_of_casings - output.short_of_capacity
    assert min(column.min() for column in output) >= 0
    assert (output.retreads >= made - 1e-6).all()
    assert (output.retreads.sum(axis=1) <= capacity + 1e-6).all()
    of_size = np.eye(3)[size]
    assert output.casings_left @ of_size == pytest.approx((accepted - made).cumsum(axis=0) @ of_size, abs=1e-6)
    assert ((output.short_of_capacity.sum(axis=1) < 1e-6) | np.isclose(made.sum(axis=1), capacity)).all()
