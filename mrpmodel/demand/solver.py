"""The demand process: the expected flows of tires through a large fleet, from the renewal equations."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import arrange, ratio
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from .group import Group
from .layouts import POOL, POSITION, TIRE, WEAR
from .plant import Plant
from .road import Road
from .variants import Variants

_LIVES_TO_SETTLE = 5  # after this many tire lives, a guess at the tires in place moves demand by under 0.3%
_PLANT_YEARS = 0.25  # added to a tire's life in that count, for the time that its casing is away
_SHORT_LIFE_YEARS = 0.5  # a tire that wears out sooner than this is solved by months, and any other by quarters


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
    half as many steps, which is enough for the ratio of one variant to another.
    """
    shortest, usual = group.tire_lives
    per_year = vehicles.periods_per_year
    steps = max(1, (4 if shortest >= _SHORT_LIFE_YEARS else 12) // (1 + rough) // per_year)  # in a period
    settling = math.ceil(_LIVES_TO_SETTLE * (usual * np.median(variants.tire_life[0]) + _PLANT_YEARS) * per_year)
    start = max(0, wanted.start - settling)

    road = Road(group, vehicles, variants, steps, start)
    periods, segments = len(road.registrations), road.vehicles.shape[1:]
    has_axle = group.tires @ road.registrations.sum(axis=(0, 2)) > 0
    makes = has_axle | (not group.retreads_to_suit)
    plant = Plant(group.model, variants.from_plant, makes, 1 / (steps * per_year), periods * steps, segments[1])
    original, new, retread, on_road = np.zeros((4, periods, 3, *segments))
    in_use = np.zeros((periods, *segments))
    sent, disposed, rejected, in_plant, waiting = np.zeros((5, periods, *segments[1:]))
    original += road.positions * road.registrations[:, None]
    by_step = np.zeros((periods, steps, 3, *segments[1:]))
    by_step[:, :, 0] = arrange(original, POSITION, POOL)[:, None] / steps

    def take_off(worn: Array, period: int, sent_share: Array) -> None:
        casings = arrange(worn * sent_share, WEAR, f"retreads {POOL}")
        plant.receive(casings)
        sent[period] += casings.sum(axis=0)
        disposed[period] += arrange(worn * (1 - sent_share), WEAR, POOL)

    for period in range(start, wanted.stop):
        sent_share = road.sent_share(period)
        for step in range(steps):
            road.retire(period, step, since=int(step == 0), until=2)
            worn, worn_at_once = road.wear(period)
            take_off(worn, period, sent_share)
            rejected[period] += plant.deliver()
            fitted = _fill(arrange(worn, WEAR, POSITION), plant.ready, 1 - arrange(worn_at_once, WEAR, TIRE))
            road.fit(fitted)
            take_off(arrange(fitted, TIRE, WEAR) * worn_at_once, period, sent_share)
            plant.end_step()
            new[period] += fitted[:, 0]
            retread[period] += fitted[:, 1:].sum(axis=1)
            by_retreads = arrange(fitted, TIRE, f"retreads {POOL}")
            by_step[period, step, 1:] = by_retreads[0], by_retreads[1:].sum(axis=0)
        road.retire(period, steps, since=0, until=1)
        on_road[period], in_use[period] = road.originals() + road.replacements(), road.vehicles.sum(axis=0)
        in_plant[period], waiting[period] = plant.in_work, arrange(plant.ready, f"axle retreads {POOL}", POOL)
    casings = sent, disposed, rejected, in_plant, waiting
    by_step = by_step.reshape(-1, steps * per_year, *by_step.shape[2:])
    return Flows(original, new, retread, on_road, road.registrations, in_use, *casings, by_step)


def _fill(vacant: Array, ready: Array, lasting: Array) -> Array:
    """The tires that fill the ``vacant`` positions: first retreads, which are taken out of ``ready``, then new ones.

    Only the share ``lasting`` of the tires fitted outlasts the step, so one vacancy takes 1 / lasting tires. Every
    class gets the same share of its vacancies filled by retreads.
    """
    stock = ready.sum(axis=1)  # by axle and pool
    mix = arrange(ratio(ready, stock[:, None], 0), f"axle retreads {POOL}", TIRE)
    room = ratio(vacant, arrange(mix * lasting, TIRE, POSITION), 0)
    wanted = arrange(room, POSITION, f"axle {POOL}")
    served = arrange(np.minimum(ratio(stock, wanted, 0), 1), f"axle {POOL}", POSITION)
    fitted = mix * arrange(room * served, POSITION, TIRE)
    fitted[:, 0] = vacant * (1 - served) / lasting[:, 0]
    ready *= 1 - np.minimum(ratio(wanted, stock, 0), 1)[:, None]
    return fitted
