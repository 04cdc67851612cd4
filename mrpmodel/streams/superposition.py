"""The events of independent streams taken together, in equilibrium.

C. Y. T. Lam (1990), Stationary distributions for the superposition of Markov renewal processes, Technical Report 90-23,
Industrial and Operations Engineering, University of Michigan. Equation numbers refer to that report.
"""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import numbers
from ..distributions import Array
from ..renewal.elimination import sum_by_key
from ..renewal.kernel import State
from ..renewal.law import Law, has_moment
from ..renewal.quadrature import quantiles
from ..renewal.rules import check_count
from .products import one_of_many
from .stream import Remaining, Stream


@dataclass(frozen=True, init=False, eq=False)
class Superposition:
    """From a list of streams, or from a mapping that gives the number of independent copies of each.

    Where a method takes a value for each stream, the copies of one follow each other.
    """

    streams: tuple[Stream, ...]
    copies: tuple[int, ...]

    def __init__(self, streams: Iterable[Stream] | Mapping[Stream, int]) -> None:
        given = (
            streams.items() if isinstance(streams, Mapping) else [(s, len(list(run))) for s, run in groupby(streams)]
        )
        for stream, copies in given:
            if not isinstance(stream, Stream):
                raise ValueError(
                    f"a {type(stream).__name__} is no stream; use Stream.of(kernel) or Stream.renewal(law)"
                )
            check_count(copies, "the number of copies of a stream", least=0)
        if not (present := [(stream, copies) for stream, copies in given if copies]):
            raise ValueError("a superposition needs at least one stream")
        object.__setattr__(self, "streams", tuple(stream for stream, _ in present))
        object.__setattr__(self, "copies", tuple(copies for _, copies in present))

    @cached_property
    def mean_gap(self) -> float:
        """1 / μ = sum_i 1 / μ_i    (3.15)"""
        return 1 / math.fsum(copies / stream.mean_gap for stream, copies in self._pairs)

    def share(self, stream: Stream) -> float:
        """μ / μ_i for each of its copies: the share of events that come from the stream."""
        return sum(copies for other, copies in self._pairs if other is stream) * self.mean_gap / stream.mean_gap

    @property
    def gap(self) -> "Gap":
        return Gap(self)

    @property
    def remaining_life(self) -> Remaining:
        """The remaining life, or the current life, of a stream picked at random at a random moment."""
        weights = [(stream.remaining_life, copies / sum(self.copies)) for stream, copies in self._pairs]
        return Remaining(sum_by_key((law, w * rate) for life, w in weights for law, rate in life.rates.items()))

    def blocking(self, service_rate: float) -> float:
        """The chance that an event finds one exponential server, which has no waiting room, busy.

        P = E[exp(-a gap)]    (4.17)
        """
        if not 0 < service_rate < math.inf:
            raise ValueError(f"the service rate must be a positive number, not {service_rate}")
        return max(0.0, 1 - service_rate * Law(self.gap).discounted_area(service_rate).real)

    def at_event(self, states: Sequence[State], limits: ArrayLike = math.inf, source: int | None = None) -> float:
        """The chance that just after an event the streams are in these states, and none has more than its limit left.

        Without limits this is the joint state law (3.13), and with them (3.16). ``source`` adds that the event came
        from the stream in that place, whose limit is then ignored: the law of the other streams' remaining lives
        (3.3), and equally of their current lives (3.10).
        """
        size = sum(self.copies)
        bounds = numbers(limits, "limits")
        if len(states) != size or bounds.shape not in ((), (size,)) or not np.all(bounds >= 0):
            raise ValueError(f"give one state, and one limit of 0 or more, for each of the {size} streams")
        each = (stream for stream, copies in self._pairs for _ in range(copies))
        places = list(zip(each, states, np.broadcast_to(bounds, size).tolist(), strict=True))
        if source is not None:
            if source not in range(size):
                raise ValueError(f"the source must be the place of a stream, from 0 to {size - 1}, not {source!r}")
            stream, state, _ = places.pop(source)
            others = math.prod(other.found(*where) ** n for (other, *where), n in Counter(places).items())
            return self.mean_gap / stream.mean_gap * stream.entered(state, math.inf) * others
        alike = Counter(places)
        fires = np.array([stream.entered(*where) / stream.mean_gap for stream, *where in alike])
        waits = np.array([stream.found(*where) for stream, *where in alike])
        return self.mean_gap * float(one_of_many(fires, waits, list(alike.values())))

    @property
    def _pairs(self) -> list[tuple[Stream, int]]:
        return list(zip(self.streams, self.copies, strict=True))


@dataclass(frozen=True)
class Gap:
    """The time from one event to the next, whichever streams they come from."""

    merged: Superposition

    def sf(self, times: ArrayLike) -> Array:
        """P(T > t) = sum_i μ / μ_i P(X_i > t) prod_(j != i) P(R_j > t)    (3.15)"""
        streams, times = self.merged.streams, numbers(times, "times")
        fires = np.array([sum(rate * law.sf(times) for law, rate in s.remaining_life.rates.items()) for s in streams])
        waits = np.array([stream.remaining_life.sf(times) for stream in streams])
        return np.minimum(self.merged.mean_gap * one_of_many(fires, waits, self.merged.copies), 1)

    def cdf(self, times: ArrayLike) -> Array:
        return 1 - self.sf(times)

    def ppf(self, q: ArrayLike) -> Array:
        return quantiles(self.cdf, q, 4 * self.mean())

    def mean(self) -> float:
        return self.merged.mean_gap

    def std(self) -> float:
        """It may be infinite. A gap is the least of several times, so its tail is lighter than any one stream's."""
        tails = [min(law.tail_index for law, share in stream.gaps.items() if share) for stream in self.merged.streams]
        if not has_moment(1 + sum(n * (tail - 1) for n, tail in zip(self.merged.copies, tails, strict=True)), 2):
            return math.inf
        if self.merged.copies == (1,):
            gaps = self.merged.streams[0].gaps
            square = sum(share * law.moment(2) for law, share in gaps.items() if share)
        else:
            square = Law(self).integrated_moment(2)
        return math.sqrt(max(0.0, square - self.mean() ** 2))
