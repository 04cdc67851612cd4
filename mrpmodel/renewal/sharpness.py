"""How fine the detail of a curve can be at a time, worked out before the curve is.

Two coarse solutions can agree and both be wrong: both smooth away the ripples of a nearly periodic process, or miss a
short pulse after a nearly constant stay. Such detail at frequency w comes from paths that reach t while staying sharp.
A hump of width d keeps a share exp(-(w d)^2 / 2) of that frequency. With x its place, Chernoff's bound is

    min over c of exp(-c t) * sum over paths of prod over moves of p * exp(-(w d)^2 / 2) * exp(c x)

Moves so short that no cycle of them lasts a wavelength cannot ripple at w. They pass detail on, and take no time.
"""

from collections.abc import Mapping

import numpy as np

from ..distributions import Array
from .elimination import sum_by_key
from .kernel import Kernel, State
from .law import Law

_LOWEST = 4  # the frequency times the time that is always resolved
_OCTAVES = 52  # of frequencies tried above that, two in each
_BANDS_IN_AN_OCTAVE = 4  # times within one band share a bound
_TILTS = np.array([0, 6, 16, 24, 64])  # c t
_RESONANCE = 5  # w times the length of a cycle, below which it cannot ripple: under 2 pi, with a margin
_REACH = 6  # widths, over which a hump reaches back from its place
_BLURRED = 10  # a frequency times a width, above which a hump keeps nothing
_LEAK = 1e-9  # lost at each move that takes no time, so that their loops end


def bandwidth(kernel: Kernel, initial: Mapping[State, float], times: Array, tolerance: float, later: bool) -> Array:
    """For each time, the frequency above which no detail can be as large as the tolerance. It is infinite for a jump.

    With ``later``, the curve leaves out the first transition.
    """
    bands, band_of = np.unique(np.floor(_BANDS_IN_AN_OCTAVE * np.log2(times)), return_inverse=True)
    found = [
        _in_bands(kernel, initial, 2 ** (some / _BANDS_IN_AN_OCTAVE), tolerance, later)
        for some in np.array_split(bands, -(-len(bands) * len(kernel.moves) // 2000))
        if len(some)
    ]  # in parts, which bounds the memory
    return np.concatenate(found)[band_of]


def _in_bands(kernel: Kernel, initial: Mapping[State, float], starts: Array, tolerance: float, later: bool) -> Array:
    lowest = np.ceil(2 * np.log2(_LOWEST / starts))
    narrowest = min(law.humps.widths.min(initial=np.inf) for law in kernel.laws)
    blurred = 2 * np.log2(_BLURRED / narrowest) if 0 < narrowest < np.inf else np.inf
    rungs = np.arange(lowest.min(), np.clip(blurred, lowest.min() + 1, lowest.max() + 2 * _OCTAVES))
    with np.errstate(all="ignore"):  # a sum that diverges is no bound
        detail = _detail(kernel, initial, starts, 2 ** (rungs / 2), later)
    matters = (detail > tolerance) & (rungs < lowest[:, None] + 2 * _OCTAVES)
    highest = np.maximum(np.where(matters, rungs + 1, -np.inf).max(axis=1), lowest)
    return np.where(highest < lowest + 2 * _OCTAVES, 2 ** (highest / 2), np.inf)


def _detail(kernel: Kernel, initial: Mapping[State, float], starts: Array, frequencies: Array, later: bool) -> Array:
    """The bound for each band of times and each frequency."""
    longest = [
        max(move.law.humps.places.max(initial=0) for move in moves) for moves in kernel.leaving.values() if moves
    ]
    tilts = (_TILTS[:, None] / starts)[..., None]
    timed: dict[Law, Array] = {}
    weights: dict[Law, Array] = {}
    sharp: dict[Law, Array] = {}
    for law in kernel.laws:
        humps = law.humps
        kept = humps.chances[:, None] * np.exp(-(np.minimum(humps.widths[:, None] * frequencies, _BLURRED) ** 2) / 2)
        cycles = np.minimum.outer(humps.places, longest).sum(axis=1)
        takes_time = cycles[:, None] * frequencies > _RESONANCE
        near = humps.places - _REACH * humps.widths < 1.05 * 2 ** (1 / _BANDS_IN_AN_OCTAVE) * starts[:, None]
        tilted = near * np.exp(tilts * np.minimum(humps.places + 2 * humps.widths, starts[:, None]))
        timed[law] = tilted @ (kept * takes_time)
        weights[law] = timed[law] + (1 - _LEAK) * near @ (kept * ~takes_time)
        sharp[law] = near @ kept
    paths = kernel.path_sums(weights)
    opening = [(move, initial[move.source] * move.probability) for move in kernel.moves if move.source in initial]
    entries = paths(sum_by_key((move.target, p * weights[move.law]) for move, p in opening))
    total = sum(entries[state] * leaving for state, leaving in kernel.by_source(timed).items())
    following = kernel.by_source(sharp)
    for move, p in opening:
        total = total + p * timed[move.law] * (following.get(move.target, 0) if later else 1)
    bounds = np.where(paths.converge() & (total >= 0), total * np.exp(-_TILTS)[:, None, None], np.inf)
    return bounds.min(axis=0)
