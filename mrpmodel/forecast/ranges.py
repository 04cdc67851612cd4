"""Percentiles of sums over cells and months, from a year's paths."""

import numpy as np
from scipy import sparse

from ..arrays import ratio
from ..distributions import Array
from .paths import Paths

PERCENTS = (5, 10, 90, 95)
_AT_ONCE = 200_000  # values of paths: a large forecast is summed in blocks, to bound the memory


def percentiles(paths: Paths, sums: sparse.csr_array, length: int, tires: Array, is_known: np.ndarray) -> Array:
    """Return the ``PERCENTS`` of one year as [percent, scenario, period, sum], for periods of ``length`` months.

    ``sums[sum, cell]`` marks the cells of each sum. ``tires[scenario, month, cell]`` is the forecast, of which the
    paths are drawn around the first scenario. Another scenario has the same errors, in proportion to the tires that
    are not yet known, and the chance of its own counts. Bounds are whole tires, never below the known sales or zero,
    and always enclose the forecast.
    """
    by_period = [
        one.reshape(len(one), 12 // length, length, -1).sum(axis=2) if length > 1 else one
        for one in (tires.T, (tires * ~is_known).T, *paths)
    ]
    by_period, size = [np.ascontiguousarray(one) for one in by_period], max(_AT_ONCE // by_period[-1][0].size, 1)
    blocks = []
    for start in range(0, sums.shape[0], size):  # pyright: ignore[reportOptionalSubscript]
        block = sums[start : start + size]
        blocks.append(
            _bounds(
                *(
                    (block.astype(one.dtype) @ one.reshape(len(one), -1)).reshape(-1, *one.shape[1:])
                    for one in by_period
                )
            )
        )
    return np.concatenate(blocks, axis=-1)


def _bounds(totals: Array, unknown: Array, expected: Array, chance: Array) -> Array:
    """Return the percentiles of some sums, from [sum, period, scenario] twice and then [sum, period, path] twice."""
    base = unknown[..., :1]
    relative = np.maximum(ratio(unknown, base, 1), 0)
    # Errors that come from other parameters are not scaled up with a baseline that is far below the mean path.
    scales = np.minimum(relative, np.maximum(ratio(unknown, expected.mean(axis=-1, keepdims=True), 1), 1))
    # A count spread evenly over the half tires on each side gives the whole bounds whose tails are nearest the percent.
    errors, halves, bounds = expected - base, np.linspace(-0.499, 0.499, expected.shape[-1]), []
    for scenario in range(totals.shape[-1]):
        drawn = scales[..., [scenario]] * errors + np.sqrt(relative[..., [scenario]]) * chance
        is_certain = np.abs(drawn).max(axis=-1) < 1e-6
        bounds.append(_quantiles(drawn + halves) * ~is_certain)
    bounds, is_low = totals + np.stack(bounds, axis=-1), np.less(PERCENTS, 50).reshape(-1, 1, 1, 1)
    low = np.minimum(np.maximum(np.ceil(bounds), totals - unknown).clip(0), totals)
    return np.where(totals < 0, np.nan, np.where(is_low, low, np.maximum(np.floor(bounds), totals))).swapaxes(1, 3)


def _quantiles(values: Array) -> Array:
    """Return the ``PERCENTS`` over the last axis, as numpy's method weibull does. One sort is ten times as fast."""
    ordered, count = np.sort(values, axis=-1), values.shape[-1]
    places = np.clip(np.divide(PERCENTS, 100) * (count + 1) - 1, 0, count - 1)
    low, high = ordered[..., np.floor(places).astype(int)], ordered[..., np.ceil(places).astype(int)]
    return np.moveaxis(low + (high - low) * (places % 1), -1, 0)
