"""The solver for one fleet: its records up to now, and the renewal equations from there on."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ...distributions import Array
from ...fleet.life_fit import LifeFit, vehicle_lives
from ...fleet.vehicles import VehicleLife
from ..chance import Played
from ..flows import Flows
from ..group import Group
from ..market import SolveGroup
from ..variants import Change, Variants
from .lanes import Lanes
from .play import played_errors
from .renewal import renew
from .state import Depot, KnownFleet
from .steps import Parameters, TimeSteps
from .turnover import Turnover

_BLOCK_SIZE = 3_000_000  # variants are solved together while their largest arrays have about this many numbers
_FEWEST_PLAYS, _MOST_PLAYS = 30, 300


@dataclass(frozen=True)
class FleetSolver:
    """The solver for one fleet, which starts from each vehicle and tire as it stands."""

    fleets: Sequence[KnownFleet]  # by tire group
    lives: Sequence[LifeFit]  # by class
    life: VehicleLife  # their best estimate, or draws of it

    @property
    def segments(self) -> tuple[int, int]:
        return len(self.lives), len(self.fleets[0].depots)

    def for_group(self, index: int, group: Group) -> SolveGroup:
        return partial(solve_known, group, self.fleets[index], self.life.of_classes(group.classes))

    def sampled(self, draws: int, rng: np.random.Generator) -> "FleetSolver":
        return replace(self, life=vehicle_lives(self.lives, rng.standard_normal((len(self.lives), 3, draws)))[0])

    def chance(self, groups: Sequence[Group], demand: Array, paths: int, rng: np.random.Generator) -> Played:
        plays = int(np.clip(paths, _FEWEST_PLAYS, _MOST_PLAYS))
        by_group = [
            played_errors(group, fleet, self.life.of_classes(group.classes), plays, rng)
            for group, fleet in zip(groups, self.fleets, strict=True)
        ]
        return Played(np.stack(by_group, axis=2).reshape(len(demand), 12, -1, plays).swapaxes(1, 2))


class _Months(NamedTuple):
    """One depot's flows. Arrays have the variant first, and the month or the year's end last."""

    tires: Array  # [kind, axle, class, month]
    casings: Array  # [4, month]: as in ``Renewals``
    stocks: Array  # [2, year]: in the plant and waiting
    joined: Array  # [class, month]
    in_use: Array  # [class, year]
    on_road: Array  # [axle, class, year]


def solve_known(
    group: Group, fleet: KnownFleet, life: VehicleLife, variants: Variants, wanted: range, rough: bool
) -> Flows:
    """Return a group's flows by year. A ``rough`` solution takes longer steps, and a sample of the vehicles."""
    if (change := variants.changes[0]).keep_years:  # it changes the roster, and so is solved alone
        fleet = fleet.kept_longer(
            change.keep_years, max(fleet.months[min(12 * change.period, len(fleet.months) - 1)], 0)
        )
    fleet, regions = fleet.sample if rough else fleet, []
    past = fleet.unrecorded(fleet.first_recorded - 1) if fleet.first_recorded > 12 * wanted.start else None
    for region, depot in enumerate(fleet.depots):
        months = _solve(group, fleet, depot, life, variants, rough)
        if past and any(part.any() for part in (*depot.record, depot.wheels.axle + 1)):
            earlier = _solve(group, past, past.depots[region], life, variants, rough)
            for part in (0, 1):
                months[part][..., : fleet.first_recorded] = earlier[part][..., : fleet.first_recorded]
        regions.append(months)
    # From here on, time comes first, and the variant and the region last.
    parts = (np.stack([part.swapaxes(0, -1) for part in parts], axis=-1) for parts in zip(*regions, strict=True))
    tires, casings, stocks, joined, in_use, on_road = parts
    tires, casings, joined = (part.reshape(-1, 12, *part.shape[1:]) for part in (tires, casings, joined))
    (original, new, retread), (sent, disposed, rejected, bought) = (
        part.sum(axis=1).swapaxes(0, 1) for part in (tires, casings)
    )
    vehicles, in_plant, waiting = joined.sum(axis=1), stocks[:, 0], stocks[:, 1]
    return Flows(
        original=original,
        new=new,
        retread=retread,
        on_road=on_road,
        registrations=vehicles,
        in_use=in_use,
        sent=sent,
        disposed=disposed,
        rejected=rejected,
        in_plant=in_plant,
        waiting=waiting,
        bought=bought,
        by_step=tires.sum(axis=(3, 4)),
        casings_by_month=casings,
    )


