"""A market or a fleet: a tire model for each group of vehicle classes, and a solver that knows the vehicles."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np

from ..arrays import arrange
from ..distributions import Array
from ..parallel import ParallelMap
from .cells import Cells
from .chance import Chance
from .flows import Flows
from .group import Group
from .layouts import POOL, POSITION
from .variants import Change, Variants

SolveGroup = Callable[[Variants, range, bool], Flows]
"""Solves one group in those variants. Flows are right in that range of periods, and rough if the flag is set."""


class Solver(Protocol):
    """The interface to the vehicles and the method that solves for their tires, for a market or for one fleet."""

    @property
    def segments(self) -> tuple[int, int]:
        """Return the number of vehicle classes and the number of regions."""
        ...

    def for_group(self, index: int, group: Group) -> SolveGroup:
        """Return the function that solves a tire group. It holds only that group's part, so it is cheap to send."""
        ...

    def sampled(self, draws: int, rng: np.random.Generator) -> "Solver":
        """Return a copy of the solver with that many random draws of the uncertain vehicle parameters."""
        ...

    def chance(self, groups: Sequence[Group], demand: Array, paths: int, rng: np.random.Generator) -> Chance:
        """Return the source of random errors in tire counts around ``demand[year, cell]``, for that many paths."""
        ...


@dataclass(frozen=True)
class Market:
    """Every parameter that demand depends on. A scenario replaces ``changes``; a draw, ``solver`` and ``moves``."""

    groups: Sequence[Group]
    solver: Solver
    periods: range  # those to solve for, as indices on the period axis
    changes: Sequence[Change] = (Change(),)
    moves: Array | None = None  # [error source, variant], in standard deviations, over the sources of all groups

    @property
    def error_sources(self) -> int:
        return sum(len(group.error_sources) for group in self.groups)

    @property
    def cells(self) -> Cells:
        return Cells.of(len(self.groups), self.solver.segments[1])

    def by_group(self, moves: np.ndarray) -> list[np.ndarray]:
        """Split an array whose first axis is the error sources of the whole market into one part for each group."""
        return np.split(moves, np.cumsum([len(group.error_sources) for group in self.groups])[:-1])

    def solve(self, rough: bool = False, parallel_map: ParallelMap = map) -> list[Flows]:
        """Return the flows of each group. A ``rough`` solution is only good for comparing one variant with another."""
        moves = self.by_group(np.zeros((self.error_sources, 1)) if self.moves is None else self.moves)
        work = [(self.solver.for_group(index, group), group, moves[index]) for index, group in enumerate(self.groups)]
        return list(parallel_map(partial(_solve_group, self.changes, self.periods, rough), work))


def _solve_group(
    changes: Sequence[Change], periods: range, rough: bool, work: tuple[SolveGroup, Group, Array]
) -> Flows:
    solve, group, moves = work
    return solve(Variants(group, moves, changes), periods, rough)


def by_kind(flows: Flows) -> Array:
    """Return a group's original, new and retread tires, stacked as [period, kind, axle, class, variant, region]."""
    return np.stack([flows.original, flows.new, flows.retread], axis=1)


def by_cell(flows: Sequence[Flows]) -> Array:
    """Return a market's demand as [period, cell, variant], from the flows of its groups."""
    pools = np.stack([arrange(by_kind(group_flows), POSITION, POOL).swapaxes(-1, -2) for group_flows in flows], axis=2)
    return pools.reshape(len(pools), -1, pools.shape[-1])


def by_month(flows: Sequence[Flows]) -> Array:
    """Return the demand of a market's first variant as [year, month, cell], from the flows of its groups."""
    pools = np.stack([group_flows.months[:, :, :, 0] for group_flows in flows], axis=3)
    return pools.reshape(len(pools), 12, -1)
