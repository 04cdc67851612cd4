"""What is believed about one state of a tire: a value, where it comes from, and how wrong it may be.

An error is a sum of independent standard-normal factors. It is held as the loading on each factor by name, so two
values that load on one factor err together.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from mrpmodel.distributions import Distribution, Scaled
from mrpmodel.tires.model import DISPOSED, RETREAD_STATES, RETREADING, Branch, Stay, StayKey

Source = Literal["stated", "estimated", "pooled", "calibrated", "default"]
Unit = Literal["years", "km"]


@dataclass(frozen=True)
class Life:
    """How long a stay lasts. ``error`` is that of the logarithm of its mean."""

    sojourn: Distribution
    family: str
    source: Source
    error: Mapping[str, float] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    by_destination: Mapping[str, Distribution] = field(default_factory=dict)  # empty where it makes no difference

    def scaled(self, factor: float) -> "Life":
        """The same shape over all destinations together, that many times as long."""
        return replace(self, sojourn=Scaled(self.sojourn, factor), by_destination={})


@dataclass(frozen=True)
class Odds:
    """Where a stay leads. ``error`` is that of the logarithms of the probabilities, before they are scaled to 1."""

    probabilities: Mapping[str, float]
    source: Source
    error: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


def join(life: Life, odds: Odds) -> Stay:
    branches = (Branch(to, p, life.by_destination.get(to, life.sojourn)) for to, p in odds.probabilities.items())
    return Stay(tuple(branches))


def destinations(state: str) -> tuple[str, ...]:
    return (*RETREAD_STATES, DISPOSED) if state == RETREADING else (RETREADING, DISPOSED)


def axle_of(state: str) -> str:
    return state.removeprefix("retread_")


def label(key: StayKey) -> str:
    """A state as messages name it."""
    state, retreads = key
    if state == RETREADING:
        return f"{state} (visit {retreads + 1})"
    return f"{state} (retread {retreads})" if retreads else state
