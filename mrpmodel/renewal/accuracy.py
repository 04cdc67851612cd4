"""How exact a curve must be, how its error is estimated, and the warning that it is not."""

import inspect
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..distributions import Array

TOLERANCE = 1e-6

SLACK = 1e-13  # a time this much before a jump, as a share of itself, is at the jump
NEIGHBOURS = 8  # a time's error is the largest within this many nodes, since two curves may cross by chance
_SAFETY = 2  # at first order the change from one step to the next only equals the error
_ROUNDING = 3e-11  # the share of a value that rounding can spoil, unseen
_QUINTIC = np.linalg.inv(np.vander(np.arange(6) - 2.5, increasing=True))  # from six values to a polynomial
_PACKAGE = str(Path(__file__).parents[1])


class AccuracyWarning(RuntimeWarning):
    """A result could not be brought within its stated accuracy, or could not be shown to be."""


def warn(message: str) -> None:
    """Raise the warning at the caller's own line, so that each call that is inexact is reported."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)


@dataclass(frozen=True)
class Goal:
    """An error of ``tolerance`` in values up to ``absolute_up_to``, and in proportion above that."""

    tolerance: float
    absolute_up_to: float

    def __post_init__(self) -> None:
        if not 1e-10 <= self.tolerance <= 0.1:
            raise ValueError(f"the tolerance must be between 1e-10 and 0.1, not {self.tolerance}")

    def scaled(self, errors: Array, values: Array) -> Array:
        """The largest error over the curves on the first axis, on the scale of the tolerance."""
        size = np.abs(values)
        worst = (np.maximum(errors, _ROUNDING * size) / np.maximum(1, size / self.absolute_up_to)).max(axis=0)
        return np.fmin(worst, np.inf)  # NaN is no number to compare

    def report(self, times: Array, errors: Array) -> None:
        """Warn of the times whose error is above the tolerance. An infinite error is one that is not known."""
        missed = errors > self.tolerance
        if not missed.any():
            return
        first, last, worst = times[missed].min(), times[missed].max(), errors.max()
        where = f"at time {first:g}" if first == last else f"at {missed.sum()} times from {first:g} to {last:g}"
        size = f"is about {worst:.1g}," if worst < np.inf else "cannot be estimated, and may be far"
        warn(
            f"the error {where} {size} above the tolerance of {self.tolerance:g}: the curve has jumps, corners or "
            "ripples there that are too fine beside that time. Ask for earlier times or a wider tolerance, or give a "
            "nearly constant sojourn more spread"
        )


@dataclass(frozen=True)
class Sampled:
    """Curves at the times 0, spacing, 2 spacing, ...

    If ``piece`` is not 0, they may jump at every multiple of that many nodes. Those nodes are then left out, and a time
    is read from the nodes of its own piece.
    """

    values: Array  # (curves, nodes)
    spacing: float
    piece: int = 0

    def at(self, times: Array) -> Array:
        """By a polynomial through the six nearest nodes: (curves, times)."""
        places = times / self.spacing
        first = self._first_of(6, places)
        powers, place = _QUINTIC @ self.values.take(first + np.arange(6)[:, None], axis=1), places - first - 2.5
        total = powers[:, 5].copy()
        for power in range(4, -1, -1):
            total *= place
            total += powers[:, power]
        return total

    def errors(self, coarser: "Sampled", times: Array, goal: Goal) -> Array:
        """For each time, the change since a solution at twice the spacing, or the error of reading between nodes."""
        count = min(coarser.values.shape[1], (self.values.shape[1] + 1) // 2)
        nodes, shared = 2 * np.arange(count), self.values[:, : 2 * count : 2]
        change = _SAFETY * np.abs(shared - coarser.values[:, :count])
        bend = np.abs(np.diff(self.values, 6)).take(self._first_of(7, nodes), axis=1)
        if self.piece:
            change[:, :: self.piece // 2] = 0
        error = goal.scaled(np.maximum(change, bend * (_SAFETY if self.piece else 1 / 20)), shared)
        nearby = np.concatenate([np.zeros(NEIGHBOURS - 1), error, np.zeros(NEIGHBOURS)])
        for shift in (1, 2, 4, NEIGHBOURS):
            nearby = np.maximum(nearby[:-shift], nearby[shift:])
        return nearby.take((times / coarser.spacing).astype(int))

    def _first_of(self, count: int, places: NDArray) -> NDArray[np.intp]:
        """The first of that many nodes in a row around each place."""
        first = places.astype(int) - (count - 1) // 2
        if self.piece:
            start = self.piece * whole_steps(places / self.piece)
            first = np.clip(first, start + 1, start + self.piece - count)
        return np.minimum(np.maximum(first, 0), self.values.shape[1] - count)


def in_order(parts: Sequence[tuple[NDArray[np.intp], Array, Array]]) -> tuple[Array, Array]:
    """The curves and the errors at all times, from parts that each hold the places of their times and those two."""
    places, curves, errors = (np.concatenate(column, axis=-1) for column in zip(*parts, strict=True))
    order = np.empty_like(places)
    order[places] = np.arange(len(places))
    return curves.take(order, axis=1), errors.take(order)


def whole_steps(steps: Array) -> NDArray[np.intp]:
    """The floor, but for rounding: 0.3 holds three steps of 0.1."""
    return (steps * (1 + SLACK)).astype(int)
