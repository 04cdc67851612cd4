"""Moves what is uncertain in the tire models toward the observed sales."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np
from scipy import linalg, optimize

from ..demand.market import Market, by_cell
from ..demand.variants import moved
from ..distributions import Array
from .series import SalesSeries

# How log sales differ from the true model's demand. These standard deviations are assumptions.
_NOISE = 0.03  # of one year
_BIAS = 0.02  # of the publisher, the same in every year
_DRIFT = 0.015  # for each year back in time, so that the parameters come out as they are now
_FREEDOM = 6  # misfits are Student's t, so a series that no parameters can follow counts for less
_NUDGE, _LONGEST_STEP, _FARTHEST = 0.01, 2.0, 6.0  # in standard deviations of an error source
_MOST_SOLVES = 12


def calibrate(market: Market, sales: Sequence[SalesSeries]) -> tuple[Market, Array, Array]:
    """The market with its most probable tire models, the move that led there, and the errors that remain.

    With z standard normal, ``errors @ z`` is a draw of further moves. The move minimises

        |move|^2 + the sum over series of (n + nu) log(1 + |whitened misfit of its n log sales|^2 / nu).

    An error source is narrow where the follow-up is ample and wide for a default, which weighs follow-up against sales.
    """
    count, sales = market.error_sources, [series for series in sales if not series.is_original]
    if not count or not sales:
        return market, np.zeros(count), np.eye(count)
    past = replace(market, periods=range(market.periods.start, max(series.periods[-1] for series in sales) + 1))
    whiteners = [_whitener(series) for series in sales]

    @cache
    def misfits(*move: float) -> list[Array]:
        """For each series, [period, variant]: at ``move``, and then with each error source nudged in turn."""
        demand = _nudged_demand(past, np.array(move))
        logs = [np.log1p(series.tires)[:, None] - np.log1p(series.cells @ demand)[series.periods] for series in sales]
        return [whitener @ misfit for whitener, misfit in zip(whiteners, logs, strict=True)]

    def residuals(move: Array) -> Array:
        return np.vstack([move[:, None] + _NUDGE * np.eye(count, count + 1, 1), *map(_robust, misfits(*move))])

    fit = optimize.least_squares(
        lambda move: residuals(move)[:, 0],
        np.zeros(count),
        cast(Any, lambda move: _slopes(residuals(move))),
        (-_FARTHEST, _FARTHEST),
        "dogbox",
        ftol=1e-2,
        x_scale=_LONGEST_STEP,
        max_nfev=_MOST_SOLVES,
    )
    weighted = [m * np.sqrt((_FREEDOM + len(m)) / (_FREEDOM + m[:, 0] @ m[:, 0])) for m in misfits(*fit.x)]
    slopes = _slopes(np.vstack(weighted))
    moves = zip(market.groups, market.by_group(fit.x), strict=True)
    groups = [replace(group, model=moved(group.model, group.error_sources, move)) for group, move in moves]
    return replace(market, groups=groups), fit.x, np.linalg.cholesky(np.linalg.inv(np.eye(count) + slopes.T @ slopes))


def _slopes(values: Array) -> Array:
    return (values[:, 1:] - values[:, :1]) / _NUDGE


def _robust(misfit: Array) -> Array:
    """The misfit, scaled so that its squares add up to the series' term in the objective."""
    squares = (misfit**2).sum(axis=0) + 1e-12
    return misfit * np.sqrt((_FREEDOM + len(misfit)) * np.log1p(squares / _FREEDOM) / squares)


def _whitener(series: SalesSeries) -> Array:
    back = series.periods[-1] - series.periods
    covariance = _BIAS**2 + _DRIFT**2 * np.minimum.outer(back, back) + np.diag(_NOISE**2 + 1 / (series.tires + 10))
    return linalg.solve_triangular(np.linalg.cholesky(covariance), np.eye(len(back)), lower=True)


def _nudged_demand(market: Market, move: Array) -> Array:
    """Groups do not affect each other, so one variant nudges an error source of every group at once."""
    parts, places = market.by_group(move), market.by_group(np.arange(len(move)))
    width = max(map(len, parts)) + 1
    moves = np.vstack([part[:, None] + _NUDGE * np.eye(len(part), width, 1) for part in parts])
    demand = by_cell(replace(market, moves=moves).solve(rough=True))
    variant = np.zeros((len(parts), len(move) + 1), dtype=int)  # of each group, for each nudge
    for group, sources in enumerate(places):
        variant[group, sources + 1] = np.arange(len(sources)) + 1
    return np.take_along_axis(demand, variant[market.cell_groups][None], axis=2)
