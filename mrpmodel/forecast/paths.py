"""Paths of what may happen, month by month, from seeded draws of everything that is not known.

Each draw solves the model again with sampled parameters. Its paths add the errors of the model of sales, of drivers
and of unforeseen change, and then the chance in small numbers. They are made one year at a time, so that memory does
not grow with the horizon.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..demand.market import Market, by_cell
from ..distributions import Array
from ..parallel import ParallelMap
from ..sales.adjustment import Adjustment
from ..sales.errors import SalesErrors, draw_errors
from ..sales.series import SalesSeries
from .forecast import Demand

_SEGMENTS_AT_ONCE = 1500  # classes by regions by draws: about what a processor's cache holds
_PIECES = 8  # a cluster gets few, large pieces of work
_MOST_PATHS, _PATH_CELLS = 5, 100_000  # a draw has up to so many paths, while paths times cells stay below this


class Paths(NamedTuple):
    """One year's tires on each path, in two parts that add up. Both are [cell, month, path], and 0 in known months."""

    expected: Array  # given the path's parameters and errors
    chance: Array


@dataclass(frozen=True)
class Uncertainty:
    """A forecast, and what is not known about it."""

    demand: Demand
    tire_errors: Array  # [error source, error source]: times standard normal numbers, a draw of the moves
    solved: dict[tuple, tuple[int, Array, Array]] = field(default_factory=dict, repr=False)  # kept for the next paths

    def paths(
        self, years: range, walk: Array, draws: int, seed: int, parallel_map: ParallelMap = map
    ) -> Iterator[Paths]:
        """Yield the paths of each year. Any machine or cluster gives the same ones.

        ``walk[cell]`` is the yearly variance of a random walk in log demand that all cells share.
        """
        demand, market, adjustment = self.demand, self.demand.market, self.demand.adjustment
        if (key := (years.start, draws, seed)) not in self.solved:
            self.solved[key] = self._solved(years.start, draws, seed, parallel_map)
        first, centre, drawn = self.solved[key]
        repeats = paths_per_draw(draws, len(market.cells.kind))
        size, (rng,) = draws * repeats, np.random.default_rng(seed).spawn(1)
        chance = market.solver.chance(market.groups, demand.tires[..., 0], size, rng)
        fitted = [series for series, _ in adjustment.fits], [fit.errors for _, fit in adjustment.fits]
        errors = _log_errors(*fitted, years, walk, adjustment.variances, size, rng)
        for year in years:
            is_open = ~adjustment.is_known[year].T
            tires = np.maximum(demand.months[year].T, 0) * is_open
            shape = tires + 1e-9 * is_open
            moved = (
                ratio(shape, shape.sum(axis=1, keepdims=True), 0)[..., None]
                * (drawn[year - first] - centre[year])[:, None]
            )
            expected = np.maximum(tires[..., None] + moved, 0).repeat(repeats, axis=-1) * _factor(next(errors))
            yield Paths(expected, chance.errors(year, expected, rng) * is_open[..., None])

    def _solved(self, start: int, draws: int, seed: int, parallel_map: ParallelMap) -> tuple[int, Array, Array]:
        """Return the first year solved, the forecast as it comes out of a rough solution, and the draws from that year.

        Both are [year, cell, variant] without the known sales. A draw counts by its course from the last sales of each
        series, so its earlier years are not solved. That would move a bound by under 0.01%.
        """
        market, adjustment = self.demand.market, self.demand.adjustment
        last_sales = [fit.errors.last_month // 12 for _, fit in adjustment.fits]
        first = max(min([start, *last_sales]), market.periods.start)
        market = replace(market, periods=range(first, market.periods.stop))
        size = max(1, _SEGMENTS_AT_ONCE // int(np.prod(market.solver.segments)))
        batches = [(number, min(size, draws - done)) for number, done in enumerate(range(0, draws, size))]
        per_piece = max(4, -(-len(batches) // _PIECES))
        pieces = [batches[at : at + per_piece] for at in range(0, len(batches), per_piece)]
        drawn = parallel_map(partial(_solve_draws, market, adjustment, self.tire_errors, seed), pieces)
        return first, _roughly(market, adjustment), np.concatenate(list(drawn), axis=-1)


def paths_per_draw(draws: int, cells: int) -> int:
    """Return how many paths each draw gives: more for a small forecast, where they cost little."""
    return int(np.clip(_PATH_CELLS // (draws * cells), 1, _MOST_PATHS))


def _solve_draws(
    market: Market, adjustment: Adjustment, tire_errors: Array, seed: int, batches: Sequence[tuple[int, int]]
) -> Array:
    """Return demand as [period solved, cell, draw], for batches that are given by their number and size."""
    drawn = []
    for number, draws in batches:
        rng = np.random.default_rng([seed, number])
        moves = tire_errors @ rng.standard_normal((market.error_sources, draws))
        sampled = replace(market, solver=market.solver.sampled(draws, rng), moves=moves)
        drawn.append(_roughly(sampled, adjustment)[market.periods.start :].copy())
    return np.concatenate(drawn, axis=-1)


def _roughly(market: Market, adjustment: Adjustment) -> Array:
    model = by_cell(market.solve(rough=True))
    return model * adjustment.refitted(model)


def _log_errors(
    sales: Sequence[SalesSeries],
    errors: Sequence[SalesErrors],
    years: range,
    walk: Array,
    variances: Array,
    paths: int,
    rng: np.random.Generator,
) -> Iterator[Array]:
    """Yield [cell, month, path] for each year: the error of the cell's series of sales, plus one that all cells share.

    The variance of the shared one is ``walk[cell]`` for each year ahead, plus ``variances[year, cell]``.
    """
    shared, series = rng.standard_normal(paths), np.zeros(len(walk), int)
    for number, one in enumerate(sales, 1):
        series[one.cells > 0] = number
    for year, by_series in zip(years, draw_errors(errors, years, paths, rng), strict=True):
        sd = np.sqrt((year - years.start + 1) * walk + variances[year])
        yield np.concatenate([np.zeros((1, 12, paths)), by_series])[series] + sd[:, None, None] * shared


def _factor(errors: Array) -> Array:
    """Turn log errors into factors on demand. A large rise grows in a straight line, not exponentially.

    Sales that have fallen a hundredfold have large log errors, but are not thereby likely to rise a hundredfold.
    """
    return np.exp(np.minimum(errors, np.arcsinh(errors)))
