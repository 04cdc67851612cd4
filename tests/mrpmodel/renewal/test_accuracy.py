"""Sojourns that are nearly constant, discrete or very unequal, against closed forms."""

import math
from dataclasses import dataclass

import numpy as np
import pytest
from scipy import integrate, special, stats

from mrpmodel import AccuracyWarning, Kernel, MarkovRenewal, Rule, families, renewal_function
from mrpmodel.distributions import Mixture, Scaled


def two(up, down):
    return MarkovRenewal(Kernel([("up", "down", 1, up), ("down", "up", 1, down)]), "up")


def fixed(length):
    return stats.rv_discrete(values=([length], [1]))


@dataclass(frozen=True)
class Replaced:
    """An exponential life that is cut short at a fixed age. It has nothing but a survival function."""

    age: float

    def sf(self, x):
        return np.where(np.less(x, self.age), np.exp(-np.minimum(x, self.age)), 0)


def test_a_nearly_periodic_process_keeps_its_ripples_after_160_cycles():
    process = two(stats.gamma(29000, scale=0.001), stats.gamma(1000, scale=0.001))
    cycles = 30_000 * np.arange(1, 200)
    exact = (special.gammainc(cycles - 1000, 4799_500) - special.gammainc(cycles, 4799_500)).sum()
    assert exact == pytest.approx(0.18053, abs=1e-5)
    assert process.occupancy(4799.5)["down"] == pytest.approx(exact, abs=1e-6)


def test_a_short_repair_after_a_long_life_is_right_early_and_late():
    times = np.array([10, 1e6])
    exact = -np.expm1(-(1 + 1e-5) * times) / (1e5 + 1)
    assert two(stats.expon(scale=1e5), stats.expon()).occupancy(times)["down"] == pytest.approx(exact, rel=1e-5)


def test_a_renewal_function_is_right_early_and_after_millions_of_renewals():
    assert renewal_function(stats.gamma(2), [10, 1e7]) == pytest.approx([4.75, 5e6 - 0.25], rel=1e-9)


@pytest.mark.filterwarnings("error")
def test_a_short_pulse_after_a_nearly_constant_stay_is_seen():
    process = two(stats.gamma(1e8, scale=1e-8), stats.gamma(100, scale=1e-8))
    exact = integrate.quad(lambda x: stats.norm(2 + 1e-6, 2**0.5 * 1e-4).pdf(2 - x), 0, 1e-6)[0]
    assert process.occupancy(2)["down"] == pytest.approx(exact, abs=1e-6)


def test_a_narrow_peak_on_a_broad_sojourn_keeps_its_ripples():
    sojourn, time = Mixture((0.98, 0.02), (stats.gamma(40_000), stats.gamma(25))), 200 * 40_000 + 700
    long, short = np.arange(1, 220)[:, None], np.arange(40)
    after_long = stats.nbinom.pmf(short, long, 0.98) * special.gammainc(40_000 * long + 25 * short, time)
    after_short = stats.nbinom.pmf(short, long + 1, 0.98) * 0.02 / 0.98
    after_short *= special.gammainc(40_000 * long + 25 * (short + 1), time)
    exact = after_long.sum() + after_short.sum() + 0.02 / 0.98
    assert renewal_function(sojourn, time) == pytest.approx(exact, abs=2e-6)


@pytest.mark.parametrize(
    "sojourn", [stats.gamma(2), stats.gamma(0.3), stats.gamma(900, scale=0.01), stats.geom(0.3), stats.lomax(1.2)]
)
def test_the_answer_at_one_time_does_not_depend_on_the_other_times(sojourn):
    times = [1e-7, 0.3, 10, 11, 700, 2e4]
    alone = [renewal_function(sojourn, time) for time in times]
    assert renewal_function(sojourn, times) == pytest.approx(alone, rel=1e-9, abs=1e-9)


def test_whole_number_sojourns_renew_in_steps():
    assert renewal_function(stats.geom(0.3), [0.5, 1, 2.9, 10_000]) == pytest.approx([0, 0.3, 0.6, 3000], abs=1e-6)
    assert renewal_function(fixed(1), [0.999, 3, 3.5]) == pytest.approx([0, 3, 3], abs=1e-6)
    exact = stats.poisson.cdf(50 - np.arange(1, 51), 4 * np.arange(1, 51)).sum()
    for sojourn in (stats.poisson(4, loc=1), stats.make_distribution(stats.geom)(p=exact / 50)):
        assert renewal_function(sojourn, 50) == pytest.approx(exact, abs=1e-6)


