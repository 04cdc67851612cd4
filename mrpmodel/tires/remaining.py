"""How much further each tire now on a wheel will run.

    P(life in dx | what is known) is proportional to law(dx / scale) * likelihood of its depths, for x beyond its wear

Accidents end it sooner, at a constant rate. All is in the unit of the tire model.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..distributions import Array, Distribution
from .tread import WearRates

_CELLS = 48  # in the table of each tire. They widen with the square of their number.
_POINTS = 1024  # in the table of each law
_OUTLIER_SHARE = 1e-3  # of tires, whose life is exponential: one far past its kind's life must not come off this minute
_BLOCK = 2_000_000  # numbers worked on at once


class SurvivalTables(NamedTuple):
    """The survival functions of several wear-out distributions, tabulated since each is read at very many points."""

    median: Array  # [law]
    longest: Array  # [law]: what one tire in 10,000 outlasts
    left: Array  # [law, point]: its survival, from 0 to twice that

    @classmethod
    def of(cls, laws: Sequence[Distribution]) -> "SurvivalTables":
        median, longest = np.reshape([law.ppf([0.5, 0.9999]) for law in laws], (-1, 2)).T
        left = [law.sf(np.linspace(0, 2 * end, _POINTS + 1)) for law, end in zip(laws, longest, strict=True)]
        return cls(median, longest, np.reshape(left, (-1, _POINTS + 1)))

    def surviving(self, law: np.ndarray, ages: Array) -> Array:
        """Interpolate each tire's survival at ``ages[..., tire, point]``, from the table numbered ``law[tire]``."""
        position = np.minimum(ages * (_POINTS / 2 / self.longest[law, None]), _POINTS - 1e-6)
        index = position.astype(np.intp) + (_POINTS + 1) * law[:, None]
        before, after = self.left.take(index), self.left.take(index + 1)
        outliers = _OUTLIER_SHARE * np.exp(-np.minimum(ages / self.median[law, None], 50))
        return before + (after - before) * (position - np.floor(position)) + outliers


@dataclass(frozen=True)
class Mounted:
    """The tires now on wheels, with what determines the remaining life of each. Arrays are by tire."""

    laws: SurvivalTables
    power: float  # as in ``TreadWear``
    law: np.ndarray  # its index in ``laws``
    scale: Array  # a factor on that law, for its make and its vehicle
    worn: Array
    accidents: Array  # for each unit of wear
    sent: Array  # the chance of going to the plant once it is worn out, were there no limit on retreads
    rates: WearRates
    pulls: Array  # as in ``TreadWear``

    def where(self, kept: np.ndarray | slice) -> "Mounted":
        columns = {name: getattr(self, name)[kept] for name in ("law", "scale", "worn", "accidents", "sent", "pulls")}
        return replace(self, rates=WearRates(*(column[kept] for column in self.rates)), **columns)

    @cached_property
    def reach(self) -> Array:
        """The further wear that each tire's survival table covers, by which it is taken to have worn out."""
        median, longest = self.laws.median[self.law] * self.scale, self.laws.longest[self.law] * self.scale
        return np.maximum(1.2 * longest - self.worn, median)

    @cached_property
    def table(self) -> Array:
        """Each tire's chance of not having worn out at each point of its further wear: [1, tire, cell edge]."""
        blocks = range(0, max(len(self.law), 1), size := _BLOCK // _CELLS)
        return np.hstack([self.where(slice(at, at + size)).table_for(np.ones((1, 1))) for at in blocks])

    def table_for(self, life: Array) -> Array:
        """Return each tire's survival over its further wear, as ``table``, with lives times ``life[variant, tire]``."""
        edges = self.worn[:, None] + self.reach[:, None] * np.linspace(0, 1, _CELLS + 1) ** 2
        middles, mass = (edges[:, 1:] + edges[:, :-1]) / 2, np.zeros(1)
        fits = np.array([self.rates.log_likelihood(middles / pull[:, None], self.power) for pull in self.pulls.T])
        for pull, fit in zip(self.pulls.T, np.exp(fits - fits.max(axis=(0, 2))[:, None]), strict=True):
            left = self.laws.surviving(self.law, edges / (self.scale * pull * life)[..., None])
            left[..., -1] = 0
            mass = mass + np.maximum(-np.diff(left), 1e-200) * fit
        left = np.zeros((*mass.shape[:-1], _CELLS + 1))
        left[..., :-1] = np.cumsum(mass[..., ::-1], axis=-1)[..., ::-1]
        return left / left[..., :1]

    def ends(self, run: Array, table: Array) -> tuple[Array, Array]:
        """Return the chances of wear-out and of an accident in each step of distance ``run[variant, tire, edge]``."""
        share = np.clip(run / self.reach[:, None], 0, 1)
        cell = np.minimum(np.sqrt(share) * _CELLS, _CELLS - 1).astype(int)
        before, after = (np.take_along_axis(table, cell + step, axis=-1) for step in (0, 1))
        unworn = before + (after - before) * (share * _CELLS**2 - cell**2) / (2 * cell + 1)
        no_accident = np.exp(-self.accidents[:, None] * run)
        worn_out = np.maximum(-np.diff(unworn), 0) * (no_accident[..., 1:] + no_accident[..., :-1]) / 2
        return worn_out, np.maximum(-np.diff(unworn * no_accident) - worn_out, 0)

    def until(self, run: Array) -> tuple[Array, Array, Array]:
        """Return each tire's chances of wear-out and of an accident within ``run[tire]``, and its mean distance run."""
        edges = np.minimum(run, self.reach)[:, None] * np.linspace(0, 1, _CELLS + 1) ** 2
        worn_out, accident = (chances[0] for chances in self.ends(edges[None], self.table))
        off = worn_out + accident
        mean = np.sum(off * (edges[:, 1:] + edges[:, :-1]), axis=1) / 2 + (1 - off.sum(axis=1)) * edges[:, -1]
        return worn_out.sum(axis=1), accident.sum(axis=1), mean

    def sample(self, draws: int, rng: np.random.Generator) -> tuple[Array, np.ndarray]:
        """Draw each tire's remaining life, and whether it then goes to the plant. Both arrays are [draw, tire]."""
        uniform, cells = rng.random((2, draws, len(self.law))), np.linspace(0, 1, _CELLS + 1) ** 2
        shares = [np.interp(uniform[0, :, tire], 1 - left, cells) for tire, left in enumerate(self.table[0])]
        worn_out = np.reshape(shares, (-1, draws)).T * self.reach
        accident = rng.exponential(size=worn_out.shape) / np.maximum(self.accidents, 1e-100)
        return np.minimum(worn_out, accident), (worn_out < accident) & (uniform[1] < self.sent)
