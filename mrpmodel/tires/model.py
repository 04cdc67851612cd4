"""The states of a tire's life, and how long it stays in each and where it goes next."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ..distributions import Distribution, Mixture, Scaled
from ..renewal.kernel import check_known

AXLES: tuple[str, ...] = ("steer", "drive", "trailer")
RETREAD_STATES = ("retread_steer", "retread_drive", "retread_trailer")
RETREADING = "retreading"
DISPOSED = "disposed"
STATES = (*AXLES, RETREADING, *RETREAD_STATES, DISPOSED)

StayKey = tuple[str, int]
"""A state and the number of retreads so far. The first visit to the plant is ("retreading", 0)."""


def road_state(axle: str, retreads: int) -> str:
    return f"retread_{axle}" if retreads else axle


@dataclass(frozen=True)
class Branch:
    """One way for a stay to end: Q(i, j, t) = probability * sojourn.cdf(t)."""

    to: str
    probability: float
    sojourn: Distribution


@dataclass(frozen=True)
class Stay:
    """All the ways to leave a state. Branches share one sojourn object unless it depends on the destination."""

    branches: tuple[Branch, ...]

    def __post_init__(self) -> None:
        check_known((branch.to for branch in self.branches), STATES, "a branch")
        probabilities = [branch.probability for branch in self.branches]
        if min(probabilities) < 0 or not math.isclose(sum(probabilities), 1, abs_tol=1e-9):
            raise ValueError(f"the probabilities of a stay must be 0 or more and sum to 1, not {probabilities}")

    @classmethod
    def of(cls, sojourn: Distribution, **next_states: float) -> "Stay":
        """Build a stay with one sojourn for all ``next_states``. The probability that is left goes to ``disposed``."""
        rest = max(0.0, 1 - sum(next_states.values()))
        return cls(tuple(Branch(to, p, sojourn) for to, p in {**next_states, DISPOSED: rest}.items()))

    @property
    def depends_on_destination(self) -> bool:
        return any(branch.sojourn is not self.branches[0].sojourn for branch in self.branches)

    @cached_property
    def sojourn(self) -> Distribution:
        """The time in the state, over all destinations."""
        if not self.depends_on_destination:
            return self.branches[0].sojourn
        return Mixture(tuple(b.probability for b in self.branches), tuple(b.sojourn for b in self.branches))

    def probability(self, to: str) -> float:
        check_known([to], STATES, "the destination")
        return sum(branch.probability for branch in self.branches if branch.to == to)

    def scaled(self, factor: float) -> "Stay":
        scaled = {id(branch.sojourn): Scaled(branch.sojourn, factor) for branch in self.branches}
        return Stay(tuple(replace(branch, sojourn=scaled[id(branch.sojourn)]) for branch in self.branches))


@dataclass(frozen=True)
class TireModel:
    """The Markov renewal kernel of one tire group (Jiang and Endow, section 3.2).

    ``stays`` holds each new state at 0 retreads, ``retreading`` from 0 and each retread state from 1. The last entry
    of a state serves all later retreads. Entries say what happens while another retread is allowed: ``stay`` applies
    the limit, so the same stays can be run under another one. The plant is in years, and the road in ``unit``.
    """

    stays: Mapping[StayKey, Stay]
    max_retreads: int
    unit: Literal["years", "km"] = "years"

    def __post_init__(self) -> None:
        check_known((state for state, _ in self.stays), STATES, "the tire model")
        first_visits = [(state, int(state in RETREAD_STATES)) for state in STATES if state != DISPOSED]
        if missing := [key for key in first_visits if key not in self.stays]:
            raise ValueError(f"the tire model has no stay for {missing}")

    def entry(self, state: str, retreads: int) -> StayKey:
        """Return the key in ``stays`` for that state and retreads, or the nearest one with fewer retreads."""
        check_known([state], STATES, "the stay")
        return max(key for key in self.stays if key[0] == state and key[1] <= retreads)

    def stay(self, state: str, retreads: int) -> Stay:
        """Return the stay for that state and retreads. At ``max_retreads``, a tire that comes off is disposed of."""
        stay = self.stays[self.entry(state, retreads)]
        if state == RETREADING or retreads < self.max_retreads:
            return stay
        return Stay(tuple(replace(branch, to=DISPOSED) for branch in stay.branches))

    def in_years(self, annual_km: Mapping[str, float]) -> "TireModel":
        """Return the model with its lives converted from km to years, at a constant yearly distance on each axle."""
        if self.unit == "years":
            return self
        check_known(annual_km, STATES, "annual_km")
        stays = {
            key: stay if key[0] == RETREADING else stay.scaled(1 / annual_km[key[0].removeprefix("retread_")])
            for key, stay in self.stays.items()
        }
        return replace(self, stays=stays, unit="years")


@dataclass(frozen=True)
class ErrorSource:
    """One independent source of error in a tire model, given as the effect of one standard deviation of it.

    ``life`` is added to the logarithm of a road stay's length. ``odds`` is added to the logarithm of a
    destination's probability, after which the stay's probabilities are scaled to sum to 1. Keys are those of
    ``TireModel.stays``.
    """

    life: Mapping[StayKey, float]
    odds: Mapping[tuple[StayKey, str], float]
