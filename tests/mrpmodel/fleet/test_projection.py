import numpy as np
import pytest

from mrpmodel.fleet.projection import next_years

YEARS = np.arange(20)


def forecast(values):
    return next_years(YEARS, values, 5)[0]


def test_noise_is_averaged_away():
    values = 0.1 * (-1) ** YEARS
    assert forecast(values) == pytest.approx(np.zeros(5), abs=0.033)


def test_a_level_that_has_moved_is_forecast_from_where_it_is_now():
    assert forecast(np.where(YEARS < 14, 0, 0.3)) == pytest.approx(np.full(5, 0.3), abs=0.04)


def test_a_steady_trend_goes_on_but_damped():
    ahead = forecast(0.03 * YEARS) - 0.03 * 19
    assert (np.diff(ahead) > 0).all()
    assert 0.07 < ahead[-1] < 0.15


def test_errors_of_a_noisy_random_walk_are_as_large_as_promised():
    rng, years, scores = np.random.default_rng(0), np.delete(YEARS, [3, 11, 12]), []
    for _ in range(300):
        values = np.cumsum(rng.normal(0, 0.1, 25)) + rng.normal(0, 0.06, 25)
        mean, covariance = next_years(years, values[years], 5)
        scores.append((mean - values[20:]) ** 2 / np.diag(covariance))
    assert np.mean(np.array(scores) < 1.645**2) == pytest.approx(0.9, abs=0.05)
