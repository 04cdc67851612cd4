"""One series, and how much it usually moves. The screens judge each figure by that."""

from typing import NamedTuple

import numpy as np

from mrpmodel.distributions import Array

from .findings import SeriesNames
from .layout import FLOWS, LEVELS

SIZEABLE = 20  # a count that usually reaches this does not fall to zero by chance
MAD_TO_SD = 1.4826  # for a normal distribution


class Series(NamedTuple):
    """One time series: its names, and the first month, length and value of each period, in order."""

    names: SeriesNames
    first: np.ndarray  # of each period: its first month, counted from January of the year 0
    months: np.ndarray
    values: Array

    @property
    def measure(self) -> str:
        return self.names[-1]

    @property
    def years(self) -> np.ndarray:
        return self.first // 12

    @property
    def yearly(self) -> Array:
        """Return the values with flows scaled to a rate per year, so that periods of any length compare."""
        return self.values * 12 / self.months if self.measure in FLOWS else self.values

    def sizeable(self, values: Array) -> bool:
        """Return whether all the values are too large to swing widely by chance, or for an index, are positive."""
        return bool(values.min() > 0 if self.measure in LEVELS else values.min() >= SIZEABLE)


def usual_step(steps: Array) -> float:
    """Return a robust standard deviation of these log changes, from their median absolute value. 0 if none."""
    return MAD_TO_SD * float(np.median(np.abs(steps))) if len(steps) else 0.0
