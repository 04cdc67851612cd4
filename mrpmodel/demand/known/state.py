"""What is known of one tire group of a fleet on one day. Times are in years from that day."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...distributions import Array
from ...tires.remaining import Mounted

_REPLACED_WITHIN = 0.5  # years. A purchase this near a disposal of its class replaces that vehicle.
_SAMPLE, _LEAST_SAMPLE = 200, 8  # vehicles that stand for the fleet in a draw, and for each class in each region


class Roster(NamedTuple):
    """A fleet's vehicles as arrays, with one row for each that has left, is in use or is planned."""

    class_index: np.ndarray  # among the group's classes
    clock: np.ndarray  # its row in the depot's ``Clocks``
    joined: Array
    leaves: Array  # infinite where no day is set
    pace: Array  # how far it runs in a year, at time 0 and in the unit of the tire model
    speed: Array  # that, times how hard it is on tires. NaN: like any new vehicle of its class.
    speed_sd: Array  # of its logarithm
    past_speed: Array  # the same as ``speed``, over all its records
    positions: Array  # [vehicle, axle]
    unrecorded: Array  # [vehicle, axle]: positions that are followed from the day on which the vehicle joined
    weight: Array  # the number of vehicles that the row stands for

    def kept_longer(self, years: float, start: float) -> "Roster":
        """Return the roster with each disposal after ``start``, and the purchase that replaces it, so much later."""
        joined, is_due = self.joined.copy(), (self.leaves > start) & np.isfinite(self.leaves)
        for index in np.unique(self.class_index):
            disposals = sorted(self.leaves[is_due & (self.class_index == index)], reverse=True)
            purchases = np.flatnonzero((self.joined > start) & (self.class_index == index))
            for row in purchases[np.argsort(self.joined[purchases])]:
                while disposals and disposals[-1] < self.joined[row] - _REPLACED_WITHIN:
                    disposals.pop()
                if disposals and disposals[-1] <= self.joined[row] + _REPLACED_WITHIN:
                    joined[row] = max(joined[row] + years, start)
                    disposals.pop()
        return self._replace(
            joined=joined,
            leaves=np.where(is_due, np.maximum(self.leaves + years, np.maximum(joined, start) + 1e-6), self.leaves),
        )


class Clocks(NamedTuple):
    """How fast a depot's tires wear. The first rows are for its classes, and any others for single vehicles."""

    class_index: np.ndarray  # [clock]
    pace: Array  # [clock, month]: a factor on its vehicles' pace
    early: Array  # [clock, month edge]: the years of running by which the season of removals brings them forward


class Wheels(NamedTuple):
    """The vehicle, axle, retread count and casing of each mounted tire, sorted by vehicle."""

    vehicle: np.ndarray
    axle: np.ndarray
    retreads: np.ndarray
    accepted: Array  # as in ``Casings``


class Casings(NamedTuple):
    """The casings that are off the road."""

    retreads: np.ndarray  # [casing at the plant], before this visit
    years: Array  # [casing at the plant], since it was sent
    accepted: Array  # [casing at the plant]: a factor on the odds that it is not rejected
    ready: Array  # [retreads before the visit]: back from the plant
    stored: Array  # [axle, retreads]: part-worn tires, counted by the share of their life that is left


class Recorded(NamedTuple):
    """The fits and casing outcomes that the tire records hold, counted by month of the period axis."""

    fits: Array  # [month, product, axle, class]: new tires and retreads fitted as replacements
    casings: Array  # [month, 4]: sent, disposed of, rejected, and retreads bought


