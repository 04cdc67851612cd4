"""Ages and intervals of age, with ties collapsed to counts."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array

EDGES = 32  # bin edges in each of the three spacings of Tally.edges


@dataclass(frozen=True)
class Tally:
    """Distinct ages in rising order, and the number of stays at each."""

    ages: Array
    counts: Array

    @classmethod
    def of(cls, ages: Array, counts: Array | None = None) -> "Tally":
        if counts is None:
            distinct, ties = np.unique(ages, return_counts=True)
            return cls(distinct, ties.astype(float))
        distinct, position = np.unique(ages, return_inverse=True)
        return cls(distinct, np.bincount(position, counts).astype(float))

    @classmethod
    def joined(cls, tallies: Iterable["Tally"]) -> "Tally":
        return cls.of(*np.hstack([np.empty((2, 0)), *([tally.ages, tally.counts] for tally in tallies)]))

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    @property
    def longest(self) -> float:
        return float(self.ages.max(initial=0))

    def mean(self) -> float:
        return float(self.counts @ self.ages) / self.total

    def std(self) -> float:
        return float(np.sqrt(self.counts @ (self.ages - self.mean()) ** 2 / self.total))

    def below(self, ages: ArrayLike, *, inclusive: bool = False) -> Array:
        return np.r_[0, self.counts.cumsum()][np.searchsorted(self.ages, ages, "right" if inclusive else "left")]

    def quantile(self, shares: ArrayLike) -> Array:
        running = self.counts.cumsum()
        return self.ages[np.searchsorted(running, np.multiply(shares, running[-1]))]

    def edges(self) -> Array:
        """Return bin edges for the ages: the union of edges evenly spaced by count, by age and by log age."""
        first = self.ages[self.ages > 0].min(initial=self.longest)
        even = np.linspace(0, 1, EDGES)
        return np.unique(np.r_[self.quantile(even), even * self.longest, np.geomspace(first, self.longest, EDGES)])

    def binned(self) -> "Tally":
        """Return a smaller tally, with nearby ages merged at their mean. A smooth sum's error is of second order."""
        if len(self.ages) <= 3 * EDGES:
            return self
        _, position = np.unique(np.searchsorted(self.edges(), self.ages, "right"), return_inverse=True)
        counts = np.bincount(position, self.counts).astype(float)
        return Tally(np.bincount(position, self.counts * self.ages) / counts, counts)


@dataclass(frozen=True)
class Spans:
    """Distinct intervals (low, high] of age, and the number of stays that ended in each. If exact, low = high."""

    low: Array
    high: Array
    counts: Array

    @classmethod
    def of(cls, low: Array, high: Array, counts: Array | None = None) -> "Spans":
        distinct, position = np.unique(low + 1j * high, return_inverse=True)  # far quicker than unique rows
        return cls(distinct.real, distinct.imag, np.bincount(position, counts).astype(float))

    @classmethod
    def joined(cls, spans: Iterable["Spans"]) -> "Spans":
        return cls.of(*np.hstack([[part.low, part.high, part.counts] for part in spans]))

    def exact(self) -> Tally:
        return Tally.of(self.high[self.low == self.high], self.counts[self.low == self.high])

    def wide(self) -> "Spans":
        chosen = self.low < self.high
        return Spans(self.low[chosen], self.high[chosen], self.counts[chosen])

    def binned(self) -> "Spans":
        """Return fewer intervals, with those whose ends are both close merged at their means."""
        if len(self.counts) <= 3 * EDGES:
            return self
        edges = np.r_[0, Tally.of(self.high, self.counts).edges()]
        low, high = np.searchsorted(edges, [self.low, self.high])
        _, position = np.unique(2 * (low * (len(edges) + 1) + high) + (self.low < self.high), return_inverse=True)
        counts = np.bincount(position, self.counts).astype(float)
        low, high = (np.bincount(position, self.counts * ages) / counts for ages in (self.low, self.high))
        return Spans(low, high, counts)
