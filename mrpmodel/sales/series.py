"""Observed sales."""

from dataclasses import dataclass

import numpy as np

from ..demand.market import KINDS
from ..distributions import Array


@dataclass(frozen=True)
class SalesSeries:
    """The sales of one kind of tire, over some part of the market."""

    cells: Array  # [cell]: 1 where it counts
    periods: np.ndarray  # ascending places on the period axis
    tires: Array

    @property
    def kind(self) -> int:
        """Its place in ``KINDS``."""
        return int(self.cells.argmax()) * len(KINDS) // len(self.cells)

    @property
    def is_original(self) -> bool:
        return self.kind == 0
