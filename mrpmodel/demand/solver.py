"""The demand process: the expected flows of tires through a large fleet, from the renewal equations."""

import math
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import arrange
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from .group import Group
from .layouts import POOL, POSITION, TIRE
from .plant import Plant
from .replacements import Replacements
from .road import Road
from .variants import Variants

_LIVES_TO_SETTLE = 5  # after this many tire lives, a guess at the tires in place moves demand by under 0.3%
_PLANT_YEARS = 0.25  # added to a tire's life in that count, for the time that its casing is away
_SHORT_LIFE_YEARS = 0.5  # a tire that wears out sooner than this is solved by months, and any other by quarters
_CASINGS = f"retreads {POOL}"


@dataclass(frozen=True)
class Flows:
    """Tires in each period, and stocks at its end."""

    original: Array  # these four are [period, axle, class, variant, region]
    new: Array
    retread: Array
    on_road: Array
    registrations: Array  # these two are vehicles, [period, class, variant, region]
    in_use: Array
    sent: Array  # the rest are [period, variant, region]
    disposed: Array
    rejected: Array
    in_plant: Array
    waiting: Array
    by_step: Array  # [year, step of the year, kind, variant, region]: original, new and retread, summed over positions
    casings_by_month: Array | None = None  # a known fleet's [year, month, sent/disposed/rejected, variant, region]

    def __post_init__(self) -> None:
        """The last bit of a sum depends on the layout in memory, and only a plain one comes back from a worker."""
        for name, array in vars(self).items():
            object.__setattr__(self, name, None if array is None else np.ascontiguousarray(array))

    @cached_property
    def months(self) -> Array:
        """[year, month, kind, variant, region]: ``by_step`` by month. The months of a step add up to it.

        Replacements follow a smooth curve through their running total. Vehicles arrive evenly through a step.
        """
        years, steps, *rest = self.by_step.shape
        if steps == 12:
            return self.by_step
        so_far = np.concatenate([np.zeros((1, *rest)), self.by_step.reshape(-1, *rest).cumsum(axis=0)])
        curve = PchipInterpolator(np.arange(len(so_far)) * 12 / steps, so_far)
        months = np.maximum(np.diff(curve(np.arange(12 * years + 1)), axis=0), 0).reshape(years, 12, *rest)
        months[:, :, 0] = np.repeat(self.by_step[:, :, 0], 12 // steps, axis=1) * steps / 12
        return months


def solve_demand(group: Group, vehicles: Vehicles, variants: Variants, wanted: range, rough: bool = False) -> Flows:
    """Steps through time: vehicles leave, tires wear out, casings come back, and vacancies are filled.

    ``vehicles`` has the group's classes alone. Flows are right in the ``wanted`` periods. If the fleet begins long
    before those, the solver skips its early years and guesses the tires then in place. A ``rough`` solution takes
    a quarter of the steps, which is enough for the ratio of one variant to another.
    """
    shortest, usual = group.tire_lives
    per_year = vehicles.periods_per_year
    steps = max(1, (4 if shortest >= _SHORT_LIFE_YEARS else 12) // (4 if rough else 1) // per_year)  # in a period
    life = usual * median(variants.tire_life[0].ravel().tolist()) + _PLANT_YEARS
    start = max(0, wanted.start - math.ceil(_LIVES_TO_SETTLE * life * per_year))

    road = Road(group, vehicles, variants, steps, start)
    periods, segments = len(road.registrations), (group.tires.shape[1], *road.pools)
    has_axle = group.tires @ road.registrations.sum(axis=(0, 2)) > 0
    makes = np.broadcast_to(has_axle | (not group.retreads_to_suit), (len(has_axle), road.pools[1]))
    plant = Plant(group.model, variants.from_plant, makes, 1 / (steps * per_year), periods * steps, road.pools[0])
    replacements, in_use = Replacements(road, plant, periods, steps), np.zeros((periods, *segments))
    for stretch in road.until(wanted.stop):
        replacements.through(stretch)
        in_use[stretch.periods.start : stretch.periods.stop] = stretch.in_use

    def by_period(by_step: Array) -> Array:
        return by_step.reshape(-1, steps, *by_step.shape[1:]).sum(axis=1)

    positions, fitted = arrange(group.tires, "axle class", POSITION), by_period(replacements.fitted)
    original = positions * road.registrations[:, None] * np.ones(segments)
    new, retread = np.zeros_like(original), np.zeros_like(original)
    new[:, road.axles, road.classes], retread[:, road.axles, road.classes] = fitted[:, :, 0], fitted[:, :, 1:].sum(2)
    original_by_step = np.repeat(arrange(original, POSITION, POOL) / steps, steps, axis=0)
    by_retreads = arrange(replacements.fitted, TIRE, _CASINGS)
    by_step = np.stack([original_by_step, by_retreads[:, 0], by_retreads[:, 1:].sum(axis=1)], axis=1)
    sent = by_period(plant.received.sum(axis=(1, 2)))
    rejected, in_plant = np.zeros_like(sent), np.zeros_like(sent)
    rejected[start : wanted.stop] = by_period(plant.rejected(slice(start * steps, wanted.stop * steps)))
    in_plant[start : wanted.stop] = plant.in_work(slice((start + 1) * steps - 1, wanted.stop * steps, steps))
    return Flows(
        original=original,
        new=new,
        retread=retread,
        on_road=positions * in_use[:, None],
        registrations=road.registrations,
        in_use=in_use,
        sent=sent,
        disposed=np.maximum(arrange(fitted, TIRE, POOL) - sent, 0),  # each tire fitted takes the place of a worn one
        rejected=rejected,
        in_plant=in_plant,
        waiting=replacements.waiting,
        by_step=by_step.reshape(-1, steps * per_year, *by_step.shape[1:]),
    )
