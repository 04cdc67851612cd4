"""The life of one casing as a Markov renewal process: where it is at each age, and how long it lasts."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Array
from ..renewal.kernel import Kernel, Move
from ..renewal.lattice import TOLERANCE
from ..renewal.process import MarkovRenewal
from ..renewal.rules import Rule
from ..renewal.termination import Termination
from .model import AXLES, DISPOSED, RETREAD_STATES, RETREADING, STATES, StayKey, TireModel, road_state

REJECTED = "rejected"


@dataclass(frozen=True)
class Casing:
    """A tire model in years, on states that carry the number of retreads so far.

    A casing ends in (DISPOSED, r) straight off a wheel, in (REJECTED, r) at the plant, or in (RETREADING, max_retreads)
    when only the limit stops it. No path has more than K = 2 max_retreads + 1 transitions.
    """

    model: TireModel

    def __post_init__(self) -> None:
        if self.model.unit != "years":
            raise ValueError("a casing's life runs in calendar time; convert the model with in_years(annual_km)")

    @cached_property
    def kernel(self) -> Kernel:
        limit = self.model.max_retreads
        road = [(road_state(axle, retreads), retreads) for retreads in range(limit + 1) for axle in AXLES]
        plant = [(RETREADING, retreads) for retreads in range(limit)]
        return Kernel(
            (
                (key, _next(key, branch.to), branch.probability, branch.sojourn)
                for key in road + plant
                for branch in self.model.stays[self.model.entry(*key)].branches
            ),
            states=[(state, retreads) for retreads in range(limit + 1) for state in (RETREADING, DISPOSED)],
        )

    def tread(self, axle: str, retreads: int) -> list[Move]:
        """Return the kernel's transitions by which a tire on that axle, with that many retreads, can come off."""
        return self.kernel.leaving[road_state(axle, retreads), retreads]

    def tread_years(self) -> Array:
        """Return the mean life of each tread: (max_retreads + 1, axles)."""
        return self._by_tread(lambda move: move.law.mean())

    def sent(self) -> Array:
        """Return the chance that each tread comes off fit for retreading: (max_retreads + 1, axles)."""
        return self._by_tread(lambda move: move.target[0] == RETREADING)

    def refitted(self) -> Array:
        """Return the chance that the plant makes a casing ready for each axle: (max_retreads, axles)."""
        plants = [self.model.stay(RETREADING, retreads) for retreads in range(self.model.max_retreads)]
        return np.reshape([[plant.probability(to) for to in RETREAD_STATES] for plant in plants], (-1, len(AXLES)))

    def process(self, axle_shares: Mapping[str, float]) -> MarkovRenewal:
        return MarkovRenewal(self.kernel, {(axle, 0): share for axle, share in axle_shares.items()})

    def occupancy(self, axle_shares: Mapping[str, float], ages: Array, tolerance: float = TOLERANCE) -> Array:
        """Return P_i(K; t), the chance of each of STATES at each age, as (states, ages) (Jiang and Endow, eq. 23)."""
        curves = np.zeros((len(STATES), len(ages)))
        for key, curve in self.process(axle_shares).occupancy(ages, tolerance=tolerance).items():
            curves[STATES.index(key[0] if self.kernel.leaving[key] else DISPOSED)] += curve
        return curves / curves.sum(axis=0)

    def lifetime(self, axle: str, retreads: int) -> Termination:
        """Return the time from a new tire's fit on that axle until its tread with that many retreads comes off.

        This is D(α, β, k) with k = retreads + 1. In the paper every tread ends at the plant. Here earlier stays are
        those that lead on to the next retread, and the last one counts wherever the casing goes next.
        """
        return self.process({axle: 1}).termination(Rule.type_a([(RETREADING, retreads), (DISPOSED, retreads)]))

    def whole_life(self, axle_shares: Mapping[str, float]) -> Termination:
        """Return the time from new until disposal, for a casing that starts on the axles in those shares."""
        ends = [key for key, moves in self.kernel.leaving.items() if not moves]
        return self.process(axle_shares).termination(Rule.type_a(ends))

    def mileage(self, annual_km: Mapping[str, float]) -> dict[StayKey, float]:
        """Return the km a year of each (road state, retreads), given the km a year of each axle."""
        treads = range(self.model.max_retreads + 1)
        return {(road_state(axle, retreads), retreads): annual_km[axle] for retreads in treads for axle in AXLES}

    def _by_tread(self, value: Callable[[Move], float]) -> Array:
        treads = [[self.tread(axle, retreads) for axle in AXLES] for retreads in range(self.model.max_retreads + 1)]
        return np.array([[sum(move.probability * value(move) for move in moves) for moves in row] for row in treads])


def _next(key: StayKey, to: str) -> StayKey:
    state, retreads = key
    if state != RETREADING:
        return to, retreads
    return (REJECTED, retreads) if to == DISPOSED else (to, retreads + 1)
