"""Moves what is uncertain in the tire models toward the observed sales."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from ..demand.market import Market, by_cell
from ..demand.variants import moved
from ..distributions import Array
from .fit import Evidence, SalesFit, fit_sales
from .season import seasons_of
from .series import SalesSeries

_BIAS = 0.02  # the sd of a publisher's error that is the same in every year, as an assumption
_DOF = 6  # degrees of freedom: misfits are Student's t, so a series that no parameters can follow counts for less
_DIFF_STEP, _SMALL_STEP, _LONGEST_STEP, _FARTHEST = 0.01, 0.15, 2.0, 6.0  # in standard deviations of an error source
_MOST_SOLVES = 12


def calibrate(market: Market, sales: Sequence[SalesSeries]) -> tuple[Market, Array, Array]:
    """Fit the tire models to sales. Return the calibrated market, its parameters' move, and their remaining errors.

    The model of sales gives each series' lasting level at its last sales, with a standard error. The move minimises

        |move|^2 + the sum over series of (1 + nu) log(1 + ((level - log model) / standard error)^2 / nu).

    An error source is narrow where the follow-up is ample and wide for a default, which weighs follow-up against sales.
    With z standard normal, ``errors @ z`` is a draw of further moves.
    """
    count, sales = market.error_sources, [series for series in sales if not series.is_original]
    if not count or not (fits := _levels(market, sales)):
        return market, np.zeros(count), np.eye(count)
    cells, years = np.array([cells for cells, _ in fits]), np.array([fit.errors.last_month // 12 for _, fit in fits])
    levels, variances = np.array([fit.lasting for _, fit in fits]).T
    sds = np.sqrt(variances + _BIAS**2)
    latest = replace(market, periods=range(years.min(), years.max() + 1))

    move, longest, step, targets = np.zeros(count), _LONGEST_STEP, np.zeros(count), None
    misfits, slopes = np.zeros(len(fits)), np.zeros((len(fits), count))
    for _ in range(_MOST_SOLVES):
        modelled = np.log1p((cells @ _perturbed_demand(latest, move))[years - years.min(), np.arange(len(years))])
        targets = levels + modelled[:, 0] if targets is None else targets
        misfits, slopes = (
            (targets - modelled[:, 0]) / sds,
            (modelled[:, 1:] - modelled[:, :1]) / _DIFF_STEP / sds[:, None],
        )
        before, step = step, _best_step(move, misfits, slopes)
        if step @ before < 0:  # it has passed the best move, as it may where retreads run short
            longest = np.abs(before).max() / 2
        step *= longest / max(longest, np.abs(step).max())
        move, misfits = move + step, misfits - slopes @ step
        if np.abs(step).max() < _SMALL_STEP:
            break
    slopes *= np.sqrt((_DOF + 1) / (_DOF + misfits**2))[:, None]
    moves = zip(market.groups, market.by_group(move), strict=True)
    groups = [replace(group, model=moved(group.model, group.error_sources, part)) for group, part in moves]
    return replace(market, groups=groups), move, np.linalg.cholesky(np.linalg.inv(np.eye(count) + slopes.T @ slopes))


def _levels(market: Market, sales: Sequence[SalesSeries]) -> list[tuple[Array, SalesFit]]:
    """Fit the sales around the uncalibrated model, and return the cells and the fit of each series that has one."""
    if not sales:
        return []
    first, last = min(series.months[0] for series in sales), max(series.months[-1] for series in sales)
    past = replace(market, periods=range(first // 12, last // 12 + 1))
    demand = np.repeat(by_cell(past.solve())[..., 0] / 12, 12, axis=0)
    evidence = [
        Evidence(series, season, model := demand @ series.cells, model, np.zeros((len(demand), 0)))
        for series, season in zip(sales, seasons_of(sales)[0], strict=True)
    ]
    return [(series.cells, fit) for series, fit in zip(sales, fit_sales(evidence), strict=True) if fit]


def _best_step(move: Array, misfits: Array, slopes: Array) -> Array:
    """Return the change in ``move`` that minimises the calibration objective, taking log demand as linear in it."""

    def objective(step: Array) -> tuple[float, Array]:
        left = misfits - slopes @ step
        value = (move + step) @ (move + step) + (_DOF + 1) * np.log1p(left**2 / _DOF).sum()
        return value, 2 * (move + step) - 2 * (_DOF + 1) * (left / (_DOF + left**2)) @ slopes

    bounds = [(-_FARTHEST - part, _FARTHEST - part) for part in move]
    return optimize.minimize(objective, np.zeros(len(move)), jac=True, bounds=bounds).x


def _perturbed_demand(market: Market, move: Array) -> Array:
    """Return demand as [period, cell, variant]: at ``move``, then with a small step in each error source in turn.

    Groups do not affect each other, so one solved variant steps a source of every group.
    """
    parts, indices = market.by_group(move), market.by_group(np.arange(len(move)))
    width = max(map(len, parts)) + 1
    moves = np.vstack([part[:, None] + _DIFF_STEP * np.eye(len(part), width, 1) for part in parts])
    demand = by_cell(replace(market, moves=moves).solve(rough=True))[market.periods]
    variant = np.zeros((len(parts), len(move) + 1), dtype=int)  # of each group, for each source
    for group, sources in enumerate(indices):
        variant[group, sources + 1] = np.arange(len(sources)) + 1
    return np.take_along_axis(demand, variant[market.cells.group][None], axis=2)
