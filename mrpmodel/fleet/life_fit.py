"""The life of a class of vehicles, from its registrations and its counts of vehicles in use."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, cast

import numpy as np
from scipy import optimize

from ..arrays import ratio
from ..distributions import Array
from .cohorts import Record, reconstruct
from .vehicles import VehicleLife

DEFAULT_MEAN_YEARS, DEFAULT_SHAPE = 16.0, 2.5

# The prior for the log mean life, the log shape, and the yearly growth of the cohorts before the record. These are
# assumptions, wide enough for lives of 9 to 29 years.
_PRIOR = np.array([np.log(DEFAULT_MEAN_YEARS), np.log(DEFAULT_SHAPE), 0.015])
_PRIOR_SD = np.array([0.3, 0.25, 0.015])
_EARLIER_LEVEL_SD = 0.3  # how far the cohorts just before the record may be from its first ones
_FIRST_COUNT_SD = 0.05  # how far, in logs, the first count may fall short of what earlier registrations leave
_DIFF_STEP = 1e-5


@dataclass(frozen=True)
class LifeFit:
    """Estimates of the log mean life, the log shape, and the yearly growth of the cohorts before the record."""

    values: Array
    errors: Array  # [3, 3]: values + errors @ z, with z standard normal, is a draw

    @property
    def estimated(self) -> np.ndarray:
        """Return, for the mean and the shape, whether the data removed a tenth or more of the prior variance."""
        return (self.errors[:2] ** 2).sum(axis=1) < 0.9 * _PRIOR_SD[:2] ** 2


def fit_life(record: Record, mean: float, shape: float) -> LifeFit:
    """Estimate a class's Weibull life, by least squares on the changes in its count that are left unexplained.

    The record is of one class. ``mean`` and ``shape`` are NaN unless stated. The defaults act as a prior, so a short
    record stays near them, and the loss is robust, so a break in a series does not bend the fit.
    """
    stated = np.append(np.log([mean, shape]), np.nan)
    free = np.isnan(stated)
    prior, prior_sd = np.where(free, _PRIOR, stated), _PRIOR_SD * free
    counted = ~np.isnan(record.in_use)
    usable = counted & ~np.isnan(record.registrations)
    if not usable.any():
        prior[2] = _early_growth(record.in_use, prior[2])
        return LifeFit(prior, np.diag(prior_sd))

    first = usable & (np.cumsum(counted, axis=0) == 1) & (record.in_use > 0)
    later = usable & (np.cumsum(counted, axis=0) > 1)
    years, size = later.any(axis=(1, 2, 3)), np.nansum(record.in_use * later, axis=(1, 2, 3))
    edge = np.cumsum(~record.before, axis=0)
    first_five = (edge > 0) & (edge <= 5) & usable.any(axis=0) & ~np.isnan(record.registrations)
    early = ratio(np.nansum(record.registrations * first_five, axis=0), first_five.sum(axis=0), 0)
    last_before = np.roll(edge == 1, -1, axis=0) & (early > 0)

    @cache
    def misfits(*moves: float) -> Array:
        """Return residuals as [residual, variant]: at the record's start, at the first count, and in later years."""
        values = prior[:, None] + prior_sd[:, None] * _perturbed(np.array(moves))
        life = VehicleLife(np.exp(values[:1]), np.exp(values[1:2]))
        cohorts = reconstruct(record, life, values[2:])
        added = cohorts.unexplained(life)
        unexplained = (added * later).sum(axis=(1, 3))
        step = ratio((cohorts.registrations * last_before).sum(axis=(0, 1, 3)), early.sum(), 1) - 1
        excess = np.maximum(-added * first, 0).sum(axis=(0, 1, 3))
        short = np.log1p(ratio(excess, np.nansum(record.in_use * first), 0))
        return np.vstack(
            [step / _EARLIER_LEVEL_SD, short / _FIRST_COUNT_SD, ratio(unexplained, size[:, None], 0)[years]]
        )

    moves, noise, jacobian = np.zeros(3), 0.01, np.eye(3)
    for _ in range(3):  # the noise is judged from the misfits, and the fit from the noise
        weights = np.append([1, 1], np.full(years.sum(), 1 / noise))[:, None]

        def residuals(moves: Array, weights: Array = weights) -> Array:
            scaled = misfits(*moves) * weights
            return np.vstack([_perturbed(moves), np.sign(scaled) * np.sqrt(4 * np.log1p(scaled**2 / 4))])

        def slopes(moves: Array) -> Array:
            perturbed = residuals(moves)
            return (perturbed[:, :3] - perturbed[:, 3:]) / _DIFF_STEP

        fit = optimize.least_squares(
            lambda z: residuals(z)[:, 3], moves, cast(Any, slopes), (-8, 8), xtol=1e-2, ftol=1e-3
        )
        moves, jacobian = fit.x, fit.jac
        noise = _noise(misfits(*moves)[2:, 3], size[years])
    errors = prior_sd[:, None] * np.linalg.cholesky(np.linalg.inv(jacobian.T @ jacobian))
    return LifeFit(prior + prior_sd * moves, errors)


def _perturbed(moves: Array) -> Array:
    """Return [3, 4]: ``moves`` with a small step added to each in turn, then unchanged, for finite differences."""
    return moves[:, None] + _DIFF_STEP * np.eye(3, 4)


def _noise(misfits: Array, fleet: Array) -> float:
    """Return a robust sd of yearly residuals, raised for autocorrelation and at least that of random vehicle exits."""
    if len(misfits) < 5:
        return 0.01
    sd = 1.48 * float(np.median(np.abs(misfits)))
    clipped = np.clip(misfits, -3 * sd, 3 * sd)
    rho = float(np.clip(ratio(clipped[1:] @ clipped[:-1], clipped @ clipped, 0), 0, 0.8))
    chance = np.sqrt(1 / DEFAULT_MEAN_YEARS / max(float(fleet.mean()), 1))
    return max(sd * np.sqrt((1 + rho) / (1 - rho)), float(chance))


def _early_growth(in_use: Array, otherwise: float) -> float:
    """Return the fleet's yearly log growth over its first five years on record, or ``otherwise`` if unknown."""
    counts = np.nansum(in_use, axis=(1, 2, 3))
    years = np.flatnonzero(counts > 0)[:6]
    if len(years) < 2:
        return otherwise
    return float(np.clip(np.polyfit(years, np.log(counts[years]), 1)[0], -0.05, 0.1))


def vehicle_lives(fits: Sequence[LifeFit], moves: Array | None = None) -> tuple[VehicleLife, Array]:
    """Return each class's life, and the growth of its earlier cohorts.

    These are the best estimates, or else variants that are moved by ``moves[class, 3, variant]`` standard errors.
    """
    moves = np.zeros((len(fits), 3, 1)) if moves is None else moves
    values = np.stack([fit.values[:, None] + fit.errors @ move for fit, move in zip(fits, moves, strict=True)], axis=1)
    return VehicleLife(np.exp(values[0]), np.exp(values[1])), values[2]
