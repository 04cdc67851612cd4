"""The covariance of the two hidden states of sales: a level that persists and a swing that fades.

The level is a random walk and the swing an Ornstein-Uhlenbeck process. An observation is their mean over a block of
months, plus noise. A Kalman filter would give the same answers for one set of variances. Here one eigendecomposition
serves every size of drift and noise, and every series that has sales in the same months.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..distributions import Array
from .observations import Observations
from .prior import MIXES


@dataclass(frozen=True)
class States:
    """For each mix, with a drift of 1. The level is 0 in the last month with sales.

    ``basis`` turns the observations into independent components, of variance drift^2 * ``eigenvalues`` + noise^2.
    """

    basis: Array  # [mix, block, component]
    eigenvalues: Array  # [mix, component]
    with_months: Array  # [mix, month, component]: the covariance of the states with each component
    rests: Array  # [year, month]: takes the mean over each year's months after the last sales
    with_rests: Array  # [mix, year, component]
    rest_variances: Array  # [mix, year]


def states_of(seen: Observations, months: int) -> States:
    """Months run from the first with sales to ``months``, and years from that of the month after the last sales."""
    first = int(seen.months[0])
    return _states(tuple((seen.months - first).tolist()), tuple(seen.block.tolist()), first % 12, months - first)


@lru_cache(maxsize=8)
def _states(observed: tuple[int, ...], block: tuple[int, ...], first: int, months: int) -> States:
    means = np.zeros((block[-1] + 1, months))
    means[block, observed] = 1
    noise_sd = np.sqrt(12 / means.sum(axis=1))
    means /= means.sum(axis=1, keepdims=True)
    time, year = (np.arange(months) - observed[-1]) / 12, (np.arange(months) + first) // 12
    rests = (np.unique(year[time > 0])[:, None] == year) * (time > 0)
    rests = rests / rests.sum(axis=1, keepdims=True)

    both = np.vstack([means / noise_sd[:, None], rests]).T
    apart = np.abs(time[:, None] - time)
    walk = (np.abs(time)[:, None] + np.abs(time) - apart) / 2 @ both
    swings = {years: np.exp(-apart / years) @ both for years in {years for _, years in MIXES}}
    with_both = np.array([level * walk + (1 - level) * swings[years] for level, years in MIXES])
    with_blocks, with_rests = with_both[..., : len(means)], with_both[..., len(means) :]
    eigenvalues, vectors = np.linalg.eigh(both.T[: len(means)] @ with_blocks)
    with_months, variances = with_blocks @ vectors, np.einsum("ym,kmy->ky", rests, with_rests)
    basis = vectors / noise_sd[:, None]
    return States(basis, np.maximum(eigenvalues, 0), with_months, rests, rests @ with_months, variances)
