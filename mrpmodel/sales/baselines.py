"""Simple benchmark forecasts, from past sales alone."""

from itertools import product

import numpy as np

from ..distributions import Array
from .series import SalesSeries


def damped_trend(years: np.ndarray, values: Array, ahead: int) -> Array:
    """Forecast the next years by additive damped-trend smoothing, with the constants that best forecast one step ahead.

    level' = level + phi trend + alpha error,  trend' = phi trend + alpha beta error.
    A year without a value has no error.
    """
    alpha, beta, phi = np.array(list(product(np.linspace(0.1, 1, 10), (0.05, 0.1, 0.2, 0.4), (0.8, 0.9, 0.98)))).T
    level, trend, squares = np.full_like(alpha, values[0]), np.zeros_like(alpha), np.zeros_like(alpha)
    observed = dict(zip(years.tolist(), values, strict=True))
    for year in range(years[0] + 1, years[-1] + 1):
        trend = phi * trend
        error = observed[year] - level - trend if year in observed else 0
        level, trend, squares = level + trend + alpha * error, trend + alpha * beta * error, squares + error**2
    best = squares.argmin()
    return np.maximum(level[best] + trend[best] * np.cumsum(phi[best] ** np.arange(1, ahead + 1)), 0)


def year_to_date(series: SalesSeries, month: int) -> float:
    """Forecast this year as the last one, scaled by the growth in sales from January to that month."""
    sold = np.bincount(series.months, series.allocate(np.ones(series.months[-1] + 1)), month + 1)
    january = month - month % 12
    before, so_far = sold[january - 12 : january], sold[january : month + 1]
    same_months = before[: len(so_far)].sum()
    return max(float(before.sum() * (so_far.sum() / same_months if same_months > 0 else 1)), 0)
