"""The scheme behind most curves.

Each sojourn is split between the two multiples of a step h around it, so that its mean is kept. That makes a process
in discrete time, whose convolutions are products of Fourier transforms. Its curves are off by c(t) h^2 + O(h^4) for
smooth densities, and Richardson extrapolation from h and h / 2 removes the first term.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from ..distributions import Array
from .accuracy import NEIGHBOURS, TOLERANCE, AccuracyWarning, Goal, Sampled, in_order, whole_steps
from .law import Law

__all__ = ["TOLERANCE", "AccuracyWarning", "Lattice", "Spectrum", "cumulative", "extrapolate"]

Spectrum = NDArray[np.inexact[Any]]

FIRST_CELLS = 1024  # up to a time, on the finest of the first three lattices
STEPS_BETWEEN_JUMPS = 32  # the fewest with which a curve can be read between two jumps
_SPARE_CELLS = 4 * NEIGHBOURS + 16  # kept beyond the last time wanted, for its error and the interpolation
_MOST_CELLS = 2**19
_MOST_VALUES = 2**24  # cells times the spectra held at once, which bounds the memory
_MOST_HALVINGS = 64
_WRAPPED = 1e-11  # the factor by which damping shrinks the values that wrap around in the FFT


@dataclass(frozen=True)
class Lattice:
    """The times 0, step, ..., cells * step. Sequences on it run along the last axis."""

    step: float
    cells: int
    padding: int = 2  # the FFT's length over the lattice's. A longer one needs less damping, and so keeps more digits.

    @cached_property
    def times(self) -> Array:
        return self.step * np.arange(self.cells + 1.0)

    def survival(self, law: Law) -> Array:
        """P(L > k h) for the split sojourn L: the mean of sf over the k-th cell."""
        area = law.area
        cells = math.ceil(min(self.cells + 1, area.edges[-1] / self.step))
        survival = np.zeros(self.cells + 1)
        areas = area(self.step * np.arange(cells + 1.0))
        survival[:cells] = (areas[1:] - areas[:-1]) / self.step
        return survival

    def masses(self, law: Law) -> Array:
        """P(L = k h)"""
        return _drops(self.survival(law))

    def stay(self, law: Law) -> Array:
        """(2, times): the chance that the stay ends at each time, and that it is still under way.

        The second is the mean of the survival just before and just after the time.
        """
        survival = self.survival(law)
        return np.array([_drops(survival), np.convolve(survival, [0.5, 0.5])[:-1]])

    def transform(self, sequence: Array) -> Spectrum:
        """The generating function on a circle just inside the unit one, where renewal equations have no pole."""
        return np.fft.rfft(sequence * self._damping, self._length)

    def invert(self, spectrum: Spectrum) -> Array:
        return np.fft.irfft(spectrum, self._length)[..., : self.cells + 1] / self._damping

    def ended(self, law: Law) -> Spectrum:
        """The transform of dF(x)."""
        return self.transform(self.masses(law))

    def shortfalls(self, laws: Iterable[Law]) -> dict[Law, Spectrum]:
        """1 - ended, where that difference would lose its digits. A lattice so coarse fails for other reasons."""
        return {}

    def weighted(self, law: Law, powers: int) -> Spectrum:
        """The transforms of x^n dF(x) and of the function x^n sf(x): (2, powers, frequencies)."""
        return self.transform(self.stay(law)[:, None] * self.times ** np.arange(powers)[:, None])

    def cumulative(self, spectrum: Spectrum) -> Array:
        """The mass up to each time of the measure with that transform."""
        return cumulative(self.invert(spectrum))

    @property
    def density(self) -> float:
        """The factor that turns the transform of a function into that of the measure with it as density."""
        return self.step

    @cached_property
    def _length(self) -> int:
        return fft.next_fast_len(self.padding * self.cells, real=True) or self.padding * self.cells

    @cached_property
    def _damping(self) -> Array:
        return np.exp(math.log(_WRAPPED) / self._length * np.arange(self.cells + 1))


def _drops(survival: Array) -> Array:
    return np.concatenate([[1.0], survival[:-1]]) - survival


def cumulative(masses: Array) -> Array:
    """The mass up to each time. Half of what sits on a lattice point came from before it."""
    return np.cumsum(masses, axis=-1) - masses / 2


def most_cells(spectra: int) -> int:
    """The longest lattice on which that many transforms may be held at once."""
    return min(_MOST_CELLS, max(_MOST_VALUES // spectra, 4 * FIRST_CELLS))


def refine(
    solve: Callable[[Lattice], Array],
    times: Array,
    first: Array,
    goal: Goal,
    cells: Array | float,
    jumps_every: float = 0,
) -> tuple[Array, Array]:
    """The limit of curves that start from 0, as the step shrinks, (curves, times), and the error at each time.

    Each time has its ``first`` step, and these differ by powers of two. A time's step is halved until its error meets
    the goal, or until it lies beyond that many ``cells``. Times share a lattice where their steps are the same, and
    each lattice stops at the last time that needs it. So no time's steps depend on the others.
    """
    places, parts = np.arange(len(times)), []  # of the times that are left; the places, curves and errors of the others
    shortest = np.maximum(2 * times / cells, first * 2.0**-_MOST_HALVINGS)
    step, coarse, previous = math.inf, None, None
    while len(times):
        if (coarsest := 4 * float(first.max())) < step:
            step, coarse, previous = coarsest, None, None
        reach = times.max(where=first >= step / 4, initial=0)
        fine = solve(Lattice(step, 4 * math.ceil(reach / step / 4) + _SPARE_CELLS))
        if coarse is not None:
            count = min(coarse.shape[1], (fine.shape[1] + 1) // 2)
            values = (4 * fine[:, : 2 * count : 2] - coarse[:, :count]) / 3
            values[:, 0] = 0
            piece = round(jumps_every / step / 2) if jumps_every >= STEPS_BETWEEN_JUMPS * step else 0
            best = Sampled(values, 2 * step, min(piece, 2 * count))
            if previous is not None:
                due = first >= step
                errors = best.errors(previous, times * due, goal)
                if (ready := due & ((errors <= goal.tolerance) | (step < shortest))).any():
                    parts.append((places[ready], best.at(times[ready]), errors[ready]))
                    left = np.flatnonzero(~ready)
                    places, times, first, shortest = places[left], times[left], first[left], shortest[left]
            previous = best
        step, coarse = step / 2, fine
    return in_order(parts)


def between_jumps(solve: Callable[[Lattice], Array], times: Array, grid: float, goal: Goal) -> tuple[Array, Array]:
    """As ``refine``, where every sojourn is a multiple of ``grid``.

    The lattice process is then the process itself. Between two multiples a curve is a polynomial of degree 2 at most,
    which three nodes give. The only error is rounding, and two lengths of FFT show it.
    """
    whole = whole_steps(times / grid)
    x = 4 * (times / grid - whole) - 2
    readings = []
    for padding in (3, 4):
        values = solve(Lattice(grid / 4, 4 * int(whole.max()) + 16, padding))
        before, middle, after = (values[:, 4 * whole + node] for node in (1, 2, 3))
        readings.append(middle + x * (after - before) / 2 + x**2 * (after - 2 * middle + before) / 2)
    return readings[1], goal.scaled(np.abs(readings[1] - readings[0]), readings[1])


def extrapolate(
    solve: Callable[[Lattice], Array], times: Array, tolerance: float, spectra: int, relative: bool = False
) -> Array:
    """Curves that only a lattice can give, at a few times above 0 that hold few cycles: (curves, *times.shape).

    ``solve`` gives (curves, cells + 1) and holds about ``spectra`` transforms at once. The tolerance is absolute for
    values up to 1 if ``relative``, and up to 100 otherwise.
    """
    goal = Goal(tolerance, 1 if relative else 100)
    solved = [refine(solve, time, time / FIRST_CELLS, goal, most_cells(spectra)) for time in times.reshape(-1, 1)]
    curves, errors = (np.hstack(part) for part in zip(*solved, strict=True))
    goal.report(times.ravel(), errors)
    return curves.reshape(len(curves), *times.shape)
