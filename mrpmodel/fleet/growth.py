"""How the count of vehicles in use moves from year to year, beside what registrations and ageing explain.

    growth_t = weight * explained_t + lasting + passing_t + noise_t,    passing_t = kept * passing_(t-1) + shock_t

Growth is in logs. The level, lasting + passing, is the trade in used vehicles and the drift in scrapping. A weight
below 1 says that owners scrap more in the years when they buy more. In a few years the noise is a break: a change in
the way of counting, which moves the count and says nothing of its growth.

A Kalman filter follows the level for each weight and each size of noise and drift on a grid, and their results are
averaged by their likelihood. Each update is scaled by the chance that the year is no break (probabilistic data
association). One point of the grid is the exact cohort model, with a weight of 1, no level and no noise.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy import special

from ..distributions import Array
from .life_fit import DEFAULT_MEAN_YEARS

# Round values, checked on national fleets in Europe: see docs/method/accuracy.md.
_NOISE_SDS = {0.0005: 0.2, 0.002: 0.7, 0.006: 1, 0.018: 0.7}  # with their prior weights
_PASSING_SDS = {0.0005: 0.2, 0.003: 0.9, 0.008: 1, 0.02: 0.6}
_WEIGHTS = (0.1, 0.4, 0.7, 1)
_PASSING_KEPT = 0.8  # from one year to the next
_LASTING_SD = 0.01  # of a series around the pool's level
_BREAK_CHANCE, _BREAK_SIZE = 0.05, 0.1  # a year, and the scale of a Cauchy distribution
_AFTER_BREAK_SD = 0.01  # what looks like a break may be a new level, so the same surprise again is believed
_LARGE_STEP = _BREAK_SIZE / 2  # a class that grows faster than this says no more of the other classes
_RUN_OF_BREAKS = 3  # this many large surprises of one sign in a row are no breaks, but the growth of a young fleet
_SHRINKAGE = 2  # the number of other series at which their mean level gets half the weight

_EXACT_CHANCE = 0.3  # before any count, that registrations and ageing explain all but the chance in vehicles' exits
_SD_INFLATION = 1.9  # on the filter's errors. Those of real fleets have longer tails, and hold later breaks too.


def _grid() -> Array:
    """Return the grid as [5, point, 1, 1]: sds of noise and both levels, weight, and prior. The last point is exact."""
    mixes = product(_NOISE_SDS.items(), _PASSING_SDS.items(), _WEIGHTS)
    grid = np.array([(noise, _LASTING_SD, passing, weight, a * b) for (noise, a), (passing, b), weight in mixes])
    grid[:, -1] *= (1 - _EXACT_CHANCE) / grid[:, -1].sum()
    return np.vstack([grid, (0, 0, 0, 1, _EXACT_CHANCE)]).T[..., None, None]


_NOISE, _LASTING, _PASSING, _WEIGHT, _PRIOR = _grid()


@dataclass(frozen=True)
class Growth:
    """The fitted model of growth in vehicles in use, at each series' last count. Arrays end in [class, region]."""

    values: Array  # [3, ...]: the weight, the lasting level and the passing one
    errors: Array  # [3, 3, ...]: values + errors @ z, with z standard normal, is a draw
    passing_sd: Array
    noise_sd: Array

    def ahead(self, years: int, normal: Callable[[int], Array]) -> tuple[Array, Array, Array]:
        """Draw the weight and the lasting level, as [class, variant, region], and the other growth of each next year.

        ``normal(n)`` gives n errors in standard deviations, as [n, class, variant, region].
        """
        weight, lasting, passing = self.values[:, :, None] + np.einsum("ijcr,jcvr->icvr", self.errors, normal(3))
        rest = self.noise_sd[:, None] * normal(years)
        for year, shock in enumerate(self.passing_sd[:, None] * np.sqrt(1 - _PASSING_KEPT**2) * normal(years)):
            passing = _PASSING_KEPT * passing + shock
            rest[year] += passing
        return weight, lasting, rest


