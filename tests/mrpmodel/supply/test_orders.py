"""Order-up-to levels and plans of orders."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from mrpmodel.supply.draws import Draws, whole_tires
from mrpmodel.supply.orders import Terms, order_up_to, plan_orders

MONTH = 30


def poisson(means, paths, batch=1, seed=0):
    """Draws of Poisson batches, from the means of each [store, month]."""
    means = np.atleast_2d(means).astype(float)
    counts = batch * np.random.default_rng(seed).poisson(means[..., None] / batch, (*means.shape, paths))
    return Draws(MONTH * np.arange(means.shape[1] + 1.0), means, counts, np.full(len(means), batch))


def planned(draws, orders=1, lead=MONTH, level=0.95, pack=1, least=0, stock=0.0, due=()):
    stores, receipts = len(draws.forecast), np.zeros((len(draws.forecast), int(draws.edges[-1]) + 1))
    for day, tires in due:
        receipts[:, day] += tires
    terms = Terms(*(np.full(stores, term) for term in (lead, level, pack, least)))
    return plan_orders(draws, MONTH * np.arange(orders + 1), terms, np.full(stores, stock, float), receipts, 1)


@pytest.mark.parametrize(("lead", "level"), [(0, 0.9), (10, 0.95), (30, 0.95), (45, 0.98)])
def test_with_poisson_demand_the_level_is_the_poisson_quantile(lead, level):
    means = np.array([0.02, 0.7, 3, 12])
    orders = planned(poisson(means[:, None] * np.ones(3), 100_000), lead=lead, level=level)
    law = stats.poisson(means * (1 + lead / MONTH))
    assert orders.tires[:, 0].tolist() == law.ppf(level).tolist()
    assert orders.p_short[:, 0] == pytest.approx(law.sf(law.ppf(level)), abs=0.003)
    assert orders.safety_stock[:, 0] == pytest.approx(np.maximum(law.ppf(level) - law.mean(), 0))


def test_later_orders_keep_the_poisson_level_of_their_own_season():
    means = np.array([4, 4, 20, 20, 4, 4])
    orders = planned(poisson(means, 50_000), orders=4)
    position = orders.in_store + orders.on_order + orders.tires
    assert position[0].tolist() == stats.poisson.ppf(0.95, (means[:-1] + means[1:])[:4]).tolist()


def test_whole_axles_need_the_quantile_of_whole_axles():
    assert planned(poisson([20] * 3, 50_000, batch=4), lead=15).tires[0, 0] == 4 * stats.poisson.ppf(0.95, 30 / 4)


@pytest.mark.parametrize("factor", [0.4, 3])
def test_poisson_draws_moved_to_a_scenario_are_poisson(factor):
    draws = poisson([5] * 3, 50_000)
    moved = draws.around(factor * draws.forecast, np.random.default_rng(2))
    assert planned(moved).tires[0, 0] == stats.poisson.ppf(0.95, 10 * factor)


def test_a_level_beyond_the_paths_comes_from_their_tail():
    demand = np.random.default_rng(0).exponential(100, (400, 200))
    assert order_up_to(demand, np.full(400, 0.999)).mean() == pytest.approx(100 * np.log(1000), rel=0.04)


def test_a_later_order_holds_no_stock_against_a_level_that_will_be_known_by_then():
    rng = np.random.default_rng(0)
    counts = rng.poisson(1000 * rng.lognormal(0, 0.2, 4000), (1, 9, 4000))
    safety = planned(Draws(MONTH * np.arange(10.0), np.full((1, 9), 1020.0), counts, np.ones(1, int)), 7).safety_stock
    assert safety[0, 0] == pytest.approx(2000 * np.exp(1.645 * 0.2) - 2040, rel=0.1)
    assert safety[0, 6] == pytest.approx(1.645 * np.sqrt(2040 * (1 + 2 / 6)), rel=0.2)  # chance, and 6 months' error


def steady(tires, months=6):
    return Draws(
        MONTH * np.arange(months + 1.0), np.full((1, months), tires), np.full((1, months, 20), tires), np.ones(1, int)
    )


def test_an_open_order_serves_only_the_demand_after_it_is_due():
    assert planned(steady(300), 3, stock=300, due=[(50, 1000)]).tires[0].tolist() == [200, 0, 0]


def test_stock_runs_out_on_the_day_on_which_demand_passes_it():
    orders = planned(steady(300), stock=100, due=[(5, 50)])
    assert (orders.runs_out[0], orders.short[0]) == (15, 150)
    assert np.isnan(planned(steady(300), stock=300).runs_out[0])


def test_with_no_stock_given_the_orders_replace_what_is_used():
    assert planned(steady(300), 3, lead=60, stock=np.nan).tires[0].tolist() == [300] * 3


def test_paths_become_counts_with_the_same_totals():
    counts = whole_tires(np.array([0.4, 0.4, -0.6, 2.2, 0.4])[None, :, None])
    assert counts.ravel().tolist() == [0, 1, 0, 1, 1]


@settings(max_examples=60)
@given(
    means=st.lists(st.floats(0, 300), min_size=12, max_size=12),
    lead=st.integers(0, 110),
    level=st.floats(0.5, 0.9999),
    pack=st.integers(1, 40),
    least=st.integers(0, 200),
    stock=st.integers(0, 1500),
    due=st.lists(st.tuples(st.integers(0, 360), st.integers(1, 500)), max_size=3),
)
def test_stock_orders_and_demand_balance_in_every_month(means, lead, level, pack, least, stock, due):
    orders = planned(poisson(means, 200), 8, lead, level, pack, least, stock, due)
    tires = orders.tires[0]
    assert (tires >= 0).all()
    assert (tires % pack == 0).all()
    assert ((tires == 0) | (tires >= least)).all()
    assert (orders.p_short <= 1 - level + 0.03).all()
    store, coming = stock, list(due)
    for day in range(8 * MONTH):  # a storekeeper's book
        month, is_order_day = day // MONTH, day % MONTH == 0
        if is_order_day:
            assert orders.in_store[0, month] == pytest.approx(store, abs=1e-6)
            assert orders.on_order[0, month] == sum(count for when, count in coming if when >= day)
            assert orders.demand[0, month] == pytest.approx(means[month], abs=1e-6)
            coming.append((day + lead, tires[month]))
        store += sum(count for when, count in coming if when == day) - means[month] / MONTH
