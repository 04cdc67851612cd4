"""Integrals and inverses of functions that may be steep, kinked or spread over many orders of magnitude."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from ..distributions import Array

PRECISION = 1e-12

_NODES = chebyshev.chebpts2(17)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_TO_PRIMITIVE = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_QUARTERS = np.linspace(0, 1, 5)[:, None]
_MOST_SPLITS = 24
_MOST_PANELS = 20_000  # stops the splitting for a function whose rounding error is above PRECISION


@dataclass(frozen=True)
class Primitive:
    """A(x), the integral of a function from the first edge to x, as a Chebyshev series between each pair of edges."""

    edges: Array  # (panels + 1,)
    series: NDArray[Any]  # (terms, panels)

    @classmethod
    def of(cls, function: Callable[[Array], NDArray[Any]], edges: Array, size: float) -> "Primitive":
        """Splits the panels until each one's error is under PRECISION * size. The function may be complex."""
        left, width = edges[:-1], np.diff(edges)
        starts, series = [], []
        for splits in range(_MOST_SPLITS + 1):
            values = function(left + width * (_NODES[:, None] + 1) / 2)
            error = np.abs(_TO_SERIES[-2:] @ values).max(axis=0)
            rough = (error * width > PRECISION * size) & (error > PRECISION * np.abs(values).max(axis=0))
            rough &= splits < _MOST_SPLITS and len(left) < _MOST_PANELS
            starts.append(left[~rough])
            series.append(_TO_PRIMITIVE @ values[:, ~rough] * width[~rough] / 2)
            if not rough.any():
                break
            cuts = left[rough] + width[rough] * _QUARTERS
            left, width = cuts[:-1].ravel(), np.diff(cuts, axis=0).ravel()
        order = np.argsort(np.concatenate(starts))
        terms = np.hstack(series)[:, order]
        terms[0, 1:] += np.cumsum(terms.sum(axis=0))[:-1]
        return cls(np.append(np.concatenate(starts)[order], edges[-1]), terms)

    def __call__(self, x: ArrayLike) -> NDArray[Any]:
        """Constant beyond the edges."""
        inside = np.clip(x, self.edges[0], self.edges[-1])
        panel = np.searchsorted(self.edges[1:-1], inside)
        left, right = self.edges[panel], self.edges[panel + 1]
        return chebyshev.chebval(2 * (inside - left) / (right - left) - 1, self.series[:, panel], tensor=False)

    @property
    def total(self) -> Any:
        return self(self.edges[-1])[()]


def checked_levels(q: ArrayLike) -> Array:
    levels = np.asarray(q, dtype=float)
    if not np.all((levels > 0) & (levels < 1)):
        raise ValueError(f"a quantile needs a probability between 0 and 1, not {q}")
    return levels


def quantiles(cdf: Callable[[Array], Array], q: ArrayLike, scale: float) -> Array:
    """The least t with cdf(t) >= q, for a continuous law on the positive reals. It calls ``cdf`` only a few times."""
    levels = checked_levels(q)
    wanted, rows = levels.reshape(-1, 1), np.arange(levels.size)
    low, high = np.zeros(levels.size), np.full(levels.size, scale)
    for _ in range(64):
        points = np.linspace(low, high, 129, axis=1)
        values = cdf(points)
        reached = values[:, -1] >= wanted[:, 0]
        cell = np.argmax(values[:, 1:] >= wanted, axis=1)
        low, high = np.where(reached, points[rows, cell], low), np.where(reached, points[rows, cell + 1], 2 * high)
        if np.all(reached & (high - low < 1e-4 * high)):
            below, above = values[rows, cell], values[rows, cell + 1]
            share = np.clip((wanted[:, 0] - below) / np.maximum(above - below, 1e-300), 0, 1)
            return (low + share * (high - low)).reshape(levels.shape)[()]
    raise ValueError(f"the quantile at {q} is too far into a tail to resolve; ask for one nearer the middle")
