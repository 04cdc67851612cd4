import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mrpmodel import sojourn
from mrpmodel.fitting import Stays, fit_sojourn, fit_stay, observed_curves
from mrpmodel.fitting.prior import StayPrior, evidence_from


def inspected(life, gap, rng, visits=8):
    """The last inspection that each life passed, the first that it failed, and whether there was one."""
    ages = np.c_[np.zeros(len(life)), rng.uniform(0.5 * gap, 1.5 * gap, (len(life), visits)).cumsum(axis=1)]
    passed, rows = (ages < life[:, None]).sum(axis=1), np.arange(len(life))
    return ages[rows, passed - 1], ages[rows, np.minimum(passed, visits)], passed <= visits


@pytest.mark.parametrize(
    ("family", "peer"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)]
)
def test_an_interval_censored_fit_is_that_of_scipy(family, peer):
    rng = np.random.default_rng(1)
    life = sojourn(family, 2, 0.9).rvs(size=200, random_state=rng)
    low, high, ended = inspected(life, 1, rng, visits=3)
    exact = ended & (rng.random(200) < 0.2)
    between = ended & ~exact
    data = stats.CensoredData(life[exact], right=high[~ended], interval=np.c_[low, high][between])
    with np.errstate(divide="ignore"):  # scipy's search passes through intervals of no chance
        shape, _, scale = peer.fit(data, floc=0)
    fit = fit_sojourn(Stays.of(np.where(exact, life, high), ended, last_seen=np.where(exact, np.nan, low)), family)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-3)


@pytest.mark.parametrize(
    ("family", "truncated", "shape", "scale", "log_likelihood"),
    [
        ("weibull", False, 2.87809097, 2.4690449, -2729.49194),  # lifelines 0.30 has 2.878095 and 2.469043
        ("gamma", False, 5.9137587, 1 / 2.65533794, -2753.99177),
        ("lognormal", False, 0.43936258, np.exp(0.72217619), -2797.26273),
        ("weibull", True, 2.65749964, 2.42430651, -2678.47906),
    ],
)
def test_an_interval_censored_fit_is_that_of_surpyval_0_30(family, truncated, shape, scale, log_likelihood):
    rng, rows = np.random.default_rng(5), np.arange(2000)
    life = 2.5 * rng.weibull(3, 2000)
    ages = np.c_[np.zeros(2000), rng.uniform(0.4, 1.2, (2000, 4)).cumsum(axis=1)]
    passed = (ages < life[:, None]).sum(axis=1)
    entry = ages[:, 1] * (truncated & (passed >= 2) & (rows % 2 == 0))
    stays = Stays.of(ages[rows, np.minimum(passed, 4)], passed <= 4, entry=entry, last_seen=ages[rows, passed - 1])
    fit = fit_sojourn(stays, family)
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx((shape, scale, log_likelihood), rel=1e-6)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "normal", "exponential"])
@pytest.mark.parametrize("width", [1e-8, 1e-3, 0.3, 1])
def test_the_likelihood_is_the_chance_of_each_interval_given_the_entry(family, width):
    high = np.r_[0.02, stats.gamma(6).ppf(np.linspace(0.01, 0.99, 60))]
    low = high * np.where(np.arange(61) % 3, 0.8, 1 - width)
    entry = np.where(np.arange(61) % 2, high * 0.5, 0)
    fit = fit_sojourn(Stays.of(high, entry=entry, last_seen=low), family)
    law = fit.distribution
    expected = np.log((law.cdf(high) - law.cdf(np.maximum(low, entry))) / law.sf(entry)).sum()
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-4)


