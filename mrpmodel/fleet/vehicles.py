"""The vehicles that tires run on.

Arrays of the fleet and of the demand solver end in the axes [class, variant, region]. A variant is one set
of parameters, such as one draw for an interval. An axis along which nothing varies may have length 1.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from ..distributions import Array

_LAST_HAZARD = -math.log(1e-5)  # the last vehicle in 100,000 goes at once, so that no cohort is followed for ever


@dataclass(frozen=True)
class VehicleLife:
    """Weibull lives: S(a) = exp(-(a / scale)^shape)."""

    mean: Array  # [class, variant], years
    shape: Array  # [class, variant]

    @cached_property
    def scale(self) -> Array:
        return self.mean / special.gamma(1 + 1 / self.shape)

    @cached_property
    def longest(self) -> Array:
        return self.scale * _LAST_HAZARD ** (1 / self.shape)

    def of_classes(self, classes: Sequence[int]) -> "VehicleLife":
        return VehicleLife(self.mean[classes], self.shape[classes])

    def surviving(self, edges: Array, apart: int = 1) -> Array:
        """Return the mean survival between each two ``edges`` of age, as [age, class, variant, 1].

        Edge i is paired with edge i + ``apart``. The integral of S up to a is mean * P(1 / shape, (a / scale)^shape),
        P being the lower incomplete gamma.
        """
        hazard = (np.clip(edges[:, None, None], 0, self.longest) / self.scale) ** self.shape
        integral = self.mean * special.gammainc(1 / self.shape, hazard)
        return ((integral[apart:] - integral[:-apart]) / (edges[apart:] - edges[:-apart])[:, None, None])[..., None]

    def at_year_ends(self, years: int) -> Array:
        """Return the share of a year's registrations left at each year-end from then, as [age, class, variant, 1]."""
        return self.surviving(np.arange(years + 1.0))


@dataclass(frozen=True)
class Vehicles:
    """A fleet's registrations, adjustments and vehicle life by period, as the solver takes them. It starts empty."""

    registrations: Array  # [period, class, variant, region], spread evenly through the period
    adjustment: Array  # [period, class, variant, region]: a factor on older cohorts, for used imports and exports
    life: VehicleLife
    periods_per_year: int = 1  # 12 when the periods are months

    def of_classes(self, classes: Sequence[int]) -> "Vehicles":
        life = self.life.of_classes(classes)
        return Vehicles(self.registrations[:, classes], self.adjustment[:, classes], life, self.periods_per_year)

    def adjusted_cohorts(self, period: int) -> Array:
        """Return registrations up to ``period`` times all later adjustments, as [age, class, variant, region]."""
        since = np.concatenate([np.ones_like(self.adjustment[:1]), np.cumprod(self.adjustment[period:0:-1], axis=0)])
        return self.registrations[period::-1] * since
