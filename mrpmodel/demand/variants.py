"""A tire group's parameters as arrays, in many variants at once. A variant is one scenario or one draw."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import arrange, ratio
from ..distributions import Array, Distribution
from ..tires.model import AXLES, DISPOSED, RETREAD_STATES, RETREADING, ErrorSource, Stay, StayKey, TireModel, road_state
from .group import Group

FROM_ROAD = (RETREADING, DISPOSED)
FROM_PLANT = (*RETREAD_STATES, DISPOSED)


@dataclass(frozen=True)
class Change:
    """A scenario: factors that apply from ``period`` on, as an index on the period axis. The past is unchanged."""

    period: int = 0
    registrations: float = 1.0
    tire_life: float = 1.0  # of tires fitted from then on
    retread_rate: float = 1.0  # of tires that wear out from then on, up to a chance of 1
    vehicle_life: float = 1.0  # vehicles of every age leave as if they had always had this life
    activity: float = 1.0
    max_retreads: int | None = None
    keep_years: float = 0.0  # these two are for one fleet: added to each disposal, and to the purchase that follows it
    pull_mm: float | None = None  # the depth at which worn tires are pulled


class Variants:
    """A group's parameters as arrays by variant, shifted by random errors and then by a scenario's changes.

    ``moves[error source, variant]`` is in standard deviations. There is one change for each variant, or one for all.
    """

    def __init__(self, group: Group, moves: Array, changes: Sequence[Change]) -> None:
        model, sources, self.changes = group.model, group.error_sources, changes
        later = np.arange(len(group.activity))[:, None] >= [change.period for change in changes]

        def factor(name: str, axes: str = "variant") -> Array:
            return arrange(np.where(later, [getattr(change, name) for change in changes], 1.0), "variant", axes)

        def chances(key: StayKey, destinations: Sequence[str]) -> Array:
            return _moved_chances(model.stays[key], key, destinations, sources, moves)

        limits = [model.max_retreads if change.max_retreads is None else change.max_retreads for change in changes]
        retreads = range(max(model.max_retreads, *limits) + 1)
        allowed = np.array(retreads)[:, None] < np.where(later, limits, model.max_retreads)[:, None]
        road = [[model.entry(road_state(axle, k), k) for k in retreads] for axle in AXLES]
        lives = np.array([[_moved_life(key, sources, moves) for key in keys] for keys in road])

        self.lives = lives  # [axle, retreads, variant]: what the moves do to a life, before any change
        # These five are factors on what happens in each period. Their first axis is the period.
        self.registrations = factor("registrations", "class variant region")
        self.activity = group.activity * factor("activity", "class variant region")
        self.vehicle_life = factor("vehicle_life")
        self.tire_life = lives * factor("tire_life", "axle retreads variant")
        self.retread_rate = allowed * factor("retread_rate", "retreads variant")  # 0 at the limit on retreads
        # [period, axle, variant]: the share of retreads among the tires bought
        self.bought = np.minimum(group.bought[:, None] * self.retread_rate[:, :1], 1)

        self.road_stays = [[model.stays[key] for key in keys] for keys in road]  # by axle and retreads
        self.from_road = np.array([[chances(key, FROM_ROAD) for key in keys] for keys in road])  # as for sent
        self.from_plant = np.array([chances(model.entry(RETREADING, k), FROM_PLANT) for k in retreads])

    @cached_property
    def sent(self) -> Array:
        """Return a worn tire's chance to be sent for retreading, as [period, axle, retreads, outcome, variant].

        A lower rate turns away some that were bound for the plant. A higher one takes some that were bound for scrap.
        """
        usual = self.from_road[:, :, 0]
        now = np.minimum(usual * self.retread_rate[:, None], 1)
        return np.stack([np.minimum(ratio(now, usual, 0), 1), np.maximum(ratio(now - usual, 1 - usual, 0), 0)], axis=3)


def sojourn_before(stay: Stay, destination: str) -> Distribution:
    """Return the distribution of a stay's length for tires that go to that destination, or for all if none do."""
    branches = [branch for branch in stay.branches if branch.to == destination and branch.probability > 0]
    if len(branches) == 1:
        return branches[0].sojourn
    total = sum(branch.probability for branch in branches)
    return Stay(tuple(replace(b, probability=b.probability / total) for b in branches) or stay.branches).sojourn


def moved(model: TireModel, sources: Sequence[ErrorSource], move: Array) -> TireModel:
    """Return the tire model with its lives and odds shifted by ``move[error source]`` standard deviations."""

    def moved_stay(key: StayKey, stay: Stay) -> Stay:
        destinations = list(dict.fromkeys(branch.to for branch in stay.branches))
        chances = _moved_chances(stay, key, destinations, sources, move[:, None])[:, 0]
        factors = {to: p / (stay.probability(to) or 1) for to, p in zip(destinations, chances, strict=True)}
        stay = Stay(tuple(replace(b, probability=float(b.probability * factors[b.to])) for b in stay.branches))
        life = float(_moved_life(key, sources, move))
        return stay if life == 1 else stay.scaled(life)

    return replace(model, stays={key: moved_stay(key, stay) for key, stay in model.stays.items()})


def _moved_life(key: StayKey, sources: Sequence[ErrorSource], moves: Array) -> Array:
    return np.exp(np.array([source.life.get(key, 0.0) for source in sources]) @ moves)


def _moved_chances(stay: Stay, key: StayKey, to: Sequence[str], sources: Sequence[ErrorSource], moves: Array) -> Array:
    odds = np.array([[source.odds.get((key, state), 0.0) for source in sources] for state in to])
    weights = np.array([[stay.probability(state)] for state in to]) * np.exp(odds @ moves)
    return weights / weights.sum(axis=0)
