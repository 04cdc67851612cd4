"""Random variation in counts of tires: how far the number fitted differs from its expected value."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..arrays import ratio
from ..distributions import Array


class Chance(Protocol):
    """A source of random errors in the monthly counts of tires."""

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        """Draw the deviations from ``expected[cell, month, path]`` in the year with that index. Their mean is 0."""
        ...


@dataclass(frozen=True)
class Counts:
    """Errors of monthly Poisson counts, whose yearly sum may vary less. The defaults give plain Poisson counts."""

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
    """Errors of a fleet's monthly counts, taken from many tire-by-tire simulations of its future."""

    by_play: Array  # [year, cell, month, play]

    def errors(self, year: int, expected: Array, rng: np.random.Generator) -> Array:
        return self.by_play[year].take(np.arange(expected.shape[-1]), axis=-1, mode="wrap")
