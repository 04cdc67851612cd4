import numpy as np
import pytest
from scipy import special, stats

from mrpmodel.fitting import fit_regression
from mrpmodel.fitting.regression import fit_odds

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