@pytest.mark.parametrize("tenth", [fixed(0.1), Scaled(fixed(1), 0.1), fixed(0)(loc=0.1)])
def test_three_tenths_hold_three_stays_of_a_tenth(tenth):
    assert renewal_function(tenth, [0.1, 0.29999, 0.3, 0.7]) == pytest.approx([1, 2, 3, 7], abs=1e-6)


def test_fixed_stays_of_different_lengths_alternate_exactly():
    down = two(fixed(2.5), fixed(0.75)).occupancy([2.4, 2.5, 3.25, 327.5, 328.25])["down"]
    assert down == pytest.approx([0, 1, 0, 1, 0], abs=1e-6)


def test_a_fixed_repair_after_an_exponential_life_is_right_at_its_corners():
    times, n = np.array([0.5, 1, 2, 2.5, 3, 40, 1e5]), np.arange(1, 60)[:, None]
    exact = (stats.gamma.cdf(times - n + 1, n) - stats.gamma.cdf(times - n, n)).sum(axis=0)
    assert two(stats.expon(), fixed(1)).occupancy(times)["down"] == pytest.approx([*exact[:-1], 0.5], abs=1e-6)


def test_replacement_at_a_fixed_age_is_right_at_its_jumps():
    """Failures come at rate 1. The k-th replacement in a row needs k spells without one, from 0 or from a failure."""
    times, k = np.array([0.69, 0.7, 1.4, 2, 2.1, 30]), np.arange(1, 50)[:, None]
    since = times - 0.7 * k
    exact = times + (np.exp(-0.7 * k) * (1 + since) * (since > -1e-9)).sum(axis=0)
    assert renewal_function(Replaced(0.7), times) == pytest.approx(exact, abs=1e-6)


def test_the_quantiles_of_a_discrete_time_are_its_values():
    time = MarkovRenewal(Kernel([(0, 0, 1, stats.geom(0.5))]), 0).termination(Rule.after_steps(3)).time
    levels = [0.1, 0.125, 0.5, 0.9]
    assert time.ppf(levels) == pytest.approx(stats.nbinom(3, 0.5, loc=3).ppf(levels), abs=1e-9)


def test_the_quantiles_of_a_narrow_time_have_their_probabilities():
    time = MarkovRenewal(Kernel([(0, 0, 1, stats.gamma(1e6))]), 0).termination(Rule.after_steps(2)).time
    assert stats.gamma(2e6).cdf(time.ppf([0.2, 0.9])) == pytest.approx([0.2, 0.9], abs=1e-6)


def test_a_sojourn_without_a_mean_is_right_far_out():
    exact = special.erfc(np.arange(1, 300_000) / math.sqrt(2e9)).sum()
    assert renewal_function(stats.levy(), 1e9) == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("process", "time"),
    [
        (two(fixed(1), fixed(math.pi)), 1e5),
        (two(fixed(1), fixed(1)), 1e12),
        (two(stats.gamma(1e12, scale=1e-12), stats.gamma(1e12, scale=1e-12)), 1e6),
    ],
)
def test_ripples_that_no_scheme_can_reach_are_reported_at_the_callers_line(process, time):
    with pytest.warns(AccuracyWarning, match="at time 1.* above the tolerance") as caught:
        process.occupancy([0.5, time])
    assert [warning.filename for warning in caught] == [__file__]


def test_steps_may_be_any_iterable():
    process = two(stats.expon(), stats.expon())
    found = process.occupancy(iter([1]), steps=iter([0, 1]))
    assert (found["up"], found["down"]) == pytest.approx((1 / math.e, 1 / math.e), abs=1e-6)
    assert process.renewal_functions(1, steps=iter([1]))["down"] == pytest.approx(1 - 1 / math.e, abs=1e-6)


def test_a_misspelt_state_earns_no_reward_in_silence():
    with pytest.raises(ValueError, match="'upp', which is no state"):
        two(stats.expon(), stats.expon()).termination(Rule.after_steps(2)).reward({"upp": 1})


def test_times_that_are_durations_are_refused():
    with pytest.raises(ValueError, match="times holds durations"):
        renewal_function(stats.expon(), np.array([1, 2], "timedelta64[D]"))
    with pytest.raises(ValueError, match="mean holds durations"):
        families.sojourn("exponential", np.timedelta64(3, "D"))
