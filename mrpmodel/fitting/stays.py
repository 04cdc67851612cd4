"""Observed stays in one state, with ties collapsed to counts."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import as_array, numbers
from ..distributions import Array
from .tally import Spans, Tally

MISSING = ("", "None", "nan", "<NA>")  # what a missing destination becomes when it is converted to text
NARROWEST = 1e-9  # an interval that is a smaller share of its age than this is rounding error, and the age is exact


@dataclass(frozen=True)
class Stays:
    """A sample of stays in one state. Build it with ``Stays.of``.

    Likelihoods and risk sets depend on entries and exits separately, so their pairing is not kept.
    """

    ended: Mapping[str, Tally]  # by destination; one that ended between two ages is counted midway
    censored: Tally
    entered: Tally  # every stay; at 0 if it was watched from its start
    resolution: float
    spans: Mapping[str, Spans] = field(default_factory=dict)  # all of ``ended`` as intervals; empty if all are exact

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
        last_seen: ArrayLike | None = None,
    ) -> "Stays":
        """Build a sample of stays watched from age ``entry`` to age ``exit``, in any one unit. Arrays are (stays,).

        Where ``ended`` is false the stay was still under way at its exit; elsewhere ``to`` may name its destination.
        ``count`` repeats a row. ``resolution`` is the unit that ages are rounded to, such as one day: with it, a stay
        that ended at its entry is taken to have lasted under half of that.

        ``last_seen`` is for interval censoring: the stay was under way at that age, or at its entry if that is later,
        and had ended by its exit. It is NaN or the exit where the age of ending is exact, and is not read for a stay
        that has not ended. The exit of such a stay is the last age at which it was seen.
        """
        exit = np.atleast_1d(numbers(exit, "exit"))
        entry = _like(exit, numbers(entry, "entry"), "entry")
        ended = _like(exit, as_array(ended), "ended")
        resolution = float(numbers(resolution, "resolution"))
        _refuse(~np.isfinite(exit), "has no duration", "leave it out, or censor it where it was last seen")
        _refuse(~(entry >= 0), "has a missing or negative entry", "use 0 for a stay watched from its start")
        _refuse(entry > exit, "exits before its entry", "both are ages, counted from the start of the stay")
        _refuse((ended != 0) & (ended != 1), "has an ended that is neither true nor false", "destinations go in `to`")
        ended = ended.astype(bool)
        if not 0 <= resolution < np.inf:
            raise ValueError(f"the resolution must be 0 or more, not {resolution}")
        low = None if last_seen is None else lower_ends(exit, entry, ended, last_seen)
        if (instant := ended & (entry == exit)).any():
            _refuse(instant & (resolution == 0), "ended at its entry", "if ages are rounded, give their resolution")
            entry = np.where(instant, np.maximum(entry - resolution / 2, 0), entry)
        watched = ended | (entry < exit)
        counts = None if count is None else _like(exit, numbers(count, "count"), "count")
        if counts is not None:
            _refuse(~np.isfinite(counts) | (counts < 0), "has a missing or negative count", "use 0 or more")
            watched &= counts > 0

        def tally(ages: Array, chosen: NDArray[np.bool_]) -> Tally:
            return Tally.of(ages.compress(chosen), None if counts is None else counts.compress(chosen))

        endings = {"ended": ended & watched}
        if to is not None:
            names = _like(exit, as_array(to).astype(str, copy=False), "to")
            endings, left = {}, ended & watched
            while left.any():  # quicker than sorting the names, since they are few
                name = str(names[left.argmax()])
                endings[name] = left & (names == name)
                _refuse(endings[name] & (name in MISSING), "ended and has no destination", "name one, or censor it")
                left = left & ~endings[name]
        endings = {name: chosen for name, chosen in sorted(endings.items()) if chosen.any()}
        middle, spans = exit, {}
        if low is not None and (watched & (low < exit)).any():
            middle = (low + exit) / 2
            for name, chosen in endings.items():
                spans[name] = Spans.of(low[chosen], exit[chosen], None if counts is None else counts[chosen])
        by_destination = {name: tally(middle, chosen) for name, chosen in endings.items()}
        return cls(by_destination, tally(exit, watched & ~ended), tally(entry, watched), resolution, spans)

    @cached_property
    def all_ended(self) -> Tally:
        return Tally.joined(self.ended.values())

    def endings(self) -> Mapping[str, Spans]:
        """Return, by destination, the intervals of age in which stays ended. An exact ending has no width."""
        return self.spans or {to: Spans(tally.ages, tally.ages, tally.counts) for to, tally in self.ended.items()}

    def at_risk(self, ages: ArrayLike) -> Array:
        """Count the stays that entered before each age and had not exited before it."""
        entered = np.maximum(self.entered.below(ages), self.entered.below(0, inclusive=True))
        return entered - self.censored.below(ages) - self.all_ended.below(ages)

    def together(self, destination: str = "ended") -> "Stays":
        """Return the same stays with all destinations merged into the one named."""
        spans = {destination: Spans.joined(self.spans.values())} if self.spans else {}
        return replace(self, ended={destination: self.all_ended} if self.ended else {}, spans=spans)

    def binned(self) -> "Stays":
        ended = {to: tally.binned() for to, tally in self.ended.items()}
        spans = {to: spans.binned() for to, spans in self.spans.items()}
        return Stays(ended, self.censored.binned(), self.entered.binned(), self.resolution, spans)


def lower_ends(exit: Array, entry: Array, ended: NDArray[np.bool_], last_seen: ArrayLike) -> Array:
    """Return the lower bound of each stay's age at ending, or its exit if that is exact or it is censored."""
    low = np.where(ended, _like(exit, numbers(last_seen, "last_seen"), "last_seen"), np.nan)
    _refuse(low < 0, "has a negative last_seen", "use 0 for a stay that had ended by the first inspection")
    _refuse(low > exit * (1 + NARROWEST), "was last seen after its exit", "exit is the age by which it had ended")
    low = np.maximum(low, entry)
    return np.where(low < exit * (1 - NARROWEST), low, exit)


def _like(exit: Array, values: NDArray, name: str) -> NDArray:
    if exit.ndim != 1 or values.shape not in ((), exit.shape):
        raise ValueError(f"{name} has shape {values.shape} and exit {exit.shape}; give one value for each stay")
    return np.broadcast_to(values, exit.shape)


def _refuse(faulty: NDArray[np.bool_], fault: str, remedy: str) -> None:
    if faulty.any():
        raise ValueError(f"the stay at index {faulty.argmax()} {fault} ({faulty.sum()} in all); {remedy}")
