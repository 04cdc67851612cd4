"""Random variation in counts of tires: how far the number fitted differs from its expected value."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .cells import Cells

_PLANT_MONTHS = 2  # a usual time from a worn tire to its retread. It only shapes the chance in sums of a few months.


class Chance(Protocol):
    """A source of random errors in the monthly counts of tires."""

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        """Draw the deviations from ``expected[cell, month, path]`` in the year with that index. Their mean is 0."""
        ...


def poisson_errors(expected: Array, rng: np.random.Generator, batch: Array | float = 1.0) -> Array:
    """Return how far Poisson counts of tires, which come ``batch`` at a time, lie above their mean ``expected``."""
    return batch * rng.poisson(expected / batch) - expected


@dataclass(frozen=True)
class Counts:
    """A market's chance: Poisson counts by month, whose sum over a year varies less.

    Each retread takes the place of a new tire, and its casing left a vacancy some months before. So the chance in
    retreads also moves new tires from one month to another.
    """

    cells: Cells
    dispersion: Array  # [year, cell]: the variance of a year's count over that of a Poisson one
    batch: Array  # [cell]: the tires that come together
    level_sd: Array  # [year, cell]: of the logarithm of the positions in use
    levels: Array  # [cell, path]: standard normal numbers, which times ``level_sd`` are their errors

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        errors, yearly = poisson_errors(expected, rng, self.batch[:, None, None]), expected.sum(axis=1, keepdims=True)
        new, retread = self.cells.kind == 1, self.cells.kind == 2
        scale = np.sqrt(np.minimum(ratio(yearly[new], yearly[retread], 0), 1))  # few new tires cannot move far
        displaced = scale * (np.roll(errors[retread], -_PLANT_MONTHS, axis=1) - errors[retread])
        errors[new] += displaced * (expected[new] > 0)
        evened = (1 - np.sqrt(self.dispersion[year]))[:, None, None] * errors.sum(axis=1, keepdims=True)
        errors -= ratio(expected, yearly, 0) * evened
        return errors + expected * np.expm1(self.level_sd[year, :, None] * self.levels)[:, None]


@dataclass(frozen=True)
class Played:
    """Errors of a fleet's monthly counts, taken from many tire-by-tire simulations of its future."""

    by_play: Array  # [year, cell, month, play]

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        return self.by_play[year].take(np.arange(expected.shape[-1]), axis=-1, mode="wrap")
