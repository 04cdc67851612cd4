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
        self._due = np.zeros((steps + len(self._leaving), visits, len(FROM_PLANT), *pools))
        self._now = 0
        self.ready = np.zeros((len(AXLES), visits, *pools))  # [axle, retreads, variant, region]

    def receive(self, casings: Array) -> None:
        """Takes in ``casings[retreads, variant, region]`` through this step."""
        self._due[self._now : self._now + len(self._leaving)] += self._leaving * casings[:, None]

    def deliver(self) -> Array:
        """Adds this step's retreads to the ready ones, and gives the casings rejected, [variant, region]."""
        due = self._due[self._now]
        self.ready[:, 1:] += due[:-1, :-1].swapaxes(0, 1)
        rejected = due[:, -1].sum(axis=0)
        due[:] = 0
        return rejected

    def end_step(self) -> None:
        """Casings that came in after this step's delivery, and are already due, go out with the next one."""
        self._now += 1
        self._due[self._now] += self._due[self._now - 1]

    @property
    def in_work(self) -> Array:
        return self._due[self._now : self._now + len(self._leaving)].sum(axis=(0, 1, 2))
