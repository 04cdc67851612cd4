"""Positions to fill, and wear, in each time step. Neither depends on which replacement tires are fitted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import arrange, divisor, over_ages, ratio
from ..distributions import Array
from ..fleet.vehicles import Vehicles
from ..tires.model import AXLES
from .batches import Batches
from .group import Group
from .layouts import WEAR, WHEEL
from .traffic import Ages, Traffic
from .variants import FROM_ROAD, Variants, sojourn_before
from .wear import SojournTable, moments

_NEWEST_AGE = 1 / 3  # in steps: the mean age at which vehicles that are registered through a step drive in that step
_LEAST_STAYING = 0.5  # of a batch in half a step. The last few vehicles of a fleet must not take a whole batch along.
_BLOCK_SIZE = 200_000  # steps by ages by segments: enough that numpy's overhead is small, and few enough for the cache
_MAX_BLOCK_STEPS = 64


class RoadBlock(NamedTuple):
    """Positions to fill and tire wear in a block of consecutive periods, which are computed together."""

    periods: range
    in_use: Array  # [period, SEGMENT]: vehicles, at its end
    to_fill: Array  # [step, WEAR]: the positions that have lost their original tires before it
    originals_worn: Array  # [step, WEAR]
    left: Array  # [step, batch, WEAR]: as from ``Batches.advance``, for the replacement tires
    staying: Array  # [period, batch, WEAR]: the share of a batch whose vehicles stay for half a step


class Road:
    """Computes the positions that need replacement tires, and how fast those wear, from the vehicles by age.

    Original tires are followed exactly. Replacement tires are not told apart by the age of their vehicle, which would
    cost one more axis. They run at the mean pace of the positions that they fill, and leave with their vehicles in the
    number that keeps those positions filled.
    """

    def __init__(self, group: Group, fleet: Vehicles, variants: Variants, steps_per_period: int, start: int) -> None:
        self._steps, self._start, steps_per_year = steps_per_period, start, steps_per_period * fleet.periods_per_year
        self._traffic = Traffic(fleet, variants, steps_per_period, start)
        self.registrations, ages = self._traffic.registrations, len(self._traffic.now)
        self.axles, self.classes = np.nonzero(group.tires)  # of each wheel
        self._tires = arrange(group.tires[self.axles, self.classes], "wheel", WEAR)
        self.chances, self.sent = _outcomes(variants, self.axles)
        self.bought = arrange(variants.bought[:, self.axles], "wheel variant", WHEEL)

        pace = group.pace(np.maximum(np.arange(ages), _NEWEST_AGE) / steps_per_year) / steps_per_year
        self._class_pace = np.broadcast_to(pace, (ages, group.tires.shape[1]))  # by age: the distance in a step
        self._pace = arrange(self._class_pace[:, self.classes], "wheel", WEAR)
        self._slows_with_age = bool(np.ptp(pace, axis=0).any())
        activity = variants.activity[:, self.classes % variants.activity.shape[1]]  # one class may stand for all
        self._activity = arrange(np.repeat(activity, steps_per_period, axis=0), WHEEL, WEAR)
        self.pools = np.broadcast(self._traffic.now[0, 0], variants.tire_life[0, 0, 0, :, None], activity[0, 0]).shape
        self._youngest_carrier = self._youngest_carriers(variants, fleet.life.mean[:, 0] * steps_per_year)

        self._originals = self._batches(variants, 1, self._pace)
        self._replacements = self._batches(variants, self.chances.shape[1], np.repeat(self._first_pace(), ages, axis=0))
        self.earlier_batches = self._replacements.count

    def _batches(self, variants: Variants, treads: int, paces: Array) -> Batches:
        """Return the ``Batches`` that track the wear of tires with fewer than ``treads`` retreads."""
        outcomes, first = FROM_ROAD[: self.chances.shape[2]], self._start * self._steps
        stays = [stay for stays in variants.road_stays for stay in stays[:treads]]
        sojourns = [sojourn_before(stay, to) for stay in stays for to in outcomes]
        table = SojournTable(sojourns, (len(AXLES), treads, len(outcomes), 1, 1)).rows(self.axles)
        lives = arrange(variants.tire_life[:, self.axles, :treads], "wheel retreads variant", WEAR)
        by_step = np.repeat(lives, self._steps, axis=0)
        return Batches(table, self.chances[:, :treads], by_step, first, paces * self._activity[first])

    def _first_pace(self) -> Array:
        """Return the mean distance per step of the vehicles in use at the start, with an age axis of length 1."""
        if not self._slows_with_age:
            return self._pace[:1]
        vehicles = self._on_wheels(self._traffic.now)
        return np.maximum(ratio(over_ages(self._pace, vehicles), vehicles.sum(axis=0), 0), self._pace[-1:])

    def _youngest_carriers(self, variants: Variants, vehicle_lives: Array) -> np.ndarray:
        """Return the least age, in steps, of a vehicle that carries each batch of replacements, as [batch, wheel].

        Replacements begin, in effect, at mean * (1 - cv^2) / 2: there the asymptote of the renewal function is zero.
        """
        new_tires = [moments(stays[0].sojourn) for stays in variants.road_stays]
        onsets = np.array([max(0, mean - sd**2 / mean) / 2 for mean, sd in new_tires])
        paces, oldest = self._class_pace.T[self.classes], len(self._pace) - 1
        middle_ages = np.minimum(vehicle_lives[self.classes] / 2, oldest).astype(int)
        ages = [
            np.searchsorted(np.cumsum(pace), onset + np.arange(len(pace)) * pace[age])
            for pace, onset, age in zip(paces, onsets[self.axles], middle_ages, strict=True)
        ]
        return np.minimum(np.stack(ages, axis=-1), oldest)

    def _on_wheels(self, vehicles: Array) -> Array:
        """Return ``vehicles`` repeated for each axle of their class, with the axes of WEAR in place of SEGMENT."""
        return arrange(vehicles.take(self.classes, axis=-3), WHEEL, WEAR)

    def until(self, stop: int) -> Iterator[RoadBlock]:
        """Yield the positions to fill and the wear, a block of periods at a time, from the start up to ``stop``."""
        size = len(self._pace) * len(self.axles) * self.pools[0] * self.pools[1]
        periods = max(1, min(_BLOCK_SIZE // size, _MAX_BLOCK_STEPS) // self._steps)
        for first in range(self._start, stop, periods):
            yield self._through(range(first, min(first + periods, stop)))

    def _through(self, periods: range) -> RoadBlock:
        ages = self._traffic.through(periods)
        activity = self._activity[periods.start * self._steps : periods.stop * self._steps]
        unworn = self._originals.advance(self._pace * activity[:, None])
        young = self._on_wheels(ages.middles[:, : unworn.shape[1] + 1])

        def originals(vehicles: Array) -> tuple[Array, Array]:
            """Return how many of those vehicles still have their original tires before each step, and after it."""
            older = _by_step(vehicles[:, 1:], unworn[:-1, : vehicles.shape[1] - 1])
            return older + vehicles[:, 0] * self.chances[:, :1], _by_step(vehicles, unworn[1:])

        in_use, (before, after) = self._on_wheels(ages.middles.sum(axis=1)), originals(young)
        pace = self._pace[0]
        if self._slows_with_age:  # the mean pace of the positions whose original tires are gone by mid-step
            run = self._on_wheels(np.einsum("sacvr,ac->scvr", ages.middles, self._class_pace))
            run = run - np.add(*originals(young * self._pace[: young.shape[1]])).sum(axis=-3, keepdims=True) / 2
            positions = in_use - (before + after).sum(axis=-3, keepdims=True) / 2
            pace = np.clip(run / divisor(positions), self._pace[-1], self._pace[0])
        left = self._replacements.advance((pace * activity)[:, None])
        to_fill = self._tires * np.maximum(in_use - before.sum(axis=-3, keepdims=True), 0)
        worn = self._tires * np.maximum(before - after, 0)
        return RoadBlock(periods, ages.in_use, to_fill, worn, left, self._staying(ages, left.shape[1]))

    def _staying(self, ages: Ages, batches: int) -> Array:
        """Return, by period and batch, the half-step survival of the vehicles old enough to carry that batch."""
        age = self._youngest_carrier[:batches]
        oldest = age.max()
        older, older_staying = (
            np.cumsum(counts[:, oldest::-1], axis=1)[:, ::-1] + counts[:, oldest + 1 :].sum(axis=1, keepdims=True)
            for counts in (ages.starts, ages.staying)
        )
        share = np.maximum(ratio(older_staying, older, 1), _LEAST_STAYING)
        return arrange(share[:, age, self.classes], WHEEL, WEAR)


def _outcomes(variants: Variants, axles: np.ndarray) -> tuple[Array, Array]:
    """Return a tire's chance of each outcome (plant or scrap), and by period the share of each sent to the plant.

    Tires are told apart by their outcome only where the length of a life depends on it.
    """
    chances, sent, axes = variants.from_road[axles], variants.sent[:, axles], "wheel retreads outcome variant"
    if not any(stay.depends_on_destination for stays in variants.road_stays for stay in stays):
        chances, sent = chances.sum(axis=2, keepdims=True), (sent * chances).sum(axis=3, keepdims=True)
    return arrange(chances, axes, WEAR), arrange(np.minimum(sent, 1), axes, WEAR)


def _by_step(vehicles: Array, shares: Array) -> Array:
    """Return the sum of vehicles[step, age] * shares[step, age] over the ages that ``shares`` has."""
    return over_ages(vehicles.swapaxes(0, 1), shares.swapaxes(0, 1))
