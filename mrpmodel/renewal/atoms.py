"""The values that a sojourn takes with a chance above 0, such as whole days or a fixed age of replacement."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..distributions import Array
from .accuracy import SLACK
from .quadrature import Primitive

_MOST_ATOMS = 2**21
_UNLISTED = 1e-17  # the chance in a block of values, below which the list ends
_LEAST_JUMP = 1e-9  # a drop of the survival function between two nodes, below which no atom is looked for
_FINEST_GRID = 10**6  # steps of a common grid within the smallest value


@dataclass(frozen=True)
class Atoms:
    places: Array  # in rising order
    chances: Array

    @classmethod
    def listed(cls, sojourn: Any) -> "Atoms | None":
        """Those of a discrete ``scipy.stats`` distribution; None for any other, or if they are too many to list."""
        if not (hasattr(sojourn, "pmf") and hasattr(sojourn, "support")):
            return None
        least, most = map(float, sojourn.support())
        if hasattr(table := getattr(sojourn, "dist", sojourn), "xk"):
            places, chances = table.xk + (least - table.xk[0]), table.pk
        else:
            size, places, chances = 64, np.empty(0), np.empty(0)
            while not (least + len(places) > most or (chances.sum() > 0.5 and chances[size // 4 :].sum() < _UNLISTED)):
                if size > _MOST_ATOMS or not np.isfinite(least):
                    return None
                places = least + np.arange(size)
                chances, size = sojourn.pmf(places), 2 * size
        if not abs(chances.sum() - 1) < 1e-8:
            return None
        kept = chances > _UNLISTED**2
        return cls(places[kept].astype(float), chances[kept] / chances.sum())

    @classmethod
    def found(cls, sf: Callable[[Array], Array], area: Primitive) -> "Atoms":
        """The jumps of any survival function: the drops that remain as the narrowest panels of its integral shrink."""
        low, high = area.edges[:-1], area.edges[1:]
        drops = area.samples[0] - area.samples[-1]
        kept = (high - low < 1e-4 * high) & (drops > _LEAST_JUMP)
        low, high, drops = low[kept], high[kept], drops[kept]
        while np.any(high - low > SLACK / 100 * high):
            points, columns = np.linspace(low, high, 17), np.arange(len(low))
            falls = -np.diff(sf(points), axis=0)
            cell = falls.argmax(axis=0)
            kept = falls[cell, columns] > np.maximum(drops / 3, _LEAST_JUMP)
            low, high, drops = points[cell, columns][kept], points[cell + 1, columns][kept], falls[cell, columns][kept]
        return cls(high, drops)

    def sf(self, x: ArrayLike) -> Array:
        return self._beyond[np.searchsorted(self.places, np.multiply(x, 1 + SLACK), "right")]

    def area(self) -> Primitive:
        """The integral of ``sf``, which is linear between the values."""
        return Primitive.of_steps(np.append(0, self.places), self._beyond[:-1])

    @cached_property
    def _beyond(self) -> Array:
        return np.append(np.minimum(self.chances[::-1].cumsum()[::-1], 1), 0)


def common_grid(places: Array) -> float:
    """The longest step of which all the places are multiples, or 0 if there is none."""
    least, parts = float(places.min()), 1
    while parts <= _FINEST_GRID:
        steps = places / least * parts
        if not len(off := steps[np.abs(steps - np.round(steps)) > SLACK / 4 * steps]):
            return least / parts
        if (finer := Fraction(off.min()).limit_denominator(_FINEST_GRID).denominator) == 1:
            break
        parts *= finer
    return 0.0
