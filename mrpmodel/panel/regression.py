"""What moves a total of sales from outside: the market, drivers, and buying ahead of a rise in price."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..arrays import ratio
from ..distributions import Array
from ..mixture import Cases, Grid, fit_mixture
from ..sales.drivers import within_experience
from ..sales.fit import sales_process
from ..sales.prior import DRIFTS, IS_RIGHT, MARKETS, NOISES, WEIGHTS
from .panel import Groups, Panel

AROUND_A_RISE = (-2, -1, 0, 1, 2)
"""The months, counted from a rise in price, whose sales it may move."""

# These are assumptions.
_USUAL_RISE = 0.05  # buying ahead grows with the square root of a rise, since stores fill up
_LEVEL_SD, _TREND_SD, _SEASON_SD, _DRIVER_SD = 2.0, 0.04, 0.15, 1.0  # the priors of the coefficients, all around 0
_RISE_SDS = (0.08, 0.3, 0.2, 0.15, 0.08)
_FOLLOWS = 0.6  # the chance that a company follows a market whose sales are known
_EVIDENCE = 2  # standard errors from 0, below which a driver has no effect
_MONTHS = 15 * 12  # that are fitted


class Influences(NamedTuple):
    """What may move the series from outside. Arrays have the months ahead too."""

    market: Array  # [month, series]: the log of the market's course, which each kind of sales follows by some weight
    is_measured: np.ndarray  # [series]: whether that course rests on the market's sales, and not on a model alone
    drivers: Array  # [month, driver, region]: their logs
    region: np.ndarray  # [series]
    rises: Array  # [month, series]: by what share the price rises in that month


class Effects(NamedTuple):
    """The fitted effects, which are the same for all series of a kind."""

    weights: Array  # [kind]: on the market's course
    elasticities: Array  # [driver, kind]
    variances: Array  # of those
    pulled: Array  # [month around a rise, kind]: what a usual rise adds to log sales
    followed: Array  # [month, series]: the three parts of log sales
    driven: Array
    ahead_of_rises: Array

    @property
    def factors(self) -> Array:
        return np.exp(self.followed + self.driven + self.ahead_of_rises)


def effects(panel: Panel, course: Array, kinds: Groups, given: Influences) -> Effects:
    """Regress each kind's total sales, over their known ``course``, on the influences."""
    expected = course[: panel.end] * panel.usual(course) * panel.is_known
    shares, drivers = ratio(expected, kinds.sum(expected)[:, kinds.of], 0), given.drivers.shape[1]
    pulls, reach = np.sqrt(np.maximum(given.rises, 0) / _USUAL_RISE), max(AROUND_A_RISE)
    pulls = np.pad(np.minimum(pulls, 2), ((reach, reach), (0, 0)))
    pulls = [pulls[reach - lag :][: len(course)] for lag in AROUND_A_RISE] if pulls.any() else []
    logs = within_experience(given.drivers, np.flatnonzero(panel.is_known.any(axis=1) | (not panel.is_known.any())))
    logs = [(logs[:, driver] - logs[panel.end - 1, driver])[:, given.region] for driver in range(drivers)]
    weights, (means, variances) = np.zeros(kinds.count), np.zeros((2, drivers + len(AROUND_A_RISE), kinds.count))
    if logs or pulls or given.market.any():
        totals = np.array([kinds.sum(shares * one[: panel.end]) for one in (given.market, *logs, *pulls)])
        sold, lengths = kinds.sum(panel.by_month(course) * (expected > 0)), kinds.sum(shares * panel.lengths)
        for kind, series in enumerate(kinds.first):
            parts = sold[:, kind], kinds.sum(expected)[:, kind], lengths[:, kind], totals[..., kind].T
            found = _regress(*parts, drivers, bool(given.is_measured[series]))
            weights[kind], means[: len(totals) - 1, kind], variances[: len(totals) - 1, kind] = found
    means[:drivers] *= means[:drivers] ** 2 > _EVIDENCE**2 * variances[:drivers]
    driven, pulled = (
        sum((one * mean[kinds.of] for one, mean in zip(arrays, rows, strict=False)), np.zeros(course.shape))
        for arrays, rows in ((logs, means), (pulls, means[drivers:]))
    )
    followed = given.market * weights[kinds.of]
    return Effects(weights, means[:drivers], variances[:drivers], means[drivers:], followed, driven, pulled)


def _regress(
    sold: Array, expected: Array, lengths: Array, columns: Array, drivers: int, is_measured: bool
) -> tuple[float, Array, Array]:
    """Return the weight on the first of ``columns[month, column]``, and the others' coefficients and variances."""
    months, count = np.flatnonzero(expected > 0)[-_MONTHS:], columns.shape[1] - 1
    # A model's growth shows in sales as little as it does in a market's. Known sales are more often followed.
    chances = np.exp(MARKETS.log_weights) * (1 - _FOLLOWS * is_measured) + _FOLLOWS * is_measured * IS_RIGHT
    length = np.round(lengths[months]).astype(int)
    _, block = np.unique(months - months % np.maximum(length, 1), return_inverse=True)
    if len(months) == 0 or block[-1] < 2 or sold[months].sum() <= 0:
        return float(chances @ WEIGHTS), np.zeros(count), np.ones(count)
    mean = (block == np.arange(block[-1] + 1)[:, None]) / np.bincount(block)[:, None]
    index = mean @ sold[months] / (mean @ expected[months])
    values = np.log(np.maximum(index, 0) + 0.02 * index.mean())
    by_month = np.column_stack(
        [columns[months, 1:] - columns[months[-1], 1:], np.ones(len(months)), (months - months[-1]) / 12]
    )
    regressors = mean @ np.column_stack([by_month, np.eye(12)[months % 12]])

    chosen = np.unique(np.vstack([np.zeros(drivers), np.eye(drivers), np.ones(drivers)]), axis=0)
    others = [*_RISE_SDS[: count - drivers], _LEVEL_SD, _TREND_SD, *[_SEASON_SD] * 12]
    sds = np.hstack([_DRIVER_SD * chosen, np.tile(others, (len(chosen), 1))])
    cases = Cases(np.full(len(sds), -np.log(len(sds))), 0 * sds, sds)
    grid = Grid(
        DRIFTS**2, NOISES**2 + len(months) / (12 * sold[months].sum()), WEIGHTS, MARKETS.log_variances, np.log(chances)
    )
    first = int(months[0])
    process = sales_process(tuple((months - first).tolist()), tuple(block.tolist()), first % 12, months[-1] - first + 2)
    offset = mean @ (columns[months, 0] - columns[months[-1], 0])
    fit = fit_mixture(values, offset, regressors, np.zeros((1, sds.shape[1])), process, grid, cases)
    chances = special.softmax(np.log(chances) + fit.log_likelihood)
    means = chances @ fit.coefficients[:, :count]
    variances = chances @ (fit.coefficient_variances[:, :count] + (fit.coefficients[:, :count] - means) ** 2)
    return float(chances @ WEIGHTS), means, variances
