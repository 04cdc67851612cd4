"""Moves what is uncertain in the tire models toward the observed sales."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any, cast

import numpy as np
from scipy import optimize

from ..demand.market import Market, by_cell
from ..demand.variants import moved
from ..distributions import Array
from .fit import Evidence, SalesFit, fit_sales
from .season import seasons_of
from .series import SalesSeries

_BIAS = 0.02  # the sd of a publisher's error that is the same in every year, as an assumption
_FREEDOM = 6  # misfits are Student's t, so a series that no parameters can follow counts for less
_NUDGE, _LONGEST_STEP, _FARTHEST = 0.01, 2.0, 6.0  # in standard deviations of an error source
_MOST_SOLVES = 12


def calibrate(market: Market, sales: Sequence[SalesSeries]) -> tuple[Market, Array, Array]:
    """The market with its most probable tire models, the move that led there, and the errors that remain.

    The model of sales gives each series' lasting level at its last sales, with a standard error. The move minimises

        |move|^2 + the sum over series of (1 + nu) log(1 + ((level - log model) / standard error)^2 / nu).

    An error source is narrow where the follow-up is ample and wide for a default, which weighs follow-up against sales.
    With z standard normal, ``errors @ z`` is a draw of further moves.
    """
    count, sales = market.error_sources, [series for series in sales if not series.is_original]
    if not count or not (fits := _levels(market, sales)):
        return market, np.zeros(count), np.eye(count)
    cells, years = np.array([cells for cells, _ in fits]), np.array([fit.last_month // 12 for _, fit in fits])
    levels, variances = np.array([fit.lasting for _, fit in fits]).T[..., None]
    latest = replace(market, periods=range(years.min(), years.max() + 1))

    @cache
    def modelled(*move: float) -> Array:
        """[series, variant]: the log model at ``move``, and then with each error source nudged in turn."""
        demand = cells @ _nudged_demand(latest, np.array(move))
        return np.log1p(demand[years, np.arange(len(years))])

    def misfits(move: Array) -> Array:
        return (levels + modelled(*np.zeros(count))[:, :1] - modelled(*move)) / np.sqrt(variances + _BIAS**2)

    def residuals(move: Array) -> Array:
        misfit = misfits(move)
        robust = np.sign(misfit) * np.sqrt((_FREEDOM + 1) * np.log1p(misfit**2 / _FREEDOM))
        return np.vstack([move[:, None] + _NUDGE * np.eye(count, count + 1, 1), robust])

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
    misfit = misfits(fit.x)
    slopes = _slopes(misfit) * np.sqrt((_FREEDOM + 1) / (_FREEDOM + misfit[:, :1] ** 2))
    moves = zip(market.groups, market.by_group(fit.x), strict=True)
    groups = [replace(group, model=moved(group.model, group.error_sources, move)) for group, move in moves]
    return replace(market, groups=groups), fit.x, np.linalg.cholesky(np.linalg.inv(np.eye(count) + slopes.T @ slopes))


def _levels(market: Market, sales: Sequence[SalesSeries]) -> list[tuple[Array, SalesFit]]:
    """The cells and the fit of each series that has one, around the model as it is before calibration."""
    if not sales:
        return []
    past = replace(market, periods=range(market.periods.start, max(series.months[-1] for series in sales) // 12 + 1))
    demand = np.repeat(by_cell(past.solve(rough=True))[..., 0] / 12, 12, axis=0)
    evidence = [
        Evidence(series, season, model := demand @ series.cells, model, np.zeros((len(demand), 0)))
        for series, season in zip(sales, seasons_of(sales)[0], strict=True)
    ]
    return [(series.cells, fit) for series, fit in zip(sales, fit_sales(evidence), strict=True) if fit]


def _slopes(values: Array) -> Array:
    return (values[:, 1:] - values[:, :1]) / _NUDGE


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
