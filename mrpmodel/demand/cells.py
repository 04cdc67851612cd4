"""The cells of demand. A cell is one kind of demand in one tire group and one region, and they lie in that order.

A sum over part of a market is ``marks @ demand``, where ``marks`` is 1 for each cell that counts and 0 for the others.
"""

from typing import NamedTuple

import numpy as np

KINDS = (("new", "original"), ("new", "replacement"), ("retread", "replacement"))
"""The three kinds of demand, as product and channel."""


class Cells(NamedTuple):
    """Each cell's index in ``KINDS``, among the tire groups and among the regions."""

    kind: np.ndarray
    group: np.ndarray
    region: np.ndarray

    @classmethod
    def of(cls, groups: int, regions: int) -> "Cells":
        return cls(*(index.ravel() for index in np.indices((len(KINDS), groups, regions))))

    @property
    def is_original(self) -> np.ndarray:
        return self.kind == 0

    @property
    def pool(self) -> np.ndarray:
        """Return each cell's index among the pools of casings, of which each tire group has one in each region."""
        return self.group * (self.region.max() + 1) + self.region
