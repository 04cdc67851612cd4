"""Tires grouped into batches by the step in which they were fitted, and how each wears by distance or by time."""

import numpy as np

from ..distributions import Array
from .wear import SojournTable

_SLOWEST = 1e-8  # the pace of a batch that stands still, as a share of the longest run of any tire


class Batches:
    """Tracks the share of each batch of tires that is not yet worn out.

    Arrays have the batch first, youngest first, then the axes of ``layouts.WEAR``. A batch is fitted evenly through its
    step, so its tires have run between ``far - width`` and ``far``. Worn-out batches are dropped. With wear by calendar
    time, all regions wear alike and that axis stays at length 1, which is faster.
    """

    def __init__(self, table: SojournTable, chances: Array, lives: Array, first_step: int, paces: Array) -> None:
        """Start as if a batch had been fitted in every earlier step, and had run at ``paces[batch]``.

        ``chances`` are those of each outcome, and ``lives[step]`` is the factor on the life of that step's batch.
        No more batches are ever followed than there are ``paces``.
        """
        self._table, self._chances, self._lives, self._most = table, chances, lives, len(paces)
        self._first_step = self._step = first_step
        self._reach = (table.reach * lives.max(axis=0)).max(axis=(1, 2), keepdims=True)  # no tire runs further
        self._slowest = _SLOWEST * self._reach.max()
        paces = np.maximum(paces, self._slowest)
        far = np.cumsum(paces, axis=0)
        self.count = int((far - paces[0] < self._reach).any(axis=(1, 2, 3, 4, 5)).sum())  # of those earlier batches
        self._far, self._widths = far[: self.count], np.repeat(paces[:1], self.count, axis=0)
        self._left = chances * table.left(self._far - paces[0] / 2, paces[0] / 2, lives[first_step], min_half_width=0)
        self._steady_paces: Array | None = paces[: self.count + 1]  # None once the pace or the life has changed

    def advance(self, paces: Array) -> Array:
        """Wear the batches through the next steps. Return [step, batch]: the share left at first, and after each.

        ``paces[step, batch]`` is how far a batch runs in a step. One pace may serve all batches.
        """
        steps, kept = len(paces), len(self._far)
        paces = np.maximum(paces[:, : kept + steps], self._slowest)
        self._step += steps
        if self._is_steady(paces):
            return np.broadcast_to(self._left, (steps + 1, *self._left.shape))
        far, widths = self._runs(paces, min(kept + steps, self._most))
        is_alive = (far - widths < self._reach).any(axis=(2, 3, 4, 5, 6))
        count = max(kept, np.flatnonzero(is_alive.any(axis=0))[-1] + 1)
        far, widths = far[:, :count], widths[:, :count]

        fitted = np.maximum(self._step + np.arange(-steps, 0)[:, None] - np.arange(count), self._first_step)
        life = self._lives[self._step - 1]
        if (self._lives[fitted.min() : fitted.max() + 1] != life).any():
            shares = self._table.left(far - widths / 2, widths / 2, self._lives[fitted], min_half_width=0)
        elif paces.shape[1] > 1:
            shares = self._table.left(far - widths / 2, widths / 2, life, min_half_width=0)
        else:
            shares = self._table.left_in_turn(far, widths, life)
        left = np.empty((steps + 1, *np.broadcast_shapes(shares.shape[1:], self._chances.shape)))
        left[0, :kept], left[0, kept:] = self._left, 0
        np.multiply(shares, self._chances, out=left[1:])

        kept = np.flatnonzero(is_alive[-1])[-1] + 1
        self._far, self._widths, self._left = far[-1, :kept], widths[-1, :kept], left[-1, :kept]
        return left

    def _is_steady(self, paces: Array) -> bool:
        """Return whether paces and tire lives are as at the start, so that the shares left need no update."""
        steady, lives = self._steady_paces, self._lives[self._step - len(paces) : self._step]
        has_new_life = (lives != self._lives[self._first_step]).any()
        if steady is not None and (has_new_life or (paces[:, : len(steady)] != steady).any()):
            self._steady_paces = None
        return self._steady_paces is not None

    def _runs(self, paces: Array, count: int) -> tuple[Array, Array]:
        """Return each batch's ``far`` and ``width`` after each step, as [step, batch]. Absent ones are worn out."""
        steps, kept, beyond = len(paces), len(self._far), self._reach.max()
        far = np.full((steps + 1, count, *paces.shape[2:]), 3 * beyond)
        far[0, :kept], far[1:] = self._far, paces[:, :count]
        for step in range(steps):
            far[step + 1, 1:] += far[step, :-1]
        widths = np.full((steps + count, *paces.shape[2:]), beyond)  # from the last of these steps backwards
        widths[:steps], widths[steps : steps + kept] = paces[::-1, 0], self._widths
        return far[1:], widths[np.arange(steps)[::-1, None] + np.arange(count)]
