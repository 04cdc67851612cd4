"""Forecasts of a short yearly series whose level drifts.

The series is a level, plus noise, a random walk, a damped trend and a passing cycle. How large each part is cannot be
told from twenty points, so every mix on a grid makes its own forecast, and they are averaged by how well each would
have forecast the series one year at a time. That product of one-step densities is the Gaussian likelihood.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy import special

from ..distributions import Array

_CYCLE_KEPT = 0.6  # from one year to the next
_LEVEL_SD = 1.0


@dataclass(frozen=True, eq=False)
class DriftPrior:
    """Each part's standard deviations, as shares of the level, with their weights. These are assumptions."""

    noise: Mapping[float, float]
    walk: Mapping[float, float]
    trend: Mapping[float, float]
    cycle: Mapping[float, float]
    trend_kept: float  # from one year to the next


REGISTRATIONS = DriftPrior(  # near a random walk, as those of national fleets are: see docs/accuracy.md
    noise={0.015: 1, 0.03: 1, 0.06: 1, 0.1: 0.5, 0.2: 0.2, 0.45: 0.05, 1.2: 0.01},
    walk={0.02: 0.1, 0.05: 0.5, 0.12: 1, 0.3: 0.3, 0.8: 0.05},
    trend={0: 1, 0.015: 2},
    cycle={0: 1, 0.09: 1, 0.2: 1, 0.5: 0.1},
    trend_kept=0.95,
)


@dataclass(frozen=True)
class Drift:
    """The series without its noise, in each year from its first on."""

    smoother: Array  # [year, observation]: the estimate is smoother @ values
    covariance: Array  # [year, year], of its error
    noise_variance: float
    log_likelihood: float


def fit_drift(years: np.ndarray, values: Array, until: int, prior: DriftPrior) -> Drift:
    """``values`` are in ``years``, ascending, and near 0."""
    offsets = tuple(int(year) for year in years - years[0])
    log_prior, noise, precision, smoothers, covariances = _hypotheses(offsets, until - int(years[0]), prior)
    log_weights = log_prior - (precision @ values) @ values / 2
    weights = special.softmax(log_weights)
    smoother = np.tensordot(weights, smoothers, axes=1)
    disagreement = smoothers @ values - smoother @ values
    covariance = np.tensordot(weights, covariances, axes=1) + (weights * disagreement.T) @ disagreement
    return Drift(smoother, covariance, float(weights @ noise), float(np.logaddexp.reduce(log_weights)))


@lru_cache(maxsize=4)
def _hypotheses(observed: tuple[int, ...], span: int, prior: DriftPrior) -> tuple[Array, Array, Array, Array, Array]:
    """What does not depend on the values. The series of one file mostly share their years, and so share this."""
    grid = np.array(list(product(*(part.items() for part in (prior.noise, prior.walk, prior.trend, prior.cycle)))))
    variances, chances = grid[..., 0] ** 2, grid[..., 1].prod(axis=1)
    time = np.arange(span)
    lag = np.abs(time[:, None] - time)
    trend = (prior.trend_kept**lag).cumsum(axis=0).cumsum(axis=1)
    parts = np.array([np.minimum.outer(time, time), trend, _CYCLE_KEPT**lag])
    signal = _LEVEL_SD**2 + np.tensordot(variances[:, 1:], parts, axes=1)
    cross = signal[:, :, observed]
    total = cross[:, observed] + variances[:, :1, None] * np.eye(len(observed))
    precision = np.linalg.inv(total)
    smoothers = cross @ precision
    log_prior = np.log(chances / chances.sum()) - np.linalg.slogdet(total)[1] / 2
    return log_prior, variances[:, 0], precision, smoothers, signal - smoothers @ cross.swapaxes(1, 2)
