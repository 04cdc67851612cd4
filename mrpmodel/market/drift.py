"""Forecasts of a short yearly series whose level drifts.

The series is a level, plus noise, a random walk, a damped trend and a passing cycle. How large each part is cannot be
told from twenty points, so every mix on a grid makes its own forecast, and they are averaged by how well each would
have forecast the series one year at a time. That product of one-step densities is the Gaussian likelihood.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from scipy import special

from ..distributions import Array

# Each part's standard deviations, as shares of the level, with their prior weights.
_NOISE = {0.005: 0.2, 0.01: 0.5, 0.02: 1, 0.035: 1, 0.07: 0.5, 0.15: 0.1, 0.4: 0.01}
_WALK = {0: 2, 0.007: 1, 0.018: 0.7, 0.04: 0.3, 0.1: 0.05}
_TREND = {0: 8, 0.012: 1, 0.035: 0.5}
_CYCLE = {0: 2, 0.03: 1, 0.08: 0.5, 0.2: 0.1}
_TREND_KEPT, _CYCLE_KEPT = 0.9, 0.6  # from one year to the next
_LEVEL_SD = 1.0


@dataclass(frozen=True)
class Drift:
    """The series without its noise, in each year from its first on."""

    smoother: Array  # [year, observation]: the estimate is smoother @ values
    covariance: Array  # [year, year], of its error
    noise_variance: float
    log_likelihood: float


def fit_drift(years: np.ndarray, values: Array, until: int, roughness: float = 1.0) -> Drift:
    """``values`` are in ``years``, ascending, and near 0. ``roughness`` multiplies every part's size."""
    offsets = tuple(int(year) for year in years - years[0])
    log_prior, noise, precision, smoothers, covariances = _hypotheses(offsets, until - int(years[0]))
    log_weights = log_prior - (precision @ values) @ values / (2 * roughness**2)
    weights = special.softmax(log_weights)
    smoother = np.tensordot(weights, smoothers, axes=1)
    disagreement = smoothers @ values - smoother @ values
    covariance = roughness**2 * np.tensordot(weights, covariances, axes=1) + (weights * disagreement.T) @ disagreement
    return Drift(smoother, covariance, roughness**2 * float(weights @ noise), float(np.logaddexp.reduce(log_weights)))


@lru_cache(maxsize=4)
def _hypotheses(observed: tuple[int, ...], span: int) -> tuple[Array, Array, Array, Array, Array]:
    """What does not depend on the values. The series of one file mostly share their years, and so share this."""
    grid = np.array(list(product(*(part.items() for part in (_NOISE, _WALK, _TREND, _CYCLE)))))
    variances, prior = grid[..., 0] ** 2, grid[..., 1].prod(axis=1)
    time = np.arange(span)
    lag = np.abs(time[:, None] - time)
    trend = (_TREND_KEPT**lag).cumsum(axis=0).cumsum(axis=1)
    parts = np.array([np.minimum.outer(time, time), trend, _CYCLE_KEPT**lag])
    signal = _LEVEL_SD**2 + np.tensordot(variances[:, 1:], parts, axes=1)
    cross = signal[:, :, observed]
    total = cross[:, observed] + variances[:, :1, None] * np.eye(len(observed))
    precision = np.linalg.inv(total)
    smoothers = cross @ precision
    log_prior = np.log(prior / prior.sum()) - np.linalg.slogdet(total)[1] / 2
    return log_prior, variances[:, 0], precision, smoothers, signal - smoothers @ cross.swapaxes(1, 2)
