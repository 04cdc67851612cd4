"""Forecasts of a short yearly series whose level drifts.

The series is a level, plus noise, a random walk, a damped trend and a passing cycle. How large each part is cannot be
told from twenty points, so every mix on a grid makes its own forecast, and they are averaged by how well each would
have forecast the series one year at a time. That product of one-step densities is the Gaussian likelihood.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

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


REGISTRATIONS = DriftPrior(  # near a random walk, as those of national fleets are: see docs/method/accuracy.md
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


class _Hypotheses(NamedTuple):
    """In the arrays, m is the mix of walk, trend and cycle, n the noise, y a year, o an observation and c a component.

    A mix's ``basis`` turns the observations into components that are independent whatever the noise.
    """

    log_prior: Array  # mn, with the normalising constant of the likelihood
    noise: Array  # n: its variance
    signal: Array  # myy: the covariance of the series without its noise
    basis: Array  # moc
    cross: Array  # myc: the covariance of the series with the components
    precision: Array  # mnc


def fit_drift(years: np.ndarray, values: Array, until: int, prior: DriftPrior) -> Drift:
    """``values`` are in ``years``, ascending, and near 0."""
    offsets = tuple(int(year) for year in years - years[0])
    log_prior, noise, signal, basis, cross, precision = _hypotheses(offsets, until - int(years[0]), prior)
    components = (values @ basis)[:, None]
    log_weights = log_prior - (precision * components**2).sum(axis=-1) / 2
    weights = special.softmax(log_weights)
    gain = cross * (weights[:, None] @ precision)
    smoother = (gain @ basis.swapaxes(1, 2)).sum(axis=0)
    disagreement = ((precision * components) @ cross.swapaxes(1, 2)).reshape(weights.size, -1) - smoother @ values
    covariance = np.tensordot(weights.sum(axis=1), signal, axes=1) - (gain @ cross.swapaxes(1, 2)).sum(axis=0)
    covariance += (weights.ravel() * disagreement.T) @ disagreement
    return Drift(
        smoother, covariance, float(weights.sum(axis=0) @ noise), float(np.logaddexp.reduce(log_weights, None))
    )


@lru_cache(maxsize=4)
def _hypotheses(observed: tuple[int, ...], span: int, prior: DriftPrior) -> _Hypotheses:
    """What does not depend on the values. The series of one file mostly share their years, and so share this."""
    mixes = np.array(list(product(*(part.items() for part in (prior.walk, prior.trend, prior.cycle)))))
    noise_sds, noise_chances = np.array(list(prior.noise.items())).T
    chances, time = np.outer(mixes[..., 1].prod(axis=1), noise_chances), np.arange(span)
    lag = np.abs(time[:, None] - time)
    trend = (prior.trend_kept**lag).cumsum(axis=0).cumsum(axis=1)
    parts = np.array([np.minimum.outer(time, time), trend, _CYCLE_KEPT**lag])
    signal = _LEVEL_SD**2 + np.tensordot(mixes[..., 0] ** 2, parts, axes=1)
    eigenvalues, basis = np.linalg.eigh(signal[:, observed][:, :, observed])
    precision = 1 / (np.maximum(eigenvalues, 0)[:, None] + noise_sds[:, None] ** 2)
    log_prior = np.log(chances / chances.sum()) + np.log(precision).sum(axis=-1) / 2
    return _Hypotheses(log_prior, noise_sds**2, signal, basis, signal[:, :, observed] @ basis, precision)
