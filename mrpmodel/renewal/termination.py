"""The time and the number of transitions until a process terminates (Jiang and Endow, section 4)."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import islice

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import numbers
from ..distributions import Array
from .accuracy import TOLERANCE
from .elimination import PathSums, sum_by_key
from .kernel import Kernel, Move, State, check_known
from .quadrature import checked_levels, quantiles
from .rules import Verdict, check_count
from .solver import checked_times
from .unfolding import Chain

END = Verdict.STOP
_MOST_STEPS = 1_000_000


@dataclass(frozen=True)
class Total:
    """The sum of what each move adds, along a chain that is certain to reach END."""

    chain: Chain
    addition: Callable[[Move, int], float]  # the n-th moment of what a move adds

    def moment(self, order: int) -> float:
        """m_n(i) = sum_j p_ij sum_k C(n, k) E[Y_ij^k] m_(n-k)(j)    (Theorem 4.3, for any order and rule)"""
        check_count(order, "the order of a moment", least=0)
        moves = self.chain.kernel.moves
        moments = [dict.fromkeys(self.chain.kernel.states, 1.0)]

        def known(move: Move, n: int) -> float:
            return sum(math.comb(n, k) * self.addition(move, k) * moments[n - k][move.target] for k in range(1, n + 1))

        for n in range(1, order + 1):
            first_moves = sum_by_key((move.source, move.probability * known(move, n)) for move in moves)
            moments.append(self._backward(first_moves))
        return sum(p * moments[order][node] for node, p in self.chain.initial.items())

    def mean(self) -> float:
        return self.moment(1)

    def var(self) -> float:
        return max(0.0, self.moment(2) - self.mean() ** 2)

    def std(self) -> float:
        return math.sqrt(self.var())

    @cached_property
    def _backward(self) -> PathSums:
        return PathSums(((j, i, p) for i, j, p, _ in self.chain.kernel.moves), sinks={END})


class Time(Total):
    """The law of τ, given that the process terminates."""

    def cdf(self, times: ArrayLike, tolerance: float = TOLERANCE) -> Array:
        ends = np.array([[node is END for node in self.chain.kernel.states]], dtype=float)
        return np.clip(self.chain.curves(ends, checked_times(times), tolerance)[0], 0, 1)

    def sf(self, times: ArrayLike, tolerance: float = TOLERANCE) -> Array:
        return 1 - self.cdf(times, tolerance)

    def ppf(self, q: ArrayLike, tolerance: float = TOLERANCE) -> Array:
        scale = Total(self.chain, lambda move, _: move.law.scale).mean()
        return quantiles(lambda times: self.cdf(times, tolerance), q, 4 * scale)


class Steps(Total):
    """The law of N_τ, the number of transitions, given that the process terminates."""

    def cdf(self, steps: ArrayLike) -> Array:
        counts = np.floor(numbers(steps, "steps"))
        if not np.all(counts <= _MOST_STEPS):
            raise ValueError(f"the law of the number of transitions is followed for {_MOST_STEPS} steps at most")
        counts = np.maximum(counts, 0).astype(int)
        return np.fromiter(islice(self._ended(), int(counts.max(initial=0)) + 1), dtype=float)[counts]

    def pmf(self, steps: ArrayLike) -> Array:
        steps = numbers(steps, "steps")
        return (self.cdf(steps) - self.cdf(np.subtract(steps, 1))) * (np.mod(steps, 1) == 0)

    def ppf(self, q: ArrayLike) -> NDArray[np.intp]:
        wanted, curve = checked_levels(q) * (1 - 1e-12), []
        for ended in islice(self._ended(), _MOST_STEPS + 1):
            curve.append(ended)
            if ended >= wanted.max(initial=0):
                return np.searchsorted(curve, wanted)
        raise ValueError(f"the quantile at {q} lies beyond {_MOST_STEPS} transitions; use the moments")

    def _ended(self) -> Iterator[float]:
        """P(N_τ <= n) for n = 0, 1, ..."""
        kernel = self.chain.kernel
        index = {node: i for i, node in enumerate(kernel.states)}
        sources, targets, chances = np.array([(index[i], index[j], p) for i, j, p, _ in kernel.moves]).T
        sources, targets = sources.astype(int), targets.astype(int)
        where, ended = np.array([self.chain.initial.get(node, 0.0) for node in kernel.states]), 0.0
        while True:
            yield min(ended, 1.0)
            where = np.bincount(targets, where[sources] * chances, len(index))
            ended += where[index[END]]


@dataclass(frozen=True)
class Termination:
    """Whether a process terminates, and given that it does, when.

    P(τ <= t) without that condition is ``probability * time.cdf(t)``.
    """

    probability: float
    _given: Chain | None  # the process given that it terminates; None if it cannot
    _states: tuple[State, ...]

    @classmethod
    def of(cls, unfolded: Chain, states: tuple[State, ...]) -> "Termination":
        """Return the process given that it terminates, from a chain whose states also hold the rule's memory.

        With h(i) the chance of terminating from i, a move's probability becomes p_ij h(j) / h(i).
        """
        kernel = Kernel((i, END if j.memory is END else j, p, law) for i, j, p, law in unfolded.kernel.moves)
        live = kernel.reaching(END)
        moves = [move for move in kernel.moves if move.target in live]
        if len(moves) == len(kernel.moves):
            chance = dict.fromkeys(live, 1.0)
        else:
            ends = {END, *(set(kernel.states) - live)}
            chance = PathSums(((j, i, p) for i, j, p, _ in kernel.moves if i in live), ends)({END: 1.0})
        initial = {node: p * chance[node] for node, p in unfolded.initial.items() if node in live}
        probability = math.fsum(initial.values())
        if not probability:
            return cls(0.0, None, states)
        given = Kernel((i, j, p * chance[j] / chance[i], law) for i, j, p, law in moves if chance[i])
        return cls(min(probability, 1.0), Chain(given, {node: p / probability for node, p in initial.items()}), states)

    @property
    def time(self) -> Time:
        return Time(self._chain, lambda move, order: move.law.moment(order))

    @property
    def steps(self) -> Steps:
        return Steps(self._chain, lambda *_: 1.0)

    def reward(self, rates: Mapping[State, float]) -> Total:
        """The moments of what accrues until then, at a rate for each state; 0 in those left out."""
        check_known(rates, self._states, "rates")
        if not all(math.isfinite(rate) for rate in rates.values()):
            raise ValueError(f"every rate must be finite, not {dict(rates)}")
        return Total(self._chain, lambda move, order: rates.get(move.source.state, 0) ** order * move.law.moment(order))

    @property
    def _chain(self) -> Chain:
        if self._given is None:
            raise ValueError("the process never terminates under this rule; check the rule and the initial states")
        return self._given
