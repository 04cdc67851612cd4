"""Draws of demand in whole tires, and the demand between any two days."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..distributions import Array


@dataclass(frozen=True)
class Draws:
    """The demand on each of many stores: its forecast, and equally likely paths around that."""

    edges: Array  # the day on which each month begins, from 0, and the one on which the last ends
    forecast: Array  # [store, month]
    paths: np.ndarray  # [store, month, path]: whole tires
    batch: np.ndarray  # [store]: the tires that are needed at once, such as those of an axle

    def where(self, stores: np.ndarray | slice) -> "Draws":
        return Draws(self.edges, self.forecast[stores], self.paths[stores], self.batch[stores])

    def expected_before(self, days: np.ndarray) -> Array:
        """Return the forecast demand before each of ``days[store, ...]``. It comes evenly through a month."""
        month, part = self._month_of(days)
        so_far = self.forecast.cumsum(axis=1) - self.forecast
        return np.take_along_axis(so_far, month, 1) + part * np.take_along_axis(self.forecast, month, 1)

    def drawn_before(self, days: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Return each path's demand before ``days[store]``, as [store, path]. Any day of a month is as likely."""
        (month, part), stores = self._month_of(days), np.arange(len(days))
        return self._before[stores, month] + _thinned(
            self.paths[stores, month], part[:, None], self.batch[:, None], rng
        )

    def around(self, forecast: Array, rng: np.random.Generator) -> "Draws":
        """Return these draws moved to another forecast, such as a scenario's.

        Where it is lower, each tire of a path stays with that chance. Where it is higher, Poisson demand is added, in
        proportion to the path's own level. Poisson paths stay Poisson, and an error of the level keeps its share.
        """
        batch, old, new = self.batch[:, None, None], self.forecast[..., None], forecast[..., None]
        kept = _thinned(self.paths, np.minimum(ratio(new, old, 1), 1), batch, rng)
        total, mean = self.paths.sum(axis=1, keepdims=True), self.paths.mean(axis=2).sum(axis=1)[:, None, None]
        lasting = np.clip(1 - ratio(batch * mean, total.var(axis=2, keepdims=True), 1), 0, 1)
        level = 1 + lasting * (ratio(total, mean, 1) - 1)
        added = batch * rng.poisson(np.maximum(new - old, 0) * level / batch)
        return Draws(self.edges, forecast, kept + added, self.batch)

    @cached_property
    def _before(self) -> np.ndarray:
        return self.paths.cumsum(axis=1) - self.paths

    def _month_of(self, days: np.ndarray) -> tuple[np.ndarray, Array]:
        """Return the month of each day, and the share of that month which has passed."""
        month = np.clip(np.searchsorted(self.edges, days, "right") - 1, 0, len(self.edges) - 2)
        return month, np.minimum((days - self.edges[month]) / np.diff(self.edges)[month], 1)


def whole_tires(paths: Array) -> np.ndarray:
    """Round ``paths[store, month, path]`` to counts that are never negative, keeping each running total."""
    counts, drawn, counted = np.empty(paths.shape, np.int32), np.zeros(paths[:, 0].shape), 0
    for month in range(paths.shape[1]):
        drawn += paths[:, month]
        counts[:, month] = np.clip(np.rint(drawn) - counted, 0, np.iinfo(np.int32).max)
        counted = counted + counts[:, month].astype(float)
    return counts


def _thinned(tires: np.ndarray, chance: Array, batch: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Return the tires that are left if each batch of them stays with that chance."""
    if (batch == 1).all():
        return rng.binomial(tires, chance)
    batches, rest = np.divmod(tires, batch)
    return batch * rng.binomial(batches, chance) + rest * (rng.random(tires.shape) < chance)
