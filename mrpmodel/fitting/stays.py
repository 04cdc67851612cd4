"""Observed stays in one state, with ties collapsed to counts."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..distributions import Array

MISSING = ("", "None", "nan", "<NA>")  # what a missing destination becomes when it is converted to text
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
        """Bin edges that are dense wherever a density can change fast: even by count, by age and by log age."""
        first = self.ages[self.ages > 0].min(initial=self.longest)
        even = np.linspace(0, 1, EDGES)
        return np.unique(np.r_[self.quantile(even), even * self.longest, np.geomspace(first, self.longest, EDGES)])

    def binned(self) -> "Tally":
        """Nearby ages merged at their mean, for speed. The error in a sum of any smooth function is of second order."""
        if len(self.ages) <= 3 * EDGES:
            return self
        _, position = np.unique(np.searchsorted(self.edges(), self.ages, "right"), return_inverse=True)
        counts = np.bincount(position, self.counts).astype(float)
        return Tally(np.bincount(position, self.counts * self.ages) / counts, counts)


@dataclass(frozen=True)
class Stays:
    """A sample of stays in one state. Build it with ``Stays.of``.

    Likelihoods and risk sets depend on entries and exits separately, so their pairing is not kept.
    """

    ended: Mapping[str, Tally]  # by destination
    censored: Tally
    entered: Tally  # every stay; at 0 if it was watched from its start
    resolution: float

    @classmethod
    def of(
        cls,
        exit: ArrayLike,
        ended: ArrayLike = True,
        *,
        to: ArrayLike | None = None,
        entry: ArrayLike = 0,
        count: ArrayLike | None = None,
        resolution: float = 0,
    ) -> "Stays":
        """Stays watched from age ``entry`` to age ``exit``, in any one unit. All arrays have shape (stays,).

        Where ``ended`` is false the stay was still under way at its exit; elsewhere ``to`` may name its destination.
        ``count`` repeats a row. ``resolution`` is the unit that ages are rounded to, such as one day: with it, a stay
        that ended at its entry is taken to have lasted under half of that.
        """
        exit = np.atleast_1d(np.asarray(exit, float))
        entry = _like(exit, np.asarray(entry, float), "entry")
        ended = _like(exit, np.asarray(ended), "ended")
        _refuse(~np.isfinite(exit), "has no duration", "leave it out, or censor it where it was last seen")
        _refuse(~(entry >= 0), "has a missing or negative entry", "use 0 for a stay watched from its start")
        _refuse(entry > exit, "exits before its entry", "both are ages, counted from the start of the stay")
        _refuse((ended != 0) & (ended != 1), "has an ended that is neither true nor false", "destinations go in `to`")
        ended = ended.astype(bool)
        if not 0 <= resolution < np.inf:
            raise ValueError(f"the resolution must be 0 or more, not {resolution}")
        if (instant := ended & (entry == exit)).any():
            _refuse(instant & (resolution == 0), "ended at its entry", "if ages are rounded, give their resolution")
            entry = np.where(instant, np.maximum(entry - resolution / 2, 0), entry)
        watched = ended | (entry < exit)
        counts = None if count is None else _like(exit, np.asarray(count, float), "count")
        if counts is not None:
            _refuse(~np.isfinite(counts) | (counts < 0), "has a missing or negative count", "use 0 or more")
            watched &= counts > 0

        def tally(ages: Array, chosen: NDArray[np.bool_]) -> Tally:
            return Tally.of(ages.compress(chosen), None if counts is None else counts.compress(chosen))

        endings = {"ended": ended & watched}
        if to is not None:
            names = _like(exit, np.asarray(to).astype(str, copy=False), "to")
            endings, left = {}, ended & watched
            while left.any():  # quicker than sorting the names, since they are few
                name = str(names[left.argmax()])
                endings[name] = left & (names == name)
                _refuse(endings[name] & (name in MISSING), "ended and has no destination", "name one, or censor it")
                left = left & ~endings[name]
        by_destination = {name: tally(exit, chosen) for name, chosen in sorted(endings.items()) if chosen.any()}
        return cls(by_destination, tally(exit, watched & ~ended), tally(entry, watched), resolution)

    @cached_property
    def all_ended(self) -> Tally:
        tallies = self.ended.values()
        return Tally.of(np.hstack([[], *(t.ages for t in tallies)]), np.hstack([[], *(t.counts for t in tallies)]))

    def at_risk(self, ages: ArrayLike) -> Array:
        """The stays that entered before each age and had not exited before it."""
        entered = np.maximum(self.entered.below(ages), self.entered.below(0, inclusive=True))
        return entered - self.censored.below(ages) - self.all_ended.below(ages)

    def together(self, destination: str = "ended") -> "Stays":
        """The same stays, with all that ended under one destination."""
        return replace(self, ended={destination: self.all_ended} if self.ended else {})

    def binned(self) -> "Stays":
        ended = {to: tally.binned() for to, tally in self.ended.items()}
        return Stays(ended, self.censored.binned(), self.entered.binned(), self.resolution)


def _like(exit: Array, values: NDArray, name: str) -> NDArray:
    if exit.ndim != 1 or values.shape not in ((), exit.shape):
        raise ValueError(f"{name} has shape {values.shape} and exit {exit.shape}; give one value for each stay")
    return np.broadcast_to(values, exit.shape)


def _refuse(faulty: NDArray[np.bool_], fault: str, remedy: str) -> None:
    if faulty.any():
        raise ValueError(f"the stay at index {faulty.argmax()} {fault} ({faulty.sum()} in all); {remedy}")
