"""Sales gathered into blocks of months that are large enough to take the logarithm of."""

from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .series import SalesSeries

FEWEST_TIRES = 25  # below this count, chance is over a fifth of it
_RECENT_YEARS = 3  # only these are followed by the month. Earlier months say no more than their years do.
_MOST_OUTLIERS = 6


@dataclass(frozen=True)
class Observations:
    months: np.ndarray  # every month with sales, ascending
    block: np.ndarray  # for each of them, its block
    tires: Array  # [block], above 0

    @property
    def lengths(self) -> np.ndarray:
        """Return the number of months in each block."""
        return np.bincount(self.block)

    def mean(self, by_month: Array) -> Array:
        """Return the mean over each block of an array whose first axis is the month."""
        sums = np.add.reduceat(by_month[self.months], np.cumsum(self.lengths) - self.lengths)
        return (sums.T / self.lengths).T


def observe(series: SalesSeries) -> Observations:
    """Sum sales into blocks: earlier ones by year, and recent ones in the shortest blocks that are seldom empty.

    A short block that is still empty, or that returns have made negative, joins its neighbour.
    """
    end = series.months[-1]
    recent = series.starts // 12 > end // 12 - _RECENT_YEARS
    for length in (1, 3, 6, 12):
        labels = np.where(recent, end - (end - series.starts) // length, series.starts // 12 - end)
        block = np.unique(labels, return_inverse=True)[1]
        tires = np.bincount(block, series.sold)
        latest = tires[block[recent][0] :] if recent.any() else tires
        if np.median(latest) >= FEWEST_TIRES and np.mean(latest <= 0) <= 0.1:
            break
    while block[-1] and (empty := np.flatnonzero((tires <= 0) & (np.bincount(block, series.lengths) < 12))).size:
        block = block - (block >= max(empty[-1], 1))
        tires = np.bincount(block, series.sold)
    return Observations(series.months, block[series.period_of_month], np.maximum(tires, 0.5))


def outliers(values: Array, lengths: np.ndarray, cut: float) -> Array:
    """Find outliers, and return [block, outlier]: each one's excess over ``cut`` usual steps from the local median.

    This is Hampel's filter, for years and for shorter blocks apart. The fit may put that much down to a single event.
    """
    beyond = np.zeros(len(values))
    for alike in (lengths >= 12, lengths < 12):
        if len(own := values[alike]) >= 4:
            windows = np.lib.stride_tricks.sliding_window_view(np.pad(own, 2, mode="reflect"), 5)
            off, usual = own - np.median(windows, axis=1), cut * np.median(np.abs(np.diff(own)))
            beyond[alike] = off - np.clip(off, -usual, usual)
    farthest = np.argsort(-np.abs(beyond), kind="stable")[:_MOST_OUTLIERS]
    return np.diag(beyond)[:, farthest[beyond[farthest] != 0]]
