"""The solver for a market: the expected flows of tires through a large fleet, from the renewal equations."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from statistics import median

import numpy as np

from ..arrays import arrange, ratio
from ..distributions import Array
from ..fleet.cohorts import unadjusted
from ..fleet.outlook import Outlook
from ..fleet.vehicles import Vehicles
from .cells import Cells
from .chance import Counts
from .flows import Flows
from .group import Group
from .layouts import POOL, POSITION, SEGMENT, TIRE
from .market import SolveGroup
from .plant import Plant
from .replacements import Replacements
from .road import Road
from .variants import Variants

_LIVES_TO_SETTLE = 5  # after this many tire lives, a guess at the tires in place moves demand by under 0.3%
_PLANT_YEARS = 0.25  # added to a tire's life in that count, for the time that its casing is away
_SHORT_LIFE_YEARS = 0.5  # a tire that wears out sooner than this is solved by months, and any other by quarters
_LEAST_DISPERSION = 0.4  # variance over mean of a year's tire changes, where most positions have one or more
_CASINGS = f"retreads {POOL}"


@dataclass(frozen=True)
class CohortSolver:
    """The solver for a market, which knows its vehicles by the year of their registration."""

    outlook: Outlook
    vehicles: Vehicles  # the outlook's best estimate, or draws of it

    @property
    def segments(self) -> tuple[int, int]:
        return self.outlook.record.exists.shape

    def for_group(self, index: int, group: Group) -> SolveGroup:
        return partial(solve_demand, group, group.vehicles(self.vehicles))

    def sampled(self, draws: int, rng: np.random.Generator) -> "CohortSolver":
        return replace(self, vehicles=self.outlook.draw(draws, rng))

    def chance(self, groups: Sequence[Group], demand: Array, paths: int, rng: np.random.Generator) -> Counts:
        """Return the random errors of tire counts, which are binomial in the tires changed and the vehicles left.

        In a steady Weibull fleet of n vehicles, the variance of the second is n (1 - 2^(-1 / shape)). A count resets it
        to zero. A year's original tires follow its registrations, and only the months in which vehicles come are open.
        """
        cells, life = Cells.of(len(groups), self.segments[1]), self.vehicles.life
        since_count = self.outlook.years_since_count / life.mean[..., None]
        dispersion, sums = np.minimum(1 - 2 ** (-1 / life.shape[..., None]), since_count), []
        for group in groups:
            vehicles = group.vehicles(self.vehicles)
            in_use, tires = (
                unadjusted(vehicles.registrations, vehicles.life),
                arrange(group.tires, "axle class", SEGMENT),
            )
            parts = [in_use * tires, in_use * tires**2, in_use * tires**2 * dispersion[:, group.classes]]
            sums.append(arrange(np.array(parts), SEGMENT, "region"))
        positions, squares, variance = np.concatenate(sums, axis=-1)[..., cells.pool]
        unchanged = np.maximum(1 - ratio(demand, positions, 0), _LEAST_DISPERSION)
        level_sd = np.sqrt(np.log1p(np.minimum(ratio(variance, positions**2, 0), 1)))
        batch = np.where(cells.is_original, ratio(squares.sum(axis=0), positions.sum(axis=0), 1), 1)
        levels = rng.standard_normal((cells.pool.max() + 1, paths))[cells.pool]
        return Counts(cells, unchanged * ~cells.is_original, batch, level_sd * ~cells.is_original, levels)


def solve_demand(group: Group, vehicles: Vehicles, variants: Variants, wanted: range, rough: bool) -> Flows:
    """Return a group's flows, by stepping through time: vehicles leave, tires wear out, and vacancies are filled.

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
    for block in road.until(wanted.stop):
        replacements.through(block)
        in_use[block.periods.start : block.periods.stop] = block.in_use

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
    by_month = None
    if group.by_month is not None:
        by_class = arrange(new + retread, POSITION, SEGMENT)[:, None]
        by_month = arrange(by_class * ratio(group.by_month, group.activity[:, None], 1), SEGMENT, POOL)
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
        bought=replacements.bought,
        by_step=by_step.reshape(-1, steps * per_year, *by_step.shape[1:]),
        by_month=by_month,
    )
