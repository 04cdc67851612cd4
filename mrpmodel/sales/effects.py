"""The effect of drivers on every cell of a market, whether or not it has sales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .fit import SalesFit
from .series import SalesSeries


@dataclass(frozen=True)
class Elasticities:
    """By how many percent demand moves when a driver moves by one. Original tires follow registrations, and have 0."""

    means: Array  # [driver, cell]
    variances: Array
    sources: np.ndarray  # [cell]: estimated, pooled or default


def elasticities(
    fits: Sequence[tuple[SalesSeries, SalesFit]], drivers: int, is_replacement: np.ndarray
) -> Elasticities:
    """Return each cell's elasticities: those of its own fit, or else the mean over all fits, or else 0."""
    fits = [(series, fit) for series, fit in fits if not series.is_original]
    chances, (means, variances) = np.ones(1), np.zeros((2, 1, drivers))
    if fits:
        chances = np.array([1 / (1e-6 + fit.coefficients[1].sum()) for _, fit in fits])
        means, variances = np.array([fit.coefficients for _, fit in fits]).swapaxes(0, 1)
    mean = chances @ means / chances.sum()
    variance = chances @ (variances + (means - mean) ** 2) / chances.sum()
    moments = np.array([mean, variance])[..., None] * is_replacement
    sources = np.full(len(is_replacement), "pooled" if fits else "default", dtype=object)
    for series, fit in fits:
        moments[..., series.cells > 0] = np.array(fit.coefficients)[..., None]
        sources[series.cells > 0] = "estimated"
    return Elasticities(moments[0], moments[1], sources)
