"""Integrals and inverses of functions that may be steep, kinked or spread over many orders of magnitude."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import ArrayLike, NDArray

from ..arguments import numbers
from ..distributions import Array
from .accuracy import SLACK, warn

PRECISION = 1e-12

_NODES = chebyshev.chebpts2(17)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_NODES, len(_NODES) - 1))
_TO_PRIMITIVE = chebyshev.chebint(_TO_SERIES, lbnd=-1)
_TO_POWERS = np.transpose(
    [np.pad(chebyshev.cheb2poly([0] * n + [1]), (0, len(_NODES) - n)) for n in range(len(_NODES) + 1)]
)
_QUARTERS = np.linspace(0, 1, 5)[:, None]
_MOST_SPLITS = 24
_MOST_PANELS = 20_000  # stops the splitting for a function whose rounding error is above PRECISION
_MOST_UNRESOLVED = 1e-7
_LEVEL = 1e-8  # a curve that is level within this share of a probability has reached it


@dataclass(frozen=True)
class Primitive:
    """A(x), the integral of a function from the first edge to x, as a polynomial between each pair of edges."""

    edges: Array  # (panels + 1,)
    series: NDArray[Any]  # (terms, panels): the powers of a place that runs from -1 to 1 across the panel
    samples: NDArray[Any]  # (nodes, panels): the function itself, from each panel's left edge to its right
    unresolved: float = 0  # the error in the panels that could be split no further, in units of the size

    @classmethod
    def of(cls, function: Callable[[Array], NDArray[Any]], edges: Array, size: float) -> "Primitive":
        """Splits the panels until each one's error is under PRECISION * size. The function may be complex."""
        left, width = edges[:-1], np.diff(edges)
        starts, series, samples, unresolved = [], [], [], 0.0
        for splits in range(_MOST_SPLITS + 1):
            values = function(left + width * (_NODES[:, None] + 1) / 2)
            error = np.abs(_TO_SERIES[-2:] @ values).max(axis=0)
            rough = (error * width > PRECISION * size) & (error > PRECISION * np.abs(values).max(axis=0))
            if splits == _MOST_SPLITS or len(left) >= _MOST_PANELS:
                unresolved, rough = float(error[rough] @ width[rough]) / size, np.zeros_like(rough)
            samples.append(values[:, ~rough])
            starts.append(left[~rough])
            series.append(_TO_PRIMITIVE @ values[:, ~rough] * width[~rough] / 2)
            if not rough.any():
                break
            cuts = left[rough] + width[rough] * _QUARTERS
            left, width = cuts[:-1].ravel(), np.diff(cuts, axis=0).ravel()
        order = np.argsort(np.concatenate(starts))
        terms = np.hstack(series)[:, order]
        totals, terms = terms.sum(axis=0), _TO_POWERS @ terms
        terms[0, 1:] += np.cumsum(totals)[:-1]
        return cls(np.append(np.concatenate(starts)[order], edges[-1]), terms, np.hstack(samples)[:, order], unresolved)

    @classmethod
    def of_steps(cls, edges: Array, heights: Array) -> "Primitive":
        """For a function that is constant between each pair of edges."""
        halves = heights * np.diff(edges) / 2
        return cls(edges, np.array([2 * halves.cumsum() - halves, halves]), np.array([heights, heights]))

    def points(self) -> tuple[Array, NDArray[Any]]:
        """The points at which the function was sampled, in rising order, and its values there."""
        points = self.edges[:-1] + np.diff(self.edges) * (_NODES[: len(self.samples) - 1, None] + 1) / 2
        return np.append(points.T, self.edges[-1]), np.append(self.samples[:-1].T, self.samples[-1, -1])

    def checked(self, what: str) -> "Primitive":
        if self.unresolved > _MOST_UNRESOLVED:
            warn(f"{what} has too many jumps or waves to integrate, with a relative error near {self.unresolved:.1g}")
        return self

    def __call__(self, x: ArrayLike) -> NDArray[Any]:
        """Constant beyond the edges."""
        inside = np.minimum(np.maximum(x, self.edges[0]), self.edges[-1])
        panel = self.edges[1:-1].searchsorted(inside)
        left, right = self.edges[panel], self.edges[panel + 1]
        place, powers = 2 * (inside - left) / (right - left) - 1, self.series.take(panel, axis=1)
        total = powers[-1]
        for term in powers[-2::-1]:
            total *= place
            total += term
        return total

    @property
    def total(self) -> Any:
        return self(self.edges[-1])[()]


def checked_levels(q: ArrayLike) -> Array:
    levels = numbers(q, "q")
    if not np.all((levels > 0) & (levels < 1)):
        raise ValueError(f"a quantile needs a probability between 0 and 1, not {q}")
    return levels


def quantiles(cdf: Callable[[Array], Array], q: ArrayLike, scale: float) -> Array:
    """The least t with cdf(t) >= q, for a law on the positive reals. It calls ``cdf`` only a few times.

    The bracket shrinks until the curve is straight across it, or until it holds nothing but a jump.
    """
    levels = checked_levels(q)
    found, pending = np.zeros(levels.size), np.arange(levels.size)
    low, high = np.zeros(levels.size), np.full(levels.size, scale)
    for _ in range(128):
        if not len(pending):
            return found.reshape(levels.shape)[()]
        wanted, rows = levels.ravel()[pending], np.arange(len(pending))
        tail = np.minimum(wanted, 1 - wanted)
        points = np.linspace(low, high, 129, axis=1)
        values = cdf(points)
        passed = values[:, 1:] >= (wanted - _LEVEL * tail)[:, None]
        reached, cell = passed.any(axis=1), passed.argmax(axis=1)
        low, high = np.where(reached, points[rows, cell], low), np.where(reached, points[rows, cell + 1], 2 * high)
        below, rise = values[rows, cell], values[rows, cell + 1] - values[rows, cell]
        done = reached & (((high - low < 1e-4 * high) & (rise < 1e-3 * tail)) | (high - low < 1e-14 * high))
        share = np.clip((wanted - below) / np.maximum(rise, 1e-300), 0, 1)
        found[pending] = np.where(rise < 1e-3 * tail, low + share * (high - low), high * (1 + 2 * SLACK))
        pending, low, high = pending[~done], low[~done], high[~done]
    raise ValueError(f"the quantile at {q} is too far into a tail to resolve; ask for one nearer the middle")
