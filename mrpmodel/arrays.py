"""Small tools for arrays with many axes."""

from functools import cache
from typing import Any

import numpy as np

from .distributions import Array

_TINY = 1e-200
_SMALL, _SHORT = 300, 8  # numbers for each age, and along the last axis


def arrange(array: Array, axes: str, wanted: str) -> Array:
    """Return the array with its last axes, which are named in ``axes``, laid out as in ``wanted``.

    An axis that is not wanted is summed over, and one that the array lacks is added with length 1. So
    ``arrange(tires, "axle class", "class region")`` adds up the axles, and broadcasts over regions.
    """
    summed, index = _arrangement(axes, wanted)
    return (np.add.reduce(array, summed) if summed else array)[index]


@cache
def _arrangement(axes: str, wanted: str) -> tuple[tuple[int, ...], tuple[Any, ...]]:
    old, new = axes.split(), wanted.split()
    if [name for name in old if name in new] != [name for name in new if name in old]:
        raise ValueError(f"the axes '{axes}' and '{wanted}' are not in the same order")
    summed = tuple(index - len(old) for index, name in enumerate(old) if name not in new)
    return summed, (..., *(slice(None) if name in old else None for name in new))


def ratio(top: np.ndarray, bottom: np.ndarray, otherwise: float) -> Array:
    """Return top / bottom, or ``otherwise`` where bottom is not positive."""
    return np.divide(top, bottom, out=np.full(np.broadcast(top, bottom).shape, float(otherwise)), where=bottom > _TINY)


def divisor(bottom: Array) -> Array:
    """Return ``bottom`` with infinity where it is not positive: a faster way to ``ratio(top, bottom, 0)``."""
    return np.where(bottom > _TINY, bottom, np.inf)


def over_ages(first: Array, second: Array) -> Array:
    """Multiply two arrays whose first axis is age, and sum over the ages that ``second`` has.

    einsum is the quicker on large arrays, unless it has to broadcast along a short last axis.
    """
    first, last = first[: len(second)], first.shape[-1]
    if first.size < _SMALL * len(first) or (last < _SHORT and last != second.shape[-1]):
        return np.vecdot(first, second, axis=0)  # pyright: ignore[reportCallIssue]
    return np.einsum("a...,a...->...", first, second)


def mean_correlation(changes: Array, otherwise: float) -> float:
    """Return the mean correlation between the columns of ``changes``, from 0 to 1. Larger columns count for more."""
    sizes = np.linalg.norm(changes, axis=0)
    apart, together = (sizes**2).sum(), sizes.sum() ** 2
    if together - apart <= 1e-12 * together:
        return otherwise
    return float(np.clip(((changes.sum(axis=1) ** 2).sum() - apart) / (together - apart), 0, 1))
