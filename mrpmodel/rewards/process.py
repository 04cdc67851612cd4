"""A count N(t) and a reward Z(t) on a Markov renewal process.

U. Sumita and K. Takahashi (2007), Dynamic analysis of a reward process defined on a cyclic renewal process with
applications to preventive maintenance problems, Discussion Paper 1172, Social Systems and Management, University of
Tsukuba. Equation numbers refer to that paper.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import numbers
from ..distributions import Array
from ..renewal.accuracy import TOLERANCE, Goal
from ..renewal.kernel import Kernel, State, check_known
from ..renewal.lattice import Spectrum
from ..renewal.law import Sojourn
from ..renewal.process import MarkovRenewal
from ..renewal.solver import Problem, Scheme, checked_times
from .ending import final_moments
from .exact import moments_in_time
from .expansion import Expansion, LongRun
from .jumps import Jump, jump_moments, jump_transform
from .moments import Accrual, Moments

_BAND = 8.0  # times within this factor share a unit of reward
_NOISE = 1e-9  # a variance that the solver cannot tell from 0, in units of the largest gain of one move


@dataclass(frozen=True)
class Stage:
    """One stage of a cycle: its length, the reward in each unit of its time, and the reward at its end."""

    sojourn: Sojourn
    rate: float = 0
    jump: Jump = 0


@dataclass(frozen=True)
class Rewards:
    """Z(t) grows at ``rates[i]`` in state i, and by ``jumps[i, j]`` on a transition from i to j    (2.7)

    N(t) counts the transitions (i, j) in ``counted``, or all of them. The chain may end: an absorbing state earns its
    rate for good.
    """

    process: MarkovRenewal
    rates: Mapping[State, float] = field(default_factory=dict)
    jumps: Mapping[tuple[State, State], Jump] = field(default_factory=dict)
    counted: Iterable[tuple[State, State]] | None = None

    def __post_init__(self) -> None:
        if len(self.process.kernels) > 1:
            raise ValueError("rewards need one kernel for all steps; put the step in the state")
        if self.counted is not None:
            object.__setattr__(self, "counted", tuple(self.counted))
        if not self._kernel.moves:
            raise ValueError("rewards need a kernel with at least one move")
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
        """Exact at each time. The tolerance is relative to the value, or to one move's largest gain by then if larger.

        On a chain that is certain to end, a time of ``math.inf`` gives the totals over its whole life.
        """
        times = numbers(times, "times")
        final = times == math.inf
        curves = self._in_time(checked_times(np.where(final, 0, times)), tolerance)
        if final.any():
            if earning := [state for state in self._absorbing if self.rates.get(state)]:
                raise ValueError(f"{earning[0]!r} earns for good, so the reward has no limit; ask for a finite time")
            totals = final_moments(self._kernel, self.process.initial, self._count, self._reward)
            curves = np.where(final, totals.reshape(-1, *[1] * times.ndim), curves)
        return Moments(*curves)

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
            ended = 1 - shifted * law.discounted_area(shifted) if shifted else 1
            steps[index[i], index[j]] += p * ended * jump_transform(self.jumps.get((i, j), 0), w) * (u if counts else 1)
            stays[index[i]] += p * law.discounted_area(shifted + v)
        for state in self._absorbing:
            if (shifted := complex(s + v + self.rates.get(state, 0) * w)).real <= 0:
                raise ValueError(f"s + v + rate * w needs a real part above 0 in the absorbing {state!r}; raise s")
            stays[index[state]] = 1 / shifted
        if not np.isfinite([steps.sum(), stays.sum()]).all() or np.abs(np.linalg.eigvals(steps)).max() > 1 - 1e-12:
            raise ValueError("the transform diverges at this point; raise the real part of s, or lower |u|")
        return np.linalg.solve(np.eye(len(index)) - steps, np.diag(stays)).astype(complex)

    def _in_time(self, times: Array, tolerance: float) -> Array:
        """(5, *times.shape). Early times are solved apart, in smaller units, since no move has gained much by then."""
        goal, endless, flat = Goal(tolerance, absolute_up_to=1), self._endless, times.ravel()
        bands, band_of = np.unique(np.floor(np.log(np.maximum(flat, 1e-100)) / np.log(_BAND)), return_inverse=True)
        units = np.array([endless._unit(_BAND**band) for band in bands])[band_of]
        curves = np.zeros((5, len(flat)))
        for unit in np.unique(units).tolist():
            curves[:, units == unit] = self._in_units(flat[units == unit], unit, goal)
        return curves.reshape(5, *times.shape)

    def _in_units(self, times: Array, unit: float, goal: Goal) -> Array:
        """A total is solved without its trend, so that no variance is a difference of large numbers."""
        endless, initial = self._endless, self.process.initial
        kernel, (count_trend, reward_trend, _) = endless._kernel, endless._trends
        count, reward = endless._count.less(count_trend), endless._reward.less(reward_trend, unit)

        def solve(scheme: Scheme) -> Array:
            curves = moments_in_time(scheme, kernel, initial, count, reward)
            curves[:2] += np.outer([count_trend, reward_trend / unit], scheme.times)
            return curves

        spectra = 6 * len(kernel.laws) + 4 * len(kernel.states) + len(kernel.moves)
        counts, rewards, *variances, covariance = Problem(solve, 5, spectra, [(self._kernel, initial)], goal).at(times)
        count_variance, reward_variance = (np.where(variance > _NOISE, variance, 0) for variance in variances)
        return np.array(
            [np.maximum(counts, 0), unit * rewards, count_variance, unit**2 * reward_variance, unit * covariance]
        )

    def _unit(self, time: float) -> float:
        """The largest gain of one move by that time, or its largest departure from the trend if that is less."""
        (_, trend, lengths), total = self._trends, self._reward
        lengths, jumps = np.minimum(lengths, time), np.abs(total.jumps) + np.sqrt(total.jump_variances)
        gain, departure = ((np.abs(total.rates - rate) * lengths + jumps).max() for rate in (0, trend))
        return float(np.clip(departure, _NOISE * gain, gain)) or 1

    @cached_property
    def _trends(self) -> tuple[float, float, Array]:
        """The long-run rates of the count and of the reward, and how long each move takes."""
        try:
            return self._long_run.rate(self._count), self._long_run.rate(self._reward), self._long_run.means
        except ValueError:  # there is no one long run, or a sojourn has no mean
            return 0, 0, np.array([move.law.scale for move in self._kernel.moves])

    @cached_property
    def _endless(self) -> "Rewards":
        """The same rewards on a chain that goes on: each absorbing state leads back to itself, uncounted."""
        if not self._absorbing:
            return self
        moves, longest = self._kernel.moves, max(self._kernel.laws, key=lambda law: law.scale)
        loops = [(state, state, 1.0, longest) for state in self._absorbing]
        process = MarkovRenewal(Kernel([*moves, *loops], self._kernel.states), self.process.initial)
        jumps = {move[:2]: self.jumps[move[:2]] for move in moves if move[:2] in self.jumps}
        counted = [move[:2] for move, counts in zip(moves, self._count.jumps, strict=True) if counts]
        return Rewards(process, self.rates, jumps, counted)

    @property
    def _absorbing(self) -> list[State]:
        return [state for state, moves in self._kernel.leaving.items() if not moves]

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
