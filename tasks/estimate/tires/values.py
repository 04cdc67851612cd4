"""How long a tire stays in a state and where it goes next, each with its source."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from mrpmodel.distributions import Distribution, Scaled
from mrpmodel.tires.model import DISPOSED, RETREADING, Branch, Stay, StayKey

from ...common.words import listed

Source = Literal["stated", "estimated", "pooled", "calibrated", "default"]
Parameter = StayKey | tuple[StayKey, str]
"""The log mean of a state's sojourn, or the log odds of one of its destinations against disposal."""


@dataclass(frozen=True)
class Life:
    """The distribution of a stay's length, with its source and notes."""

    sojourn: Distribution
    family: str
    source: Source
    notes: tuple[str, ...] = ()
    by_destination: Mapping[str, Distribution] = field(default_factory=dict)  # empty where it makes no difference
    unending: float = 0.0  # the share of the follow-up's stays that are never seen to end

    def scaled(self, factor: float) -> "Life":
        """Return the life with its sojourn times a factor. Any difference between destinations is dropped."""
        return self if factor == 1 else replace(self, sojourn=Scaled(self.sojourn, factor), by_destination={})

    def noting(self, *notes: str) -> "Life":
        return replace(self, notes=self.notes + notes)


@dataclass(frozen=True)
class Odds:
    """The probability of each destination of a stay, with their source."""

    probabilities: Mapping[str, float]
    source: Source


def join(life: Life, odds: Odds) -> Stay:
    """Combine a life and the probabilities of its destinations into a ``Stay``.

    Sojourns by destination are kept only with the probabilities that were fitted with them, since others would
    change the mean life.
    """
    sojourns = life.by_destination if odds.source == "estimated" else {}
    return Stay(tuple(Branch(to, p, sojourns.get(to, life.sojourn)) for to, p in odds.probabilities.items()))


def parameter_names(key: StayKey, destinations: Sequence[str]) -> list[Parameter]:
    """Return the names of a state's parameters: its log mean life, then each log odds against disposal."""
    return [key, *((key, to) for to in destinations if to != DISPOSED)]


def axle_of(state: str) -> str:
    return state.removeprefix("retread_")


def label(*keys: StayKey) -> str:
    """Name states for a message, such as "new tires on steer and drive axles, and 2nd retreads on drive axles"."""
    axles: dict[int, list[str]] = {}
    for state, retreads in keys:
        if state != RETREADING:
            axles.setdefault(retreads, []).append(axle_of(state))
    tires = {0: "new tires", 1: "retreads", 2: "2nd retreads", 3: "3rd retreads"}
    names = [f"{tires.get(k, f'{k}th retreads')} on {listed(axles[k])} axles" for k in sorted(axles)]
    if visits := [str(retreads + 1) for state, retreads in keys if state == RETREADING]:
        names.append("casings in the plant" + f" (visit {listed(visits)})" * (visits != ["1"]))
    return ", and ".join(names)
