import pickle

import numpy as np
import pytest
from scipy import integrate, stats

from mrpmodel.distributions import Mixture, Scaled
from mrpmodel.families import sojourn, standard_sojourn


def moments_by_quadrature(law):
    end = law.ppf(1 - 1e-13)
    mean, half_square = (integrate.quad(lambda x, k=k: x**k * law.sf(x), 0, end, limit=200)[0] for k in (0, 1))
    return mean, np.sqrt(2 * half_square - mean**2)


@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "normal"])
@pytest.mark.parametrize(("mean", "sd"), [(2.4, 0.8), (0.5, 0.45), (250_000, 20_000)])
def test_a_sojourn_has_exactly_the_stated_mean_and_sd(family, mean, sd):
    law = sojourn(family, mean, sd)
    assert moments_by_quadrature(law) == pytest.approx((mean, sd), rel=1e-5)
    assert law.cdf(0) == 0


@pytest.mark.parametrize("spread", [0.02, 0.33, 0.95, 3])
@pytest.mark.parametrize("family", ["weibull", "gamma", "lognormal", "normal", "exponential"])
def test_the_formulas_of_each_family_agree_with_scipy_far_into_both_tails(family, spread):
    spread = {"exponential": None, "normal": min(spread, 0.95)}.get(family, spread)
    ours = pickle.loads(pickle.dumps(standard_sojourn(family, 7, spread and 7 * spread)))
    theirs, chances = ours.frozen, np.array([0, 1e-7, 0.01, 0.5, 0.9, 1 - 1e-9, 1])
    assert ours.ppf(chances) == pytest.approx(theirs.ppf(chances), rel=1e-6, abs=1e-7)
    ages = np.r_[-1, theirs.ppf(chances[1:-1]), theirs.isf([1e-30, 1e-200])]
    for name in ("pdf", "cdf", "sf"):
        assert getattr(ours, name)(ages) == pytest.approx(getattr(theirs, name)(ages), rel=1e-6, abs=1e-300)
    assert (ours.sf(0), ours.sf(np.inf), ours.pdf(1e300), ours.pdf(np.inf)) == (1, 0, 0, 0)
    assert (ours.mean(), ours.std()) == pytest.approx((theirs.mean(), theirs.std()), rel=1e-8)
    assert (ours.dist.name, ours.median()) == (theirs.dist.name, pytest.approx(ours.ppf(0.5)))


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("normal", 1, 1), "sd below its mean"),
        (("exponential", 1, 1), "takes no sd"),
        (("gamma", 1), "needs a positive sd"),
        (("gamma", 0, 1), "mean must be a positive"),
        (("gumbel", 1, 1), "unknown family"),
    ],
)
def test_an_impossible_sojourn_names_its_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        sojourn(*arguments)


def test_a_scaled_gamma_is_a_gamma():
    scaled, plain, x = Scaled(stats.gamma(3), 2.5), stats.gamma(3, scale=2.5), np.array([0.1, 0.5, 0.9])
    for method in ("pdf", "cdf", "sf", "ppf"):
        assert getattr(scaled, method)(x) == pytest.approx(getattr(plain, method)(x))


def test_a_mixture_has_the_moments_and_quantiles_of_its_curve():
    mixture = Mixture((0.2, 0.8), (stats.expon(scale=0.3), stats.gamma(9, scale=0.3)))
    assert (mixture.mean(), mixture.std()) == pytest.approx(moments_by_quadrature(mixture))
    assert mixture.cdf(mixture.ppf([0.01, 0.3, 0.99])) == pytest.approx([0.01, 0.3, 0.99])


@pytest.mark.parametrize("weights", [(0.3, 0.7), (1.0, 0.0), (0.0, 1.0)])
def test_the_quantiles_of_a_mixture_of_exponentials_solve_its_closed_form(weights):
    mixture = Mixture(weights, (sojourn("exponential", 1), sojourn("exponential", 2)))
    levels = np.array([1e-6, 0.1, 0.5, 0.999999])
    ages = mixture.ppf(levels)
    assert weights[0] * np.exp(-ages) + weights[1] * np.exp(-ages / 2) == pytest.approx(1 - levels, rel=1e-8)
    assert mixture.ppf([0, 1]).tolist() == [0, np.inf]
