"""The chance in small numbers: how far the tires that are fitted stray from their expected number."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import ratio
from ..distributions import Array


class Chance(Protocol):
    """Draws the chance in counts of tires."""

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        """Return the tires above ``expected[cell, month, path]`` in the year with that index. Their mean is 0."""
        ...


@dataclass(frozen=True)
class Counts:
    """Poisson counts by month, whose sum over a year may vary less. The defaults are plain Poisson counts."""

    dispersion: Array | None = None  # [year, cell]: the variance of a year's count over that of a Poisson one
    batch: Array | None = None  # [cell]: the tires that come together
    level_sd: Array | None = None  # [year, cell]: of the logarithm of the positions in use
    levels: Array | None = None  # [cell, path]: standard normal numbers, which times ``level_sd`` are their errors

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        batch = 1 if self.batch is None else self.batch[:, None, None]
        errors = batch * rng.poisson(expected / batch) - expected
        if self.dispersion is not None:
            shares = ratio(expected, expected.sum(axis=1, keepdims=True), 0)
            errors -= (1 - np.sqrt(self.dispersion[year]))[:, None, None] * shares * errors.sum(axis=1, keepdims=True)
        if self.level_sd is not None and self.levels is not None:
            errors += expected * np.expm1(self.level_sd[year, :, None] * self.levels)[:, None]
        return errors


@dataclass(frozen=True)
class Played:
    """The errors of a fleet whose future was played many times, tire by tire."""

    by_play: Array  # [year, cell, month, play]

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        return self.by_play[year].take(np.arange(expected.shape[-1]), axis=-1, mode="wrap")
