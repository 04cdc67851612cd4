"""Samples on which a fit can go wrong in silence. Each gives the right fit or a clear error."""

import numpy as np
import pytest
from scipy import optimize, stats

from mrpmodel.fitting import Stays, fit_sojourn, fit_stay, observed_curves

WITH_SHAPE = ["weibull", "gamma", "lognormal", "normal"]
DAYS = np.round(stats.weibull_min(3, scale=800).ppf((np.arange(200) + 0.5) / 200))


@pytest.mark.parametrize("fit", [fit_sojourn, fit_stay])
def test_no_ended_stay_is_an_error(fit):
    with pytest.raises(ValueError, match="no stay has ended"):
        fit(Stays.of(DAYS, False))


@pytest.mark.parametrize("family", [None, *WITH_SHAPE])
@pytest.mark.parametrize(
    "stays",
    [Stays.of([100, 200, 300, 400], [0, 0, 0, 1]), Stays.of([730] * 50), Stays.of([730])],
    ids=["the only ended stay is the longest", "all are tied", "one stay"],
)
def test_a_shape_that_would_run_away_is_an_error(stays, family):
    with pytest.raises(ValueError, match="has no maximum: the stays that ended are all but tied"):
        fit_sojourn(stays, family)


def test_tied_stays_still_have_an_exponential_fit_if_that_is_asked_for():
    assert fit_sojourn(Stays.of([730] * 50), "exponential").scale == pytest.approx(730)


def test_a_stay_of_zero_days_is_one_that_ended_within_half_a_day():
    peer = stats.CensoredData(uncensored=DAYS, left=[0.5])
    shape, _, scale = stats.weibull_min.fit(peer, floc=0)
    fit = fit_sojourn(Stays.of([0, *DAYS], resolution=1), "weibull")
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)


def test_a_stay_of_zero_days_does_not_bend_the_life_of_the_others():
    life = fit_stay(Stays.of([0, *DAYS], resolution=1)).sojourn
    assert (life.mean(), life.std()) == pytest.approx((np.mean([0, *DAYS]), np.std([0, *DAYS])), rel=0.02)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"exit": [5, 0]}, "index 1 ended at its entry.*give their resolution"),
        ({"exit": [5, 3], "entry": [0, 3]}, "index 1 ended at its entry"),
        ({"exit": [5, 3], "entry": [0, 4]}, "index 1 exits before its entry"),
        ({"exit": [5, np.nan]}, "index 1 has no duration"),
        ({"exit": [5, None]}, "index 1 has no duration"),
        ({"exit": [5, np.inf]}, "index 1 has no duration"),
        ({"exit": [5, 3], "entry": [0, np.nan]}, "index 1 has a missing or negative entry"),
        ({"exit": [5, 3], "ended": [1, 2]}, "index 1 has an ended that is neither"),
        ({"exit": [5, 3], "ended": [1, np.nan]}, "index 1 has an ended that is neither"),
        ({"exit": [5, 3], "to": ["scrap", None]}, "index 1 ended and has no destination"),
        ({"exit": [5, 3], "count": [1, -1]}, "index 1 has a missing or negative count"),
        ({"exit": [5, 3], "ended": [1, 1, 0]}, "one value for each stay"),
    ],
)
def test_a_stay_that_cannot_be_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        Stays.of(**arguments)


def test_a_stay_censored_at_its_entry_changes_nothing():
    plain = fit_sojourn(Stays.of(DAYS), "weibull")
    fit = fit_sojourn(Stays.of([*DAYS, 5000], [True] * 200 + [False], entry=[0] * 200 + [5000]), "weibull")
    assert (fit.shape, fit.scale, fit.log_likelihood) == (plain.shape, plain.scale, plain.log_likelihood)


def test_two_causes_on_one_day_share_it_whatever_their_order():
    for to in (["scrap", "retread", "retread", "scrap"], ["retread", "scrap", "scrap", "retread"]):
        curves = observed_curves(Stays.of([10, 10, 20, 20], to=to))
        assert curves.gone["scrap"].tolist() == curves.gone["retread"].tolist() == [0.25, 0.5]
    both = fit_stay(Stays.of([*DAYS, *DAYS], to=["scrap"] * 200 + ["retread"] * 200))
    assert both.probabilities == pytest.approx({"scrap": 0.5, "retread": 0.5})


def test_an_entry_so_late_that_survival_underflows_is_fitted():
    exit, entry = np.r_[DAYS, 12_001], np.r_[0 * DAYS, 12_000]
    count = np.r_[np.full(200, 1000), 1]

    def profile_score(shape):
        powers, logs = (np.array([exit, entry]) / 800) ** shape, np.log(np.maximum([exit, entry], 1))
        slope = np.subtract(*(powers * logs)) @ count / (np.subtract(*powers) @ count)
        return 1 / shape + logs[0] @ count / count.sum() - slope

    fit = fit_sojourn(Stays.of(exit, entry=entry, count=count), "weibull")
    assert fit.distribution.sf(12_000) == 0
    assert fit.shape == pytest.approx(optimize.brentq(profile_score, 1, 6), rel=1e-5)


@pytest.mark.parametrize("family", WITH_SHAPE)
def test_every_family_takes_an_entry_at_which_survival_underflows(family):
    plain = fit_sojourn(Stays.of(DAYS), family).distribution
    late = fit_sojourn(Stays.of([*DAYS, 1e6 + 1], [True] * 200 + [False], entry=[0] * 200 + [1e6]), family).distribution
    assert late.mean() == pytest.approx(plain.mean(), rel=0.2 if family == "weibull" else 0.02)


@pytest.mark.parametrize("unit", [1 / 365.25, 86_400], ids=["years", "seconds"])
def test_the_fit_does_not_depend_on_the_unit(unit):
    exit, ended = np.r_[0, DAYS], np.arange(201) % 4 < 3
    to = np.where(np.arange(201) % 3, "retread", "scrap")
    days, other = (Stays.of(exit * u, ended, to=to, entry=exit // 3 * u, resolution=u) for u in (1, unit))
    one, two = fit_sojourn(days), fit_sojourn(other)
    assert (two.family, two.shape, two.scale) == (one.family, pytest.approx(one.shape), pytest.approx(one.scale * unit))
    one, two = fit_stay(days), fit_stay(other)
    assert two.families == one.families
    assert two.sojourn.mean() == pytest.approx(one.sojourn.mean() * unit, rel=1e-4)
    assert two.probabilities == pytest.approx(one.probabilities, rel=1e-4)
