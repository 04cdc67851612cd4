"""The sum of products in Lam's formulas: one stream has an event while all the others wait."""

from collections.abc import Sequence

import numpy as np

from ..distributions import Array


def one_of_many(fires: Array, waits: Array, copies: Sequence[int]) -> Array:
    """sum_i fires_i prod_(j != i) waits_j, where row i stands for ``copies[i]`` streams. A wait may be 0."""
    counts = np.reshape(copies, (-1,) + (1,) * (waits.ndim - 1))
    all_wait, nothing = waits**counts, np.ones_like(waits[:1])
    before = np.cumprod(np.concatenate([nothing, all_wait[:-1]]), axis=0)
    after = np.cumprod(np.concatenate([nothing, all_wait[:0:-1]]), axis=0)[::-1]
    return (counts * fires * waits ** (counts - 1) * before * after).sum(axis=0)
