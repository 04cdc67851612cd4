"""The model of sales, against dense Gaussian algebra and against series whose parts are known."""

import numpy as np
import pytest
from scipy import special, stats

from mrpmodel.sales.fit import Evidence, Regression, fit_sales
from mrpmodel.sales.observations import observe
from mrpmodel.sales.prior import DRIFTS, MARKETS, MIXES, NOISES, SWING_YEARS, WEIGHTS, SalesPrior
from mrpmodel.sales.season import NO_SEASON, Season
from mrpmodel.sales.series import SalesSeries

NEW = np.array([0.0, 1, 0])


def yearly(tires):
    return SalesSeries(1, NEW, 12 * np.arange(len(tires)), np.full(len(tires), 12), np.array(tires, float))


def forecast(tires, growth=0.0, drivers=None, years=5):
    """The years ahead and the fit, around a model that grows steadily. ``drivers[year, driver]`` are logs."""
    model = 1e5 / 12 * np.exp(growth * (np.arange(12 * (len(tires) + years)) + 0.5) / 12)
    logs = np.zeros((len(model), 0)) if drivers is None else np.repeat(drivers, 12, axis=0)
    (fit,) = fit_sales([Evidence(yearly(tires), NO_SEASON, model, model, logs)])
    return (model * np.exp(fit.log_factor)).reshape(-1, 12).sum(axis=1)[len(tires) :], fit


def test_the_fit_is_the_mixture_of_gaussian_conditionals_written_out_in_full():
    rng, starts, lengths = np.random.default_rng(0), np.array([0, 12, 36, 39, 42, 43]), np.array([12, 12, 3, 3, 1, 1])
    time, values, prior = (np.arange(60) - 43) / 12, rng.normal(0, 0.1, 6), SalesPrior(outlier_cut=1e9)
    series, model = SalesSeries(1, NEW, starts, lengths, np.full(6, 1e15)), 0.03 * time  # too many for any chance
    evidence = Evidence(series, Season(np.ones(12), 0), np.ones(60), np.ones(60), np.zeros((60, 0)))
    regression = Regression(evidence, observe(series), prior)
    regression.values, regression.model = values, model
    posterior = regression.posterior

    sizes = np.append(lengths, 12)  # the last row is the fifth year, which is forecast
    means = np.array([np.isin(np.arange(60), range(a, a + n)) / n for a, n in zip([*starts, 48], sizes, strict=True)])
    walk = np.where(np.outer(time, time) > 0, np.minimum.outer(np.abs(time), np.abs(time)), 0)
    swings = [np.exp(-np.abs(time[:, None] - time) / years) for years in SWING_YEARS]
    for place in (1, len(WEIGHTS) - 1):
        logs, ahead, variances = [], [], []
        misfit = values - WEIGHTS[place] * (means @ model)[:-1] - values[-1]
        for mix, shares in enumerate(MIXES):
            states = means @ np.tensordot(shares, [walk, *swings], axes=1) @ means.T
            for pair, (drift, noise) in enumerate(zip(DRIFTS, NOISES, strict=True)):
                whole = 2.0**2 + drift**2 * states + np.diag(noise**2 * 12 / sizes)
                gain = np.linalg.solve(whole[:-1, :-1], whole[-1, :-1])
                density = stats.multivariate_normal(cov=whole[:-1, :-1]).logpdf(misfit)
                logs.append(prior.log_variances[mix, pair, place] + density)
                ahead.append(values[-1] + gain @ misfit)
                variances.append(whole[-1, -1] - noise**2 - gain @ whole[-1, :-1])
        chances = special.softmax(logs)
        mean = chances @ ahead
        assert posterior.coefficients[place, 0] + posterior.process[place, 48:].mean() == pytest.approx(mean)
        assert posterior.target_covariance[place, -1, -1] == pytest.approx(chances @ (variances + (ahead - mean) ** 2))


def test_sales_that_follow_a_growing_model_take_its_growth_and_flat_ones_do_not():
    course = 1e5 * np.exp(0.04 * (np.arange(20) + 0.5))
    noise = np.random.default_rng(0).lognormal(0, 0.01, 15)
    assert forecast(0.8 * course[:15] * noise, 0.04)[0] == pytest.approx(0.8 * course[15:], rel=0.02)
    assert forecast(8e4 * noise, 0.04)[0] == pytest.approx(np.full(5, 8e4), rel=0.02)


def test_two_years_of_sales_stay_near_their_level_and_add_growth_with_caution():
    ahead, _ = forecast([90_000, 91_000], growth=0.03)
    assert (np.diff(ahead) > 0).all()
    assert 91_000 < ahead[-1] < 91_000 * np.exp(5 * 0.03 / 2)


@pytest.mark.parametrize("last", [0.7, 1.4])
def test_one_wild_year_does_not_set_the_level(last):
    tires = 1e5 * np.random.default_rng(1).lognormal(0, 0.02, 15)
    tires[-1] *= last
    assert forecast(tires)[0][1:] == pytest.approx(np.full(4, 1e5), rel=0.05)


def test_a_level_that_has_moved_for_years_is_forecast_from_where_it_is():
    tires = np.where(np.arange(15) < 10, 1e5, 1.3e5) * np.random.default_rng(1).lognormal(0, 0.02, 15)
    assert forecast(tires)[0] == pytest.approx(np.full(5, 1.3e5), rel=0.04)


def test_intervals_hold_nine_in_ten_outcomes_of_a_random_walk_with_noise():
    rng, inside = np.random.default_rng(0), []
    for _ in range(120):
        tires = 1e5 * np.exp(np.cumsum(rng.normal(0, MARKETS.drift / 2, 20)) + rng.normal(0, 0.03, 20))
        ahead, fit = forecast(tires[:15])
        inside.append(np.abs(np.log(tires[15:] / ahead)) < 1.645 * np.sqrt(fit.errors.variances[15:]))
    assert 0.83 < np.mean(inside) < 0.95


@pytest.mark.parametrize("elasticity", [1.3, -0.6])
def test_a_drivers_elasticity_is_found_and_its_outlook_followed(elasticity):
    rng = np.random.default_rng(2)
    driver = np.cumsum(rng.normal(0, 0.06, (20, 1)), axis=0)
    tires = 1e5 * np.exp(elasticity * driver[:, 0])
    ahead, fit = forecast(tires[:15] * rng.lognormal(0, 0.01, 15), drivers=driver)
    assert fit.coefficients[0] == pytest.approx([elasticity], abs=0.12)
    assert ahead == pytest.approx(tires[15:], rel=0.03)


def test_a_driver_that_is_noise_mostly_gets_no_weight_at_all():
    rng = np.random.default_rng(3)
    fits = [forecast(1e5 * rng.lognormal(0, 0.02, 15), drivers=rng.normal(0, 0.1, (20, 1)))[1] for _ in range(20)]
    found = np.array([fit.coefficients[0] for fit in fits])
    assert np.mean(found == 0) > 0.7
    assert np.abs(found).max() < 0.2


def test_five_related_drivers_share_one_effect_on_ten_years_of_sales():
    rng = np.random.default_rng(4)
    economy = np.cumsum(rng.normal(0, 0.05, 15))
    tires, drivers = 1e5 * np.exp(economy), economy[:, None] + rng.normal(0, 0.01, (15, 5))
    ahead, fit = forecast(tires[:10] * rng.lognormal(0, 0.02, 10), drivers=drivers)
    assert fit.coefficients[0].sum() == pytest.approx(1, abs=0.25)
    assert (fit.coefficients[0] > 0).all()
    assert ahead == pytest.approx(tires[10:], rel=0.05)
