"""Observed sales. Time is counted in months from the January of the period axis's first year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Array


@dataclass(frozen=True)
class SalesSeries:
    """The sales of one kind of tire, over some part of the market, in ascending periods.

    No period overlaps another, or crosses the end of a year.
    """

    kind: int  # its index in ``KINDS``
    cells: Array  # [cell]: 1 where it counts
    starts: np.ndarray  # [period]: its first month
    lengths: np.ndarray  # [period], in months
    sold: Array  # [period]: tires, which returns may make negative in part of a year

    @property
    def is_original(self) -> bool:
        return self.kind == 0

    @cached_property
    def period_of_month(self) -> np.ndarray:
        """Return the index of the period that each of ``months`` lies in."""
        return np.repeat(np.arange(len(self.starts)), self.lengths)

    @cached_property
    def months(self) -> np.ndarray:
        """Return the index of every month that the sales cover."""
        skipped = self.starts - (np.cumsum(self.lengths) - self.lengths)
        return np.arange(len(self.period_of_month)) + skipped[self.period_of_month]

    @cached_property
    def years(self) -> np.ndarray:
        """Return the years that the sales cover in full, as indices on the period axis."""
        return np.flatnonzero(np.bincount(self.months // 12) == 12)

    @cached_property
    def tires(self) -> Array:
        """Return the total sales in each of ``years``."""
        return np.bincount(self.starts // 12, self.sold)[self.years].astype(float)

    def allocate(self, shape: Array) -> Array:
        """Return the sales of each of ``months``, sharing a period's tires in proportion to ``shape[month]``."""
        weights = np.maximum(shape[self.months], 1e-12)
        return weights * (self.sold / np.bincount(self.period_of_month, weights))[self.period_of_month]

    def where(self, periods: np.ndarray) -> "SalesSeries":
        """Return the series with only the marked periods."""
        return SalesSeries(self.kind, self.cells, self.starts[periods], self.lengths[periods], self.sold[periods])
