"""A sojourn as a mixture of humps, which shows how fine the detail of its distribution is, and where.

The area under a density is cut into layers at heights that double. A layer falls into one hump for each stretch over
which the density is at least half as high. So a narrow peak has narrow humps even on top of a broad distribution.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..distributions import Array
from .atoms import Atoms
from .quadrature import Primitive

_WIDTHS_IN_A_STRETCH = 5  # a normal's humps then have 0.8 of its variance on average, and a uniform's half
_LIGHTEST = 1e-10  # the chance of a hump that is left out
_BULK = 0.9
_BINS_IN_AN_OCTAVE = 64  # atoms that are nearer than that count as one


@dataclass(frozen=True)
class Humps:
    chances: Array
    places: Array
    widths: Array  # as a standard deviation; 0 for an atom
    at_zero: Array  # whether the hump starts at time 0

    @classmethod
    def of(cls, area: Primitive, atoms: Atoms) -> "Humps":
        parts = [_layers(area, atoms)] if atoms.chances.sum() < 1 - _LIGHTEST else []
        if len(atoms.places):
            _, bins = np.unique(np.round(_BINS_IN_AN_OCTAVE * np.log2(atoms.places)), return_inverse=True)
            sums = (atoms.chances, atoms.chances * atoms.places, 0 * bins, 0 * bins)
            parts.append([np.bincount(bins, values).astype(float) for values in sums])
        humps = np.hstack(parts)
        chances, moments, widths, at_zero = humps[:, humps[0] > _LIGHTEST]
        return cls(chances / (chances.sum() or 1), moments / chances, widths, at_zero)

    @cached_property
    def finest(self) -> float:
        """A step that shows every hump but the atoms. Of those at time 0, which cannot ripple, it shows the bulk."""
        spread = self.widths > 0
        if not spread.any():
            return np.inf
        order = np.argsort(self.widths[spread])
        running = self.chances[spread][order].cumsum()
        bulk = float(self.widths[spread][order][np.searchsorted(running, _BULK * running[-1])])
        return float(self.widths[spread & (self.at_zero == 0)].min(initial=bulk))


def _layers(area: Primitive, atoms: Atoms) -> list[Array]:
    """For each hump: its chance, that times its mean, its width, and whether it starts at time 0."""
    points, sf = area.points()
    masses, lengths = sf[:-1] - sf[1:], points[1:] - points[:-1]
    if len(atoms.places):
        np.subtract.at(masses, np.minimum(np.searchsorted(points, atoms.places), len(masses)) - 1, atoms.chances)
    masses = np.maximum(masses, 0) * (lengths > 0)
    levels = np.frexp(np.maximum(masses / np.maximum(lengths, 1e-300), _LIGHTEST / 1000 / points[-1]))[1]
    # Cells in a row whose densities are below the same power of two act as one.
    runs = np.flatnonzero(np.concatenate([[True], levels[1:] != levels[:-1]]))
    moments = np.add.reduceat(masses * (points[:-1] + lengths / 2), runs)
    masses, points, levels = np.add.reduceat(masses, runs), np.append(points[runs], points[-1]), levels[runs]
    lengths, heavy = points[1:] - points[:-1], levels[masses > _LIGHTEST / 1000]
    if not len(heavy):
        return [np.empty(0)] * 4
    tops = np.arange(heavy.min(), heavy.max() + 1)[:, None]
    under = np.minimum(masses, np.ldexp(lengths, tops))
    under[1:] -= under[:-1].copy()
    above = np.zeros((len(tops), len(levels) + 2), bool)
    above[:, 1:-1] = levels >= tops - 1
    layer, ends = np.nonzero(above[:, 1:] != above[:, :-1])
    starts, first, last = layer[::2] * len(levels) + ends[::2], points[ends[::2]], points[ends[1::2]]
    under *= above[:, 1:-1]
    chances = np.add.reduceat(under.ravel(), starts)
    moments = np.add.reduceat((under * (moments / np.maximum(masses, 1e-300))).ravel(), starts)
    return [chances, moments, (last - first) / _WIDTHS_IN_A_STRETCH, (first < 1e-3 * last).astype(float)]
