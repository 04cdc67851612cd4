"""Curves in time to a stated accuracy, each time by the cheapest scheme that can be trusted there.

The schemes, the steps and the error of a time follow from that time and the process alone.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..arguments import numbers
from ..distributions import Array
from .accuracy import Goal
from .atoms import common_grid
from .contour import Contour, sum_series, terms_for
from .kernel import Kernel, State
from .lattice import FIRST_CELLS, STEPS_BETWEEN_JUMPS, Lattice, between_jumps, most_cells, refine
from .law import Law
from .sharpness import bandwidth

_CHEAP_CELLS = 2**14  # beyond these a series is tried before a longer lattice
_CELLS_FOR_A_TERM = 8  # a lattice with this many cells for each term of a series costs about as much
_CHEAP_TERMS = 2**13  # a series goes on to these, or to eight times its first number of terms
_BLUR = 2  # how far a lattice may smear a path, as a standard deviation times the highest frequency that matters

Start = tuple[Kernel, Mapping[State, float]]

Scheme = Lattice | Contour
"""Transforms under which a convolution is a product. A solver that keeps to the methods they share runs on either."""


def checked_times(times: ArrayLike) -> Array:
    checked = numbers(times, "times")
    if not np.all((checked >= 0) & (checked < math.inf)):
        raise ValueError("times must be finite and 0 or more")
    return checked


@dataclass(frozen=True)
class Problem:
    """Curves that start from 0, on one or more processes."""

    solve: Callable[[Scheme], Array]  # (curves, scheme.times)
    curves: int
    spectra: int  # about how many transforms ``solve`` holds at once
    processes: Sequence[Start]
    goal: Goal
    later: bool = False  # whether the curves leave out the first transition

    def at(self, times: Array) -> Array:
        """(curves, *times.shape), with a warning for the times that miss the goal."""
        if not times.any():
            return np.zeros((self.curves, *times.shape))
        flat = times.ravel()
        positive = np.where(flat > 0, flat, flat.max())
        found = _Found(self.curves, len(flat), self.goal.tolerance)
        if self._grid and self._finest == math.inf:
            exact = partial(between_jumps, self.solve, grid=self._grid, goal=self.goal)
            found.attempt(2 * positive <= self._grid * most_cells(self.spectra), exact, positive)
        if found.inexact.any():
            self._approximate(positive, found)
        self.goal.report(flat, np.where(flat > 0, found.errors, 0))
        return np.where(flat > 0, found.values, 0).reshape(self.curves, *times.shape)

    def _approximate(self, times: Array, found: "_Found") -> None:
        """By a lattice that is cheap, else by a series, else by the longest lattice. Each only where it is trusted."""
        most, series = most_cells(self.spectra), partial(sum_series, self.solve, goal=self.goal)
        # The error falls as the fourth power of the step, so most times need no step but this one.
        first = np.maximum(times / FIRST_CELLS, self.goal.tolerance**0.25 * self._typical)
        cheap, frequencies = np.full(len(times), float(min(_CHEAP_CELLS, most))), np.zeros(len(times))
        trusted = np.full(len(times), self._resolving)
        if (coarse := found.inexact & (first > 2 * self._resolving)).any():
            frequencies[coarse] = needed = self._frequencies(times[coarse])
            trusted[coarse] = np.maximum(self._unblurred(times[coarse], needed), self._resolving)
            cheap[coarse] = np.clip(_CELLS_FOR_A_TERM * terms_for(times[coarse], needed), cheap[coarse], most)
        first = np.minimum(first, trusted)
        found.attempt(2 * times <= cheap * first, self._on_lattices, times, first, cheap)
        if not found.inexact.any():
            return

        if (rest := found.inexact & ~coarse).any():
            frequencies[rest] = self._frequencies(times[rest])
        terms = terms_for(times, np.maximum(frequencies, 1 / times))
        limit = np.minimum(np.maximum(8 * terms, _CHEAP_TERMS), most // 2)
        found.attempt(terms <= limit, series, times, terms, limit)
        first, longest = np.minimum(first, 2 * times / cheap), np.full(len(times), float(most))
        found.attempt((2 * times <= most * first) & (cheap < most), self._on_lattices, times, first, longest)

        # What is left gets the best guess that there is, with no word on its error.
        unseen, far = np.isinf(found.errors), 16 * times > most * min(law.scale for law in self._laws)
        if (some := unseen & far).any():
            terms = np.full(some.sum(), float(_CHEAP_TERMS))
            found.values[:, some] = series(times[some], terms, terms)[0]
        if (some := unseen & ~far).any():
            found.values[:, some] = self._on_lattices(times[some], 2 * times[some] / most, 1)[0]

    def _on_lattices(self, times: Array, first: Array, cells: Array | float) -> tuple[Array, Array]:
        """Steps are powers of two, times the grid of the jumps if there is one."""
        unit = self._grid or 1.0
        steps = np.ldexp(unit / 2, np.frexp(np.maximum(first / unit, 1e-300))[1])
        return refine(self.solve, times, steps, self.goal, cells, self._grid)

    def _frequencies(self, times: Array) -> Array:
        return np.max([bandwidth(*start, times, self.goal.tolerance, self.later) for start in self.processes], axis=0)

    def _unblurred(self, times: Array, frequencies: Array) -> Array:
        """A step at which a lattice still shows that frequency.

        Splitting a sojourn x adds at most h^2 / 4 to its variance, and at most h x.
        """
        moves = np.clip(times / min(law.scale for law in self._laws), 1, self._most_moves)
        steps = np.maximum(2 * _BLUR / np.sqrt(moves), _BLUR**2 / (frequencies * times))
        return np.minimum(steps, 1) / frequencies

    @cached_property
    def _laws(self) -> list[Law]:
        return list(dict.fromkeys(law for kernel, _ in self.processes for law in kernel.laws))

    @cached_property
    def _most_moves(self) -> float:
        return max(math.inf if kernel.has_cycle else len(kernel.states) for kernel, _ in self.processes)

    @cached_property
    def _atoms(self) -> Array:
        return np.concatenate([law.atoms.places for law in self._laws])

    @cached_property
    def _grid(self) -> float:
        """The step at whose multiples the curves may jump, or 0 if there is none."""
        return common_grid(self._atoms) if len(self._atoms) else 0

    @cached_property
    def _finest(self) -> float:
        return min(law.humps.finest for law in self._laws)

    @cached_property
    def _typical(self) -> float:
        """The time over which the curves are likely to change."""
        return max(max(law.scale for law in self._laws) / 4, 2 * self._finest if self._finest < math.inf else 0)

    @cached_property
    def _resolving(self) -> float:
        """A step that shows all the detail of every sojourn, and so can be trusted at any time. 0 if there is none."""
        return min(self._finest, self._grid / STEPS_BETWEEN_JUMPS) if len(self._atoms) else self._finest


class _Found:
    """The best values so far, (curves, times), and the error at each time."""

    def __init__(self, curves: int, times: int, tolerance: float) -> None:
        self.values, self.errors, self.tolerance = np.zeros((curves, times)), np.full(times, np.inf), tolerance

    @property
    def inexact(self) -> NDArray[np.bool_]:
        return self.errors > self.tolerance

    def attempt(self, able: NDArray[np.bool_], method: Callable[..., tuple[Array, Array]], *arguments: Array) -> None:
        """Try a method on the times that are still inexact, and keep what it does better. Arguments run over times."""
        wanted = able & self.inexact
        if wanted.all() and self.errors.min() == np.inf:
            self.values, self.errors = method(*arguments)
        elif wanted.any():
            values, errors = method(*(argument[wanted] for argument in arguments))
            better = errors <= self.errors[wanted]
            places = np.flatnonzero(wanted)[better]
            self.values[:, places], self.errors[places] = values[:, better], errors[better]
