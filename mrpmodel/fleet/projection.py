"""Registrations past the end of the record."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .cohorts import RECENT_YEARS, Record, last_marked
from .drift import REGISTRATIONS, fit_drift

_HISTORY = 25  # years of registrations that a projection looks at


@dataclass(frozen=True)
class Projection:
    expected: Array  # [year, class, 1, region], 0 within the record
    errors: Array  # [class, region, year, year] over the last years: a square root of the log covariance
    correlation: float  # between the errors of any two series

    def sampled(self, normal: Callable[..., Array]) -> Array:
        """``normal(*shape)`` gives the errors, in standard deviations, with one more axis for the variants."""
        classes, regions, years, _ = self.errors.shape
        shocks = np.sqrt(self.correlation) * normal(years)
        shocks = shocks + np.sqrt(1 - self.correlation) * normal(classes, regions, years)
        registrations = np.repeat(self.expected, shocks.shape[-1], axis=2)
        registrations[len(registrations) - years :] *= np.exp(self.errors @ shocks).transpose(2, 0, 3, 1)
        return registrations


def project(record: Record, registrations: Array) -> Projection:
    """``registrations`` are the record's, with those that its counts imply."""
    after, history = record.after & ~record.counts_only, last_marked(record.known, _HISTORY)
    ahead = int(after.sum(axis=0).max())
    projection = np.zeros_like(registrations)
    errors = np.zeros((after.shape[1], after.shape[3], ahead, ahead))
    for kind, _, region in np.argwhere(after.any(axis=0)):
        years, steps = np.flatnonzero(history[:, kind, 0, region]), int(after[:, kind, 0, region].sum())
        values = registrations[years, kind, 0, region]
        if not values[-RECENT_YEARS:].any():
            continue
        level = values[-2 * RECENT_YEARS :].mean()
        drift = fit_drift(years, values / level - 1, len(registrations), REGISTRATIONS)
        expected = np.maximum(1 + drift.smoother[-steps:] @ (values / level - 1), 0)
        covariance = drift.covariance[-steps:, -steps:] + drift.noise_variance * np.eye(steps)
        scale = np.sqrt(expected**2 + np.diag(covariance) / 2)  # keeps the log error finite where little is expected
        projection[-steps:, kind, 0, region] = level * expected
        errors[kind, region, -steps:, -steps:] = np.linalg.cholesky(covariance) / scale[:, None]
    return Projection(projection, errors, _correlation(record, registrations))


def _correlation(record: Record, registrations: Array) -> float:
    """The mean correlation of yearly changes between series, where the bigger ones count for more."""
    both = last_marked(record.known[1:] & record.known[:-1], _HISTORY)
    changes = (np.diff(registrations, axis=0) * both).reshape(len(both), registrations[0].size)
    sizes = np.linalg.norm(changes, axis=0)
    apart, together = (sizes**2).sum(), sizes.sum() ** 2
    return float(np.clip(ratio((changes.sum(axis=1) ** 2).sum() - apart, together - apart, 1), 0, 1))
