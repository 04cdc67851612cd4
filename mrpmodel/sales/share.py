"""One company's sales as a share of the market.

The share is fitted by the model of sales, with the market's forecast in the place of the model:

    log share = trend * years + level + swing + season + outliers + noise
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from ..mixture import Cases
from .adjustment import Adjustment
from .errors import STEP_VARIANCES, SalesErrors
from .fit import Evidence, SalesFit, fit_sales
from .prior import SalesPrior
from .season import seasons_of
from .series import SalesSeries

# These are assumptions. docs/method/accuracy.md says how they did on simulated and real series.
_TREND_CHANCE, _TREND_SD = 0.5, 0.05  # that the share has a steady trend, and the size of one, in logs a year
_TREND_KEPT = 0.75  # from one year ahead to the next
_TREND_ERROR = 0.7  # the sd of what a trend adds ahead, as a share of that: it may stop at once, or not fade
_COUNT_KEPT = 0.7  # in a thin series, each year back counts this much of the year after it
_POOLED_TIRES = 2  # the pooled share counts as so many tires sold: shares differ by 70% between series
STOPPED_AFTER = 24  # months. A series that ends so long before the company's latest sales is no longer sold.


@dataclass(frozen=True)
class SharePrior(SalesPrior):
    """The prior of a share, whose one regressor is its trend."""

    def cases(self, drivers: int) -> Cases:
        """Return the two hypotheses: the share has no trend, or one of either sign."""
        return Cases(np.log([1 - _TREND_CHANCE, _TREND_CHANCE]), np.zeros((2, 1)), np.array([[0], [_TREND_SD]]))


SHARES = SharePrior(weight_lean=0, model_is_right=0.2)


@dataclass(frozen=True)
class Shares:
    """A company's fitted market shares: a month has its sales where known, and else market * share * season.

    Arrays are [year, month, cell] unless they say otherwise.
    """

    sales: Sequence[SalesSeries]
    market: Array  # in the baseline
    shares: Array  # from 0 to 1
    season: Array  # the company's, beyond the market's
    is_known: np.ndarray
    known: Array
    errors: Sequence[SalesErrors]  # by series, of the log share
    weights: Array  # [cell]: how far an error in the market's growth passes on to the company
    is_anchored: np.ndarray  # [cell]: the market has no sales there, so the company's own set the level
    anchors: np.ndarray  # [cell]: the year of the last of those sales

    @cached_property
    def baseline(self) -> Array:
        return self.months(self.market)

    @cached_property
    def is_sold(self) -> np.ndarray:
        """Mark each [year, cell] in which the company has sales or a forecast."""
        return np.asarray((self.is_known | (self.shares > 0)).any(axis=1))

    def months(self, market: Array, factor: Array | float = 1.0) -> Array:
        """Return the company's tires in that market, with its share times ``factor``, capped at the market's year."""
        room = np.maximum(market, 0) * ~self.is_known
        expected = room * np.minimum(self.shares * factor, 1) * self.season
        fitting = np.minimum(ratio(room.sum(axis=1), expected.sum(axis=1), 1), 1)
        return np.where(self.is_known, self.known, expected * fitting[:, None])


def fit_shares(sales: Sequence[SalesSeries], market: Array, adjustment: Adjustment) -> Shares:
    """Fit a company's sales as shares of ``market[year, month, cell]``. No two series share a cell.

    Where the market has no sales of its own it is the model alone, whose growth the company's sales may discount.
    """
    flat = np.maximum(market, 0).reshape(-1, market.shape[2])
    fitted = sum((series.cells for series, _ in adjustment.fits), np.zeros(flat.shape[1]))
    is_anchored = np.array([not series.cells @ fitted for series in sales])
    markets = [flat @ series.cells for series in sales]
    usual = [_recent(series, course) for series, course in zip(sales, markets, strict=True)]
    seasons, _ = seasons_of(list(map(_without_market_season, sales, markets)))
    evidence = []
    for series, course, (sold, size), season, alone in zip(sales, markets, usual, seasons, is_anchored, strict=True):
        unplanned = adjustment.unplanned.reshape(flat.shape) @ series.cells if alone else np.ones(len(flat))
        evidence.append(
            Evidence(series, season, course * sold / size, unplanned, _trend_years(series, len(flat))[:, None])
        )
    fits = fit_sales(evidence, SHARES)

    shares, season, known, is_known = *np.zeros((3, *flat.shape)), np.zeros(flat.shape, dtype=bool)
    errors, weights, anchored = [], np.ones(flat.shape[1]), np.zeros(flat.shape[1], dtype=bool)
    anchors = np.full(flat.shape[1], len(market) - 1)
    for index, (one, fit) in enumerate(zip(evidence, fits, strict=True)):
        series, (sold, size), cells = one.series, usual[index], np.flatnonzero(one.series.cells)
        others = [other for other in range(len(sales)) if other != index and sales[other].kind == series.kind]
        years = one.regressors[:, 0]
        trend = _pooled_trend(fit, [fits[other] for other in others]) * np.maximum(years, 0)
        anchored[cells], anchors[cells] = is_anchored[index], series.months[-1] // 12
        if fit:
            share, error = sold / size * np.exp(fit.log_factor + trend), fit.errors
            weights[cells] = fit.weight if is_anchored[index] else 1
        else:
            share, error = _low_volume_share(one, usual[index], [usual[other] for other in others], trend)
        carried = ((trend + (fit.explained if fit else 0)) * (years > 0)).reshape(-1, 12).mean(axis=1)
        errors.append(error._replace(variances=error.variances + (_TREND_ERROR * carried) ** 2))
        shares[:, cells] = (_bounded(share, series.months[-1]) * _on_sale(series, sales, len(flat)))[:, None]
        season[:, cells] = one.season.over(len(flat))[:, None]

        sizes = flat[:, cells] + 1e-9 * np.repeat(flat[:, cells].reshape(len(market), 12, -1).sum(axis=1), 12, axis=0)
        sizes[~sizes.any(axis=1)] = 1  # what is sold where the market has nothing is shared evenly
        total, given = sizes.sum(axis=1), np.ix_(series.months, cells)
        known[given] = series.allocate(total * season[:, cells[0]])[:, None] * (sizes / total[:, None])[series.months]
        is_known[given] = True
    shares, season, is_known, known = (array.reshape(market.shape) for array in (shares, season, is_known, known))
    return Shares(sales, market, shares, season, is_known, known, errors, weights, anchored, anchors)


def has_stopped(series: SalesSeries, sales: Sequence[SalesSeries]) -> bool:
    """Return whether a series ends so long before the latest of ``sales`` that it is no longer sold."""
    return series.months[-1] + STOPPED_AFTER <= max(other.months[-1] for other in sales)


def _trend_years(series: SalesSeries, months: int) -> Array:
    """Return the regressor of the trend by month: the years since the last sales, which fade in the years ahead."""
    years = (np.arange(months) - series.months[-1]) / 12
    return np.where(years > 0, (_TREND_KEPT ** np.maximum(years, 0) - 1) / np.log(_TREND_KEPT), years)


def _recent(series: SalesSeries, market: Array) -> tuple[float, float]:
    """Return the company's tires and the market's, summed over the months with sales with recent ones weighted most."""
    weights = _COUNT_KEPT ** ((series.months[-1] - series.months) / 12)
    return max(weights @ series.allocate(np.ones(len(market))), 0), max(weights @ market[series.months], 1e-9)


def _without_market_season(series: SalesSeries, market: Array) -> SalesSeries:
    """Return the sales without the market's swings within a year, so that only the company's own season is left."""
    by_period = np.bincount(series.period_of_month, market[series.months]) / series.lengths
    by_year = market.reshape(-1, 12).mean(axis=1)[series.starts // 12]
    return replace(series, sold=series.sold * np.minimum(ratio(by_year, by_period, 1), 10))


def _pooled_trend(fit: SalesFit | None, others: Sequence[SalesFit | None]) -> float:
    """Return the trend that a series borrows from the others: their mean, scaled by how uncertain its own is."""
    if not (known := [other.coefficients for other in others if other]):
        return 0
    at_first = _TREND_CHANCE * _TREND_SD**2
    means, variances = np.array(known)[..., 0].T
    open_part = min(fit.coefficients[1][0] / at_first, 1) if fit else 1
    return float(open_part * np.average(means, weights=1 / (variances + at_first / 10)))


def _low_volume_share(
    one: Evidence, usual: tuple[float, float], others: Sequence[tuple[float, float]], trend: Array
) -> tuple[Array, SalesErrors]:
    """Estimate a low-volume series' share by month, and its errors: Poisson counts, with a gamma prior from others."""
    (sold, size), (pool_sold, pool_size) = usual, np.sum([usual, *others], axis=0)
    share = (sold + _POOLED_TIRES) / (size + _POOLED_TIRES * pool_size / pool_sold) if sold else 0.0
    ahead = np.maximum(np.arange(len(one.model) // 12) - (one.series.months[-1] - 5.5) / 12, 0)
    variances = np.log1p(1 / (sold + _POOLED_TIRES)) + SHARES.drift**2 * ahead
    steps = SHARES.drift**2 * STEP_VARIANCES * (np.arange(len(STEP_VARIANCES)) == 0)  # of the level alone
    return share * np.exp(trend), SalesErrors(int(one.series.months[-1]), variances, steps, 0 * trend)


def _bounded(share: Array, last: int) -> Array:
    """Keep a share below 1, by applying any rise after the month ``last`` to its odds."""
    start = min(share[last], 1)
    rise = np.maximum(ratio(share, np.array(start), 1), 1)
    return np.minimum(np.where(np.arange(len(share)) > last, share / (1 + start * (rise - 1)), share), 1)


def _on_sale(series: SalesSeries, sales: Sequence[SalesSeries], months: int) -> np.ndarray:
    """Mark the months from a series' launch to its end. The company's earliest series start in their first January."""
    first, time = series.months[0], np.arange(months)
    start = first if first > min(other.months[0] for other in sales) else first - first % 12
    return (time >= start) & (time <= (series.months[-1] if has_stopped(series, sales) else months))
