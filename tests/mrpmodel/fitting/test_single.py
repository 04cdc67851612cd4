import numpy as np
import pytest
from scipy import stats

from mrpmodel.families import sojourn
from mrpmodel.fitting import Stays, fit_sojourn

FAMILIES = ["weibull", "gamma", "lognormal", "normal", "exponential"]


def censored_sample(law, size=300):
    rng = np.random.default_rng(1)
    life, lost = law.rvs(size=size, random_state=rng), rng.uniform(0, 3 * law.mean(), size)
    return np.minimum(life, lost), life < lost


@pytest.mark.parametrize(
    ("family", "peer"), [("weibull", stats.weibull_min), ("gamma", stats.gamma), ("lognormal", stats.lognorm)]
)
def test_a_censored_fit_is_that_of_scipy(family, peer):
    exit, ended = censored_sample(sojourn(family, 2, 0.8))
    shape, _, scale = peer.fit(stats.CensoredData.right_censored(exit, ~ended), floc=0)
    fit = fit_sojourn(Stays.of(exit, ended), family)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_log_likelihood_is_that_of_the_distribution_given(family):
    exit, ended = censored_sample(sojourn("gamma", 2, 0.8))
    fit = fit_sojourn(Stays.of(exit, ended, entry=exit / 3), family)
    law = fit.distribution
    expected = np.log(np.where(ended, law.pdf(exit), law.sf(exit)) / law.sf(exit / 3)).sum()
    assert fit.log_likelihood == pytest.approx(expected, abs=1e-4)


def test_an_exponential_mean_is_the_time_at_risk_over_the_endings():
    fit = fit_sojourn(Stays.of([5, 7, 4, 9], [1, 0, 1, 1], entry=[1, 0, 2, 0]), "exponential")
    assert fit.scale == pytest.approx(22 / 3)
    assert fit.covariance[1, 1] == pytest.approx((22 / 3) ** 2 / 3, rel=1e-2)


def test_the_weibull_covariance_is_the_inverse_of_the_fisher_information():
    size, shape, scale = 20_000, 3, 900
    fit = fit_sojourn(Stays.of(stats.weibull_min(shape, scale=scale).ppf((np.arange(size) + 0.5) / size)), "weibull")
    cross = 6 / np.pi**2 * (1 - np.euler_gamma)
    expected = [
        [6 / np.pi**2 * shape**2, cross * scale],
        [0, (1 + cross * (1 - np.euler_gamma)) * (scale / shape) ** 2],
    ]
    assert np.triu(fit.covariance) * size == pytest.approx(np.array(expected), rel=2e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_true_family_has_the_lowest_aic(family):
    law = sojourn(family, 2, None if family == "exponential" else 1)
    assert fit_sojourn(Stays.of(law.ppf((np.arange(2000) + 0.5) / 2000))).family == family


def test_a_count_repeats_its_row():
    counted = fit_sojourn(Stays.of([3, 5, 8, 9], [1, 1, 0, 1], count=[2, 1, 3, 0]), "gamma")
    repeated = fit_sojourn(Stays.of([3, 3, 5, 8, 8, 8], [1, 1, 1, 0, 0, 0]), "gamma")
    assert (counted.shape, counted.scale) == pytest.approx((repeated.shape, repeated.scale))


def test_an_unknown_family_is_refused_with_the_choices():
    with pytest.raises(ValueError, match="choose from weibull, gamma"):
        fit_sojourn(Stays.of([1, 2, 3]), "gumbel")
