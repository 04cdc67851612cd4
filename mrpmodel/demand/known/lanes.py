"""Wheel positions sorted into lanes, and the first tire on each.

A lane is the positions of one class and axle that wear at one speed. Speeds lie on a grid, and a vehicle is shared
between the two grid points beside its own so that its mean speed is kept. The work then does not grow with the fleet.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...arrays import ratio
from ...distributions import Array
from ...tires.model import AXLES, RETREADING, road_state
from ..group import Group
from .state import Depot, KnownFleet
from .steps import Parameters, TimeSteps, decline
from .turnover import Turnover

_GRID_STEP, _ROUGH_GRID_STEP = 0.12, 0.4  # the step of the grid, in the logarithm of the speed
_RANGE = 30  # a vehicle that is this many times slower or faster than its class is taken to be just that
_BLOCK = 1_000_000  # numbers worked on at once


@dataclass(frozen=True)
class Lanes:
    class_index: np.ndarray  # these four are by lane
    clock: np.ndarray
    axle: np.ndarray
    speed: Array
    listed: Array  # [vehicle, lane]: the share of its positions on that axle
    bought: Array  # [step of purchase, lane]: the positions of one replacement vehicle

    @classmethod
    def of(cls, group: Group, fleet: KnownFleet, depot: Depot, steps: TimeSteps, rough: bool) -> "Lanes":
        """Group a depot's wheel positions into lanes by vehicle class, axle and speed of wear."""
        roster, spacing, parts = depot.roster, _ROUGH_GRID_STEP if rough else _GRID_STEP, []
        bought = fleet.tires_when_bought(group.tires)[..., steps.shares.argmax(axis=1)]
        bought = np.einsum("acs,caf->fcs", bought, fleet.handed_down)[..., None]
        for clock, class_index in enumerate(depot.clocks.class_index):
            when_new, kept = fleet.new_speeds[class_index], decline(group)[class_index]
            rows = np.flatnonzero((roster.clock == clock) & (roster.leaves > steps.edges[0]))
            joined = np.r_[roster.joined[rows], np.maximum(steps.middles, 0)]
            own = np.r_[roster.speed[rows], np.full(len(steps), np.nan)][:, None]
            usual = np.median(when_new)
            speeds = np.clip(
                np.where(np.isnan(own), when_new / kept ** joined[:, None], own) / usual, 1 / _RANGE, _RANGE
            )
            below = np.floor(np.log(speeds) / spacing + 1e-9).astype(int)
            upper = np.clip(np.expm1(np.log(speeds) - below * spacing) / np.expm1(spacing), 0, 1)
            shares = np.zeros((len(speeds), np.ptp(below) + 2))
            for step, share in enumerate((1 - upper, upper)):
                np.add.at(shares, (np.arange(len(speeds))[:, None], below - below.min() + step), share / len(when_new))
            shares[len(rows) :] *= clock == class_index  # later purchases run on their class's clock
            used = np.flatnonzero(shares.max(axis=0) > 1e-9)
            grid = usual * np.exp(spacing * (used + below.min()))
            listed = np.zeros((len(roster.class_index), len(used)))
            listed[rows] = shares[: len(rows), used]
            positions = group.tires[:, class_index] + roster.positions[rows].sum(axis=0)
            for axle in np.flatnonzero(positions @ fleet.handed_down[class_index]):
                names = (
                    *np.outer(np.array([class_index, clock, axle]), np.ones_like(used)),
                    grid * fleet.axle_wear[axle],
                )
                parts.append((*names, listed, shares[len(rows) :, used] * bought[axle, class_index]))
        return cls(*(np.concatenate(columns, axis=-1) for columns in zip(*parts, strict=True)))

    def entering(self, fleet: KnownFleet, depot: Depot, steps: TimeSteps, turnover: Turnover) -> Array:
        """Return the new tires that arrive on vehicles still in use later, as [variant, lane, step, later step]."""
        roster, later = depot.roster, turnover.bought_staying
        bought = turnover.bought[..., None] * (later[..., 1:] + later[..., :-1]) / 2
        tires = bought[:, self.class_index] * self.bought.T[..., None]
        unrecorded = np.einsum("va,vaf->vf", roster.unrecorded, fleet.handed_down[roster.class_index])
        positions, step = self.listed * unrecorded[:, self.axle], steps.step_of(roster.joined)
        coming = positions.any(axis=1) & (roster.joined < steps.edges[-1])
        for at in np.unique(step[coming]):
            rows = coming & (step == at)
            tires[:, :, at] += positions[rows].T @ (turnover.number[:, rows, None] * turnover.present[:, rows])
        return tires

    def first_removals(
        self, group: Group, depot: Depot, steps: TimeSteps, params: Parameters, turnover: Turnover
    ) -> tuple[Array, Array]:
        """Return the expected removals of the tires now mounted, and the casings that those send to the plant.

        The first array is [variant, lane, step, later step]: those that come off, from vehicles that are still there in
        the later step. The second is [2, variant, retreads, step]: the casings that they send to the plant, and the
        number of the usual mix that would give as many retreads.
        """
        variants, treads, now = len(params.clock), params.sent.shape[2], steps.now
        vacancies = np.zeros((variants, len(self.class_index), len(steps), len(steps)))
        casings = np.zeros((2, variants, treads, len(steps)))
        usual = [[group.model.stays[group.model.entry(road_state(a, k), k)] for k in range(treads)] for a in AXLES]
        usual = np.array([[stay.probability(RETREADING) for stay in stays] for stays in usual])
        sending = np.sum(params.outcomes[..., None] * params.sent[..., now:], axis=3)
        for axle, rows in _blocks(depot, variants * len(steps) * (now < len(steps))):
            tires, vehicle = depot.tires.where(rows), depot.wheels.vehicle[rows]
            retreads = np.minimum(depot.wheels.retreads[rows], treads - 1)
            life = params.mounted_life[:, axle, retreads]
            table = depot.tires.table[:, rows] if (life == 1).all() else tires.table_for(life)
            run = params.clock[:, depot.roster.clock[vehicle], now:] * depot.roster.pace[vehicle, None]
            run[..., 1:] += (
                params.tread_lost[:, axle, None, now:] * (tires.laws.median[tires.law] * tires.scale)[:, None]
            )
            worn_out, damaged = tires.ends(run, table)
            present = turnover.number[:, vehicle, None] * turnover.present[:, vehicle, now:]
            by_model, chance = usual[axle, retreads, None], sending[:, axle, retreads]
            sent = np.where(by_model > 0, np.minimum(ratio(tires.sent[:, None], by_model, 0) * chance, 1), chance)
            odds, rejected = depot.wheels.accepted[rows], params.from_plant[:, retreads, -1]
            worth = np.stack([np.ones_like(rejected), odds / (rejected + (1 - rejected) * odds)])[:, :, None]
            casings[..., now:] += (worth * (retreads == np.arange(treads)[:, None])) @ (worn_out * sent * present)

            firsts = np.flatnonzero(np.diff(vehicle, prepend=-1))
            off, present = np.add.reduceat(worn_out + damaged, firsts, axis=1), present[:, firsts]
            shares = self.listed[vehicle[firsts]] * (self.axle == axle)
            for lane in np.flatnonzero(shares.any(axis=0)):
                on = shares[:, lane] > 0
                vacancies[:, lane, now:, now:] += (off[:, on] * shares[on, lane, None]).swapaxes(1, 2) @ present[:, on]
        return vacancies, casings


def _blocks(depot: Depot, numbers_per_tire: int) -> Iterator[tuple[int, np.ndarray]]:
    """Yield an axle and the indices of some of its mounted tires, in blocks small enough to bound memory."""
    for axle in range(len(AXLES) * bool(numbers_per_tire)):
        rows, size = np.flatnonzero(depot.wheels.axle == axle), max(_BLOCK // numbers_per_tire, 1)
        yield from ((axle, rows[at : at + size]) for at in range(0, len(rows), size))
