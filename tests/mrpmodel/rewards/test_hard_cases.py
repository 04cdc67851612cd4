"""Chains that end, jumps with long tails, and stages that are fixed, narrow or short."""

import math
from dataclasses import astuple

import numpy as np
import pytest
from scipy import special, stats

from mrpmodel import Kernel, MarkovRenewal, Rewards, Stage, best_repairs

LIFE = MarkovRenewal(Kernel([("up", "dead", 1, stats.expon())]), "up")


@pytest.mark.parametrize(
    ("jump", "w", "transform"),
    [
        (stats.expon(), -0.9, 10),
        (stats.expon(), -0.999, 1000),
        (stats.expon(), -0.5 + 30j, 1 / (0.5 + 30j)),
        (stats.gamma(0.3, scale=2), -0.49, 0.02**-0.3),
        (stats.gamma(0.3), 40, 41**-0.3),
        (stats.norm(1, 2), 4, math.exp(28)),
        (stats.laplace(), 0.95, 1 / (1 - 0.95**2)),
        (stats.uniform(1, 2), 3, (math.exp(-3) - math.exp(-9)) / 6),
        (stats.poisson(3), -3, math.exp(3 * math.expm1(3))),
        (stats.geom(0.5), -0.68, math.exp(0.68) / (2 - math.exp(0.68))),
        (stats.rv_discrete(values=([-0.5, 2.5], [0.5, 0.5])), 1j, (np.exp(0.5j) + np.exp(-2.5j)) / 2),
    ],
)
def test_the_transform_takes_in_the_whole_tail_of_a_jump(jump, w, transform):
    found = Rewards(LIFE, jumps={("up", "dead"): jump}).transform(0, w, 1, 1)
    assert found[0] == pytest.approx([1 / 2, transform / 2], rel=1e-8)


def test_the_transform_of_a_cycle_with_an_exponential_jump_is_one_eleventh():
    cycle = Rewards.cyclic([Stage(stats.expon(), 0, stats.expon())])
    assert cycle.transform(0, -0.9, 20, 1)[0, 0] == pytest.approx(1 / 11, rel=1e-9)


@pytest.mark.parametrize(("jump", "w"), [(stats.expon(), -1), (stats.lognorm(0.5), -1e-3), (stats.t(5), 0.01)])
def test_a_transform_that_diverges_in_a_jump_is_refused(jump, w):
    with pytest.raises(ValueError, match="diverges"):
        Rewards.cyclic([Stage(stats.expon(), 0, jump)]).transform(0, w, 1e6, 1)


def test_one_life_earns_its_closed_form_moments():
    times = np.array([0.1, 1, 5, 1e7])
    alive = np.exp(-times)
    mean, variance = 1 - alive, 1 - 2 * times * alive - alive**2  # of min(X, t)
    moments = Rewards(LIFE, {"up": 3}).moments(times)
    exact = [1 - alive, 3 * mean, alive * (1 - alive), 9 * variance, 3 * alive * (mean - times)]
    assert np.array(astuple(moments)) == pytest.approx(np.array(exact), abs=3e-6)
    down = Rewards(LIFE, {"dead": 1}).moments(times[:3])
    assert np.r_[down.reward_mean, down.reward_variance] == pytest.approx(
        np.r_[(times - mean)[:3], variance[:3]], abs=1e-6
    )


