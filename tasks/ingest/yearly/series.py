"""One series, and how much it usually moves. The screens judge each figure by that."""

from typing import NamedTuple

import numpy as np

from mrpmodel.distributions import Array

from .findings import SeriesNames
from .layout import FLOWS, LEVELS

USUAL = 20  # a count that usually reaches this does not fall to zero by chance
MAD_TO_SD = 1.4826  # for a normal distribution


class Series(NamedTuple):
    """Its periods, in order."""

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
        """The values at a yearly rate, so that periods of any length compare."""
        return self.values * 12 / self.months if self.measure in FLOWS else self.values

    def sizeable(self, values: Array) -> bool:
        """Whether these figures are too large to swing widely by chance."""
        return bool(values.min() > 0 if self.measure in LEVELS else values.min() >= USUAL)


def usual_step(steps: Array) -> float:
    """A standard deviation of changes in the logarithm, which a few wild ones do not move."""
    return MAD_TO_SD * float(np.median(np.abs(steps))) if len(steps) else 0.0