def fit_growth(
    growth: Array, explained: Array, counts: Array, full_weight: np.ndarray, counts_only: np.ndarray
) -> Growth:
    """Fit the model of growth to each series' yearly log ``growth`` and the part of it that is ``explained``.

    Arrays are [year, class, region], with ``growth`` NaN where it is not observed and ``counts`` NaN after the last.
    ``full_weight`` marks the series whose weight is 1, and ``counts_only`` those of which nothing is explained. The
    level of those is their whole growth, so the two are pooled apart. A series with no growth on record takes the level
    of its pool. If that has none either, it follows its registrations and ageing alone.
    """
    observed = ~np.isnan(growth).all(axis=0)
    alone, _, _ = _filter(growth, explained, counts, np.zeros_like(_WEIGHT * observed), counts_only)
    prior = np.where(
        counts_only, *(_pooled(alone.sum(axis=0), observed & pool) for pool in (counts_only, ~counts_only))
    )
    levels, covariance, log_likelihood = _filter(growth, explained, counts, prior * (_LASTING > 0), counts_only)
    allowed = (_WEIGHT == 1) | (~full_weight & (observed & ~counts_only).any())
    allowed = allowed & ((_LASTING > 0) | ~counts_only)
    chances = special.softmax(np.where(allowed, np.log(_PRIOR) + log_likelihood, -np.inf), axis=0)

    each = np.concatenate([np.broadcast_to(_WEIGHT, levels[:1].shape), levels])
    values = (chances * each).sum(axis=1)
    deviations = each - values[:, None]
    cov = np.einsum("gcr,igcr,jgcr->crij", chances, deviations, deviations) + 1e-12 * np.eye(3)
    cov[..., 1:, 1:] += np.einsum("gcr,ijgcr->crij", chances, covariance)
    passing_sd, noise_sd = (_SD_INFLATION * np.sqrt((chances * sd**2).sum(axis=0)) for sd in (_PASSING, _NOISE))
    return Growth(values, _SD_INFLATION * np.linalg.cholesky(cov).transpose(2, 3, 0, 1), passing_sd, noise_sd)


def _pooled(levels: Array, observed: np.ndarray) -> Array:
    """Return each series' prior level: the mean of its class's other regions, shrunk to other classes' and to 0."""
    levels = levels * observed
    in_class, regions = levels.sum(axis=2, keepdims=True), observed.sum(axis=1, keepdims=True)
    of_class = np.clip(in_class / np.maximum(regions, 1), -_LARGE_STEP, _LARGE_STEP)
    classes = (regions > 0).sum() - (regions > 0)
    other_classes = (of_class.sum(axis=1, keepdims=True) - of_class) / (classes + _SHRINKAGE)
    return (in_class - levels + _SHRINKAGE * other_classes) / (regions - observed + _SHRINKAGE)


def _filter(
    growth: Array, explained: Array, counts: Array, prior: Array, counts_only: np.ndarray
) -> tuple[Array, Array, Array]:
    """Run the Kalman filter. Return the last levels, their covariance and the log likelihood, by grid and series."""
    levels, log_likelihood = np.array([prior, np.zeros_like(prior)]), np.zeros_like(prior)
    covariance = np.zeros((2, *levels.shape))
    covariance[0, 0], covariance[1, 1] = _LASTING**2, _PASSING**2
    observed, run = ~np.isnan(growth), np.zeros_like(prior)  # the run has the sign of its surprises
    started, unended = observed.cumsum(axis=0) > 0, (~np.isnan(counts))[::-1].cumsum(axis=0)[::-1] > 0
    for year in np.flatnonzero((started & unended).any(axis=(1, 2))):
        kept = np.where(unended[year], _PASSING_KEPT, 1)
        levels[1] *= kept
        covariance[1] *= kept
        covariance[:, 1] *= kept
        covariance[1, 1] += _PASSING**2 * (1 - kept**2)

        residual = np.where(observed[year], growth[year] - _WEIGHT * explained[year] - levels.sum(axis=0), 0)
        sign = np.sign(residual) * (np.abs(residual) > _LARGE_STEP)
        run = np.where(observed[year], sign + run * (run * sign > 0), run)
        covariance[0, 0] += (np.abs(run) >= _RUN_OF_BREAKS) * counts_only * (_LASTING > 0) * residual**2
        exit_variance = 1 / DEFAULT_MEAN_YEARS / np.fmax(counts[year], 1)  # in which vehicles happen to go
        shared = covariance.sum(axis=1)
        variance = shared.sum(axis=0) + _NOISE**2 + exit_variance
        usual = (1 - _BREAK_CHANCE) * np.exp(-(residual**2) / variance / 2) / np.sqrt(2 * np.pi * variance)
        density = usual + _BREAK_CHANCE * _BREAK_SIZE / np.pi / (_BREAK_SIZE**2 + residual**2)
        no_break, gain = observed[year] * usual / density, shared / variance
        levels += no_break * gain * residual
        covariance -= gain[:, None] * gain * no_break * (variance - (1 - no_break) * residual**2)
        covariance[1, 1] += (observed[year] - no_break) * (_LASTING > 0) * _AFTER_BREAK_SD**2
        log_likelihood += observed[year] * np.log(density)
    return levels, covariance, log_likelihood