def test_a_chain_with_two_ends_agrees_with_simulation_at_a_time_and_over_its_life(mean_of):
    rng, run = np.random.default_rng(0), stats.gamma(2)
    kernel = Kernel([("up", "up", 0.7, run), ("up", "sold", 0.2, run), ("up", "lost", 0.1, run)])
    jumps = {("up", "up"): stats.norm(-1, 2), ("up", "sold"): 9}
    rewards = Rewards(MarkovRenewal(kernel, {"up": 0.9, "lost": 0.1}), {"up": 2}, jumps, iter([("up", "up")]))
    runs = (rng.geometric(0.3, 40_000) * (rng.random(40_000) < 0.9))[:, None]
    place, sold = np.arange(1, runs.max() + 1), rng.random(runs.shape) < 2 / 3
    ends = (rng.gamma(2, size=(len(runs), len(place))) * (place <= runs)).cumsum(axis=1)
    gains = np.where(place < runs, rng.normal(-1, 2, ends.shape), 9 * sold * (place == runs))
    exact = astuple(rewards.moments([4, math.inf]))
    for column, time in enumerate([4, math.inf]):
        count = ((ends <= time) & (place < runs)).sum(axis=1)
        reward = 2 * np.minimum(ends[:, -1], time) + (gains * (ends <= time)).sum(axis=1)
        n, z = count - count.mean(), reward - reward.mean()
        for values, samples in zip(exact, (count, reward, n * n, z * z, n * z), strict=True):
            assert values[column] == mean_of(samples)
    assert astuple(rewards.moments(1000)) == pytest.approx([values[1] for values in exact], rel=1e-5)


@pytest.mark.parametrize(
    ("rewards", "cause"),
    [(Rewards(LIFE, {"dead": 1}), "earns for good"), (Rewards.cyclic([Stage(stats.expon())]), "does not end")],
)
def test_totals_without_a_limit_are_refused(rewards, cause):
    with pytest.raises(ValueError, match=cause):
        rewards.moments(math.inf)


def test_whole_number_stages_give_a_binomial_count():
    times = np.array([0.5, 1, 7.25, 300])
    whole, moments = np.floor(times), Rewards.cyclic([Stage(stats.geom(0.3), rate=2, jump=-1)]).moments(times)
    exact = [0.3 * whole, 2 * times - 0.3 * whole, 0.21 * whole, 0.21 * whole, -0.21 * whole]
    assert np.array(astuple(moments)) == pytest.approx(np.array(exact), abs=1e-6, rel=1e-6)


def test_a_compound_poisson_process_is_right_early_and_after_a_million_jumps():
    times = np.array([0.5, 1e6])
    moments = Rewards.cyclic([Stage(stats.expon(scale=1 / 3), 5, stats.norm(-2, 1))]).moments(times)
    assert np.array(astuple(moments)) == pytest.approx(np.outer([3, -1, 3, 15, -6], times), abs=1e-6, rel=1e-6)


def test_a_narrow_cycle_keeps_the_ripples_of_its_count():
    stage, time = Stage(stats.gamma(10_000, scale=1e-4), jump=1), 400.2
    at_least = special.gammainc(10_000 * np.arange(391, 410), 1e4 * time)
    moments = Rewards.cyclic([stage]).moments(time)
    assert moments.count_mean == pytest.approx(390 + at_least.sum(), rel=1e-6)
    assert moments.count_variance == pytest.approx(at_least @ np.arange(1, 38, 2) - at_least.sum() ** 2, abs=1e-6)
    ends = special.gammainc(10_000 * np.arange(1, 410), 1e4 * time)
    assert time * best_repairs([stage], [], stage, time).reward_rates[0] == pytest.approx(ends.sum(), rel=1e-6)


def test_a_variance_that_is_small_beside_the_gain_of_a_long_stay_is_right():
    """Stops come at a rate of about 1e-5, and each loses 5 and an exponential time."""
    cycle = Rewards.cyclic([Stage(stats.expon(scale=1e5), rate=1), Stage(stats.expon(), jump=-5)])
    assert cycle.moments([1e3, 1e6]).reward_variance == pytest.approx([0.37, 370], rel=2e-3)
    life = MarkovRenewal(Kernel([("up", "dead", 1, stats.expon(scale=1e5))]), "up")
    assert Rewards(life, {"up": 1}).moments(10).reward_variance == pytest.approx(1e3 / 3e5, rel=1e-3)
