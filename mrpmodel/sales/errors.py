"""The errors of a sales forecast, month by month."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import mean_correlation
from ..distributions import Array
from .prior import SWING_YEARS

_SHARED_BY_SERIES = 0.5  # the share of a lasting error's variance that all series have in common, as an assumption
_LEAST_MONTHS = 12  # of sales by month, from which the noise that series share is measured

_KEPT = np.array([1, *np.exp(-1 / (12 * np.array(SWING_YEARS))), 0])
"""The share that lasts from one month to the next, of the level, each swing and the noise."""

STEP_VARIANCES = np.array([1 / 12, *(1 - _KEPT[1:-1] ** 2), 12])
"""What a yearly variance of 1 in each of those parts adds in a month."""


class SalesErrors(NamedTuple):
    """The errors of one series' log sales after ``last_month``."""

    last_month: int
    variances: Array  # [year]: of the mean error over the year's months after the last sales
    steps: Array  # [part]: the variance that each month adds to the level, each swing and the noise
    residuals: Array  # [month]: the tires sold above the fit, in the past months that were fitted one by one

    def at_start(self) -> Array:
        """Return, by year, the part of ``variances`` that is there from the start, such as the last level's error."""
        return np.maximum(self.variances - self.steps @ _from_steps(self.last_month, len(self.variances)), 0)


@lru_cache(maxsize=16)
def _from_steps(last_month: int, years: int) -> Array:
    """Return [part, year]: the variance of the mean over a year's months after ``last_month``, for steps of 1."""
    months = np.arange(last_month + 1, 12 * years)
    lags, means = months[:, None] - months, np.arange(years)[:, None] == months // 12
    effects = means @ (_KEPT[:, None, None] ** np.maximum(lags, 0) * (lags >= 0))
    return (effects**2).sum(axis=-1) / np.maximum(means.sum(axis=1), 1) ** 2


def draw_errors(series: Sequence[SalesErrors], years: range, draws: int, rng: np.random.Generator) -> Iterator[Array]:
    """Draw paths of the errors in log sales, and yield them as [series, month, draw] for each of the years.

    Series share half of each lasting error, and as much of their noise as they did in the past.
    """
    if not series:
        yield from (np.zeros((0, 12, draws)) for _ in years)
        return
    last, residuals = np.array([one.last_month for one in series]), np.array([one.residuals for one in series]).T
    is_measured = np.count_nonzero(residuals.any(axis=1)) >= _LEAST_MONTHS
    noise_shared = mean_correlation(residuals, _SHARED_BY_SERIES) if is_measured else _SHARED_BY_SERIES
    shared = np.where(_KEPT > 0, _SHARED_BY_SERIES, noise_shared)[:, None, None]

    def shocks(shared: Array) -> Array:
        common, own = (rng.standard_normal((len(shared), count, draws), np.float32) for count in (1, len(series)))
        return np.sqrt(shared) * common + np.sqrt(1 - shared) * own

    start, start_sds = shocks(shared[:1])[0], np.sqrt([one.at_start() for one in series]).T[..., None]
    steps = np.array([one.steps for one in series]).T[..., None]
    state = np.zeros((len(_KEPT), len(series), draws))
    for year in range(min(last.min() // 12, years.start), years.stop):
        errors = np.empty((len(series), 12, draws))
        for month in range(12):
            added = steps * (12 * year + month > last)[:, None]
            state = _KEPT[:, None, None] * state + np.sqrt(added) * shocks(shared)
            errors[:, month] = state.sum(axis=0) - added[-1] / 2  # the forecast is the mean over the noise
        if year in years:
            yield errors + (start_sds[year] * start)[:, None]
