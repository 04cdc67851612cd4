"""The vehicles that tires run on.

Arrays in this package end in the axes [class, variant, region]. A variant is one set of parameters, such as one draw
for an interval. An axis along which nothing varies may have length 1.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from ..distributions import Array

_LAST_HAZARD = -math.log(1e-5)  # the last vehicle in 100,000 goes at once, so that no cohort is followed for ever


@dataclass(frozen=True)
class VehicleLife:
    """Weibull lives: S(a) = exp(-(a / scale)^shape)."""

    mean: Array  # [class, variant], years
    shape: Array  # [class, variant]

    @property
    def scale(self) -> Array:
        return self.mean / special.gamma(1 + 1 / self.shape)

    @property
    def longest(self) -> Array:
        return self.scale * _LAST_HAZARD ** (1 / self.shape)

    def surviving(self, ages: Array, span: float) -> Array:
        """[age, class, variant, 1]: the share left of a cohort whose ages are spread evenly over age ± span / 2.

        The integral of S beyond a is mean * Q(1 / shape, (a / scale)^shape), Q being the upper incomplete gamma.
        """
        edges, places = np.unique(np.round([ages - span / 2, ages + span / 2], 12), return_inverse=True)
        hazard = (np.clip(edges[:, None, None], 0, self.longest) / self.scale) ** self.shape
        younger, older = (self.mean * special.gammaincc(1 / self.shape, hazard))[places]
        return ((younger - older) / span)[..., None]

    def at_year_ends(self, years: int) -> Array:
        """[age, class, variant, 1]: the share left of one year's registrations, at the end of that year and on."""
        return self.surviving(np.arange(years) + 0.5, 1)

    def times(self, factor: Array) -> "VehicleLife":
        return VehicleLife(self.mean * factor, self.shape)


@dataclass(frozen=True)
class Fleet:
    """The vehicles of one tire group, year by year. It starts empty."""

    registrations: Array  # [year, class, variant, region], spread evenly through the year
    tires: Array  # [axle, class]: wheel positions on one vehicle
    life: VehicleLife
    life_factor: Array  # [year, variant]: vehicles of every age leave that year as if lives were this much longer
    adjustment: Array  # [year, class, variant, region]: a factor on older cohorts, for used imports and exports
    annual_km: Array  # [class], when new
    km_decline: Array  # [class], the share lost with each year of age
    activity: Array  # [year, class, variant, region]: a factor on the speed of wear
    retreads_to_suit: bool = False  # whether a region's plant makes retreads only for the axles that the region has

    @classmethod
    def plain(cls, registrations: Array, tires: Array, life: VehicleLife) -> "Fleet":
        """A fleet with no adjustments, mileage or changes in time."""
        years, classes = registrations.shape[:2]
        ones = np.ones((years, 1, 1, 1))
        return cls(registrations, tires, life, ones[..., 0, 0], ones, np.full(classes, np.nan), np.zeros(classes), ones)


def adjusted_cohorts(registrations: Array, adjustment: Array, year: int) -> Array:
    """[age, class, variant, region]: each cohort up to that year, times the adjustments of the years after its own."""
    since = np.concatenate([np.ones_like(adjustment[:1]), np.cumprod(adjustment[year:0:-1], axis=0)])
    return registrations[year::-1] * since


def ratio(top: Array, bottom: Array, otherwise: float) -> Array:
    """top / bottom, and ``otherwise`` where there is nothing to divide by."""
    shape = np.broadcast_shapes(np.shape(top), np.shape(bottom))
    return np.divide(top, bottom, out=np.full(shape, float(otherwise)), where=bottom > 1e-200)


def over_ages(first: Array, second: Array) -> Array:
    """The sum of first * second over their leading axis, as far as ``second`` goes."""
    return np.einsum("a...,a...->...", first[: len(second)], second)
