from functools import partial

import numpy as np
import pytest
from scipy import special, stats
from scipy.optimize import approx_fprime

from mrpmodel.fitting import fit_regression
from mrpmodel.fitting.regression import EARLY_SD, EARLY_SHARE, fit_odds

RATIOS = {"A": 1.0, "B": 0.8, "C": 1.15}


def lives(seed, size=3000, vehicles=300, rate=0.08):
    """Lognormal wear with accidents, seen through a window. Make C came late, so only its short lives have ended."""
    rng = np.random.default_rng(seed)
    make, vehicle = rng.choice(list(RATIOS), size), rng.integers(vehicles, size=size)
    wear = (
        np.array([RATIOS[m] for m in make]) * rng.lognormal(0, 0.12, vehicles)[vehicle] * rng.lognormal(0, 0.15, size)
    )
    life = np.minimum(wear, rng.exponential(1 / rate, size))
    age = np.where(make == "C", rng.uniform(0.1, 1.1, size), rng.uniform(0.1, 3, size))
    entry = np.maximum(age - 2, 0)
    seen = life > entry
    arguments = {"entry": entry[seen], "factors": {"make": make[seen]}, "groups": vehicle[seen], "early": True}
    return np.minimum(life, age)[seen], (life < age)[seen], arguments


def test_whole_lognormal_lives_give_least_squares():
    rng = np.random.default_rng(0)
    load = rng.normal(size=200)
    life = np.exp(1 - 0.3 * load + 0.2 * rng.normal(size=200))
    line = stats.linregress(load, np.log(life))
    fit = fit_regression(life, covariates={"load": load}, family="lognormal")
    assert fit.estimate("load") == pytest.approx((line.slope, line.stderr * np.sqrt(198 / 200)), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(
        stats.lognorm(fit.sigma, scale=np.exp(line.intercept + line.slope * load)).logpdf(life).sum()
    )


def test_makes_vehicles_and_accidents_are_told_apart():
    exit, ended, arguments = lives(0, size=12_000, vehicles=1200)
    fit = fit_regression(exit, ended, **arguments)
    ratios = [np.exp(fit.estimate({("make", make): 1, ("make", "A"): -1})[0]) for make in "BC"]
    assert fit.family == "lognormal"
    assert ratios == pytest.approx([0.8, 1.15], rel=0.025)
    assert (fit.sigma, fit.spreads["groups"], fit.early_rate) == pytest.approx((0.15, 0.12, 0.08), rel=0.08)


@pytest.mark.parametrize("family", ["weibull", "lognormal"])
def test_lives_between_inspections_have_the_fit_and_the_errors_of_their_plain_likelihood(family):
    rng = np.random.default_rng(0)
    load, entry = rng.normal(size=600), rng.choice([0, 0.25], 600)
    wear, accident = np.exp(-0.2 * load) * rng.weibull(5, 600), rng.exponential(6, 600)
    life, early = np.minimum(wear, accident), (accident < wear) | (rng.random(600) < 0.5)
    load, entry, life, early = (column[life > entry] for column in (load, entry, life, early))
    ended, low = life < 1.25, np.minimum(np.floor(4 * life) / 4, 1.25)
    high = low + 0.25 * ended
    fit = fit_regression(high, ended, entry=entry, last_seen=low, covariates={"load": load}, early=early, family=family)
    ages = low + (high - low) * (np.arange(50)[:, None] + 0.5) / 50
    prior = stats.norm(np.log(EARLY_SHARE) - np.quantile(np.log((low + high)[ended] / 2), 0.75), EARLY_SD)

    def log_likelihood(at):
        scale, (sigma, rate) = np.exp(at[0] + at[1] * load), np.exp(at[2:])
        law = stats.weibull_min(1 / sigma, scale=scale) if family == "weibull" else stats.lognorm(sigma, scale=scale)
        ending = np.mean((law.pdf(ages) + early * rate * law.sf(ages)) * np.exp(-rate * ages), axis=0) * (high - low)
        chances = np.where(ended, ending, law.sf(low) * np.exp(-rate * low)) / law.sf(entry) * np.exp(rate * entry)
        return np.log(chances).sum() + prior.logpdf(at[3])

    found, slopes = np.r_[fit.coefficients, np.log([fit.sigma, fit.early_rate])], partial(approx_fprime, epsilon=1e-5)
    covariance = np.linalg.inv(-slopes(found, partial(slopes, f=log_likelihood)))
    errors = np.sqrt(np.diag(covariance))
    assert covariance @ slopes(found, log_likelihood) / errors == pytest.approx(0, abs=0.1)
    assert [*np.sqrt(np.diag(fit.covariance)), fit.sigma_error / fit.sigma] == pytest.approx(errors[:3], rel=0.01)


def test_the_errors_of_life_ratios_are_as_large_as_stated():
    scores = []
    for seed in range(40):
        exit, ended, arguments = lives(seed, size=600, vehicles=60)
        fit = fit_regression(exit, ended, family="lognormal", **arguments)
        for make in "BC":
            difference, error = fit.estimate({("make", make): 1, ("make", "A"): -1})
            scores.append((difference - np.log(RATIOS[make])) / error)
    assert np.sqrt(np.mean(np.square(scores))) == pytest.approx(1, abs=0.2)


def test_a_rare_level_is_shrunk_and_an_unseen_one_is_average():
    rng = np.random.default_rng(0)
    make = np.r_[np.arange(1000) % 10, 10]
    life = np.r_[rng.lognormal(0, 0.3, 1000), 2]
    rare, unseen = fit_regression(life, factors={"make": make}).of_levels("make", [10, 11])
    assert 0 < rare < np.log(2) / 4
    assert unseen == 0


def test_odds_follow_the_shares_of_ample_levels():
    level, happened = np.repeat(["a", "b"], 5000), np.r_[np.arange(5000) < 1000, np.arange(5000) < 3500]
    fit = fit_odds(happened * 1.0, np.ones(10_000), {"make": level}, {})
    chances = special.expit(fit.coefficients[0] + fit.of_levels("make", ["a", "b"]))
    assert chances == pytest.approx([0.2, 0.7], abs=0.002)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"ended": False}, "no stay has ended"),
        ({"covariates": {"load": [1, 1, 1]}}, "is constant"),
        ({"covariates": {"load": [1, np.nan, 2]}}, "missing value"),
        ({"factors": {"make": ["a"]}}, "one value for each"),
        ({"entry": 5}, "exits before its entry"),
        ({"family": "gamma"}, "unknown family"),
        ({"exit": [2, 2, 2]}, "no maximum"),
    ],
)
def test_a_sample_that_cannot_be_fitted_is_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        fit_regression(**{"exit": [1, 2, 3]} | arguments)