def replay(group: Group, fleet: KnownFleet, life: VehicleLife, months: range) -> Array:
    """Return the replacements that the model alone gives for those past months, as [month, product, class]."""
    past, variants = fleet.unrecorded(months[-1]), Variants(group, np.zeros((len(group.error_sources), 1)), [Change()])
    tires = sum(_solve(group, past, depot, life, variants, rough=False).tires[0, 1:] for depot in past.depots)
    return np.moveaxis(np.sum(tires, axis=1), -1, 0)[months]


def _solve(
    group: Group, fleet: KnownFleet, depot: Depot, life: VehicleLife, variants: Variants, rough: bool
) -> _Months:
    """Solve one depot in every variant, and return its flows by month with the recorded ones added."""
    roster, years = depot.roster, fleet.months[12::12]
    steps = TimeSteps.of(fleet.months, roster.joined[roster.unrecorded.any(axis=1)].min(initial=0), rough)
    lanes, params = (
        Lanes.of(group, fleet, depot, steps, rough),
        Parameters.of(group, life, variants, steps, depot.clocks, fleet.treads),
    )
    size = max(1, _BLOCK_SIZE // (len(steps) * (len(lanes.class_index) * len(steps) + len(roster.class_index))))
    of_class = roster.class_index == np.arange(len(group.classes))[:, None]
    # A tire that is handed down from an axle that its class lacks was bought for the class that has most of those.
    has_axle = group.tires[lanes.axle, lanes.class_index] + (group.tires.max(axis=1) == 0)[lanes.axle] > 0
    buyer = np.where(has_axle, lanes.class_index, group.tires.argmax(axis=1)[lanes.axle])
    of_lane = np.eye(len(group.tires))[:, None, lanes.axle] * np.eye(len(group.classes))[:, buyer]
    shown = steps.shares * ((steps.middles > 0) | (not fleet.complete))[:, None]
    at_year_end, ahead = np.minimum(np.searchsorted(steps.edges, years), len(steps)), years > 0
    on_bought = fleet.tires_when_bought(group.tires)

    def solve(params: Parameters) -> _Months:
        turnover = Turnover.of(roster, fleet.plan_end, steps, params)
        fits, casings, stocks = renew(group, variants, fleet, depot, steps, lanes, params, turnover)
        replaced = np.einsum("acl,vpls->vpacs", of_lane, fits) @ shown + np.moveaxis(depot.record.fits, 0, -1)
        casings = casings @ shown + depot.record.casings.T

        joined = np.zeros((len(params.clock), len(group.classes), len(fleet.months) - 1))
        rows = roster.joined < fleet.months[-1]
        np.add.at(joined.T, (steps.month_of(roster.joined[rows]), roster.class_index[rows]), turnover.number[:, rows].T)
        joined += (bought := turnover.bought @ steps.shares)
        original, on_listed = (
            bought[:, None] * on_bought,
            roster.positions[rows, :, None] * turnover.number.T[rows, None],
        )
        np.add.at(original.T, (steps.month_of(roster.joined[rows]), roster.class_index[rows]), on_listed)
        tires = np.concatenate([original[:, None], replaced], axis=1)

        listed = np.where(ahead, turnover.staying[..., at_year_end], years <= roster.leaves[:, None])
        listed = listed * turnover.number[..., None] * (roster.joined[:, None] < years)
        since = turnover.bought_staying[..., at_year_end] * (steps.middles[:, None] < years)
        bought = np.einsum("vcs,vcsy->vcy", turnover.bought, since)
        on_road = (of_class * roster.positions.T[:, None]) @ listed[:, None]
        on_road += np.einsum("vcs,acs,vcsy->vacy", turnover.bought, on_bought[..., steps.shares.argmax(axis=1)], since)

        # Before now, the casings away are those of now, less what has come and gone since.
        stocks = stocks[..., np.maximum(at_year_end - 1, 0)] * ahead
        net = (casings[:, 0] - casings[:, 2] + casings[:, 3] - replaced[:, 1].sum(axis=(1, 2))).cumsum(axis=-1)[
            :, 11::12
        ]
        anchor = min(int(np.sum(~ahead)), len(years) - 1)
        before = stocks[..., anchor].sum(axis=1, keepdims=True) + net - net[:, [anchor]]
        stocks[:, 0] = np.where(ahead, stocks[:, 0], np.maximum(before, 0))
        return _Months(tires, casings, stocks, joined, of_class @ listed + bought, on_road)

    parts = [solve(params.where(slice(at, at + size))) for at in range(0, len(params.clock), size)]
    return _Months(*map(np.concatenate, zip(*parts, strict=True)))
