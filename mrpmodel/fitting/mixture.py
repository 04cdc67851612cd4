"""The parametric model of a stay: a mixture of a few distributions (laws), each leading to some destinations.

A route is one law with one destination, and has a weight w_r:

    Q(j, t) = sum over the routes r that lead to j of w_r F_law(r)(t)

If all routes share one law, the sojourn does not depend on the destination. A second, short law on the route to
disposal describes early failures, such as tires lost to road damage.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ..distributions import Array, Distribution, Mixture
from ..renewal.elimination import sum_by_key
from ..standard import FAMILIES

NEVER = "never"
"""The default name for the destination of stays that are never seen to end."""


class StartingValues(NamedTuple):
    """Starting values for one law of a mixture, with the weight of each destination that it leads to."""

    family: str
    mean: float
    cv: float  # sd / mean
    weights: Mapping[str, float]


@dataclass(frozen=True)
class StayMixture:
    """A mixture model of a stay's length and destination.

    ``parameters`` holds the log mean and log shape of each law, then the log weight of each route.
    """

    families: tuple[str, ...]
    routes: tuple[tuple[int | None, str], ...]  # a law and a destination; stays that are never seen to end have no law
    parameters: Array

    @classmethod
    def of(cls, parts: Sequence[StartingValues], never: Mapping[str, float]) -> "StayMixture":
        """Build a mixture from the starting values of each of its laws.

        ``never`` is empty, or holds the destination and the weight of the stays that are never seen to end.
        """
        weights: dict[tuple[int | None, str], float] = {
            (law, to): weight for law, part in enumerate(parts) for to, weight in part.weights.items()
        }
        weights |= {(None, to): weight for to, weight in never.items()}
        laws = [(part.mean, FAMILIES[part.family].rough_shape(part.cv)) for part in parts]
        parameters = np.log(np.r_[np.ravel(laws), list(weights.values())])
        return cls(tuple(part.family for part in parts), tuple(weights), parameters)

    @property
    def first_weight(self) -> int:
        return 2 * len(self.families)

    @property
    def weights(self) -> Array:
        return special.softmax(self.parameters[self.first_weight :])

    @property
    def destinations(self) -> list[str]:
        return list(dict.fromkeys(to for _, to in self.routes))

    @property
    def unending(self) -> float:
        return float(self.weights @ [law is None for law, _ in self.routes])

    def seen(self, since: float, until: float) -> float:
        """Return the share of the stays that end which do so between the ages ``since`` and ``until``."""
        first, last = np.sum(list(self.remaining(np.array([since, until])).values()), axis=0)
        return float(first - last) / (1 - self.unending)

    def shape_and_scale(self, law: int) -> tuple[float, float]:
        log_mean, log_shape = self.parameters[2 * law : 2 * law + 2]
        return math.exp(log_shape), math.exp(log_mean - FAMILIES[self.families[law]].log_mean(math.exp(log_shape)))

    def survival(self, law: int | None, ages: Array) -> Array:
        if law is None:
            return np.ones_like(ages)
        shape, scale = self.shape_and_scale(law)
        log_z = np.log(np.where(ages > 0, ages, scale) / scale)
        return np.where(ages > 0, np.exp(FAMILIES[self.families[law]].log_sf(log_z, shape)), 1)

    def remaining(self, ages: Array) -> dict[str, Array]:
        """Return, for each destination, the probability that a stay lasts past each age and then goes there."""
        survival = {law: self.survival(law, ages) for law in {law for law, _ in self.routes}}
        routes = zip(self.routes, self.weights, strict=True)
        return sum_by_key((to, weight * survival[law]) for (law, to), weight in routes)

    def summary(self) -> tuple[Array, Array]:
        """Return [log mean sojourn of the stays that end, log probability of each destination], and its Jacobian."""
        weights, first = self.weights, self.first_weight
        uses = np.array([[used == law for used, _ in self.routes] for law in range(len(self.families))])
        leads = np.array([[to == destination for _, to in self.routes] for destination in self.destinations])
        ending = uses.any(axis=0) * weights
        length = np.exp(self.parameters[:first:2]) @ uses * weights
        probabilities = leads @ weights
        jacobian = np.zeros((1 + len(probabilities), len(self.parameters)))
        jacobian[0, :first:2] = uses @ length / length.sum()
        jacobian[0, first:] = length / length.sum() - ending / ending.sum()
        jacobian[1:, first:] = leads * weights / probabilities[:, None] - weights
        return np.log(np.r_[length.sum() / ending.sum(), probabilities]), jacobian

    def sojourns(self) -> tuple[Distribution, dict[str, Distribution]]:
        """Return the distribution of the length of the stays that end: overall, and by destination if those differ."""
        laws = [FAMILIES[family](*self.shape_and_scale(law)) for law, family in enumerate(self.families)]

        def sojourn(destinations: Sequence[str]) -> Distribution:
            routes = zip(self.routes, self.weights.tolist(), strict=True)
            shares = sum_by_key((law, weight) for (law, to), weight in routes if law is not None and to in destinations)
            weights = tuple(share / sum(shares.values()) for share in shares.values())
            return Mixture(weights, tuple(laws[law] for law in shares)) if len(shares) > 1 else laws[next(iter(shares))]

        ends = list(dict.fromkeys(to for law, to in self.routes if law is not None))
        return sojourn(ends), {to: sojourn([to]) for to in ends} if len(laws) > 1 and len(ends) > 1 else {}
