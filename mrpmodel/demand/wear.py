"""Sojourns as tables, which say how much of a batch of tires is not yet worn out."""

import math
from collections.abc import Sequence
from copy import copy
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..distributions import Array, Distribution, Identity, Scaled

_CELLS = 2048  # in the table of each sojourn
_MIDDLES = np.arange(_CELLS + 1) + 0.5
_TAIL = 1e-4  # the last tire in 10,000 goes at once, so that no batch is followed for ever
_MIN_HALF_WIDTH = 1e-3  # in cells, for a batch that stands still


class _Table(NamedTuple):
    reach: float
    left: Array  # the survival in the middle of each cell
    intercepts: Array  # within a cell, I(x) = intercept + left * x, both in cells

    @classmethod
    def of(cls, reach: float, left: Array) -> "_Table":
        return cls(reach, left, np.cumsum(left) - left * np.arange(1, _CELLS + 2))


@lru_cache(maxsize=256)
def _tabulated(law: Identity) -> _Table:
    """Return a distribution's survival function as a table. It is cached, since one model is solved many times."""
    if isinstance(law.sojourn, Scaled):
        base = _tabulated(Identity(law.sojourn.base))
        return base._replace(reach=base.reach * law.sojourn.factor)
    reach = float(law.sojourn.ppf(1 - _TAIL))
    return _Table.of(reach, np.append(law.sojourn.sf(_MIDDLES[:-1] * reach / _CELLS), 0))


def _blended(table: _Table, factors: Array) -> _Table:
    """Return the table of a mixture: the sojourn multiplied by one of ``factors``, all equally likely."""
    factors, counts = np.unique(factors, return_counts=True)
    parts = np.interp(_MIDDLES * (factors[-1] / factors[:, None]), _MIDDLES, table.left)
    return _Table.of(table.reach * factors[-1], counts @ parts / counts.sum())


def moments(sojourn: Distribution) -> tuple[float, float]:
    """Return a sojourn's mean and standard deviation from its table, which is quicker than from the distribution."""
    reach, left, _ = _tabulated(Identity(sojourn))
    width = reach / _CELLS
    mean = float(left.sum() * width)
    return mean, math.sqrt(max(0, 2 * width**2 * (_MIDDLES @ left) - mean**2))


def quantiles(sojourn: Distribution, count: int) -> Array:
    """Return ``count`` evenly spaced quantiles of a sojourn, as equally likely values to draw from."""
    reach, left, _ = _tabulated(Identity(sojourn))
    return np.interp((np.arange(count) + 0.5) / count, 1 - left, _MIDDLES * reach / _CELLS)


class SojournTable:
    """Gives the surviving share of a batch of tires, from tables of I(x) = E[min(X, x)] for an array of sojourns X.

    A batch that starts evenly through a step has run between x - w and x + w, so the share of it that is left is
    (I(x + w) - I(x - w)) / 2w. That keeps the mean of X exactly, however short X is against the step.
    """

    def __init__(self, sojourns: Sequence[Distribution], shape: tuple[int, ...], factors: Array | None = None) -> None:
        """Tabulate the sojourns. With ``factors[sojourn, quantile]``, each is a mixture scaled by its factors."""
        tables = [_tabulated(Identity(sojourn)) for sojourn in sojourns]
        if factors is not None:
            tables = [_blended(table, row) for table, row in zip(tables, factors, strict=True)]
        reach, left, intercepts = zip(*tables, strict=True)
        self.reach = np.array(reach).reshape(shape)
        self._first_cell = (_CELLS + 1) * np.arange(len(sojourns)).reshape(shape)
        self._slope, self._intercept = np.concatenate(left), np.concatenate(intercepts)

    def rows(self, indices: np.ndarray) -> "SojournTable":
        """Return a table of only the sojourns at those indices on the first axis."""
        chosen = copy(self)
        chosen.reach, chosen._first_cell = self.reach[indices], self._first_cell[indices]
        return chosen

    def left(
        self, run: Array, half_width: Array, life: Array | float = 1.0, min_half_width: float = _MIN_HALF_WIDTH
    ) -> Array:
        """Return the mean survival over run ± half_width, with sojourns that are ``life`` times as long."""
        scale = _CELLS / (self.reach * life)
        half_width = np.maximum(half_width * scale, min_half_width)
        run = np.maximum(run * scale, half_width)
        return (self._integral(run + half_width) - self._integral(run - half_width)) / (2 * half_width)

    def left_in_turn(self, far: Array, widths: Array, life: Array) -> Array:
        """Return ``left`` for adjoining batches on the second axis: each run ends at ``far``, where the next begins."""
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
