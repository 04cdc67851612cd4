"""The result of either solver for one tire group."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..arrays import ratio
from ..distributions import Array


@dataclass(frozen=True)
class Flows:
    """A tire group's solution: the tires, vehicles and casings that move in each period, and the stocks at its end."""

    original: Array  # these four are [period, axle, class, variant, region]
    new: Array
    retread: Array
    on_road: Array
    registrations: Array  # these two are vehicles, [period, class, variant, region]
    in_use: Array
    sent: Array  # the rest are [period, variant, region]
    disposed: Array
    rejected: Array
    in_plant: Array
    waiting: Array
    bought: Array  # the retreads that came from a dealer
    by_step: Array  # [year, step of the year, kind, variant, region]: original, new and retread, summed over positions
    casings_by_month: Array | None = None  # one fleet's [year, month, sent/disposed/rejected/bought, variant, region]
    by_month: Array | None = None  # [year, month, variant, region]: factors on replacements, from activity by month

    def __post_init__(self) -> None:
        """Make every array contiguous, as a worker returns it, since memory layout changes the last bit of a sum."""
        for name, array in vars(self).items():
            object.__setattr__(self, name, None if array is None else np.ascontiguousarray(array))

    @cached_property
    def months(self) -> Array:
        """Return the tires demanded as [year, month, kind, variant, region], keeping the total of each time step.

        Replacements follow a smooth curve through their running total. Vehicles arrive evenly through a step.
        """
        years, steps, *rest = self.by_step.shape
        months = self.by_step.copy()
        if steps < 12:
            so_far = np.concatenate([np.zeros((1, *rest)), self.by_step.reshape(-1, *rest).cumsum(axis=0)])
            curve = PchipInterpolator(np.arange(len(so_far)) * 12 / steps, so_far)
            months = np.maximum(np.diff(curve(np.arange(12 * years + 1)), axis=0), 0).reshape(years, 12, *rest)
            months[:, :, 0] = np.repeat(self.by_step[:, :, 0], 12 // steps, axis=1) * steps / 12
        if self.by_month is not None:
            shaped = months[:, :, 1:] * self.by_month[:, :, None]
            months[:, :, 1:] = shaped * ratio(months[:, :, 1:].sum(axis=1), shaped.sum(axis=1), 0)[:, None]
        return months