@dataclass(frozen=True)
class Depot:
    """One region's part of the fleet, which shares one pool of casings."""

    roster: Roster
    clocks: Clocks
    wheels: Wheels
    tires: Mounted
    casings: Casings
    record: Recorded

    def sample(self, share: float) -> "Depot":
        """Return a depot with about that share of the vehicles, stratified by class and age and weighted to match."""
        roster, weight = self.roster, np.zeros(len(self.roster.class_index))
        strata = 3 * roster.class_index + (roster.joined >= 0) + 2 * (roster.leaves <= 0)
        for stratum in np.unique(strata):
            rows = np.flatnonzero(strata == stratum)
            rows = rows[np.argsort(roster.joined[rows], kind="stable")]
            count = min(len(rows), max(_LEAST_SAMPLE, round(share * len(rows))))
            weight[rows[((np.arange(count) + 0.5) * len(rows) / count).astype(int)]] = len(rows) / count
        kept = weight > 0
        on_kept = kept[self.wheels.vehicle]
        wheels = Wheels(
            *(column[on_kept] for column in self.wheels._replace(vehicle=(kept.cumsum() - 1)[self.wheels.vehicle]))
        )
        roster = Roster(*(column[kept] for column in roster._replace(weight=weight)))
        return replace(self, roster=roster, wheels=wheels, tires=self.tires.where(on_kept))

    def unrecorded(self, months: int) -> "Depot":
        """Return the depot over so many months, with the same vehicles at their past speeds but no tire records."""
        none = slice(0)
        casings = Casings(*(column[none] for column in self.casings))._replace(stored=0 * self.casings.stored)
        roster = self.roster._replace(unrecorded=self.roster.positions, speed=self.roster.past_speed)
        clocks = self.clocks._replace(pace=self.clocks.pace[:, :months], early=self.clocks.early[:, : months + 1])
        wheels, record = Wheels(*(c[none] for c in self.wheels)), Recorded(*(0 * part[:months] for part in self.record))
        return Depot(roster, clocks, wheels, self.tires.where(none), casings, record)


@dataclass(frozen=True)
class KnownFleet:
    depots: tuple[Depot, ...]  # by region
    months: Array  # the time at which each month of the period axis begins, and at which the last one ends
    plan_end: float  # until then vehicles come and go as listed. After it, each that leaves is replaced.
    new_speeds: Array  # [class, quantile]: equally likely speeds of a new vehicle
    axle_wear: Array  # [axle]: a factor on every speed, so that the tire model is that of the average vehicle
    make_lives: Array  # [axle, retreads, outcome, quantile]: equally likely factors on the life of a future tire
    unending: Array  # [retreads]: the share of casings sent whose rejection is never recorded
    first_recorded: int  # the first month that the follow-up covers whole
    complete: bool  # whether it has nearly all positions. If not, the past of the others is solved and added to it.
    treads: Array  # [2, axle]: the depth at which tires are pulled, and the mm that they use. NaN if unknown.
    # [class, axle, first axle]: the share of positions whose tread began there. A life is that of its first axle,
    # so a trailer wheel on which steer tires are finished is solved as a steer position.
    handed_down: Array
    bought_tires: Array | None = None  # [axle, class, month]: positions on a vehicle bought then, if not the group's

    def tires_when_bought(self, usual: Array) -> Array:
        """Return the positions on a replacement vehicle, as [axle, class, month]. ``usual`` is ``Group.tires``."""
        return usual[..., None] * np.ones(len(self.months) - 1) if self.bought_tires is None else self.bought_tires

    @cached_property
    def sample(self) -> "KnownFleet":
        """Return a weighted sample of a few hundred vehicles, which responds to parameters as the fleet does."""
        share = _SAMPLE / max(sum(int(np.sum(depot.roster.leaves > 0)) for depot in self.depots), 1)
        return self if share >= 1 else replace(self, depots=tuple(depot.sample(share) for depot in self.depots))

    def kept_longer(self, years: float, start: float) -> "KnownFleet":
        """Return the fleet with its plan after ``start`` moved by so many years."""
        depots = tuple(replace(depot, roster=depot.roster.kept_longer(years, start)) for depot in self.depots)
        return replace(
            self, depots=depots, plan_end=max(self.plan_end + years, start) if self.plan_end > start else self.plan_end
        )

    def unrecorded(self, last_month: int) -> "KnownFleet":
        """Return the fleet with no tire records, up to the end of that month's year, so that its past is solved."""
        months = min(12 * (last_month // 12 + 1), len(self.months) - 1)
        depots = tuple(depot.unrecorded(months) for depot in self.depots)
        bought = None if self.bought_tires is None else self.bought_tires[..., :months]
        return replace(self, depots=depots, months=self.months[: months + 1], complete=False, bought_tires=bought)
