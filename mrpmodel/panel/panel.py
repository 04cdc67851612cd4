"""Sales of many series on one calendar, and sums over groups of them. Time is in months from a January."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import ratio
from ..distributions import Array

_RECENT = 0.95  # in a series' usual size, each month back counts this much of the month after it
_FEWEST_SETS, _LARGEST_SET = 3, 24  # sales that show that tires go in sets, and the tires on a long vehicle


@dataclass(frozen=True)
class Groups:
    """A division of series into groups, such as by size."""

    of: np.ndarray  # [series]: its group, numbered from 0

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Return [group, series]: 1 where the series belongs."""
        return sparse.csr_array((np.ones(len(self.of)), (self.of, np.arange(len(self.of)))))

    @property
    def count(self) -> int:
        return int(self.of.max()) + 1

    @cached_property
    def first(self) -> np.ndarray:
        """Return the first series of each group."""
        return np.unique(self.of, return_index=True)[1]

    def sum(self, values: np.ndarray) -> Array:
        """Add up ``values[..., series]``, with one or two axes, and return [..., group]."""
        return np.ascontiguousarray((self.matrix @ values.T).T)


@dataclass(frozen=True)
class Panel:
    """Known sales as [month, series], up to the last month with any. A quarter or a year stands at its middle month."""

    sold: Array  # returns may make it negative
    middle: np.ndarray  # the middle month of the period that each month lies in, or -1 if its sales are not known

    @property
    def end(self) -> int:
        """Return the first month after the sales."""
        return len(self.sold)

    @cached_property
    def is_known(self) -> np.ndarray:
        return self.middle >= 0

    @cached_property
    def lengths(self) -> Array:
        """Return the length in months of the period that each month lies in, or 0 if its sales are not known."""
        return self.repeated(self.summed(np.ones(self.sold.shape)))

    @cached_property
    def _is_monthly(self) -> bool:
        return bool(((self.middle == np.arange(self.end)[:, None]) | ~self.is_known).all())

    @cached_property
    def batch(self) -> Array:
        """Return for each series the number of tires that all its sales are multiples of, if many months have none."""
        is_lumpy = ((self.sold != 0).sum(axis=0) >= _FEWEST_SETS) & (self.sold % 1 == 0).all(axis=0)
        is_lumpy &= (self.sold == 0).sum(axis=0, where=self.lengths == 1) > self.is_known.sum(axis=0) / 4
        return np.where(is_lumpy, np.minimum(np.gcd.reduce(self.sold.astype(int), axis=0), _LARGEST_SET), 1.0)

    def summed(self, by_month: np.ndarray) -> Array:
        """Add up values over each known period, and return the sums at the middle months."""
        values, count = by_month[: self.end] * self.is_known, self.sold.shape[1]
        if self._is_monthly:
            return values.astype(float)
        places = np.maximum(self.middle, 0) * count + np.arange(count)
        return np.bincount(places.ravel(), values.ravel(), self.sold.size).reshape(self.sold.shape).astype(float)

    def repeated(self, by_period: Array) -> Array:
        """Return each period's value in every one of its months."""
        return (by_period if self._is_monthly else np.take_along_axis(by_period, self.middle, axis=0)) * self.is_known

    def by_month(self, shape: Array) -> Array:
        """Return the sales of every month. A longer period's are shared out in proportion to ``shape``."""
        shape = np.maximum(shape[: self.end], 1e-9)
        return self.repeated(self.sold) * ratio(shape, self.repeated(self.summed(shape)), 0)

    def without(self, months: np.ndarray) -> "Panel":
        """Return the panel without the periods that have any of the marked months."""
        is_kept = self.repeated(self.summed(months)) == 0
        return Panel(self.sold * is_kept, np.where(is_kept, self.middle, -1))

    def usual(self, course: Array) -> Array:
        """Return each series' recent tires in a month whose ``course`` is 1."""
        expected, weights = self.summed(course), _RECENT ** np.arange(self.end)[::-1]
        return np.maximum(ratio(weights @ (self.sold * (expected > 0)), weights @ expected, 0), 0)


def window_sums(values: Array, first: int, last: int) -> Array:
    """Return for each month the sum of ``values`` from ``first`` to ``last`` months after it, as far as they reach."""
    sums, months = np.concatenate([np.zeros_like(values[:1]), np.cumsum(values, axis=0)]), np.arange(len(values))
    return sums[np.clip(months + last + 1, 0, len(values))] - sums[np.clip(months + first, 0, len(values))]


def median(values: Array, where: np.ndarray) -> Array:
    """Return the median over the first axis of the marked values, or 0 where none is marked."""
    ordered, count = np.sort(np.where(where, values, np.inf), axis=0), where.sum(axis=0)
    middles = np.take_along_axis(ordered, np.stack([np.maximum(count - 1, 0) // 2, count // 2]), axis=0)
    return np.where(count > 0, middles.mean(axis=0), 0)
