"""A count N(t) and a reward Z(t) on a Markov renewal process.

U. Sumita and K. Takahashi (2007), Dynamic analysis of a reward process defined on a cyclic renewal process with
applications to preventive maintenance problems, Discussion Paper 1172, Social Systems and Management, University of
Tsukuba. Equation numbers refer to that paper.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from ..renewal.kernel import Kernel, State, check_known
from ..renewal.lattice import TOLERANCE, Lattice, Spectrum, checked_times, extrapolate
from ..renewal.law import Sojourn
from ..renewal.process import MarkovRenewal
from .exact import lattice_moments
from .expansion import Expansion, LongRun
from .jumps import Jump, jump_moments, jump_transform
from .moments import Accrual, Moments

_NOISE = 1e-9  # a variance that the lattice cannot tell from 0, in units of the largest gain of one move


@dataclass(frozen=True)
class Stage:
    """One stage of a cycle: its length, the reward in each unit of its time, and the reward at its end."""

    sojourn: Sojourn
    rate: float = 0
    jump: Jump = 0


@dataclass(frozen=True)
class Rewards:
    """Z(t) grows at ``rates[i]`` in state i, and by ``jumps[i, j]`` on a transition from i to j    (2.7)

    N(t) counts the transitions (i, j) in ``counted``, or all of them. The chain must have a stationary law; for a
    process that ends, see ``Termination.reward``.
    """

    process: MarkovRenewal
    rates: Mapping[State, float] = field(default_factory=dict)
    jumps: Mapping[tuple[State, State], Jump] = field(default_factory=dict)
    counted: Collection[tuple[State, State]] | None = None

    def __post_init__(self) -> None:
        if len(self.process.kernels) > 1:
            raise ValueError("rewards need one kernel for all steps; put the step in the state")
        check_known(self.rates, self.process.states, "rates")
        pairs = [*self.jumps, *(self.counted or ())]
        if odd := [pair for pair in pairs if not (isinstance(pair, tuple) and len(pair) == 2)]:
            raise ValueError(f"jumps and counted name transitions as (from, to), not as {odd[0]!r}")
        check_known((state for pair in pairs for state in pair), self.process.states, "a transition")
        if not np.isfinite([self._reward.rates, self._reward.jumps, self._reward.jump_variances]).all():
            raise ValueError("every rate must be finite, and every jump must have a finite mean and variance")

    @classmethod
    def cyclic(cls, stages: Sequence[Stage], first: int = 0) -> "Rewards":
        """The paper's process: stages 0, 1, ... in turn and then again. N(t) counts the ends of the last stage."""
        if not stages:
            raise ValueError("a cycle needs at least one stage")
        moves = {(i, (i + 1) % len(stages)): stage for i, stage in enumerate(stages)}
        return cls(
            MarkovRenewal(Kernel((*move, 1.0, stage.sojourn) for move, stage in moves.items()), first),
            rates={i: stage.rate for i, stage in enumerate(stages)},
            jumps={move: stage.jump for move, stage in moves.items()},
            counted=[(len(stages) - 1, 0)],
        )

    def moments(self, times: ArrayLike, tolerance: float = TOLERANCE) -> Moments:
        """Exact at each time. The tolerance is relative to the value, or to the largest gain of one move if larger.

        Each total is solved without its trend, so that no variance is a small difference of large numbers.
        """
        times, kernel = checked_times(times), self._kernel
        count, count_trend, _ = self._detrended(self._count)
        reward, reward_trend, unit = self._detrended(self._reward)

        def solve(lattice: Lattice) -> Array:
            return lattice_moments(lattice, kernel, self.process.initial, count, reward)

        spectra = 6 * len(kernel.laws) + 4 * len(kernel.states) + len(kernel.moves)
        counts, rewards, *variances, covariance = extrapolate(solve, times, tolerance, spectra, relative=True)
        count_variance, reward_variance = (np.where(variance > _NOISE, variance, 0)[()] for variance in variances)
        means = np.maximum(counts + count_trend * times, 0), unit * rewards + reward_trend * times
        return Moments(*means, count_variance, unit**2 * reward_variance, unit * covariance)

    def expansion(self) -> Expansion:
        """Theorem 4.1. It is poor until the horizon holds several cycles."""
        return self._long_run.expansion(self.process.initial, self._count, self._reward)

    def transform(self, v: complex, w: complex, s: complex, u: complex) -> Spectrum:
        """The integral over t of exp(-s t) E[exp(-v X(t) - w Z(t)) u^N(t); J(t) = j | J(0) = i], as a matrix.

        φ = (I - ζ(w, s, u))^-1 β_D(w, v + s)    (Theorem 3.3), where X is the age of the stay and J the state
        """
        index = {state: i for i, state in enumerate(self._kernel.states)}
        steps, stays = np.zeros((len(index), len(index)), dtype=complex), np.zeros(len(index), dtype=complex)
        for (i, j, p, law), rate, counts in zip(self._kernel.moves, self._reward.rates, self._count.jumps, strict=True):
            shifted = complex(s + rate * w)
            if min(shifted.real, (shifted + v).real) < 0:
                raise ValueError(f"s + rate * w, with and without v, needs a real part of 0 or more in {i!r}; raise s")
            ended = 1 - shifted * law.discounted_area(shifted)
            steps[index[i], index[j]] += p * ended * jump_transform(self.jumps.get((i, j), 0), w) * (u if counts else 1)
            stays[index[i]] += p * law.discounted_area(shifted + v)
        if np.abs(np.linalg.eigvals(steps)).max() > 1 - 1e-12:
            raise ValueError("the transform diverges at this point; raise the real part of s, or lower |u|")
        return np.linalg.solve(np.eye(len(index)) - steps, np.diag(stays)).astype(complex)

    def _detrended(self, total: Accrual) -> tuple[Accrual, float, float]:
        """The total less its long-run rate, in units of the largest gain of one move; then that rate and that unit."""
        trend = self._long_run.rate(total)
        gains = np.abs(total.rates) * self._long_run.means + np.abs(total.jumps) + np.sqrt(total.jump_variances)
        unit = gains.max() or 1
        return Accrual((total.rates - trend) / unit, total.jumps / unit, total.jump_variances / unit**2), trend, unit

    @property
    def _kernel(self) -> Kernel:
        return self.process.kernels[0]

    @cached_property
    def _long_run(self) -> LongRun:
        return LongRun(self._kernel)

    @cached_property
    def _count(self) -> Accrual:
        counts = np.array([self.counted is None or move[:2] in self.counted for move in self._kernel.moves], float)
        return Accrual(0 * counts, counts, 0 * counts)

    @cached_property
    def _reward(self) -> Accrual:
        rates = np.array([self.rates.get(move.source, 0) for move in self._kernel.moves], float)
        return Accrual(rates, *np.array([jump_moments(self.jumps.get(move[:2], 0)) for move in self._kernel.moves]).T)
