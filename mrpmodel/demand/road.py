"""The vehicles in use and the tires on them, followed step by step."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import arrange, divisor, over_ages, ratio
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from .group import Group
from .layouts import POSITION, SEGMENT, TIRE, WEAR
from .variants import FROM_ROAD, Variants, sojourn_before
from .wear import SojournTable, Wear, moments

_NEWEST_AGE = 1 / 3  # in steps: the mean age at which vehicles that are registered through a step drive in that step
_LEAST_STAYING = 0.5  # of a batch in half a step. The last few vehicles of a fleet must not take a whole batch along.


class _Survival(NamedTuple):
    left: Array  # of the vehicles registered in one step, by their age in half steps
    staying: Mapping[tuple[int, int], Array]  # by age in steps, between two times as for ``Road.retire``


class Road:
    """Vehicles by age, which carry their original tires, and replacement tires by the step in which they were fitted.

    Original tires are followed exactly. Replacement tires are not told apart by the age of their vehicle, which would
    cost one more axis. They run at the mean pace of the positions that they fill, and leave with their vehicles in the
    number that keeps those positions filled.
    """

    def __init__(self, group: Group, fleet: Vehicles, variants: Variants, steps_per_period: int, start: int) -> None:
        self._fleet, self._variants, self._steps_per_period = fleet, variants, steps_per_period
        self._steps_per_year = steps_per_year = steps_per_period * fleet.periods_per_year
        self.registrations = fleet.registrations * variants.registrations
        self.positions = arrange(group.tires, "axle class", POSITION)
        self._tire_life = arrange(variants.tire_life, "axle retreads variant", WEAR)
        segments = np.broadcast(self.registrations[0], fleet.life.mean[..., None], self._tire_life[0, 0, 0, 0]).shape
        steps = len(fleet.registrations) * steps_per_period
        longest = fleet.life.longest.max() * variants.vehicle_life.max()
        self._ages = min(math.ceil(longest * steps_per_year) + 2, steps + 1)
        pace = group.pace(np.maximum(np.arange(self._ages), _NEWEST_AGE) / steps_per_year) / steps_per_year
        self._pace = arrange(pace, "class", SEGMENT)  # by age: how far a vehicle runs in a step
        self._youngest_carrier = self._youngest_carriers(np.broadcast_to(pace, (self._ages, segments[0])))
        self._lives: dict[bytes, _Survival] = {}  # by the factor on vehicle life
        self._staying: Mapping[tuple[int, int], Array] = {}  # this period's, as in _Survival
        self._batches_staying: dict[int, Array] = {}  # by the number of half steps
        self._is_adjusted = (fleet.adjustment != 1).any(axis=(1, 2, 3))

        # Batches fill these two from the end, so that a slice from _newest runs from young to old.
        self._newest = steps
        self._vehicles = np.zeros((steps + self._ages, *segments))
        self._fitted = np.zeros((steps + self._ages, *variants.from_road.shape[:2], *segments))

        # Tires are told apart by their outcome only where the length of a life depends on it.
        self._by_outcome = any(stay.depends_on_destination for stays in variants.road_stays for stay in stays)
        chances = variants.from_road if self._by_outcome else variants.from_road.sum(axis=2, keepdims=True)
        chances = arrange(chances * np.ones(variants.tire_life.shape[-1]), "axle retreads outcome variant", WEAR)

        def wear(treads: int, pace_shape: tuple[int, ...]) -> Wear:
            stays = [stay for stays in variants.road_stays for stay in stays[:treads]]
            sojourns = [sojourn_before(stay, to) for stay in stays for to in FROM_ROAD[: chances.shape[2]]]
            table = SojournTable(sojourns, (3, treads, chances.shape[2], 1, 1, 1))
            return Wear(table, chances[:, :treads], pace_shape, self._ages - 1)

        by_segment = arrange(self._pace[0] * variants.activity[0], SEGMENT, WEAR).shape
        self._slows_with_age = bool(np.ptp(pace, axis=0).any())
        self._originals = wear(1, by_segment)
        self._replacements = wear(chances.shape[1], (3, 1, 1, *segments) if self._slows_with_age else by_segment)
        if start:
            self._start_at(start)

    def _start_at(self, period: int) -> None:
        """Skips to that period. The vehicles are as they would be, and their tires new ones at every stage of wear."""
        per_period = self._steps_per_period
        ages = np.arange(min(period * per_period, self._ages - 1))
        cohorts = self._fleet.adjusted_cohorts(period - 1)[ages // per_period] / per_period
        self.vehicles[: len(ages)] = cohorts * self._survival(np.ones(1)).left[1::2][: len(ages)]
        pace = self._pace[:1]
        if self._slows_with_age:
            pace = np.maximum(ratio(over_ages(self._pace, self.vehicles), self.vehicles.sum(axis=0), 0), self._pace[-1])
        self._replacements.settle(pace, self._tire_life[period])
        self._batches[:, :, 0] = 1  # balance() scales them to the positions

    def _youngest_carriers(self, pace: Array) -> np.ndarray:
        """[batch, axle, class]: the least age, in steps, of a vehicle that carries a replacement tire of that batch.

        Replacements begin, in effect, at mean * (1 - cv^2) / 2: there the asymptote of the renewal function is zero.
        """
        new_tires = [moments(stays[0].sojourn) for stays in self._variants.road_stays]
        onset = np.array([max(0, mean - sd**2 / mean) / 2 for mean, sd in new_tires])
        middle_age = np.minimum(self._fleet.life.mean[:, 0] * self._steps_per_year / 2, self._ages - 1).astype(int)
        ages = [
            np.searchsorted(np.cumsum(class_pace), onset + np.arange(self._ages)[:, None] * class_pace[age])
            for class_pace, age in zip(pace.T, middle_age, strict=True)
        ]
        return np.minimum(np.stack(ages, axis=-1), self._ages - 1)

    @property
    def vehicles(self) -> Array:
        """The vehicles in use, by age and segment."""
        return self._vehicles[self._newest : self._newest + self._ages - 1]

    @property
    def _batches(self) -> Array:
        """The replacement tires that were fitted in each step so far, and whose vehicles are still in use."""
        return self._fitted[self._newest : self._newest + len(self._replacements.left)]

    def originals(self) -> Array:
        """The original tires on the road, by position."""
        unworn = arrange(self._originals.left, WEAR, POSITION)
        return self.positions * over_ages(arrange(self.vehicles, SEGMENT, POSITION), unworn)

    def replacements(self) -> Array:
        """The replacement tires on the road, by position."""
        return arrange(over_ages(self._batches, arrange(self._replacements.left, WEAR, TIRE)), TIRE, POSITION)

    def retire(self, period: int, step: int, since: int, until: int) -> None:
        """Lets vehicles go, with their tires, between two times counted in half steps from the last mid-step."""
        vehicles, batches = self.vehicles, self._batches
        if step == 0:
            self._staying = self._survival(self._variants.vehicle_life[period]).staying
            half_step = self._staying_with_carriers(self._staying[since, until])
            self._batches_staying = {1: half_step, 2: half_step**2}
        vehicles *= self._staying[since, until]
        if self._is_adjusted[period]:
            vehicles[step:] *= self._fleet.adjustment[period] ** ((until - since) / (2 * self._steps_per_period))
        batches *= self._batches_staying[until - since][: len(batches)]

    def balance(self) -> None:
        """Scales the replacement tires to the positions that they have to fill."""
        batches, to_fill = self._batches, np.maximum(self.positions * self.vehicles.sum(axis=0) - self.originals(), 0)
        batches *= arrange(to_fill / divisor(self.replacements()), POSITION, TIRE)

    def _survival(self, factor: Array) -> _Survival:
        """Of vehicles whose lives are ``factor[variant]`` times as long."""
        key = factor.tobytes() if (factor != 1).any() else b""
        if key not in self._lives:
            life, half_steps = self._fleet.life, np.arange(2 * self._ages + 2) / (2 * self._steps_per_year)
            left = replace(life, mean=life.mean * factor).surviving(half_steps, 2 * half_steps[1])
            left[0] = 1
            at = [left[time::2][: self._ages - 1] for time in range(3)]
            whole = np.ones_like(self.vehicles)  # numpy is slow to broadcast along a short last axis
            staying = {(i, j): whole * ratio(at[j], at[i], 0) for i, j in ((0, 1), (1, 2), (0, 2))}
            self._lives[key] = _Survival(left, staying)
        return self._lives[key]

    def _staying_with_carriers(self, staying: Array) -> Array:
        """For each batch, the share that stays among the vehicles that are old enough to carry it."""
        vehicles, batches = self.vehicles, len(self._replacements.left) + self._steps_per_period
        age = np.minimum(self._youngest_carrier[:batches], len(vehicles) - 1)
        oldest = age.max()
        older, older_staying = (
            np.cumsum(counts[oldest::-1], axis=0)[::-1] + counts[oldest + 1 :].sum(axis=0)
            for counts in (vehicles, vehicles * staying)
        )
        share = np.maximum(ratio(older_staying, older, 1), _LEAST_STAYING)
        return arrange(share[age, np.arange(age.shape[-1])], POSITION, TIRE)

    def wear(self, period: int) -> tuple[Array, Array]:
        """Registers one step's vehicles and runs the step.

        Gives the tires that wore out, and the share of the tires fitted in this very step that wear out within it.
        """
        self._newest -= 1
        self.vehicles[0] = self.registrations[period] / self._steps_per_period
        vehicles, life = arrange(self.vehicles, SEGMENT, WEAR), self._tire_life[period]
        pace = arrange(self._pace[:-1] * self._variants.activity[period], SEGMENT, WEAR)

        originals_worn = self._originals.advance(pace, life[:, :1])
        if self._slows_with_age:
            pace = self._mean_pace(vehicles, pace, originals_worn)[None]
        replacements_worn = self._replacements.advance(pace, life)

        worn = over_ages(arrange(self._batches, TIRE, WEAR), replacements_worn)
        worn[:, :1] += arrange(self.positions, POSITION, WEAR) * over_ages(vehicles, originals_worn)
        return worn, replacements_worn[0]

    def _mean_pace(self, vehicles: Array, pace: Array, just_worn: Array) -> Array:
        """The mean pace of the positions whose original tires are gone by the middle of the step."""
        original = arrange(arrange(self._originals.left + just_worn / 2, WEAR, TIRE), TIRE, WEAR)
        run = vehicles * pace
        positions = vehicles.sum(axis=0) - over_ages(vehicles, original)
        return np.clip((run.sum(axis=0) - over_ages(run, original)) / divisor(positions), pace[-1], pace[0])

    def fit(self, tires: Array) -> None:
        """Fills this step's vacancies with these tires."""
        self._fitted[self._newest] = tires

    def sent_shares(self) -> Array:
        """By period: the share of the worn tires that goes to the plant."""
        sent = self._variants.sent
        if not self._by_outcome:
            sent = (sent * self._variants.from_road).sum(axis=3, keepdims=True)
        return arrange(np.minimum(sent, 1), "axle retreads outcome variant", WEAR)
