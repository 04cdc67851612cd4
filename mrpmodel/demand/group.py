"""A tire group: the vehicle classes that share one tire model, and in each region one pool of casings."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..distributions import Array
from ..fleet.vehicles import Vehicles
from ..tires.model import AXLES, ErrorSource, TireModel, road_state
from .wear import moments

_MIDDLE_AGE_YEARS = 8  # half the default life of a vehicle. It only sets how early the solver starts.


@dataclass(frozen=True)
class Group:
    """The parameters of one tire group: its vehicle classes, their wheel positions and use, and its tire model.

    A class whose axles have different shares of the group is listed once for each, with those axles' tires.
    """

    classes: Sequence[int]  # their indices on the class axis of the market
    tires: Array  # [axle, class]: wheel positions on one vehicle
    annual_km: Array  # [class], when new
    km_decline: Array  # [class], the share lost with each year of age
    activity: Array  # [period, class, variant, region]: a factor on the speed of wear
    model: TireModel
    error_sources: Sequence[ErrorSource] = ()
    retreads_to_suit: bool = False  # whether a region's plant makes retreads only for the axles that the region has
    shares: Array | None = None  # [period, class]: of the vehicles registered then, those that have these tires
    bought: Array = field(default_factory=lambda: np.zeros(len(AXLES)))  # [axle]: retreads among the tires bought
    by_month: Array | None = None  # [period, month, class, 1, region]: ``activity`` by month, where it has months

    def vehicles(self, fleet: Vehicles) -> Vehicles:
        return carrying(fleet, self.classes, self.shares)

    def pace(self, age_years: Array) -> Array:
        """Return how far a vehicle runs in a year at each age, as [age, class], in the unit of the tire model."""
        if self.model.unit == "years":
            return np.ones((len(age_years), 1))
        return self.annual_km * (1 - self.km_decline) ** age_years[:, None]

    @cached_property
    def tire_lives(self) -> tuple[float, float]:
        """Return two mean tire lives in years: the shortest on any axle and tread, and a new tire's average."""
        states = [(road_state(axle, k), k) for axle in AXLES for k in range(self.model.max_retreads + 1)]
        means = np.reshape([moments(self.model.stays[self.model.entry(*key)].sojourn)[0] for key in states], (3, -1))
        when_new, at_middle_age = self.pace(np.array([0, _MIDDLE_AGE_YEARS]))
        shortest = np.where(self.tires > 0, means.min(axis=1, keepdims=True) / when_new, np.inf).min()
        return float(shortest), float((self.tires * means[:, :1] / at_middle_age).sum() / self.tires.sum())


def carrying(fleet: Vehicles, classes: Sequence[int], shares: Array | None) -> Vehicles:
    """Return the vehicles of those classes, with each cohort scaled by ``shares``. They keep their group for life."""
    whole = fleet.of_classes(classes)
    return whole if shares is None else replace(whole, registrations=whole.registrations * shares[..., None, None])
