"""Moves what is uncertain in the tire models toward the observed sales."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ..demand.market import Group, split
from ..distributions import Array
from ..fleet.outlook import Vehicles
from .adjustment import Series

# How log sales differ from the true model's: a year's noise, a publisher's bias, and drift for each year back in time.
_NOISE, _BIAS, _DRIFT = 0.03, 0.02, 0.015
_NU = 6
_MOST_SOLVES, _CLOSE_ENOUGH = 12, 0.25  # the fall in the objective that another step promises
_NUDGE, _LONGEST_STEP, _FARTHEST = 0.01, 2.0, 6.0  # in standard deviations of a doubt


@dataclass(frozen=True)
class Calibration:
    """The doubts of all groups after seeing the sales: move + errors @ z, with z standard normal, is a draw."""

    move: Array  # [doubt]
    errors: Array  # [doubt, doubt]


def calibrate(groups: Sequence[Group], vehicles: Vehicles, sales: Sequence[Series]) -> Calibration:
    """The most probable moves, by Gauss-Newton on

        |moves|^2 + sum over series of (n + nu) log(1 + |whitened misfit of its n log sales|^2 / nu).

    A doubt is narrow where the follow-up is ample and wide for a default, which weighs the one against the other.
    Misfits may grow into the past, so the parameters come out as they are now. They are Student's t, so a series
    that no parameters can follow counts for less, and its wiggles are not chased.
    """
    count = sum(len(group.doubts) for group in groups)
    best, curvature, step, lowest = np.zeros(count), np.eye(count), np.zeros(count), np.inf
    sales = [series for series in sales if not series.is_original]
    years = [int(year) for series in sales for year in series.years]
    whiteners = [_whitener(series) for series in sales]
    freedom = _NU + np.array([len(series.years) for series in sales])
    for _ in range(_MOST_SOLVES if count and sales else 0):
        move = best + step
        demand = _nudged_demand(groups, vehicles, move, slice(min(years), max(years) + 1))
        misfits = [
            whitener @ (np.log1p(series.tires)[:, None] - series.log_modelled(demand)[series.years])
            for whitener, series in zip(whiteners, sales, strict=True)
        ]
        sizes = _NU + np.array([own[:, 0] @ own[:, 0] for own in misfits])
        if (objective := move @ move + freedom @ np.log(sizes)) < lowest:
            best, lowest = move, objective
            misfit = np.vstack([own * weight for own, weight in zip(misfits, np.sqrt(freedom / sizes), strict=True)])
            slopes = (misfit[:, :1] - misfit[:, 1:]) / _NUDGE
            curvature = np.eye(count) + slopes.T @ slopes
            step = np.linalg.solve(curvature, slopes.T @ misfit[:, 0] - move)
            step = np.clip(move + step / max(1, np.abs(step).max() / _LONGEST_STEP), -_FARTHEST, _FARTHEST) - move
            if step @ curvature @ step < _CLOSE_ENOUGH:
                return Calibration(best + step, _root_of_inverse(curvature))
        else:  # past a kink, as where retreads begin to wait
            step = step / 3
            if step @ curvature @ step < _CLOSE_ENOUGH:
                break
    return Calibration(best, _root_of_inverse(curvature))


def _root_of_inverse(curvature: Array) -> Array:
    return np.linalg.cholesky(np.linalg.inv(curvature))


def _whitener(series: Series) -> Array:
    back = series.years[-1] - series.years
    covariance = _BIAS**2 + _DRIFT**2 * np.minimum.outer(back, back) + np.diag(_NOISE**2 + 1 / (series.tires + 10))
    return linalg.solve_triangular(np.linalg.cholesky(covariance), np.eye(len(back)), lower=True)


def _nudged_demand(groups: Sequence[Group], vehicles: Vehicles, move: Array, wanted: slice) -> Array:
    """[year, kind, group, variant, region]: at ``move``, and then with each doubt nudged in turn."""
    parts = []
    for group, own, places in zip(groups, split(groups, move), split(groups, np.arange(len(move))), strict=True):
        demand = group.rough_demand(vehicles, own[:, None] + _NUDGE * np.eye(len(own), len(own) + 1, 1), wanted)
        variant = np.zeros(len(move) + 1, dtype=int)  # another group's doubt changes nothing here
        variant[places + 1] = np.arange(len(own)) + 1
        parts.append(demand[:, :, variant])
    return np.stack(parts, axis=2)
