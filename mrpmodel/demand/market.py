"""A whole market: its fleet, and a tire model for each group of vehicle classes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Array
from ..fleet.outlook import Vehicles
from ..fleet.vehicles import Fleet, VehicleLife
from ..tires.model import ErrorSource, TireModel
from .solver import Flows, solve_demand
from .variants import TireVariants
from .wear import moments

KINDS = (("new", "original"), ("new", "replacement"), ("retread", "replacement"))
"""The three kinds of demand, as product and channel."""

_LIVES_TO_SETTLE = 5  # after this many, a guess at the tires in place moves demand by under 0.3%


@dataclass(frozen=True)
class Group:
    """The vehicle classes that share one tire model, and in each region one pool of casings."""

    classes: Sequence[int]  # their places on the class axis of the market
    tires: Array  # [axle, class]
    annual_km: Array  # [class]
    km_decline: Array  # [class]
    activity: Array  # [year, class, 1, region]
    model: TireModel
    doubts: Sequence[ErrorSource]
    retreads_to_suit: bool = False  # as in Fleet

    def fleet(self, vehicles: Vehicles) -> Fleet:
        own = list(self.classes)
        life = VehicleLife(vehicles.life.mean[own], vehicles.life.shape[own])
        registrations, adjustment = vehicles.registrations[:, own], vehicles.adjustment[:, own]
        unchanged = np.ones((len(registrations), 1))
        return Fleet(
            registrations,
            self.tires,
            life,
            unchanged,
            adjustment,
            self.annual_km,
            self.km_decline,
            self.activity,
            self.retreads_to_suit,
        )

    def variants(self, moves: Array | None = None, most_retreads: int = 0) -> TireVariants:
        return TireVariants.of(self.model, len(self.activity), self.doubts, moves, most_retreads)

    @cached_property
    def _lives(self) -> tuple[float, float]:
        """The mean life of a tire in years: at its shortest, and over all positions of middle-aged vehicles."""
        means = np.array([moments(stay.sojourn)[0] for stay in self.variants().road_stays]).reshape(3, -1, 1)
        by_km = self.model.unit == "km"
        fastest, usual = (self.annual_km, self.annual_km * (1 - self.km_decline) ** 8) if by_km else (1, 1)
        shortest = np.where(self.tires[:, None] > 0, means / fastest, np.inf).min()
        return float(shortest), float((self.tires * means[:, 0] / usual).sum() / self.tires.sum())

    def solve(self, fleet: Fleet, tires: TireVariants, wanted: slice, rough: bool = False) -> Flows:
        """The flows in the ``wanted`` years, by quarters, or by months where a tire can wear out in half a year.

        A rough solution takes half the steps, and is good for the ratio of one variant to another.
        """
        shortest, usual = self._lives
        settling = math.ceil(_LIVES_TO_SETTLE * (usual * np.median(tires.life[0]) + 0.25))
        span = slice(max(0, (wanted.start or 0) - settling), wanted.stop)
        return solve_demand(fleet, tires, (4 if shortest >= 0.5 else 12) // (1 + rough), span)

    def rough_demand(self, vehicles: Vehicles, moves: Array, wanted: slice) -> Array:
        """[year, kind, variant, region]"""
        return by_kind(self.solve(self.fleet(vehicles), self.variants(moves), wanted, rough=True)).sum(axis=(2, 3))


def by_kind(flows: Flows) -> Array:
    """[year, kind, axle, class, variant, region]"""
    return np.stack([flows.original, flows.new, flows.retread], axis=1)


def split(groups: Sequence[Group], moves: np.ndarray) -> list[np.ndarray]:
    """Moves along the doubts of the whole market, as each group's own."""
    return np.split(moves, np.cumsum([len(group.doubts) for group in groups])[:-1])


def rough_demand(groups: Sequence[Group], vehicles: Vehicles, moves: Array, wanted: slice) -> Array:
    """[year, kind, group, variant, region]"""
    own = zip(groups, split(groups, moves), strict=True)
    return np.stack([group.rough_demand(vehicles, move, wanted) for group, move in own], axis=2)


def summed(demand: Array, cells: Array) -> Array:
    """[year, ..., variant]: ``demand[year, kind, group, variant, region]`` over ``cells[..., kind, group, region]``."""
    return np.moveaxis(np.tensordot(demand, cells, axes=((1, 2, 4), (-3, -2, -1))), 1, -1)
