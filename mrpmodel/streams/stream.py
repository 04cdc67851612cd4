"""One Markov renewal process in equilibrium, seen as a stream of events."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import numbers
from ..distributions import Array
from ..renewal.elimination import sum_by_key
from ..renewal.kernel import Kernel, State, check_known
from ..renewal.law import Law, Sojourn, laws
from ..renewal.quadrature import quantiles
from ..renewal.rules import check_count
from ..renewal.stationary import stationary_law
from .queue import AfterIdling, left_behind

_FAR = 1e-3  # a survival below which 1 - cdf has too few digits


@dataclass(frozen=True)
class Remaining:
    """The time from a random moment to the next event. The time since the last event has the same distribution.

    P(R <= t) = sum_k rate_k * integral of sf_k from 0 to t    (Lam, eq. 2.5)
    """

    rates: Mapping[Law, float]  # how often a sojourn of each law begins; sum_k rate_k mean_k = 1

    def cdf(self, times: ArrayLike) -> Array:
        """Exactly 1 beyond the last sojourn."""
        times = numbers(times, "times")
        parts = (
            rate * np.where(times < law.area.edges[-1], law.area(times), law.mean()) for law, rate in self.rates.items()
        )
        return np.clip(sum(parts), 0, 1)

    def sf(self, times: ArrayLike) -> Array:
        """Far in the tail it is summed from there, and keeps its digits."""
        times = numbers(times, "times")
        sf = np.array(1 - self.cdf(times))
        if (far := sf < _FAR).any():
            sf[far] = sum(rate * law.excess(times[far]) for law, rate in self.rates.items())
        return sf[()]

    def ppf(self, q: ArrayLike) -> Array:
        return quantiles(self.cdf, q, max(law.mean() for law in self.rates))

    def moment(self, order: int) -> float:
        """Infinite if a sojourn's next moment is."""
        check_count(order, "the order of a moment", least=0)
        return sum(rate * law.moment_or_infinity(order + 1) for law, rate in self.rates.items() if rate) / (order + 1)

    def mean(self) -> float:
        return self.moment(1)

    def std(self) -> float:
        return math.sqrt(square - self.mean() ** 2) if (square := self.moment(2)) < math.inf else math.inf


@dataclass(frozen=True, eq=False)
class Stream:
    """All that Lam's stationary laws need of a process: λ(i) and F(i, t). Make one with the class methods."""

    stays: Mapping[State, Mapping[Law, float]]  # the share of all sojourns that are in each state and have each law

    @classmethod
    def of(cls, kernel: Kernel) -> "Stream":
        """Every transition is an event."""
        visits = stationary_law(kernel)
        return cls(
            {
                state: sum_by_key((move.law, visits[state] * move.probability) for move in moves if visits[state])
                for state, moves in kernel.leaving.items()
            }
        )

    @classmethod
    def renewal(cls, sojourn: Sojourn) -> "Stream":
        """An ordinary renewal process, whose one state is 0."""
        return cls({0: {laws([sojourn])[0]: 1.0}})

    @classmethod
    def departures(cls, arrival_rate: float, service: Sojourn, capacity: float) -> "Stream":
        """The departures from an M/G/1/N queue with room for ``capacity`` customers, including the one in service.

        The state is the number left behind. With a capacity of ``math.inf``, state 1 stands for one or more.
        """
        [serving] = laws([service])
        empty, *busy = left_behind(arrival_rate, serving, capacity).tolist()
        stays = {0: {Law(AfterIdling(arrival_rate, serving)): empty}}
        return cls(stays | {waiting: {serving: share} for waiting, share in enumerate(busy, start=1)})

    @property
    def event_shares(self) -> dict[State, float]:
        """λ(i): the share of events that lead to each state."""
        return {state: math.fsum(stay.values()) for state, stay in self.stays.items()}

    @property
    def time_shares(self) -> dict[State, float]:
        """λ(i) m(i) / μ: the share of time spent in each state."""
        return {state: _mean(stay) / self.mean_gap for state, stay in self.stays.items()}

    @cached_property
    def mean_gap(self) -> float:
        """μ = sum_i λ(i) m(i)"""
        return _mean(self.gaps)

    @cached_property
    def remaining_life(self) -> Remaining:
        return Remaining({law: share / self.mean_gap for law, share in self.gaps.items()})

    @cached_property
    def gaps(self) -> Mapping[Law, float]:
        """The time between two events, as a mixture."""
        return sum_by_key(part for stay in self.stays.values() for part in stay.items())

    def entered(self, state: State, limit: float) -> float:
        """λ(i) F(i, t): the chance that an event leads to the state, for no longer than the limit."""
        return sum(share * (1 - float(law.sf(limit))) for law, share in self._stay(state).items())

    def found(self, state: State, limit: float) -> float:
        """The chance of the state at a random moment, with no more than the limit left of it    (2.5)"""
        return float(Remaining({law: share / self.mean_gap for law, share in self._stay(state).items()}).cdf(limit))

    def _stay(self, state: State) -> Mapping[Law, float]:
        check_known([state], list(self.stays), "the list of states")
        return self.stays[state]


def _mean(mixture: Mapping[Law, float]) -> float:
    return math.fsum(share * law.mean() for law, share in mixture.items())