def test_lives_known_only_to_the_year_keep_their_shape():
    law, years = stats.weibull_min(3, scale=2.5), np.arange(1, 8)
    stays = Stays.of(years, last_seen=years - 1, count=1e4 * -np.diff(law.sf(np.r_[0, years])))
    fit = fit_sojourn(stays)
    assert (fit.family, fit.shape, fit.scale) == ("weibull", pytest.approx(3, rel=1e-4), pytest.approx(2.5, rel=1e-4))
    assert fit_stay(stays).families == ("weibull",)
    evidence = evidence_from(stays, StayPrior(4, 0.33, {"ended": 1}, 0.5, 1))
    assert (np.exp(evidence.values[0]), evidence.cv) == pytest.approx((law.mean(), law.std() / law.mean()), 2e-3)


def test_destinations_with_their_own_lives_are_told_apart_from_inspections():
    rng = np.random.default_rng(2)
    worn = rng.random(6000) < 0.7
    life = np.where(worn, 3 * rng.weibull(4, 6000), 1.5 * rng.weibull(2, 6000))
    low, high, ended = inspected(life, 0.8, rng, visits=5)
    fit = fit_stay(Stays.of(high, ended, to=np.where(worn, "worn", "cut"), last_seen=low))
    assert not fit.misfit
    assert fit.probabilities["worn"] == pytest.approx(0.7, abs=0.02)
    assert [fit.by_destination[to].mean() for to in ("worn", "cut")] == pytest.approx([2.719, 1.329], rel=0.03)


def test_the_curve_is_turnbulls():
    # With chances p on (0, 1] and 1 - p on (2, 3], the likelihood is p^2 (1 - p): the interval (0, 3] says nothing.
    curves = observed_curves(Stays.of([1, 2, 3, 3], last_seen=[0, 0, 2, 0]))
    assert np.interp([1, 2, 3], curves.ages, curves.staying) == pytest.approx([1 / 3, 1 / 3, 0], abs=1e-4)


def test_the_curve_of_late_entrants_follows_the_true_one():
    rng = np.random.default_rng(3)
    life, entry = 3 * rng.weibull(3, 20_000), np.maximum(rng.uniform(-1, 3, 20_000), 0)
    life, entry = life[life > entry], entry[life > entry]
    low, high, ended = inspected(life - entry, 0.5, rng, visits=3)
    curves = observed_curves(Stays.of(entry + high, ended, entry=entry, last_seen=entry + low))
    assert curves.staying == pytest.approx(stats.weibull_min(3, scale=3).sf(curves.ages), abs=0.03)


def test_intervals_that_share_an_age_have_no_maximum():
    with pytest.raises(ValueError, match="no maximum"):
        fit_sojourn(Stays.of([3, 4, 5], last_seen=[1, 2, 0]))


def test_stays_that_had_all_ended_by_their_first_inspection_have_no_maximum():
    with pytest.raises(ValueError, match="first inspection"):
        fit_sojourn(Stays.of([3, 4, 9], entry=[0, 1, 5], last_seen=0), "exponential")


@pytest.mark.parametrize(("last_seen", "fault"), [([1, 3], "after its exit"), ([-1, 1], "negative"), ([1], "shape")])
def test_a_last_sighting_that_cannot_be_is_refused(last_seen, fault):
    with pytest.raises(ValueError, match=fault):
        Stays.of([2, 2], last_seen=last_seen)


@pytest.mark.parametrize("argument", ["exit", "entry", "last_seen", "resolution"])
@pytest.mark.parametrize(
    "days",
    [
        np.array([1, 2], "timedelta64[D]"),
        pd.Series(pd.to_timedelta([1, 2], unit="D")),
        [datetime.timedelta(1), datetime.timedelta(2)],
        pd.Series(pd.to_datetime(["2020-01-01", "2021-01-01"], utc=True)),
    ],
)
def test_durations_are_refused_with_the_way_to_give_them_a_unit(argument, days):
    with pytest.raises(ValueError, match=f"{argument} holds durations.*divide"):
        Stays.of(**{"exit": [5, 6], argument: days})


def test_stays_may_come_from_generators():
    stays = Stays.of(iter([1, 2, 3]), iter([1, 1, 0]), to=iter("ab-"), count=iter([1, 2, 3]))
    assert (stays.ended["b"].total, stays.censored.total) == (2, 3)
