"""A whole market: its vehicles, and a tire model for each group of vehicle classes.

A market's demand has three axes: [period, cell, variant]. A cell is one kind of demand in one tire group and one
region, in that order. A sum over part of the market is then ``cells @ demand``, where ``cells`` is 1 for each cell
that counts and 0 for the others.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from ..arrays import arrange
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from ..parallel import ParallelMap
from .group import Group
from .known.solver import solve_known
from .layouts import POOL, POSITION
from .solver import Flows, solve_demand
from .variants import Change, Variants

KINDS = (("new", "original"), ("new", "replacement"), ("retread", "replacement"))
"""The three kinds of demand, as product and channel."""


@dataclass(frozen=True)
class Market:
    """Every parameter that demand depends on. A scenario replaces ``changes``; a draw, ``vehicles`` and ``moves``."""

    groups: Sequence[Group]
    vehicles: Vehicles
    periods: range  # those to solve for, as places on the period axis
    changes: Sequence[Change] = (Change(),)
    moves: Array | None = None  # [error source, variant], in standard deviations, over the sources of all groups

    @property
    def error_sources(self) -> int:
        return sum(len(group.error_sources) for group in self.groups)

    @property
    def cell_kinds(self) -> np.ndarray:
        """For each cell, its place in ``KINDS``."""
        return np.repeat(np.arange(len(KINDS)), len(self.groups) * self.vehicles.registrations.shape[-1])

    @property
    def cell_groups(self) -> np.ndarray:
        """For each cell, its place in ``groups``."""
        return np.tile(np.repeat(np.arange(len(self.groups)), self.vehicles.registrations.shape[-1]), len(KINDS))

    def by_group(self, moves: np.ndarray) -> list[np.ndarray]:
        """An array whose first axis is the error sources of the whole market, in one part for each group."""
        return np.split(moves, np.cumsum([len(group.error_sources) for group in self.groups])[:-1])

    def solve(self, rough: bool = False, spread: ParallelMap = map) -> list[Flows]:
        """The flows of each group. ``rough`` is as for ``solve_demand``."""
        moves = self.by_group(np.zeros((self.error_sources, 1)) if self.moves is None else self.moves)
        solve_group = partial(replace(self, groups=())._solve_group, rough)  # a worker is sent its own group alone
        return list(spread(solve_group, list(zip(self.groups, moves, strict=True))))

    def _solve_group(self, rough: bool, group_and_moves: tuple[Group, Array]) -> Flows:
        group, moves = group_and_moves
        variants = Variants(group, moves, self.changes)
        vehicles = group.vehicles(self.vehicles)
        if group.known:
            return solve_known(group, group.known, vehicles.life, variants, self.periods, rough)
        return solve_demand(group, vehicles, variants, self.periods, rough)


def by_kind(flows: Flows) -> Array:
    """Tires by period, kind and position."""
    return np.stack([flows.original, flows.new, flows.retread], axis=1)


def by_cell(flows: Sequence[Flows]) -> Array:
    """[period, cell, variant]: the demand of a market, from the flows of its groups."""
    pools = np.stack([arrange(by_kind(group_flows), POSITION, POOL).swapaxes(-1, -2) for group_flows in flows], axis=2)
    return pools.reshape(len(pools), -1, pools.shape[-1])


def by_month(flows: Sequence[Flows]) -> Array:
    """[year, month, cell]: the demand of a market's first variant."""
    pools = np.stack([group_flows.months[:, :, :, 0] for group_flows in flows], axis=3)
    return pools.reshape(len(pools), 12, -1)
