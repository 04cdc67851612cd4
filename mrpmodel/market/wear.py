"""How much of a batch of tires is not yet worn out, on either clock."""

from collections.abc import Sequence

import numpy as np

from ..distributions import Array, Distribution

_CELLS = 2048
_TAIL = 1e-4  # the last tire in 10,000 goes at once, so that no batch is followed for ever


class SojournTable:
    """Tables of I(x) = E[min(X, x)] for an array of sojourns X.

    A batch that starts evenly through a step has run between x - w and x + w, so the share of it that is left is
    (I(x + w) - I(x - w)) / 2w. That keeps the mean of X exactly, however short X is against the step.
    """

    def __init__(self, sojourns: Sequence[Distribution], shape: tuple[int, ...]) -> None:
        tables = {id(sojourn): self._tabulate(sojourn) for sojourn in sojourns}
        reach, left = (np.array(part) for part in zip(*(tables[id(sojourn)] for sojourn in sojourns), strict=True))
        self.reach = reach.reshape(shape)
        self._first_cell = (_CELLS + 1) * np.arange(len(sojourns)).reshape(shape)
        self._slope = left.ravel()
        self._level = (np.cumsum(left, axis=1) - left).ravel()

    @staticmethod
    def _tabulate(sojourn: Distribution) -> tuple[float, Array]:
        reach = float(sojourn.ppf(1 - _TAIL))
        return reach, np.append(sojourn.sf((np.arange(_CELLS) + 0.5) * reach / _CELLS), 0)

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

    Its arrays are [batch, axle, retreads, outcome, class, variant, region]. With wear by calendar time, all classes
    and regions wear alike and those axes stay at length 1, which is what makes that clock fast.
    """

    def __init__(self, table: SojournTable, outcomes: Array, pace_shape: tuple[int, ...]) -> None:
        self._table, self._outcomes = table, outcomes
        self._run = self._spread = np.empty((0, *pace_shape))
        self._life = np.empty((0, *outcomes[:, :, :1].shape))
        self.left = np.empty((0, *np.broadcast_shapes(outcomes.shape, pace_shape)))

    def advance(self, pace: Array, life: Array) -> Array:
        """Starts a batch with that ``life``, runs each batch by its ``pace``, and gives the share of each worn out."""
        kept = len(self.left)
        while kept and not self.left[kept - 1].any():
            kept -= 1
        kept = min(kept, len(pace) - 1)
        pace = np.broadcast_to(pace[: kept + 1], (kept + 1, *self._run.shape[1:]))
        self._run = np.concatenate([pace[:1] / 2, self._run[:kept] + pace[1:]])
        self._spread = np.concatenate([pace[:1] / 2, self._spread[:kept]])
        self._life = np.concatenate([np.broadcast_to(life, (1, *self._life.shape[1:])), self._life[:kept]])
        before = np.concatenate([np.broadcast_to(self._outcomes, (1, *self.left.shape[1:])), self.left[:kept]])
        self.left = np.minimum(before, self._outcomes * self._table.left(self._run, self._spread, self._life))
        return before - self.left
