import numpy as np
import pytest

from mrpmodel.sales.baselines import damped_trend, year_to_date
from mrpmodel.sales.drivers import driver_course
from mrpmodel.sales.season import seasons_of
from mrpmodel.sales.series import SalesSeries

SEASON = 1 + 0.3 * np.sin(np.arange(12) * np.pi / 6)


def monthly(tires):
    return SalesSeries(
        1, np.array([0.0, 1, 0]), np.arange(len(tires)), np.ones(len(tires), int), np.array(tires, float)
    )


def test_a_season_is_told_apart_from_growth():
    tires = 1e4 * np.tile(SEASON, 5) * np.exp(0.01 * np.arange(60))
    assert seasons_of([monthly(tires)])[0][0].factors == pytest.approx(SEASON, abs=0.025)


def test_a_thin_series_and_a_short_one_take_the_season_of_a_large_one():
    rng = np.random.default_rng(0)
    sales = [monthly(rng.poisson(size * np.resize(SEASON, months))) for size, months in ((1e4, 60), (3, 36), (1e4, 5))]
    _, thin, short = seasons_of(sales)[0]
    own = sales[1].sold.reshape(3, 12).mean(axis=0) / sales[1].sold.mean()
    assert np.std(thin.factors - SEASON) < np.std(own - SEASON) / 2
    assert short.factors == pytest.approx(SEASON, abs=0.03)


def test_a_monthly_driver_loses_its_season_and_carries_on_from_its_last_level():
    logs, variances = driver_course(np.arange(64), np.ones(64, int), 120 * np.resize(SEASON, 64), 100)
    assert np.exp(logs) == pytest.approx(np.full(100, 120), rel=0.01)
    assert not variances[:64].any()
    assert variances[87] == pytest.approx(2 * variances[75]) != 0


def test_year_to_date_scales_last_year_by_the_growth_so_far():
    assert year_to_date(monthly([*100 * SEASON, *110 * SEASON[:4]]), 15) == pytest.approx(1320)


def test_a_damped_trend_carries_a_line_on_through_a_gap():
    years = np.delete(np.arange(20), 10)
    assert damped_trend(years, 100.0 + 5 * years, 3) == pytest.approx([200, 205, 210], rel=0.01)
