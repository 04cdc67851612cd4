"""Observed sales. Time is counted in months from the January of the period axis's first year."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..demand.market import KINDS
from ..distributions import Array


@dataclass(frozen=True)
class SalesSeries:
    """The sales of one kind of tire, over some part of the market, in ascending periods.

    No period overlaps another, or crosses the end of a year.
    """

    cells: Array  # [cell]: 1 where it counts
    starts: np.ndarray  # [period]: its first month
    lengths: np.ndarray  # [period], in months
    sold: Array  # [period]: tires, which returns may make negative in part of a year

    @property
    def kind(self) -> int:
        """Its place in ``KINDS``."""
        return int(self.cells.argmax()) * len(KINDS) // len(self.cells)

    @property
    def is_original(self) -> bool:
        return self.kind == 0

    @cached_property
    def period_of_month(self) -> np.ndarray:
        """For each of ``months``, its period."""
        return np.repeat(np.arange(len(self.starts)), self.lengths)

    @cached_property
    def months(self) -> np.ndarray:
        """Every month that the sales cover."""
        skipped = self.starts - (np.cumsum(self.lengths) - self.lengths)
        return np.arange(len(self.period_of_month)) + skipped[self.period_of_month]

    @cached_property
    def years(self) -> np.ndarray:
        """The years that the sales cover in full, as places on the period axis."""
        return np.flatnonzero(np.bincount(self.months // 12) == 12)

    @cached_property
    def tires(self) -> Array:
        """The sales of each of ``years``."""
        return np.bincount(self.starts // 12, self.sold)[self.years].astype(float)

    def spread(self, shape: Array) -> Array:
        """The sales of each of ``months``: a period's tires, shared in proportion to ``shape[month]``."""
        weights = np.maximum(shape[self.months], 1e-12)
        return weights * (self.sold / np.bincount(self.period_of_month, weights))[self.period_of_month]

    def where(self, periods: np.ndarray) -> "SalesSeries":
        return SalesSeries(self.cells, self.starts[periods], self.lengths[periods], self.sold[periods])
