"""The one numerical scheme behind every curve.

Each sojourn is split between the two multiples of a step h around it, so that its mean is kept. That makes a process
in discrete time, whose convolutions are products of Fourier transforms. Its curves are off by c(t) h^2 + O(h^4) for
smooth densities, and Richardson extrapolation from h and h / 2 removes the first term.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from ..distributions import Array
from .law import Law

Spectrum = NDArray[np.complex128]

TOLERANCE = 1e-6

_FIRST_CELLS = 256  # of the coarsest lattice
_FEWEST_CELLS = 16  # kept beyond the last time wanted, for the interpolation
_MOST_CELLS = 2**19
_MOST_VALUES = 2**24  # cells times the spectra held at once, which bounds the memory
_MOST_HALVINGS = 64
# Refinement goes on to this multiple of the last time with a visible error. Coarse steps blur the ripples of a narrow
# sojourn, so the ripples last longer than they seem to.
_MARGIN = 2
_WRAPPED = 1e-11  # the factor by which damping shrinks the values that wrap around in the FFT


class AccuracyWarning(RuntimeWarning):
    """A curve could not be brought within its tolerance."""


@dataclass(frozen=True)
class Lattice:
    """The times 0, step, ..., cells * step. Sequences on it run along the last axis."""

    step: float
    cells: int

    @cached_property
    def times(self) -> Array:
        return np.linspace(0, self.step * self.cells, self.cells + 1)

    def survival(self, law: Law) -> Array:
        """P(L > k h) for the split sojourn L: the mean of sf over the k-th cell."""
        cells = math.ceil(min(self.cells + 1, law.area.edges[-1] / self.step))
        survival = np.zeros(self.cells + 1)
        survival[:cells] = np.diff(law.area(self.step * np.arange(cells + 1))) / self.step
        return survival

    def masses(self, law: Law) -> Array:
        """P(L = k h)"""
        return -np.diff(self.survival(law), prepend=1.0)

    def stay(self, law: Law) -> Array:
        """(2, times): the chance that the stay ends at each time, and that it is still under way.

        The second is the mean of the survival just before and just after the time.
        """
        survival = self.survival(law)
        return np.array([-np.diff(survival, prepend=1.0), np.convolve(survival, [0.5, 0.5])[:-1]])

    def transform(self, sequence: Array) -> Spectrum:
        """The generating function on a circle just inside the unit one, where renewal equations have no pole."""
        return np.fft.rfft(sequence * self._damping, self._length)

    def invert(self, spectrum: Spectrum) -> Array:
        return np.fft.irfft(spectrum, self._length)[..., : self.cells + 1] / self._damping

    @cached_property
    def _length(self) -> int:
        return fft.next_fast_len(2 * self.cells, real=True) or 2 * self.cells

    @cached_property
    def _damping(self) -> Array:
        return np.exp(math.log(_WRAPPED) / self._length * np.arange(self.cells + 1))


def cumulative(masses: Array) -> Array:
    """The mass up to each time. Half of what sits on a lattice point came from before it."""
    return np.cumsum(masses, axis=-1) - masses / 2


def checked_times(times: ArrayLike) -> Array:
    checked = np.asarray(times, dtype=float)
    if not np.all((checked >= 0) & (checked < math.inf)):
        raise ValueError("times must be finite and 0 or more")
    return checked


def extrapolate(
    solve: Callable[[Lattice], Array], times: Array, tolerance: float, spectra: int, relative: bool = False
) -> Array:
    """The limit of curves that start from 0, as the step shrinks: (curves, *times.shape).

    ``solve`` gives (curves, cells + 1) and holds about ``spectra`` transforms at once. The step is halved until two
    extrapolations in a row agree within the tolerance, which is absolute for values up to 1 if ``relative`` and up to
    100 otherwise. Each finer lattice stops at the last time that is not yet accurate, so a density that is infinite
    at zero costs small steps only near zero.
    """
    if not 1e-10 <= tolerance <= 0.1:
        raise ValueError(f"the tolerance must be between 1e-10 and 0.1, not {tolerance}")
    most_cells = min(_MOST_CELLS, max(_MOST_VALUES // spectra, 16 * _FIRST_CELLS))
    flat = times.ravel()
    pending = flat > 0
    lattice = Lattice((flat.max(initial=0) or 1) / _FIRST_CELLS, _FIRST_CELLS)
    coarse, previous = solve(lattice), None
    curves = np.zeros((len(coarse), len(flat)))
    for halvings in range(_MOST_HALVINGS + 1):
        if not pending.any():
            break
        cells = min(lattice.cells, math.ceil(flat[pending].max() / lattice.step / 2) * 2 + _FEWEST_CELLS)
        nodes, lattice = lattice.times[: cells + 1], Lattice(lattice.step / 2, 2 * cells)
        fine = solve(lattice)
        best = (4 * fine[:, ::2] - coarse[:, : cells + 1]) / 3
        best[:, 0] = 0
        if previous is not None:
            error = _error(best, previous, absolute_up_to=1 if relative else 100)
            last_inexact = _MARGIN * nodes[::2][error > tolerance].max(initial=-math.inf) + 4 * lattice.step
            ready = pending & (flat > last_inexact)
            if (pending & ~ready).any() and (2 * lattice.cells > most_cells or halvings == _MOST_HALVINGS):
                _warn_if_above(error[nodes[::2] >= flat[pending].min() - 4 * lattice.step].max(), tolerance)
                ready = pending
            if ready.any():
                curves[:, ready] = _quintic(best, flat[ready] / nodes[1])
            pending = pending & ~ready
        coarse, previous = fine, best
    return curves.reshape(len(curves), *times.shape)


def _quintic(curves: Array, places: Array) -> Array:
    """Interpolate the curves at fractional columns, by a polynomial through the six nearest."""
    first = np.clip(places.astype(int) - 2, 0, curves.shape[1] - 6)
    values, binomial = curves[:, first], 1.0
    for order in range(1, 6):
        curves, binomial = np.diff(curves), binomial * (places - first - order + 1) / order
        values += binomial * curves.take(first, axis=1)
    return values


def _error(best: Array, previous: Array, absolute_up_to: float) -> Array:
    """At every other node: the change since the last extrapolation, or the error of a quintic between the nodes."""
    shared = best[:, ::2]
    change = np.abs(shared - previous[:, : shared.shape[1]])
    bend = np.abs(np.diff(best, 6))[:, np.clip(np.arange(0, best.shape[1], 2) - 3, 0, best.shape[1] - 7)]
    return (np.maximum(change, bend / 20) / np.maximum(1, np.abs(shared) / absolute_up_to)).max(axis=0)


def _warn_if_above(error: float, tolerance: float) -> None:
    if error > tolerance:
        message = (
            f"the finest lattice leaves an error of up to {error:.1g}, above the tolerance of {tolerance:g}: a sojourn "
            "is very short or very narrow beside the last time asked for. Ask for earlier times or a wider tolerance"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=3)
