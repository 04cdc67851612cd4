"""How many minor repairs to make before an overhaul (Sumita and Takahashi, section 5)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from ..renewal.law import laws
from .process import Rewards, Stage


@dataclass(frozen=True)
class RepairChoice:
    reward_rates: Array  # E[Z(T)] / T for K = 0, 1, ... repairs: (choices, *horizons.shape)

    @property
    def best(self) -> Any:
        """K*_T for each horizon (5.12); the lowest of equals."""
        return self.reward_rates.argmax(axis=0)


def best_repairs(
    runs: Sequence[Stage], repairs: Sequence[Stage], overhaul: Stage, horizons: ArrayLike = math.inf, exact: bool = True
) -> RepairChoice:
    """Compares the cycles runs[0], repairs[0], runs[1], ..., runs[K], overhaul, for every K that the lists allow.

    A horizon of ``math.inf`` is the long run. With ``exact=False`` a finite one uses C1 + C0 / T, as the paper does.
    """
    if len(runs) != len(repairs) + 1:
        raise ValueError(f"{len(repairs)} repairs need {len(repairs) + 1} runs, one before each and one after the last")
    ends = np.asarray(horizons, dtype=float)
    if not np.all(ends > 0):
        raise ValueError(f"a horizon must be above 0, or math.inf for the long run, not {horizons}")
    given = [*(stage for pair in zip(runs, repairs, strict=False) for stage in pair), runs[-1], overhaul]
    stages = [replace(stage, sojourn=law) for stage, law in zip(given, laws(s.sojourn for s in given), strict=True)]
    finite, rates = np.isfinite(ends), []
    for count in range(len(runs)):
        cycle = Rewards.cyclic([*stages[: 2 * count + 1], stages[-1]])
        expansion = cycle.expansion()
        rate = np.array(expansion.reward_rate + expansion.reward_offset / ends)
        if exact and finite.any():
            rate[finite] = cycle.mean(ends[finite]) / ends[finite]
        rates.append(rate)
    return RepairChoice(np.array(rates))
