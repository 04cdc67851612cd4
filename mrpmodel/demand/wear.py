"""How much of a batch of tires is not yet worn out, on either clock."""

from collections.abc import Sequence
from copy import copy
from functools import lru_cache

import numpy as np

from ..distributions import Array, Distribution, Identity, Scaled

_CELLS = 2048  # in the table of each sojourn
_TAIL = 1e-4  # the last tire in 10,000 goes at once, so that no batch is followed for ever
_LEAST_SPREAD = 1e-3  # in cells, for a batch that stands still


@lru_cache(maxsize=256)
def _tabulated(law: Identity) -> tuple[float, Array]:
    """How far a sojourn reaches, and its survival in the middle of each cell. One model is solved many times."""
    if isinstance(law.sojourn, Scaled):
        reach, left = _tabulated(Identity(law.sojourn.base))
        return reach * law.sojourn.factor, left
    reach = float(law.sojourn.ppf(1 - _TAIL))
    return reach, np.append(law.sojourn.sf((np.arange(_CELLS) + 0.5) * reach / _CELLS), 0)


def _blended(reach: float, left: Array, factors: Array) -> tuple[float, Array]:
    """The table of a sojourn times one of those factors."""
    middles, (factors, counts) = np.arange(_CELLS + 1) + 0.5, np.unique(factors, return_counts=True)
    parts = np.interp(middles * (factors[-1] / factors[:, None]), middles, left)
    return reach * factors[-1], counts @ parts / counts.sum()


def moments(sojourn: Distribution) -> tuple[float, float]:
    """The mean and standard deviation as tabulated, which is quicker than asking the law."""
    reach, left = _tabulated(Identity(sojourn))
    middles, width = (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS, reach / _CELLS
    mean = float(left.sum() * width)
    return mean, float(np.sqrt(max(0, 2 * width * middles @ left - mean**2)))


def lots(sojourn: Distribution, count: int) -> Array:
    """That many equally likely values of a sojourn, as tabulated."""
    reach, left = _tabulated(Identity(sojourn))
    return np.interp((np.arange(count) + 0.5) / count, 1 - left, (np.arange(_CELLS + 1) + 0.5) * reach / _CELLS)


class SojournTable:
    """Tables of I(x) = E[min(X, x)] for an array of sojourns X.

    A batch that starts evenly through a step has run between x - w and x + w, so the share of it that is left is
    (I(x + w) - I(x - w)) / 2w. That keeps the mean of X exactly, however short X is against the step.
    """

    def __init__(self, sojourns: Sequence[Distribution], shape: tuple[int, ...], factors: Array | None = None) -> None:
        """With ``factors[sojourn, quantile]``, each X is multiplied by one of its factors, all equally likely."""
        tables = [_tabulated(Identity(sojourn)) for sojourn in sojourns]
        if factors is not None:
            tables = [_blended(*table, row) for table, row in zip(tables, factors, strict=True)]
        reach, left = map(np.array, zip(*tables, strict=True))
        self.reach = reach.reshape(shape)
        self._first_cell = (_CELLS + 1) * np.arange(len(sojourns)).reshape(shape)
        self._slope = left.ravel()
        self._intercept = (np.cumsum(left, axis=1) - left * np.arange(1, _CELLS + 2)).ravel()

    def rows(self, places: np.ndarray) -> "SojournTable":
        """The sojourns at those places on the first axis."""
        chosen = copy(self)
        chosen.reach, chosen._first_cell = self.reach[places], self._first_cell[places]
        return chosen

    def left(self, run: Array, spread: Array, life: Array | float = 1.0) -> Array:
        """The share left after running evenly between run ± spread, of sojourns that are ``life`` times as long."""
        scale = self.cells_per_unit(life)
        return self.left_in_cells(run * scale, np.maximum(spread * scale, _LEAST_SPREAD))

    def cells_per_unit(self, life: Array | float) -> Array:
        return _CELLS / (self.reach * life)

    def left_in_cells(self, run: Array, spread: Array) -> Array:
        run = np.maximum(run, spread)
        return (self._integral(run + spread) - self._integral(run - spread)) / (2 * spread)

    def _integral(self, cells: Array) -> Array:
        index = np.minimum(cells, _CELLS).astype(np.intp) + self._first_cell
        return self._intercept.take(index) + self._slope.take(index) * cells


class Wear:
    """The wear of one batch for each step so far, youngest first. Batches that have worn out are dropped.

    Its arrays have the batch first, and then the axes of ``layouts.WEAR``. With wear by calendar time, all classes
    and regions wear alike and those axes stay at length 1, which is what makes that clock fast.
    """

    def __init__(self, table: SojournTable, outcomes: Array, pace_shape: tuple[int, ...], most: int) -> None:
        """At most ``most`` batches are followed."""
        self._table, self._most = table, most
        self._ones = np.ones((1, *np.broadcast_shapes(outcomes.shape, pace_shape)))
        self._unworn = outcomes * self._ones
        self._given = b""  # the last step's pace and life
        self._steady: Array | None = None  # its result, if it changed nothing
        self._scale = self._run = self._spread = self.left = self._ones[:0]  # runs are in cells, by each batch's scale

    def settle(self, pace: Array, life: Array) -> None:
        """Sets up the batches as if one had been started in every step with that life and pace."""
        batches = min(self._most - 1, int((self._table.reach * life).max() / max(pace.min(), 1e-9)) + 1)
        self._scale = np.repeat(self._table.cells_per_unit(life) * self._ones, batches, axis=0)
        step = pace * self._scale
        self._run, self._spread = np.cumsum(step, axis=0) - step / 2, np.maximum(step / 2, _LEAST_SPREAD)
        self.left = self._unworn * np.clip(self._table.left_in_cells(self._run, self._spread), 0, 1)

    def advance(self, pace: Array, life: Array) -> Array:
        """Starts a batch with that ``life``, runs each batch by its ``pace``, and gives the share of each worn out.

        One pace may serve all batches.
        """
        given = pace[: len(self.left) + 1].tobytes() + life.tobytes()
        is_repeat, self._given = given == self._given, given
        if is_repeat and self._steady is not None:
            return self._steady
        state, kept = (self._scale, self._run, self._spread, self.left), min(len(self.left), self._most - 1)
        while kept and not self.left[kept - 1].any():
            kept -= 1
        self._scale = np.concatenate([self._table.cells_per_unit(life) * self._ones, self._scale[:kept]])
        run = pace[: kept + 1] * self._scale
        run[0] /= 2
        run[1:] += self._run[:kept]
        self._run, self._spread = run, np.concatenate([np.maximum(run[:1], _LEAST_SPREAD), self._spread[:kept]])
        before = np.concatenate([self._unworn, self.left[:kept]])
        self.left = np.minimum(before, self._unworn * self._table.left_in_cells(self._run, self._spread))
        worn = before - self.left
        is_steady = is_repeat and all(map(np.array_equal, state, (self._scale, self._run, self._spread, self.left)))
        self._steady = worn if is_steady else None
        return worn
