import math

import numpy as np
import pytest
from scipy import stats

from mrpmodel import Rewards, Stage, Stay, TireModel
from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES, RETREAD_STATES
from mrpmodel.tires.policy import Policy, Prices

PRICES = Prices(new=450, retread=200, disposal=30, failure=120)


@pytest.mark.parametrize("max_age", [math.inf, 2.7])
def test_costs_agree_with_simulated_casings_under_each_limit(tire, shares, play_casings, mean_of, max_age):
    policy, horizon, positions, casings = Policy(Casing(tire), shares, PRICES, max_age), 5, 20_000, 16
    long_run, short_run = policy.long_run(1e-5), policy.over(horizon, 1e-5)
    played = play_casings(positions * casings, np.random.default_rng(1), max_age)
    for limit in range(3):
        axle, road, _, failed = (part[: limit + 1] for part in played)
        fitting = np.array([450, 200, 200])[: limit + 1, None] * (axle >= 0)
        ending = 30 + 120 * failed.sum(axis=0)
        cost, years = fitting.sum(axis=0) + ending, road.sum(axis=0)
        assert mean_of(cost - long_run.mean[limit] * years) == 0
        assert mean_of((road * (axle == 2)).sum(axis=0) - long_run.axle_shares[limit, 2] * years) == 0

        ends = years.reshape(casings, positions).cumsum(axis=0).ravel()
        starts = ends - years + road.cumsum(axis=0) - road
        paid = (fitting * (starts <= horizon)).sum(axis=0) + ending * (ends <= horizon)
        yearly = paid.reshape(casings, positions).sum(axis=0) / horizon
        on_trailer = (np.clip(horizon - starts, 0, road) * (axle == 2)).reshape(-1, positions).sum(axis=0)
        assert np.mean(ends[-positions:] < horizon) < 1e-3
        assert short_run.mean[limit] == mean_of(yearly)
        assert short_run.sd[limit] ** 2 == mean_of((yearly - yearly.mean()) ** 2)
        assert short_run.axle_shares[limit, 2] == mean_of(on_trailer / horizon)


def always_retreaded(new, retread):
    stays = {(axle, 0): Stay.of(new, retreading=1) for axle in AXLES}
    stays |= {(state, 1): Stay.of(retread, retreading=1) for state in RETREAD_STATES}
    return Casing(TireModel(stays | {("retreading", 0): Stay.of(stats.gamma(1, scale=0.25), retread_drive=1)}, 2))


def test_a_casing_that_never_drops_out_is_a_cycle_of_sumita_and_takahashi():
    new, retread = stats.gamma(9, scale=0.25), stats.gamma(6, scale=0.25)
    policy = Policy(always_retreaded(new, retread), {"drive": 1}, PRICES)
    cycle = Rewards.cyclic([Stage(new, jump=200), Stage(retread, jump=200), Stage(retread, jump=30 + 450)])
    moments, cost = cycle.moments(10), policy.over(10)
    assert (cost.mean[2], cost.sd[2]) == pytest.approx(
        ((450 + moments.reward_mean) / 10, np.sqrt(moments.reward_variance) / 10), rel=1e-5
    )
    assert policy.long_run().mean == pytest.approx([480 / 2.25, 680 / 3.75, 880 / 5.25])


def test_an_age_limit_counts_the_time_in_the_plant():
    policy = Policy(always_retreaded(stats.gamma(9, scale=0.25), stats.gamma(6, scale=0.25)), {"drive": 1}, PRICES, 3.5)
    retreads = np.cumsum([0, *stats.gamma([9, 9 + 1 + 6], scale=0.25).cdf(3.5)])
    exact = (480 + 200 * retreads) / (2.25 + 1.5 * retreads)
    assert policy.long_run().mean == pytest.approx(exact, rel=1e-6)
    assert 100 * policy.over(100, 1e-5).mean - 60 * policy.over(60, 1e-5).mean == pytest.approx(40 * exact, rel=1e-4)
