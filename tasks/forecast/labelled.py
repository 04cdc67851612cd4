"""A forecast as one value, whatever its scope."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array


@dataclass(frozen=True)
class Forecast:
    """Tires by month and cell, for one scope in one scenario. Arrays are [month, cell].

    The cells are named by product, channel and any other columns. ``Sums`` adds them up by those names.
    """

    scope: str  # market, fleet or own
    months: pd.PeriodIndex  # of whole calendar years
    cells: pd.MultiIndex
    tires: Array
    is_actual: np.ndarray  # whether the tires are known, from sales or from a fleet's recorded fits
    has_rows: np.ndarray  # whether tables show them
    prices: Array | None = None  # the net value of one tire, if the inputs give any prices
    credits: Array | float = 0.0  # the value of the months in which no tire was sold on balance

    @property
    def amounts(self) -> Array:
        """Return the value of the tires, which is NaN where they have no price."""
        return self.tires * (np.nan if self.prices is None else self.prices) + self.credits

    def on(self, months: pd.PeriodIndex, values: Array | None = None) -> Array:
        """Return the tires, or other values like them, in other whole years. Earlier ones repeat the first year."""
        since = np.arange(len(months)) + 12 * (months[0].year - self.months[0].year)
        return (self.tires if values is None else values)[np.where(since < 0, since % 12, since)]

    @property
    def first_open(self) -> pd.Period:
        """The month after the last one with known tires, or the first month if none is known."""
        known = self.months[self.is_actual.sum(axis=1) > 0]
        return known[-1] + 1 if len(known) else self.months[0]

    def during(self, first: pd.Period | int, last: pd.Period | int) -> slice:
        """Return the slice of ``months`` from the start of one month or year to the end of another."""
        return self.months.slice_indexer(str(first), str(last))


def by_period(values: np.ndarray, months: int) -> np.ndarray:
    """Add up ``values[..., month, cell]`` over periods of so many months. An incomplete last period is left out."""
    *rest, count, cells = values.shape
    return values[..., : count - count % months, :].reshape(*rest, count // months, months, cells).sum(axis=-2)
