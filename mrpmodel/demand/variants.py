"""A tire model as arrays, in many variants at once."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..distributions import Array, Distribution
from ..fleet.vehicles import ratio
from ..tires.model import AXLES, DISPOSED, RETREAD_STATES, RETREADING, ErrorSource, Stay, StayKey, TireModel, road_state

FROM_ROAD = (RETREADING, DISPOSED)
FROM_PLANT = (*RETREAD_STATES, DISPOSED)


@dataclass(frozen=True)
class TireVariants:
    """Variants of one model that differ in the length of lives and in probabilities, also from year to year."""

    model: TireModel
    life: Array  # [year, axle, retreads, variant]: a factor on the life of the tires fitted in that year
    from_road: Array  # [axle, retreads, FROM_ROAD, variant], whatever the limit on retreads
    from_plant: Array  # [retreads, FROM_PLANT, variant]
    retread_rate: Array  # [year, retreads, variant]: a factor on the chance to be sent in that year; 0 at the limit

    @classmethod
    def of(
        cls, model: TireModel, years: int, doubts: Sequence[ErrorSource] = (), moves: Array | None = None, most: int = 0
    ) -> "TireVariants":
        """The model moved by ``moves[doubt, variant]`` standard deviations, with room for ``most`` retreads."""
        moves = np.zeros((len(doubts), 1)) if moves is None else moves
        retreads = range(max(model.max_retreads, most) + 1)
        road = [[model.entry(road_state(axle, k), k) for k in retreads] for axle in AXLES]
        plant = [model.entry(RETREADING, k) for k in retreads]

        def chances(key: StayKey, destinations: Sequence[str]) -> Array:
            return _moved_chances(model.stays[key], key, destinations, doubts, moves)

        life = np.array([[_moved_life(key, doubts, moves) for key in keys] for keys in road])
        allowed = np.array([k < model.max_retreads for k in retreads], dtype=float)
        return cls(
            model,
            np.broadcast_to(life, (years, *life.shape)),
            np.array([[chances(key, FROM_ROAD) for key in keys] for keys in road]),
            np.array([chances(key, FROM_PLANT) for key in plant]),
            np.broadcast_to(allowed[:, None], (years, *life.shape[1:])),
        )

    @property
    def road_stays(self) -> list[Stay]:
        """In the order of [axle, retreads]."""
        keys = [self.model.entry(road_state(axle, k), k) for axle in AXLES for k in range(len(self.from_plant))]
        return [self.model.stays[key] for key in keys]

    def sent(self, year: int) -> Array:
        """[axle, retreads, FROM_ROAD, variant]: the chance that a worn tire is sent, by where it was bound.

        A lower rate turns away some that were bound for the plant. A higher one takes some that were bound for scrap.
        """
        usual = self.from_road[:, :, 0]
        now = np.minimum(usual * self.retread_rate[year], 1)
        return np.stack([np.minimum(ratio(now, usual, 0), 1), np.maximum(ratio(now - usual, 1 - usual, 0), 0)], axis=2)


def sojourn_before(stay: Stay, destination: str) -> Distribution:
    """The sojourn of those who go to that destination, or anyone's if none do."""
    branches = [branch for branch in stay.branches if branch.to == destination and branch.probability > 0]
    if len(branches) == 1:
        return branches[0].sojourn
    total = sum(branch.probability for branch in branches)
    return Stay(tuple(replace(b, probability=b.probability / total) for b in branches) or stay.branches).sojourn


def moved(model: TireModel, doubts: Sequence[ErrorSource], move: Array) -> TireModel:
    """The model moved by ``move[doubt]`` standard deviations."""

    def moved_stay(key: StayKey, stay: Stay) -> Stay:
        destinations = list(dict.fromkeys(branch.to for branch in stay.branches))
        chances = _moved_chances(stay, key, destinations, doubts, move[:, None])[:, 0]
        factors = {to: p / (stay.probability(to) or 1) for to, p in zip(destinations, chances, strict=True)}
        stay = Stay(tuple(replace(b, probability=float(b.probability * factors[b.to])) for b in stay.branches))
        life = float(_moved_life(key, doubts, move))
        return stay if life == 1 else stay.scaled(life)

    return replace(model, stays={key: moved_stay(key, stay) for key, stay in model.stays.items()})


def _moved_life(key: StayKey, doubts: Sequence[ErrorSource], moves: Array) -> Array:
    return np.exp(np.array([doubt.life.get(key, 0.0) for doubt in doubts]) @ moves)


def _moved_chances(stay: Stay, key: StayKey, to: Sequence[str], doubts: Sequence[ErrorSource], moves: Array) -> Array:
    odds = np.array([[doubt.odds.get((key, state), 0.0) for doubt in doubts] for state in to])
    weights = np.array([[stay.probability(state)] for state in to]) * np.exp(odds @ moves)
    return weights / weights.sum(axis=0)
