"""The demand process: the expected flows of tires through a large fleet, from the renewal equations."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import arrange, divisor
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
    half as many steps, which is enough for the ratio of one variant to another, and leaves the stocks at 0.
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
    fitted = np.zeros((periods, 3, variants.from_road.shape[1], *segments))
    by_retreads = np.zeros((periods * steps, fitted.shape[2], *segments[1:]))
    on_road, in_use = np.zeros((periods, 3, *segments)), np.zeros((periods, *segments))
    in_plant, waiting = np.zeros((2, periods, *segments[1:]))
    sent_shares = road.sent_shares()

    for period in range(start, wanted.stop):
        for step, now in enumerate(range(period * steps, (period + 1) * steps)):
            road.retire(period, step, since=int(step == 0), until=2)
            road.balance()
            worn, worn_at_once = road.wear(period)
            plant.receive(now, arrange(worn * sent_shares[period], WEAR, _CASINGS))
            plant.deliver(now)
            tires = _fill(arrange(worn, WEAR, POSITION), plant.ready, 1 - arrange(worn_at_once, WEAR, TIRE))
            road.fit(tires)
            sent_at_once = arrange(worn_at_once * sent_shares[period], WEAR, TIRE)
            plant.receive(now, arrange(tires * sent_at_once, TIRE, _CASINGS), late=True)
            fitted[period] += tires
            by_retreads[now] = arrange(tires, TIRE, _CASINGS)
        road.retire(period, steps, since=0, until=1)
        if not rough:
            road.balance()
            on_road[period], in_use[period] = road.originals() + road.replacements(), road.vehicles.sum(axis=0)
            in_plant[period] = plant.in_work(after=(period + 1) * steps - 1)
            waiting[period] = arrange(plant.ready, f"axle {_CASINGS}", POOL)

    def by_period(by_step: Array) -> Array:
        return by_step.reshape(periods, steps, *by_step.shape[1:]).sum(axis=1)

    original = road.positions * road.registrations[:, None] * np.ones(segments)
    original_by_step = np.repeat(arrange(original, POSITION, POOL) / steps, steps, axis=0)
    by_step = np.stack([original_by_step, by_retreads[:, 0], by_retreads[:, 1:].sum(axis=1)], axis=1)
    sent = by_period(plant.received.sum(axis=1))
    return Flows(
        original=original,
        new=fitted[:, :, 0].copy(),
        retread=fitted[:, :, 1:].sum(axis=2),
        on_road=on_road,
        registrations=road.registrations,
        in_use=in_use,
        sent=sent,
        disposed=np.maximum(arrange(fitted, TIRE, POOL) - sent, 0),  # each tire fitted takes the place of a worn one
        rejected=by_period(plant.rejected(until=wanted.stop * steps)),
        in_plant=in_plant,
        waiting=waiting,
        by_step=by_step.reshape(-1, steps * per_year, *by_step.shape[1:]),
    )


def _fill(vacant: Array, ready: Array, lasting: Array) -> Array:
    """The tires that fill the ``vacant`` positions: first retreads, which are taken out of ``ready``, then new ones.

    Only the share ``lasting`` of the tires fitted outlasts the step, so one vacancy takes 1 / lasting tires. Every
    class gets the same share of its vacancies filled by retreads.
    """
    stock = ready.sum(axis=1)  # by axle and pool
    mix = arrange(ready / divisor(stock)[:, None], f"axle {_CASINGS}", TIRE)
    room = vacant / divisor(arrange(mix * lasting, TIRE, POSITION))
    wanted = arrange(room, POSITION, f"axle {POOL}")
    served = arrange(np.minimum(stock / divisor(wanted), 1), f"axle {POOL}", POSITION)
    fitted = mix * arrange(room * served, POSITION, TIRE)
    fitted[:, 0] = vacant * (1 - served) / lasting[:, 0]
    ready *= 1 - np.minimum(wanted / divisor(stock), 1)[:, None]
    return fitted
