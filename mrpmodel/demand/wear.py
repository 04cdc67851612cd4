"""How much of a batch of tires is not yet worn out, on either clock."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache

import numpy as np

from ..distributions import Array, Distribution, Identity, Scaled

_CELLS = 2048  # in the table of each sojourn
_TAIL = 1e-4  # the last tire in 10,000 goes at once, so that no batch is followed for ever
_LEAST_SPREAD = 1e-3  # in cells, for a batch that stands still


@lru_cache(maxsize=256)
def _tabulated(law: Identity) -> tuple[float, Array]:
    """How far a sojourn reaches, and its survival in the middle of each cell. One model is solved many times."""
    if isinstance(law.sojourn, Scaled):
        reach, left = _tabulated(Identity(law.sojourn.base))
        return reach * law.sojourn.factor, left
    reach = float(law.sojourn.ppf(1 - _TAIL))
    return reach, np.append(law.sojourn.sf((np.arange(_CELLS) + 0.5) * reach / _CELLS), 0)


def _blended(reach: float, left: Array, factors: Array) -> tuple[float, Array]:
    """The table of a sojourn times one of those factors."""
    middles, (factors, counts) = np.arange(_CELLS + 1) + 0.5, np.unique(factors, return_counts=True)
    parts = np.interp(middles * (factors[-1] / factors[:, None]), middles, left)
    return reach * factors[-1], counts @ parts / counts.sum()


def moments(sojourn: Distribution) -> tuple[float, float]:
    """The mean and standard deviation as tabulated, which is quicker than asking the law."""
    reach, left = _tabulated(Identity(sojourn))
    middles, width = (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS, reach / _CELLS
    mean = float(left.sum() * width)
    return mean, float(np.sqrt(max(0, 2 * width * middles @ left - mean**2)))


def lots(sojourn: Distribution, count: int) -> Array:
    """That many equally likely values of a sojourn, as tabulated."""
    reach, left = _tabulated(Identity(sojourn))
    return np.interp((np.arange(count) + 0.5) / count, 1 - left, (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS)


class SojournTable:
    """Tables of I(x) = E[min(X, x)] for an array of sojourns X.

    A batch that starts evenly through a step has run between x - w and x + w, so the share of it that is left is
    (I(x + w) - I(x - w)) / 2w. That keeps the mean of X exactly, however short X is against the step.
    """

    def __init__(self, sojourns: Sequence[Distribution], shape: tuple[int, ...], factors: Array | None = None) -> None:
        """With ``factors[sojourn, quantile]``, each X is multiplied by one of its factors, all equally likely."""
        tables = [_tabulated(Identity(sojourn)) for sojourn in sojourns]
        if factors is not None:
            tables = [_blended(*table, row) for table, row in zip(tables, factors, strict=True)]
        reach, left = map(np.array, zip(*tables, strict=True))
        self.reach = reach.reshape(shape)
        self._first_cell = (_CELLS + 1) * np.arange(len(sojourns)).reshape(shape)
        self._slope = left.ravel()
        self._intercept = (np.cumsum(left, axis=1) - left * np.arange(1, _CELLS + 2)).ravel()

    def rows(self, places: np.ndarray) -> "SojournTable":
        """The sojourns at those places on the first axis."""
        chosen = copy(self)
        chosen.reach, chosen._first_cell = self.reach[places], self._first_cell[places]
        return chosen

    def left(self, run: Array, spread: Array, life: Array | float = 1.0, least_spread: float = _LEAST_SPREAD) -> Array:
        """The share left after running evenly between run ± spread, of sojourns that are ``life`` times as long."""
        scale = _CELLS / (self.reach * life)
        spread = np.maximum(spread * scale, least_spread)
        run = np.maximum(run * scale, spread)
        return (self._integral(run + spread) - self._integral(run - spread)) / (2 * spread)

    def left_in_turn(self, far: Array, widths: Array, life: Array) -> Array:
        """``left`` for batches on the second axis whose runs begin where those of the one before end, at ``far``."""
        scale = _CELLS / (self.reach * life)
        integrals = self._integral(far * scale)
        shares = np.empty_like(integrals)
        shares[:, 0] = integrals[:, 0]
        np.subtract(integrals[:, 1:], integrals[:, :-1], out=shares[:, 1:])
        shares /= widths * scale
        return shares

    def _integral(self, cells: Array) -> Array:
        index = np.minimum(cells, _CELLS).astype(np.intp)
        index += self._first_cell
        integral = self._slope.take(index, mode="clip")  # which is quicker than a check of the bounds
        integral *= cells
        integral += self._intercept.take(index, mode="clip")
        return integral
