"""The casings in the retreading plant, and the ready retreads that wait for a position."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..distributions import Array
from ..tires.model import AXLES, RETREADING, TireModel
from .vacancies import for_axles
from .variants import FROM_PLANT, sojourn_before
from .wear import SojournTable


class Plant:
    """Tracks casings through retreading until they are ready or rejected, in one pool for each variant and region.

    ``received[step, timing, retreads, variant, region]`` is filled by the solver. The first timing is for the casings
    that come in through a step, and the second for those that come too late for its delivery.
    """

    def __init__(self, model: TireModel, chances: Array, makes: Array, step: float, steps: int, variants: int) -> None:
        """Tabulate when casings leave the plant, for ``chances[retreads, destination, variant]``.

        ``step`` is in years. ``makes[axle, region]`` marks the retreads that a region makes, which replace any other.
        """
        visits, pools, chances = len(chances), (variants, makes.shape[1]), chances[..., None]
        if not makes.all():
            chances = np.moveaxis(for_axles(np.moveaxis(chances, 1, -1), makes.T), -1, 1)
        stays = [model.stay(RETREADING, retreads) for retreads in range(visits)]
        sojourns = [sojourn_before(stay, to) for stay in stays for to in FROM_PLANT]
        table = SojournTable(sojourns, (visits, len(FROM_PLANT), 1))
        lags = np.arange(min(math.ceil(table.reach.max() / step), steps) + 1).reshape(-1, 1, 1, 1)
        left = np.minimum.accumulate(np.minimum(table.left((lags + 0.5) * step, np.array(step / 2)), 1))
        leaving = -np.diff(left, axis=0, prepend=1, append=0)[..., None] * chances * np.ones(pools)
        late = np.concatenate([0 * leaving[:1], leaving[:1] + leaving[1:2], leaving[2:]])
        self._leaving = np.stack([leaving, late], axis=1)[::-1]  # [lag, timing, retreads, destination], longest first
        self._retreads = self._leaving[:, :, :-1, :-1].copy()
        self._padded = np.zeros((len(leaving) - 1 + steps, 2, visits, *pools))
        self.received = self._padded[len(leaving) - 1 :]
        self.ready = np.zeros((len(AXLES), visits - 1, *pools))  # [axle, retreads less one, variant, region]

    def deliver(self, step: int) -> None:
        """Add the retreads that are finished in that step to ``ready``."""
        self.ready += np.einsum(  # the letters are lag, timing, retreads, axle, variant and region
            "ltkvr,ltkavr->akvr", self._padded[step : step + len(self._leaving), :, :-1], self._retreads
        )

    def in_work(self, after: slice) -> Array:
        """Return the casings in the plant at the end of each of those steps, as [step, variant, region]."""
        leaving = self._leaving.sum(axis=3)
        return self._convolved(np.cumsum(leaving, axis=0) - leaving, after)

    def rejected(self, steps: slice) -> Array:
        """Return the casings that the plant rejects in each of those steps, as [step, variant, region]."""
        return self._convolved(self._leaving[:, :, :, -1], steps)

    def _convolved(self, shares: Array, steps: slice) -> Array:
        return np.einsum("stkvrl,ltkvr->svr", sliding_window_view(self._padded, len(shares), axis=0)[steps], shares)
