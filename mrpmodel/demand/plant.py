"""The casings in the retreading plant, and the ready retreads that wait for a position."""

import math

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from ..tires.model import AXLES, RETREADING, TireModel
from .variants import FROM_PLANT, sojourn_before
from .wear import SojournTable


class Plant:
    """One pool of casings for each variant and region."""

    def __init__(self, model: TireModel, chances: Array, makes: Array, step: float, steps: int, variants: int) -> None:
        """``chances[retreads, destination, variant]`` says where casings go from the plant. ``step`` is in years.

        ``makes[axle, region]`` marks the retreads that a region makes. The share of any other is spread over those.
        """
        visits, pools, chances = len(chances), (variants, makes.shape[1]), chances[..., None]
        if not makes.all():
            retreads, rejected = chances[:, :-1] * makes[:, None], chances[:, -1:] * np.ones(pools[1])
            made = retreads * ratio(1 - rejected, retreads.sum(axis=1, keepdims=True), 0)
            chances = np.concatenate([made, 1 - made.sum(axis=1, keepdims=True)], axis=1)
        stays = [model.stay(RETREADING, retreads) for retreads in range(visits)]
        sojourns = [sojourn_before(stay, to) for stay in stays for to in FROM_PLANT]
        table = SojournTable(sojourns, (visits, len(FROM_PLANT), 1))
        lags = np.arange(min(math.ceil(table.reach.max() / step), steps) + 1).reshape(-1, 1, 1, 1)
        left = np.minimum.accumulate(np.minimum(table.left((lags + 0.5) * step, np.array(step / 2)), 1))
        self._leaving = -np.diff(left, axis=0, prepend=1, append=0)[..., None] * chances
        self._leaving_late = np.concatenate([0 * self._leaving[:1], self._leaving[1:]])
        self._leaving_late[1] += self._leaving[0]
        self._due = np.zeros((steps + len(self._leaving), visits, len(FROM_PLANT), *pools))  # by the step of leaving
        self.received = np.zeros((steps, visits, *pools))
        self.ready = np.zeros((len(AXLES), visits, *pools))  # [axle, retreads, variant, region]

    def receive(self, step: int, casings: Array, late: bool = False) -> None:
        """Takes in ``casings[retreads, variant, region]`` through a step. ``late`` ones have missed its delivery."""
        leaving = self._leaving_late if late else self._leaving
        self._due[step : step + len(leaving)] += leaving * casings[:, None]
        self.received[step] += casings

    def deliver(self, step: int) -> None:
        """Adds that step's retreads to the ready ones."""
        self.ready[:, 1:] += self._due[step, :-1, :-1].swapaxes(0, 1)

    def in_work(self, after: int) -> Array:
        """[variant, region]: the casings in the plant, when that step has just ended."""
        return self._due[after + 1 : after + len(self._leaving)].sum(axis=(0, 1, 2))

    def rejected(self, until: int) -> Array:
        """[step, variant, region]: the casings rejected, before that step."""
        rejected = self._due[: len(self.received), :, -1].sum(axis=1)
        rejected[until:] = 0
        return rejected
