"""Registrations past the end of the record: a level, plus noise, a random walk, a damped trend and a passing cycle."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from ..arrays import mean_correlation
from ..distributions import Array
from ..mixture import Cases, Grid, Process, fit_mixture
from .cohorts import RECENT_YEARS, Record, last_marked

_HISTORY = 25  # years of registrations that a projection looks at

# Each part's standard deviations, as shares of the level, with their prior weights. They make a series near a random
# walk, as those of national fleets are: see docs/method/accuracy.md.
_NOISE = {0.015: 1, 0.03: 1, 0.06: 1, 0.1: 0.5, 0.2: 0.2, 0.45: 0.05, 1.2: 0.01}
_WALK = {0.02: 0.1, 0.05: 0.5, 0.12: 1, 0.3: 0.3, 0.8: 0.05}
_TREND = {0: 1, 0.015: 2}
_CYCLE = {0: 1, 0.09: 1, 0.2: 1, 0.5: 0.1}
_TREND_KEPT, _CYCLE_KEPT = 0.95, 0.6  # from one year to the next

_MIXES = np.array(list(product(_WALK.items(), _TREND.items(), _CYCLE.items())))  # [mix, part, sd or weight]
_LOG_CHANCES = np.log(np.outer(_MIXES[..., 1].prod(axis=1), list(_NOISE.values())))[..., None]
_GRID = Grid(np.ones(len(_NOISE)), np.array(list(_NOISE)) ** 2, np.zeros(1), _LOG_CHANCES, np.zeros(1))
_LEVEL = Cases(np.zeros(1), np.zeros((1, 1)), np.ones((1, 1)))


@dataclass(frozen=True)
class Projection:
    """Every series' expected registrations after its record, and their errors."""

    expected: Array  # [year, class, 1, region], 0 within the record
    errors: Array  # [class, region, year, year] over the last years: a square root of the log covariance
    correlation: float  # between the errors of any two series

    def sampled(self, normal: Callable[..., Array]) -> Array:
        """Draw registrations. ``normal(*shape)`` gives standard normal numbers, with a last axis for the variants."""
        classes, regions, years, _ = self.errors.shape
        shocks = np.sqrt(self.correlation) * normal(years)
        shocks = shocks + np.sqrt(1 - self.correlation) * normal(classes, regions, years)
        registrations = np.repeat(self.expected, shocks.shape[-1], axis=2)
        registrations[len(registrations) - years :] *= np.exp(self.errors @ shocks).transpose(2, 0, 3, 1)
        return registrations


def project(record: Record, registrations: Array) -> Projection:
    """Project each series from its last years. ``registrations`` are the record's, with those that its counts imply."""
    after, history = record.after & ~record.counts_only, last_marked(record.known, _HISTORY)
    ahead = int(after.sum(axis=0).max())
    projection = np.zeros_like(registrations)
    errors = np.zeros((after.shape[1], after.shape[3], ahead, ahead))
    for index, _, region in np.argwhere(after.any(axis=0)):
        years, steps = np.flatnonzero(history[:, index, 0, region]), int(after[:, index, 0, region].sum())
        values = registrations[years, index, 0, region]
        if not values[-RECENT_YEARS:].any():
            continue
        level = values[-2 * RECENT_YEARS :].mean()
        change, covariance = next_years(years, values / level - 1, steps)
        expected = np.maximum(1 + change, 0)
        scale = np.sqrt(expected**2 + np.diag(covariance) / 2)  # keeps the log error finite where little is expected
        projection[-steps:, index, 0, region] = level * expected
        errors[index, region, -steps:, -steps:] = np.linalg.cholesky(covariance) / scale[:, None]
    both = last_marked(record.known[1:] & record.known[:-1], _HISTORY)
    changes = (np.diff(registrations, axis=0) * both).reshape(len(both), registrations[0].size)
    return Projection(projection, errors, mean_correlation(changes, 1))


def next_years(years: np.ndarray, values: Array, steps: int) -> tuple[Array, Array]:
    """Forecast a yearly series of ``values`` near 0, and return the mean and covariance of its next ``steps`` years."""
    process, ones = _process(tuple((years - years[0]).tolist()), steps), np.ones((len(years), 1))
    fit = fit_mixture(values, 0 * values, ones, np.ones((steps, 1)), process, _GRID, _LEVEL)
    noise = fit.chances[0].sum(axis=0) @ _GRID.noises
    return fit.coefficients[0] + fit.process[0, -steps:], fit.target_covariance[0] + noise * np.eye(steps)


@lru_cache(maxsize=4)
def _process(observed: tuple[int, ...], steps: int) -> Process:
    """Return the decomposed covariance of walk, trend and cycle for those years. It is cached, as series share it."""
    time = np.arange(observed[-1] + 1 + steps)
    lag, points = np.abs(time[:, None] - time), np.eye(len(time))
    parts = np.array([np.minimum.outer(time, time), (_TREND_KEPT**lag).cumsum(axis=0).cumsum(axis=1), _CYCLE_KEPT**lag])
    return Process.of(parts, _MIXES[..., 0] ** 2, points[list(observed)], np.ones(len(observed)), points[-steps:])
