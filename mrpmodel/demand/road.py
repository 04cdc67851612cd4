"""The vehicles in use and the tires on them, followed step by step."""

import math

import numpy as np

from ..distributions import Array
from ..fleet.vehicles import Fleet, adjusted_cohorts, over_ages, ratio
from .variants import FROM_ROAD, TireVariants, sojourn_before
from .wear import SojournTable, Wear, moments


class Road:
    """Vehicles by age, which carry their original tires, and replacement tires by the step in which they were fitted.

    Original tires are followed exactly. Replacement tires are not told apart by the age of their vehicle, which would
    cost one more axis. They run at the mean pace of the positions that they fill, and leave with their vehicles in the
    number that keeps those positions filled.
    """

    def __init__(self, fleet: Fleet, tires: TireVariants, steps_per_year: int, segments: tuple[int, int, int]) -> None:
        self._fleet, self._tires, self._steps_per_year = fleet, tires, steps_per_year
        steps = len(fleet.registrations) * steps_per_year
        longest = fleet.life.longest.max() * fleet.life_factor.max()
        self._ages = min(math.ceil(longest * steps_per_year) + 2, steps + 1)
        self._positions = fleet.tires[:, :, None, None]
        self._pace = self._pace_by_age()
        self._youngest_carrier = self._youngest_carriers()
        self._surviving: dict[tuple[float, ...], Array] = {}

        # Batches fill these from the end, so that a slice from _newest runs from young to old.
        self._newest = steps
        self._vehicles = np.zeros((steps + self._ages, *segments))
        self._fitted = np.zeros((steps + self._ages, *tires.life.shape[1:3], *segments))
        self._staying: dict[int, Array] = {}  # by the number of half steps

        stays = tires.road_stays
        self._by_outcome = any(stay.depends_on_destination for stay in stays)
        outcomes = tires.from_road if self._by_outcome else tires.from_road.sum(axis=2, keepdims=True)
        outcomes = (outcomes * np.ones(tires.life.shape[-1]))[:, :, :, None, :, None]
        sojourns = [[sojourn_before(stay, to) for to in FROM_ROAD[: outcomes.shape[2]]] for stay in stays]

        def wear(every: int, outcomes: Array, pace: tuple[int, ...]) -> Wear:
            table = SojournTable([s for pair in sojourns[::every] for s in pair], (*outcomes.shape[:3], 1, 1, 1))
            return Wear(table, outcomes, pace)

        own_pace = np.broadcast_shapes(self._pace.shape[1:], fleet.activity.shape[1:])
        self._slows_with_age = bool(np.ptp(self._pace, axis=0).any())
        self._originals = wear(outcomes.shape[1], outcomes[:, :1], (1, 1, 1, *own_pace))
        self._replacements = wear(1, outcomes, (3, 1, 1, *segments) if self._slows_with_age else (1, 1, 1, *own_pace))

    def start_at(self, year: int) -> None:
        """Skips to that year. The vehicles are as they would be, and their tires new ones at every stage of wear."""
        fleet, per_year = self._fleet, self._steps_per_year
        steps = np.arange(min(year * per_year, self._ages - 1))
        cohorts = adjusted_cohorts(fleet.registrations, fleet.adjustment, year - 1)[steps // per_year] / per_year
        self.vehicles[: len(steps)] = cohorts * fleet.life.surviving((steps + 0.5) / per_year, 1 / per_year)
        pace = self._pace[:1]
        if self._slows_with_age:
            pace = np.maximum(ratio(over_ages(self._pace, self.vehicles), self.vehicles.sum(axis=0), 0), self._pace[-1])
        self._replacements.settle(pace, self._tires.life[year][:, :, None, None, :, None], self._ages - 2)
        self._batches[:, :, 0] = 1  # retire() scales them to the positions

    def _pace_by_age(self) -> Array:
        """[age, class, 1, 1]: how far a vehicle runs in a step, in the unit of the tire model."""
        if self._tires.model.unit == "years":
            return np.full((self._ages, 1, 1, 1), 1 / self._steps_per_year)
        years = np.maximum(np.arange(self._ages), 1 / 3)[:, None] / self._steps_per_year
        return (self._fleet.annual_km * (1 - self._fleet.km_decline) ** years / self._steps_per_year)[..., None, None]

    def _youngest_carriers(self) -> np.ndarray:
        """[batch, axle, class]: the least age, in steps, of a vehicle that carries a replacement tire of that batch.

        Replacements begin, in effect, at mean * (1 - cv^2) / 2: there the asymptote of the renewal function is zero.
        """
        new = [stay.sojourn for stay in self._tires.road_stays[:: self._tires.life.shape[2]]]
        onset = np.array([max(0, mean - sd**2 / mean) / 2 for mean, sd in map(moments, new)])
        pace = np.broadcast_to(self._pace[..., 0, 0], (self._ages, self._fleet.tires.shape[1]))
        typical_age = np.minimum(self._fleet.life.mean[:, 0] * self._steps_per_year / 2, self._ages - 1).astype(int)
        ages = [
            np.searchsorted(np.cumsum(own), onset + np.arange(self._ages)[:, None] * own[age])
            for own, age in zip(pace.T, typical_age, strict=True)
        ]
        return np.minimum(np.stack(ages, axis=-1), self._ages - 1)

    @property
    def vehicles(self) -> Array:
        """[age, class, variant, region]"""
        return self._vehicles[self._newest : self._newest + self._ages - 1]

    @property
    def _batches(self) -> Array:
        return self._fitted[self._newest : self._newest + len(self._replacements.left)]

    def originals(self) -> Array:
        """[axle, class, variant, region]: original tires on the road."""
        return self._positions * over_ages(self.vehicles[:, None], self._originals.left.sum(axis=(2, 3)))

    def replacements(self) -> Array:
        """[axle, class, variant, region]: replacement tires on the road."""
        return over_ages(self._batches, self._replacements.left.sum(axis=3)).sum(axis=1)

    def retire(self, year: int, step: int, since: int, until: int) -> None:
        """Lets vehicles go, with their tires, between two times counted in half steps from the last mid-step."""
        factor = tuple(self._fleet.life_factor[year].tolist())
        if factor not in self._surviving:
            half_steps = np.arange(2 * self._ages + 2) / (2 * self._steps_per_year)
            self._surviving[factor] = self._fleet.life.times(np.array(factor)).surviving(
                half_steps, 1 / self._steps_per_year
            )
            self._surviving[factor][0] = 1
        surviving, vehicles = self._surviving[factor], self.vehicles
        staying = ratio(surviving[until::2][: len(vehicles)], surviving[since::2][: len(vehicles)], 0)
        if step == 0:
            half_step = self._staying_with_carriers(staying)
            self._staying = {1: half_step, 2: half_step**2}
        vehicles *= staying
        if (self._fleet.adjustment[year] != 1).any():
            vehicles[step:] *= self._fleet.adjustment[year] ** ((until - since) / (2 * self._steps_per_year))

        batches = self._batches
        batches *= self._staying[until - since][: len(batches)]
        to_fill = np.maximum(self._positions * vehicles.sum(axis=0) - self.originals(), 0)
        batches *= ratio(to_fill, self.replacements(), 0)[:, None]

    def _staying_with_carriers(self, staying: Array) -> Array:
        """For each batch, the share that stays of the vehicles old enough to carry it: worn tires are on older ones."""
        vehicles = self.vehicles
        age = np.minimum(
            self._youngest_carrier[: len(self._replacements.left) + self._steps_per_year], len(vehicles) - 1
        )
        oldest = age.max()
        older, older_staying = np.empty((2, oldest + 1, *vehicles.shape[1:]))
        older[oldest] = vehicles[oldest:].sum(axis=0)
        older_staying[oldest] = over_ages(vehicles[oldest:], staying[oldest:])
        for young in reversed(range(oldest)):
            older[young] = older[young + 1] + vehicles[young]
            older_staying[young] = older_staying[young + 1] + vehicles[young] * staying[young]
        return np.maximum(ratio(older_staying, older, 1), 0.5)[age, np.arange(age.shape[-1])][:, :, None]

    def wear(self, year: int) -> tuple[Array, Array]:
        """Registers one step's vehicles and runs the step.

        Gives the tires worn out, and the share of those fitted in this very step that wear out within it, both as
        [axle, retreads, outcome, class, variant, region].
        """
        self._newest -= 1
        self.vehicles[0] = self._fleet.registrations[year] / self._steps_per_year
        pace = (self._pace * self._fleet.activity[year])[:-1, None, None, None]
        life = self._tires.life[year][:, :, None, None, :, None]

        first = self._originals.advance(pace, life[:, :1])
        if self._slows_with_age:
            pace = np.broadcast_to(
                self._mean_pace(pace, first), (len(pace), *first.shape[1:2], 1, 1, *self.vehicles.shape[1:])
            )
        later = self._replacements.advance(pace, life)

        worn = over_ages(self._batches[:, :, :, None], later)
        worn[:, :1] += self._positions[:, None, None] * over_ages(self.vehicles[:, None, None, None], first)
        return worn, later[0]

    def _mean_pace(self, pace: Array, just_worn: Array) -> Array:
        """The mean pace of the positions whose original tires are gone by the middle of the step."""
        vehicles = self.vehicles[:, None, None, None]
        original = (self._originals.left + just_worn / 2).sum(axis=3, keepdims=True)
        run = vehicles * pace
        positions = vehicles.sum(axis=0) - over_ages(vehicles, original)
        return np.clip(ratio(run.sum(axis=0) - over_ages(run, original), positions, 0), pace[-1], pace[0])

    def fit(self, tires: Array) -> None:
        """Fills this step's vacancies with ``tires[axle, retreads, class, variant, region]``."""
        self._fitted[self._newest] = tires

    def sent_share(self, year: int) -> Array:
        """[axle, retreads, outcome, 1, variant, 1]: the share of worn tires that goes to the plant."""
        sent = self._tires.sent(year)
        if not self._by_outcome:
            sent = (sent * self._tires.from_road).sum(axis=2, keepdims=True)
        return sent[:, :, :, None, :, None]
