"""How much of a batch of tires is not yet worn out, on either clock."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ..distributions import Array, Distribution, Scaled

_CELLS = 2048  # in the table of each sojourn
_TAIL = 1e-4  # the last tire in 10,000 goes at once, so that no batch is followed for ever


class _Identity:
    """A cache key for a distribution, which may hold arrays and so have no hash."""

    def __init__(self, sojourn: Distribution) -> None:
        self.sojourn = sojourn

    def __hash__(self) -> int:
        return id(self.sojourn)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.sojourn is self.sojourn


@lru_cache(maxsize=256)
def _tabulated(law: _Identity) -> tuple[float, Array]:
    """How far a sojourn reaches, and its survival in the middle of each cell. One model is solved many times."""
    if isinstance(law.sojourn, Scaled):
        reach, left = _tabulated(_Identity(law.sojourn.base))
        return reach * law.sojourn.factor, left
    reach = float(law.sojourn.ppf(1 - _TAIL))
    return reach, np.append(law.sojourn.sf((np.arange(_CELLS) + 0.5) * reach / _CELLS), 0)


def moments(sojourn: Distribution) -> tuple[float, float]:
    """The mean and standard deviation as tabulated, which is quicker than asking the law."""
    reach, left = _tabulated(_Identity(sojourn))
    middles, width = (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS, reach / _CELLS
    mean = float(left.sum() * width)
    return mean, float(np.sqrt(max(0, 2 * width * middles @ left - mean**2)))


def lots(sojourn: Distribution, count: int) -> Array:
    """That many equally likely values of a sojourn, as tabulated."""
    reach, left = _tabulated(_Identity(sojourn))
    return np.interp((np.arange(count) + 0.5) / count, 1 - left, (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS)


class SojournTable:
    """Tables of I(x) = E[min(X, x)] for an array of sojourns X.

    A batch that starts evenly through a step has run between x - w and x + w, so the share of it that is left is
    (I(x + w) - I(x - w)) / 2w. That keeps the mean of X exactly, however short X is against the step.
    """

    def __init__(self, sojourns: Sequence[Distribution], shape: tuple[int, ...]) -> None:
        reach, left = map(np.array, zip(*(_tabulated(_Identity(sojourn)) for sojourn in sojourns), strict=True))
        self.reach = reach.reshape(shape)
        self._first_cell = (_CELLS + 1) * np.arange(len(sojourns)).reshape(shape)
        self._slope = left.ravel()
        self._level = (np.cumsum(left, axis=1) - left).ravel()

    def left(self, run: Array, spread: Array, life: Array | float = 1.0) -> Array:
        """The share left after running evenly between run ± spread, of sojourns that are ``life`` times as long."""
        cells_per_unit = _CELLS / (self.reach * life)
        middle, half = run * cells_per_unit, np.maximum(spread * cells_per_unit, 1e-3)
        middle = np.maximum(middle, half)
        return (self._integral(middle + half) - self._integral(middle - half)) / (2 * half)

    def _integral(self, cells: Array) -> Array:
        whole = np.minimum(cells, _CELLS).astype(np.intp)
        index = whole + self._first_cell
        return self._level.take(index) + self._slope.take(index) * (cells - whole)


class Wear:
    """The wear of one batch for each step so far, youngest first. Batches that have worn out are dropped.

    Its arrays have the batch first, and then the axes of ``layouts.WEAR``. With wear by calendar time, all classes
    and regions wear alike and those axes stay at length 1, which is what makes that clock fast.
    """

    def __init__(self, table: SojournTable, outcomes: Array, pace_shape: tuple[int, ...]) -> None:
        self._table, self._outcomes = table, outcomes
        self._steady: tuple[tuple[bytes, bytes], Array] | None = None  # a step that changed nothing, and its result
        self._run = self._spread = np.empty((0, *pace_shape))
        self._life = np.empty((0, *outcomes[:, :, :1].shape))
        self.left = np.empty((0, *np.broadcast_shapes(outcomes.shape, pace_shape)))

    def settle(self, pace: Array, life: Array, most: int) -> None:
        """Sets up at most ``most`` batches, as if one had been started in every step with that life and pace."""
        batches = min(most, int((self._table.reach * life).max() / max(pace.min(), 1e-9)) + 1)
        self._spread = np.broadcast_to(pace / 2, (batches, *self._run.shape[1:]))
        self._run = np.cumsum(2 * self._spread, axis=0) - self._spread
        self._life = np.broadcast_to(life, (batches, *self._life.shape[1:]))
        self.left = self._outcomes * np.clip(self._table.left(self._run, self._spread, self._life), 0, 1)

    def advance(self, pace: Array, life: Array) -> Array:
        """Starts a batch with that ``life``, runs each batch by its ``pace``, and gives the share of each worn out."""
        given = pace[: len(self.left) + 1].tobytes(), life.tobytes()
        if self._steady and self._steady[0] == given:
            return self._steady[1]
        state, kept = (self._run, self._spread, self._life, self.left), len(self.left)
        while kept and not self.left[kept - 1].any():
            kept -= 1
        kept = min(kept, len(pace) - 1)
        pace = np.broadcast_to(pace[: kept + 1], (kept + 1, *self._run.shape[1:]))
        self._run = np.concatenate([pace[:1] / 2, self._run[:kept] + pace[1:]])
        self._spread = np.concatenate([pace[:1] / 2, self._spread[:kept]])
        self._life = np.concatenate([np.broadcast_to(life, (1, *self._life.shape[1:])), self._life[:kept]])
        before = np.concatenate([np.broadcast_to(self._outcomes, (1, *self.left.shape[1:])), self.left[:kept]])
        self.left = np.minimum(before, self._outcomes * self._table.left(self._run, self._spread, self._life))
        is_steady = all(map(np.array_equal, state, (self._run, self._spread, self._life, self.left)))
        self._steady = (given, before - self.left) if is_steady else None
        return before - self.left
