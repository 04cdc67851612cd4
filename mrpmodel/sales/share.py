"""One company's sales as a share of the market.

The share is fitted by the model of sales, with the market's forecast as the course and time as the only driver:

    log share = trend * years + level + swing + season + outliers + noise
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .adjustment import Adjustment
from .fit import Evidence, SalesFit, fit_sales
from .prior import SalesPrior
from .season import seasons_of
from .series import SalesSeries

# These are assumptions. docs/method/accuracy.md says how they did on simulated and real series.
_TREND_CHANCE, _TREND_SD = 0.5, 0.05  # that the share has a steady trend, and the size of one, in logs a year
_TREND_KEPT = 0.75  # from one year ahead to the next
_TREND_DOUBT = 0.7  # the sd of what a trend adds ahead, as a share of that: it may stop at once, or not fade
_COUNT_KEPT = 0.7  # in a thin series, each year back counts this much of the year after it
_POOLED_TIRES = 2  # the pooled share counts as so many tires sold: shares differ by 70% between series
_SHARED_BY_SERIES = 0.5  # of the variance of a share
STOPPED_AFTER = 24  # months. A series that ends so long before the company's latest sales is no longer sold.


@dataclass(frozen=True)
class SharePrior(SalesPrior):
    def elasticities(self, drivers: int) -> tuple[Array, Array, Array]:
        """The share has no trend, or one of either sign."""
        return np.log([1 - _TREND_CHANCE, _TREND_CHANCE]), np.zeros((2, 1)), np.array([[0], [_TREND_SD]])


SHARES = SharePrior(weight_lean=0, model_is_right=0.2)


@dataclass(frozen=True)
class Shares:
    """A month's tires are its sales where they are known, and else the market times a share and a season.

    Arrays are [year, month, cell] unless they say otherwise.
    """

    sales: Sequence[SalesSeries]
    market: Array  # in the baseline
    shares: Array  # from 0 to 1
    season: Array  # the company's, beyond the market's
    is_known: np.ndarray
    known: Array
    variances: Array  # [series, year]: of the log share in the year's months after the last sales
    weights: Array  # [series]: how far an error in the market's growth passes on to the company
    is_anchored: np.ndarray  # [series]: the market has no sales there, so the company's own set the level

    @cached_property
    def baseline(self) -> Array:
        return self.months(self.market)

    @cached_property
    def is_sold(self) -> np.ndarray:
        """[year, cell]"""
        return np.asarray((self.is_known | (self.shares > 0)).any(axis=1))

    def months(self, market: Array, factor: Array | float = 1.0) -> Array:
        """The company's tires in another market, with its share times ``factor``. No year's pass the market's."""
        room = np.maximum(market, 0) * ~self.is_known
        expected = room * np.minimum(self.shares * factor, 1) * self.season
        fitting = np.minimum(ratio(room.sum(axis=1), expected.sum(axis=1), 1), 1)
        return np.where(self.is_known, self.known, expected * fitting[:, None])

    def drawn(self, moved: Array, ahead: slice, rng: np.random.Generator) -> Array:
        """[year ahead, cell, draw]: the tires of the months that are not known.

        ``moved[year, cell, draw]`` are draws of the market, as log ratios to its forecast.
        """
        draws, logs = moved.shape[-1], np.zeros_like(moved[ahead])
        shocks = np.sqrt(_SHARED_BY_SERIES) * rng.standard_normal(draws)
        shocks = shocks + np.sqrt(1 - _SHARED_BY_SERIES) * rng.standard_normal((len(self.sales), draws))
        for place, series in enumerate(self.sales):
            cells = series.cells > 0
            growth = moved[ahead, cells] - self.is_anchored[place] * moved[series.months[-1] // 12, cells]
            error = np.outer(np.sqrt(self.variances[place, ahead]), shocks[place])
            logs[:, cells] = self.weights[place] * growth + error[:, None]
        return (self.baseline * ~self.is_known).sum(axis=1)[ahead, :, None] * np.exp(logs)


def fit_shares(sales: Sequence[SalesSeries], market: Array, adjustment: Adjustment) -> Shares:
    """``market`` is its forecast as [year, month, cell]. No two series share a cell, and other cells have no sales.

    Where the market has no sales of its own it is the model alone, whose growth the company's sales may discount.
    """
    flat = np.maximum(market, 0).reshape(-1, market.shape[2])
    fitted = sum((series.cells for series, _ in adjustment.fits), np.zeros(flat.shape[1]))
    is_anchored = np.array([not series.cells @ fitted for series in sales])
    courses = [flat @ series.cells for series in sales]
    usual = [_recent(series, course) for series, course in zip(sales, courses, strict=True)]
    seasons, _ = seasons_of([_against(series, course) for series, course in zip(sales, courses, strict=True)])
    evidence = []
    for series, course, (sold, size), season, anchored in zip(sales, courses, usual, seasons, is_anchored, strict=True):
        unplanned = adjustment.unplanned.reshape(flat.shape) @ series.cells if anchored else np.ones(len(flat))
        evidence.append(Evidence(series, season, course * sold / size, unplanned, _years(series, len(flat))[:, None]))
    fits = fit_sales(evidence, SHARES)

    shares, season, known, is_known = *np.zeros((3, *flat.shape)), np.zeros(flat.shape, dtype=bool)
    variances, weights = np.zeros((len(sales), len(market))), np.ones(len(sales))
    for place, (one, fit) in enumerate(zip(evidence, fits, strict=True)):
        series, (sold, size), cells = one.series, usual[place], np.flatnonzero(one.series.cells)
        others = [other for other in range(len(sales)) if other != place and sales[other].kind == series.kind]
        trend = _pooled_trend(fit, [fits[other] for other in others]) * np.maximum(one.drivers[:, 0], 0)
        if fit:
            share, variances[place] = sold / size * np.exp(fit.log_factor + trend), fit.variances
            weights[place] = fit.weight if is_anchored[place] else 1
        else:
            share, variances[place] = _thin(one, usual[place], [usual[other] for other in others], trend)
        carried = (trend + (fit.driven if fit else 0)) * (one.drivers[:, 0] > 0)
        variances[place] += (_TREND_DOUBT * carried.reshape(-1, 12).mean(axis=1)) ** 2
        shares[:, cells] = (_bounded(share, series.months[-1]) * _on_sale(series, sales, len(flat)))[:, None]
        season[:, cells] = one.season.over(len(flat))[:, None]

        sizes = flat[:, cells] + 1e-9 * np.repeat(flat[:, cells].reshape(len(market), 12, -1).sum(axis=1), 12, axis=0)
        sizes[~sizes.any(axis=1)] = 1  # what is sold where the market has nothing is shared evenly
        total, places = sizes.sum(axis=1), np.ix_(series.months, cells)
        known[places] = series.spread(total * season[:, cells[0]])[:, None] * (sizes / total[:, None])[series.months]
        is_known[places] = True
    shares, season, is_known, known = (array.reshape(market.shape) for array in (shares, season, is_known, known))
    return Shares(sales, market, shares, season, is_known, known, variances, weights, is_anchored)


def has_stopped(series: SalesSeries, sales: Sequence[SalesSeries]) -> bool:
    return series.months[-1] + STOPPED_AFTER <= max(other.months[-1] for other in sales)


def _years(series: SalesSeries, months: int) -> Array:
    """[month]: the years since the last sales, of which each one ahead counts for less."""
    years = (np.arange(months) - series.months[-1]) / 12
    return np.where(years > 0, (_TREND_KEPT ** np.maximum(years, 0) - 1) / np.log(_TREND_KEPT), years)


def _recent(series: SalesSeries, market: Array) -> tuple[float, float]:
    """The company's tires and the market's in the months with sales, where the latest count most."""
    weights = _COUNT_KEPT ** ((series.months[-1] - series.months) / 12)
    return max(weights @ series.spread(np.ones(len(market))), 0), max(weights @ market[series.months], 1e-9)


def _against(series: SalesSeries, market: Array) -> SalesSeries:
    """The sales without the market's swings within a year, so that only the company's own season is left."""
    by_period = np.bincount(series.period_of_month, market[series.months]) / series.lengths
    by_year = market.reshape(-1, 12).mean(axis=1)[series.starts // 12]
    return replace(series, sold=series.sold * np.minimum(ratio(by_year, by_period, 1), 10))


def _pooled_trend(fit: SalesFit | None, others: Sequence[SalesFit | None]) -> float:
    """What a series adds to its own trend: that of the others, as far as its own sales leave the matter open."""
    if not (known := [other.elasticities for other in others if other]):
        return 0
    at_first = _TREND_CHANCE * _TREND_SD**2
    means, variances = np.array(known)[..., 0].T
    open_part = min(fit.elasticities[1][0] / at_first, 1) if fit else 1
    return float(open_part * np.average(means, weights=1 / (variances + at_first / 10)))


def _thin(
    one: Evidence, usual: tuple[float, float], others: Sequence[tuple[float, float]], trend: Array
) -> tuple[Array, Array]:
    """The share by month and its log variance by year, from Poisson counts with a gamma prior at the others' share."""
    (sold, size), (pool_sold, pool_size) = usual, np.sum([usual, *others], axis=0)
    share = (sold + _POOLED_TIRES) / (size + _POOLED_TIRES * pool_size / pool_sold) if sold else 0.0
    ahead = np.maximum(np.arange(len(one.model) // 12) - (one.series.months[-1] - 5.5) / 12, 0)
    by_chance = 1 / (sold + _POOLED_TIRES) + 1 / np.maximum(one.model.reshape(-1, 12).sum(axis=1), 1)
    return share * np.exp(trend), np.log1p(by_chance) + SHARES.drift**2 * ahead


def _bounded(share: Array, last: int) -> Array:
    """After the month ``last``, a rise is one of the odds, which never takes a share past 1."""
    start = min(share[last], 1)
    rise = np.maximum(ratio(share, np.array(start), 1), 1)
    return np.minimum(np.where(np.arange(len(share)) > last, share / (1 + start * (rise - 1)), share), 1)


def _on_sale(series: SalesSeries, sales: Sequence[SalesSeries], months: int) -> np.ndarray:
    """[month]. A series that starts after the company's others was launched then. The first have a whole first year."""
    first, time = series.months[0], np.arange(months)
    start = first if first > min(other.months[0] for other in sales) else first - first % 12
    return (time >= start) & (time <= (series.months[-1] if has_stopped(series, sales) else months))
