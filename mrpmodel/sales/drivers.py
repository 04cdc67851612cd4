"""Series that may move demand, such as a freight index, by month and as logarithms."""

from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .season import NO_SEASON, measured_season, shrunk

_YEARLY_STEP = 0.04  # the usual change of an economic index, as an assumption. It counts as two years of evidence.
_LAST_MONTHS = 3  # their mean is a monthly driver's last level
_REACH = 3  # times the spread of a driver's past, by which it counts beyond that past, as an assumption
SWITCHED_ON = 0.3
"""The logarithm of a driver that is on, against 0 for off. Its elasticity is per this much."""


@dataclass(frozen=True)
class Drivers:
    """The logs of each driver and their variances, as [month, driver, region]. One is flat where it has no values."""

    logs: Array
    variances: Array  # of the logs, past the last value
    applies: Array  # [driver, region]: 1 where it has values


def driver_course(starts: np.ndarray, lengths: np.ndarray, values: Array, months: int) -> tuple[Array, Array]:
    """Return a driver's seasonally adjusted logarithm and its variance, each by month. Values must be above 0.

    Gaps are interpolated. Past its last value the driver keeps its level, with the variance of a random walk.
    """
    covered = np.concatenate([start + np.arange(length) for start, length in zip(starts, lengths, strict=True)])
    levels, by_month = np.repeat(values, lengths).astype(float), np.repeat(lengths < 12, lengths)
    if by_month.sum() >= 24 and (season := measured_season(covered[by_month], 1e9 * levels[by_month] / levels.max())):
        levels[by_month] /= shrunk(season, NO_SEASON).factors[covered[by_month] % 12]
    logs, time = np.log(levels), np.arange(months)
    steps = np.diff(np.interp(np.arange(covered[-1], covered[0] - 1, -12), covered, logs))
    yearly_variance = (steps @ steps + 2 * _YEARLY_STEP**2) / (len(steps) + 2)
    since = np.maximum(time - covered[-1], 0) / 12
    return np.interp(time, covered, logs, right=logs[-_LAST_MONTHS:].mean()), yearly_variance * since


def switch_course(starts: np.ndarray, lengths: np.ndarray, is_on: np.ndarray, months: int) -> tuple[Array, Array]:
    """Return the same for a driver that is on or off, such as a campaign. It is off in the months with no value."""
    time = np.arange(months)[:, None]
    return np.where(((time >= starts) & (time < starts + lengths) & is_on).any(axis=1), SWITCHED_ON, 0), np.zeros(
        months
    )


def within_experience(logs: Array, months: np.ndarray) -> Array:
    """Keep ``logs[month, ...]`` near the values of those months, since sales say nothing of a driver far from them."""
    low, high = logs[months].min(axis=0), logs[months].max(axis=0)
    return np.clip(logs, low - _REACH * (high - low), high + _REACH * (high - low))
