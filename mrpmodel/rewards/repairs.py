"""How many minor repairs to make before an overhaul (Sumita and Takahashi, section 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..arguments import numbers
from ..distributions import Array
from ..renewal.accuracy import TOLERANCE, Goal
from ..renewal.lattice import Spectrum
from ..renewal.law import laws
from ..renewal.solver import Problem, Scheme
from .jumps import jump_moments
from .process import Rewards, Stage


@dataclass(frozen=True)
class RepairChoice:
    reward_rates: Array  # E[Z(T)] / T for K = 0, 1, ... repairs: (choices, *horizons.shape)

    @property
    def best(self) -> Any:
        """K*_T for each horizon (5.12); the lowest of equals."""
        return self.reward_rates.argmax(axis=0)


def best_repairs(
    runs: Sequence[Stage],
    repairs: Sequence[Stage],
    overhaul: Stage,
    horizons: ArrayLike = math.inf,
    *,
    exact: bool = True,
    tolerance: float = TOLERANCE,
) -> RepairChoice:
    """Compares the cycles runs[0], repairs[0], runs[1], ..., runs[K], overhaul, for every K that the lists allow.

    A horizon of ``math.inf`` is the long run. With ``exact=False`` a finite one uses C1 + C0 / T, as the paper does.
    """
    if len(runs) != len(repairs) + 1:
        raise ValueError(f"{len(repairs)} repairs need {len(repairs) + 1} runs, one before each and one after the last")
    ends = numbers(horizons, "horizons")
    if not np.all(ends > 0):
        raise ValueError(f"a horizon must be above 0, or math.inf for the long run, not {horizons}")
    given = [*(stage for pair in zip(runs, repairs, strict=False) for stage in pair), runs[-1], overhaul]
    stages = [replace(stage, sojourn=law) for stage, law in zip(given, laws(s.sojourn for s in given), strict=True)]
    cycles = [Rewards.cyclic([*stages[: 2 * k + 1], stages[-1]]) for k in range(len(runs))]
    expansions = [cycle.expansion() for cycle in cycles]
    rates = np.array([expansion.reward_rate + expansion.reward_offset / ends for expansion in expansions])
    if exact and (finite := np.isfinite(ends)).any():
        rates[:, finite] = _mean_rewards(stages, cycles, ends[finite], tolerance) / ends[finite]
    return RepairChoice(rates)


def _mean_rewards(stages: Sequence[Stage], cycles: Sequence[Rewards], times: Array, tolerance: float) -> Array:
    """E[Z(t)] for every number of repairs K. The cycles share their first stages, so one pass serves them all."""
    unit = max(abs(s.rate) * s.sojourn.mean() + abs(jump_moments(s.jump)[0]) for s in stages) or 1
    sojourns = laws(stage.sojourn for stage in stages)

    def solve(scheme: Scheme) -> Array:
        def spectra(place: int) -> Spectrum:
            stage, (ended, lasting) = stages[place], scheme.weighted(sojourns[place], 1)[:, 0]
            gains = jump_moments(stage.jump)[0] * ended + stage.rate * scheme.density * lasting
            return np.array([ended, gains / unit])

        (overhauled, last_gains), reached, earned, curves = spectra(-1), 1, 0, []
        for place in range(len(stages) - 1):
            ended, gains = spectra(place)
            reached, earned = reached * ended, earned + reached * gains
            if place % 2 == 0:
                curves.append(scheme.cumulative((earned + reached * last_gains) / (1 - reached * overhauled)))
        return np.array(curves)

    processes = [(cycle.process.kernels[0], cycle.process.initial) for cycle in cycles]
    return unit * Problem(solve, len(cycles), len(stages), processes, Goal(tolerance, absolute_up_to=1)).at(times)
