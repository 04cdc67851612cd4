"""A whole market: its fleet, and a tire model for each group of vehicle classes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from ..tires.model import Doubt, TireModel
from .demand import Flows, solve_demand
from .outlook import Vehicles
from .variants import TireVariants
from .vehicles import Fleet, VehicleLife

KINDS = (("new", "original"), ("new", "replacement"), ("retread", "replacement"))
"""The three kinds of demand, as product and channel."""


@dataclass(frozen=True)
class Group:
    """The vehicle classes that share one tire model, and in each region one pool of casings."""

    classes: Sequence[int]  # their places on the class axis of the market
    tires: Array  # [axle, class]
    annual_km: Array  # [class]
    km_decline: Array  # [class]
    activity: Array  # [year, class, 1, region]
    model: TireModel
    doubts: Sequence[Doubt]

    def fleet(self, vehicles: Vehicles) -> Fleet:
        own = list(self.classes)
        life = VehicleLife(vehicles.life.mean[own], vehicles.life.shape[own])
        registrations, adjustment = vehicles.registrations[:, own], vehicles.adjustment[:, own]
        unchanged = np.ones(len(registrations))
        return Fleet(
            registrations, self.tires, life, unchanged, adjustment, self.annual_km, self.km_decline, self.activity
        )

    def variants(self, moves: Array | None = None, most_retreads: int = 0) -> TireVariants:
        return TireVariants.of(self.model, len(self.activity), self.doubts, moves, most_retreads)

    @property
    def steps_per_year(self) -> int:
        """Quarters, or months where a tire can wear out in half a year."""
        fastest = self.annual_km.max() if self.model.unit == "km" else 1
        shortest = min(float(stay.sojourn.mean()) for stay in self.variants().road_stays) / fastest
        return 4 if shortest >= 0.5 else 12

    def rough_demand(self, vehicles: Vehicles, moves: Array) -> Array:
        """[year, kind, variant, region], at half the steps: good for the ratio of one variant to another."""
        return by_kind(solve_demand(self.fleet(vehicles), self.variants(moves), self.steps_per_year // 2)).sum(
            axis=(2, 3)
        )


def by_kind(flows: Flows) -> Array:
    """[year, kind, axle, class, variant, region]"""
    return np.stack([flows.original, flows.new, flows.retread], axis=1)


def split(groups: Sequence[Group], moves: Array) -> list[Array]:
    """Moves along the doubts of the whole market, as each group's own."""
    return np.split(moves, np.cumsum([len(group.doubts) for group in groups])[:-1])


def rough_demand(groups: Sequence[Group], vehicles: Vehicles, moves: Array) -> Array:
    """[year, kind, group, variant, region]"""
    own = zip(groups, split(groups, moves), strict=True)
    return np.stack([group.rough_demand(vehicles, move) for group, move in own], axis=2)


def summed(demand: Array, cells: Array) -> Array:
    """[year, ..., variant]: ``demand[year, kind, group, variant, region]`` over ``cells[..., kind, group, region]``."""
    return np.moveaxis(np.tensordot(demand, cells, axes=((1, 2, 4), (-3, -2, -1))), 1, -1)
