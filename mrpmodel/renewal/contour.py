"""The scheme for times that no lattice can reach: Laplace transforms, inverted by a filtered Fourier series.

    f(t) = exp(a t) / L * sum_k filter(k / N) F(s_k) exp(2 pi i k t / L),    s_k = a + 2 pi i k / L,    |k| <= N

The transforms are those of the sojourns themselves, however short or narrow they are. The filter smooths f over a time
of about L / N. So N depends on how smooth the curve is near t, and not on the sojourns or on what happened earlier.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import special

from ..distributions import Array
from .accuracy import Goal, Sampled, in_order
from .lattice import Spectrum
from .law import Law

FEWEST_TERMS = 1024  # with half as many, the filter just keeps time 0 apart from the times wanted
_PERIOD = 4  # L, in units of the last time wanted
_CUT = 1.5  # in the same unit: a sojourn that is longer cannot matter, and is taken never to end
_EDGE, _STEEPNESS = 0.8, 28  # the filter is erfc(steepness * (k / N - edge)) / 2, which is 1e-15 at N
_OVERSAMPLING = 8  # nodes in a period, for each term
_TAYLOR_TERMS = 20  # of exp(-s x) across a cell, over which |s x| <= pi / 2
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(16)


@dataclass(frozen=True)
class Contour:
    """The points s_0, ..., s_terms, for the times from half of ``end`` to ``end``. The methods are ``Lattice``'s."""

    end: float
    terms: int
    _areas: dict[Law, Spectrum] = field(default_factory=dict)
    density = 1.0

    @cached_property
    def times(self) -> Array:
        nodes = _OVERSAMPLING * self.terms
        return np.arange(round(1.125 * nodes / _PERIOD) + 1) * (_PERIOD * self.end / nodes)

    def ended(self, law: Law) -> Spectrum:
        return 1 - self.shortfalls([law])[law]

    def shortfalls(self, laws: Iterable[Law]) -> dict[Law, Spectrum]:
        return {law: self._s * self._area(law, 0) + self._cut_off(law) for law in laws}

    def weighted(self, law: Law, powers: int) -> Spectrum:
        """Those of x^n dF(x) come from those of x^n sf(x), by parts."""
        lasting, cut_off = [self._area(law, power) for power in range(powers)], self._cut_off(law)
        ended = [
            (n * lasting[n - 1] if n else 1) - self._s * lasting[n] - (_CUT * self.end) ** n * cut_off
            for n in range(powers)
        ]
        return np.array([ended, lasting])

    def invert(self, spectrum: Spectrum) -> Array:
        nodes, kept = _OVERSAMPLING * self.terms, len(self.times)
        smooth = special.erfc(_STEEPNESS * (np.arange(self.terms + 1) / self.terms - _EDGE)) / 2
        rows = [np.fft.irfft(row * smooth, nodes)[:kept].copy() for row in spectrum.reshape(-1, self.terms + 1)]
        growth = np.exp(self._s[0].real * self.times) * nodes / (_PERIOD * self.end)
        return np.reshape(rows, (*spectrum.shape[:-1], kept)) * growth

    def cumulative(self, spectrum: Spectrum) -> Array:
        return self.invert(spectrum / self._s)

    @cached_property
    def _s(self) -> Spectrum:
        """The damping alternates as the terms double. Their change then also shows what wraps around, and rounding."""
        wrapped = 1e-13 if self.terms.bit_length() % 2 else 1e-14
        return (-math.log(wrapped) + 2j * math.pi * np.arange(self.terms + 1)) / (_PERIOD * self.end)

    def _cut_off(self, law: Law) -> Spectrum:
        cut = _CUT * self.end
        return law.sf(cut) * np.exp(-self._s * cut)

    def _area(self, law: Law, power: int) -> Spectrum:
        """The integral of exp(-s x) x^power sf(x) up to the cut.

        On each of 2 N equal cells exp(-s x) is a Taylor series, so each moment of the cells takes one FFT.
        """
        if not power and law in self._areas:
            return self._areas[law]
        width, panels = _PERIOD * self.end / (2 * self.terms), law.area.edges
        last = min(_CUT * self.end, panels[-1])
        edges = np.r_[panels, width * np.arange(math.ceil(last / width) + 1), width * 0.5 ** np.arange(50)]
        edges = np.unique(np.minimum(edges, last))
        half = np.diff(edges) / 2
        cells, x = ((edges[:-1] + half) / width).astype(int), edges[:-1] + half * (_NODES[:, None] + 1)
        values = _WEIGHTS[:, None] * half * x**power * law.sf(x) * np.exp(-self._s[0].real * width * cells)
        offsets, factor = x / width - cells - 0.5, np.exp(-self._s * width / 2)
        total = np.zeros_like(factor)
        for order in range(1, _TAYLOR_TERMS + 1):
            total += factor * np.fft.rfft(np.bincount(cells, values.sum(axis=0)), 2 * self.terms)
            values *= offsets
            factor *= self._s * (-width / order)
        if not power:
            self._areas[law] = total
        return total


def terms_for(times: Array, frequencies: Array) -> Array:
    """The power of two at which the filter lets that frequency through at each time."""
    terms = frequencies * _PERIOD * _ends(times) / (2 * math.pi * _EDGE)
    return np.maximum(2 ** np.ceil(np.log2(terms)), FEWEST_TERMS)


def sum_series(
    solve: Callable[[Contour], Array], times: Array, first: Array, most: Array, goal: Goal
) -> tuple[Array, Array]:
    """Curves, (curves, times), and the error at each time. A time's terms are doubled from ``first`` up to ``most``."""
    ends, parts = _ends(times), []
    for end in np.unique(ends).tolist():
        left, terms, previous = np.flatnonzero(ends == end), 0, None
        while len(left):
            if (fewest := int(first[left].min()) // 2) > terms:
                terms, previous = fewest, None
            contour = Contour(end, terms)
            best = Sampled(solve(contour), float(contour.times[1]))
            if previous is not None:
                errors = best.errors(previous, times[left], goal)
                ready = (first[left] <= terms) & ((errors <= goal.tolerance) | (most[left] < 2 * terms))
                parts.append((left[ready], best.at(times[left[ready]]), errors[ready]))
                left = left[~ready]
            terms, previous = 2 * terms, best
    return in_order(parts)


def _ends(times: Array) -> Array:
    return 2 ** np.ceil(np.log2(times))
