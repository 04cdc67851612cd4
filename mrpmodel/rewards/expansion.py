"""The moments for large t (Sumita and Takahashi, Theorem 4.1), derived for any recurrent kernel.

Subtract the long-run rate from a total, and let Y_ij be what a move from i to j then adds to it. With v the
solution of v_i = sum_j p_ij (E[Y_ij] + v_j), the values Y_ij + v_j - v_i are the steps of a martingale. Their
variance gives the rate at which the total's variance grows. Wald's identity at the first transition after t gives
the constant term of the mean.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from ..renewal.kernel import Kernel, State
from ..renewal.solver import checked_times
from ..renewal.stationary import stationary_law, transition_matrix
from .moments import Accrual, Moments


@dataclass(frozen=True)
class Expansion:
    """A mean is rate * t + offset + o(1). A variance, and the covariance, is rate * t + o(t)."""

    count_rate: float
    count_offset: float
    reward_rate: float  # C1
    reward_offset: float  # C0
    count_variance_rate: float
    reward_variance_rate: float
    covariance_rate: float

    def at(self, times: ArrayLike) -> Moments:
        t = checked_times(times)
        means = self.count_rate * t + self.count_offset, self.reward_rate * t + self.reward_offset
        return Moments(*means, self.count_variance_rate * t, self.reward_variance_rate * t, self.covariance_rate * t)


@dataclass(frozen=True)
class LongRun:
    """A kernel in equilibrium. Arrays run over its moves."""

    kernel: Kernel

    def rate(self, total: Accrual) -> float:
        return float(self._frequencies @ (total.rates * self.means + total.jumps))

    def expansion(self, initial: Mapping[State, float], count: Accrual, reward: Accrual) -> Expansion:
        start = np.array([initial.get(state, 0.0) for state in self.kernel.states])
        sources, targets = self._ends
        variances = np.array([move.law.std() ** 2 for move in self.kernel.moves])
        terms, excesses, steps = [], [], []
        for total in (count, reward):
            excess = total.rates - self.rate(total)
            gains = excess * self.means + total.jumps
            values = self._relative_values(gains)
            to_come = self.means * (values[targets] + total.jumps) + excess * (variances + self.means**2) / 2
            terms += [self.rate(total), start @ values - self._frequencies @ to_come]
            excesses.append(excess)
            steps.append(gains + values[targets] - values[sources])
        for a, b, jumps in ((0, 0, count.jump_variances), (1, 1, reward.jump_variances), (0, 1, 0)):
            terms.append(self._frequencies @ (steps[a] * steps[b] + excesses[a] * excesses[b] * variances + jumps))
        return Expansion(*map(float, terms))

    @cached_property
    def means(self) -> Array:
        return np.array([move.law.mean() for move in self.kernel.moves])

    @cached_property
    def _visits(self) -> Array:
        return np.array(list(stationary_law(self.kernel).values()))

    @cached_property
    def _chances(self) -> Array:
        return np.array([move.probability for move in self.kernel.moves])

    @cached_property
    def _frequencies(self) -> Array:
        """How often each move is made in a unit of time."""
        shares = self._visits[self._ends[0]] * self._chances
        return shares / (shares @ self.means)

    @cached_property
    def _ends(self) -> tuple[list[int], list[int]]:
        index = {state: i for i, state in enumerate(self.kernel.states)}
        return [index[move.source] for move in self.kernel.moves], [index[move.target] for move in self.kernel.moves]

    def _relative_values(self, gains: Array) -> Array:
        """v = (I - P + 1 λ)^-1 y, by the fundamental matrix (4.6)"""
        size = len(self.kernel.states)
        by_state = np.bincount(self._ends[0], self._chances * gains, size)
        return np.linalg.solve(np.eye(size) - transition_matrix(self.kernel) + self._visits, by_state).astype(float)
