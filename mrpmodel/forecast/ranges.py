"""Percentiles of sums over cells and months, from a year's paths."""

import numpy as np
from scipy import sparse

from ..arrays import ratio
from ..distributions import Array
from .paths import Paths

PERCENTS = (5, 10, 90, 95)


def percentiles(paths: Paths, sums: sparse.csr_array, length: int, tires: Array, is_known: np.ndarray) -> Array:
    """Return the ``PERCENTS`` of one year as [percent, scenario, period, sum], for periods of ``length`` months.

    ``sums[sum, cell]`` marks the cells of each sum. ``tires[scenario, month, cell]`` is the forecast, of which the
    paths are drawn around the first scenario. Another scenario has the same errors, in proportion to the tires that
    are not yet known, and the chance of its own counts. Bounds are whole tires, never below the known sales or zero,
    and always enclose the forecast.
    """

    def summed(by_cell: Array) -> Array:
        """Turn [cell, month, ...] into [sum, period, ...]."""
        by_period = by_cell.reshape(len(by_cell), 12 // length, length, -1).sum(axis=2)
        return (sums @ by_period.reshape(len(by_cell), -1)).reshape(-1, *by_period.shape[1:])

    totals, unknown = summed(tires.T), summed((tires * ~is_known).T)
    expected, chance, base = summed(paths.expected), summed(paths.chance), unknown[..., :1]
    relative = np.maximum(ratio(unknown, base, 1), 0)
    # Errors that come from other parameters are not scaled up with a baseline that is far below the mean path.
    scales = np.minimum(relative, np.maximum(ratio(unknown, expected.mean(axis=-1, keepdims=True), 1), 1))
    # A count spread evenly over the half tires on each side gives the whole bounds whose tails are nearest the percent.
    errors, halves, bounds = expected - base, np.linspace(-0.499, 0.499, expected.shape[-1]), []
    for scenario in range(len(tires)):
        drawn = scales[..., [scenario]] * errors + np.sqrt(relative[..., [scenario]]) * chance
        is_certain = np.abs(drawn).max(axis=-1) < 1e-6
        bounds.append(np.quantile(drawn + halves, np.divide(PERCENTS, 100), axis=-1, method="weibull") * ~is_certain)
    bounds, is_low = totals + np.stack(bounds, axis=-1), np.less(PERCENTS, 50).reshape(-1, 1, 1, 1)
    low = np.minimum(np.maximum(np.ceil(bounds), totals - unknown).clip(0), totals)
    return np.where(totals < 0, np.nan, np.where(is_low, low, np.maximum(np.floor(bounds), totals))).swapaxes(1, 3)
