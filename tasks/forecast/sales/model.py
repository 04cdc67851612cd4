"""One scope's forecast from its sales, in the baseline and in any scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.chance import poisson_errors
from mrpmodel.distributions import Array
from mrpmodel.forecast.paths import Paths, paths_per_draw
from mrpmodel.panel.events import LAUNCH_SD
from mrpmodel.panel.fit import PanelFit, fit_panel
from mrpmodel.panel.panel import Groups

from ...estimate.axes import Axes
from ...ingest.inputs import Inputs
from ..labelled import Forecast, by_period
from .book import Book, open_book
from .influences import Link, Market, influences
from .prices import NetPrices, PriceList, net_prices
from .stated import Stated, fit_events, launched, stated_events

_ABOVE = 1.02  # sales of so many times the market show that the market is wrong


@dataclass(frozen=True)
class SalesModel:
    """A fitted book. Arrays are [month, cell] unless they say otherwise."""

    book: Book
    stated: list[Stated]
    fit: PanelFit
    known: Array  # the factors that count in full
    price_list: PriceList
    driver_names: list[str]
    driver_regions: Array  # [driver, cell]: 1 where it has values
    market: Forecast | None

    @classmethod
    def of(cls, inputs: Inputs, axes: Axes, scope: str, market: Market | None = None) -> "SalesModel | None":
        """Fit a scope's sales, or return None if it has none. Events and prices are the company's."""
        if not (book := open_book(inputs, axes, scope, market and market.forecast)):
            return None
        rows = None if scope == "own" else 0
        stated = list(stated_events(inputs.sales_events[:rows], book))
        price_list = PriceList.of(inputs.prices[:rows], book.months, book.cells)
        known, given = influences(inputs, axes, book, market, price_list.rises)
        fit = fit_panel(book.panel, book.structure, known, given, list(fit_events(stated, book)))
        names, regions = sorted(inputs.drivers["driver"].unique()), book.series.names["region"]
        applies = [
            regions.isin(rows["region"]) | rows["region"].hasnans for _, rows in inputs.drivers.groupby("driver")
        ]
        applies = np.reshape(np.array(applies, float), (len(names), len(regions)))
        return cls(book, stated, fit, known, price_list, names, applies, market and market.forecast)

    @cached_property
    def _launched(self) -> tuple[Array, np.ndarray, np.ndarray]:
        return launched(self.stated, self.book, self.fit)

    @cached_property
    def is_known(self) -> np.ndarray:
        return np.pad(self.book.panel.is_known, ((0, len(self.book.months) - self.book.panel.end), (0, 0)))

    @cached_property
    def expected(self) -> Array:
        """Return the expected tires, from January of each cell's first year with known sales."""
        return self._launched[0] * (np.arange(len(self.is_known))[:, None] >= self.is_known.argmax(axis=0) // 12 * 12)

    @cached_property
    def pattern(self) -> Array:
        """Return what each cell would sell if it were on sale, which spreads an override where none is forecast."""
        return self.fit.pattern + self.book.like * self.fit.shape

    @cached_property
    def sold(self) -> Array:
        """Return the known sales of the past months. Those of a longer period are shared out by the season."""
        return self.book.panel.by_month(self.fit.shape * np.maximum(self.fit.history.course, 1e-6))

    @cached_property
    def net_prices(self) -> NetPrices:
        panel = self.book.panel
        shares = np.where(
            panel.lengths > 1, ratio(np.abs(self.sold), panel.repeated(panel.summed(np.abs(self.sold))), 0), 1
        )
        amounts = np.where(panel.is_known, panel.repeated(self.book.series.amounts) * shares, np.nan)
        return net_prices(self.book.series.names, self.sold, amounts, self.price_list, self.expected)

    @cached_property
    def link(self) -> Link | None:
        return self.market and Link.of(self.book, self.market)

    @cached_property
    def baseline(self) -> Forecast:
        book, ahead = self.book, ((0, len(self.book.months) - self.book.panel.end), (0, 0))
        tires = np.where(self.is_known, np.pad(self.sold, ahead), self._within(self.expected, self.market))
        sells = by_period(tires != 0, 12) > 0
        begun, goes_on = np.cumsum(sells, axis=0) > 0, np.cumsum(sells[::-1], axis=0)[::-1] > 0
        shown = begun & np.vstack([goes_on[:1], goes_on[:-1]])  # the year after the last sales shows that they are 0
        prices, credits, _ = self.net_prices
        values = tires, self.is_known, shown.repeat(12, axis=0), prices, np.pad(credits, ahead)
        return Forecast(book.scope, book.months, book.cells, *values)

    def as_market(self) -> Market:
        """Return a market's forecast as the company's sees it."""
        return Market(self.baseline, np.exp(self.fit.effects.driven), np.ones(len(self.book.cells), bool))

    def changed(
        self, market: Forecast | None, start: int, share: float = 1.0, drivers: Mapping[str, float] = {}
    ) -> Forecast:
        """Return the forecast in another market, with factors on its share and on drivers from the year ``start``."""
        logs = np.log([drivers.get(name, 1.0) for name in self.driver_names])
        elasticities = self.fit.effects.elasticities[:, self.book.structure.kinds.of] * self.driver_regions
        is_later = np.asarray(self.book.months.year >= start)[:, None]
        tires = self.baseline.tires * np.where(is_later, share * np.exp(logs @ elasticities), 1)
        if market and self.market and self.link:
            tires *= ratio(self.link.tires(market), self.link.tires(self.market), 1)
        return replace(self.baseline, tires=np.where(self.is_known, self.baseline.tires, self._within(tires, market)))

    @cached_property
    def against_market(self) -> tuple[Array, Array]:
        """Return the company's tires and the market's in the last 12 months, for each cell's part of the market."""
        if not (self.link and self.market):
            return np.zeros(len(self.book.cells)), np.zeros(len(self.book.cells))
        parts, months = self._parts, slice(max(self.book.panel.end - 12, 0), self.book.panel.end)
        is_known = parts.sum(1.0 * self.is_known[months])[:, parts.of] > 0
        return parts.sum(self.sold[months].sum(axis=0))[parts.of], (
            self.link.tires(self.market)[months] * is_known
        ).sum(axis=0)

    @property
    def is_above_market(self) -> np.ndarray:
        sold, market = self.against_market
        return (sold > _ABOVE * market + 1) & (market > 0)

    @cached_property
    def _parts(self) -> Groups:
        return Groups(np.unique(self.link.part if self.link else [0], return_inverse=True)[1])

    def _within(self, tires: Array, market: Forecast | None) -> Array:
        """Keep each year's open tires within the market's, unless past sales show that the market is too small."""
        if not (market and self.link):
            return tires
        is_open, parts = ~self.is_known, self._parts
        room = by_period(self.link.tires(market) * is_open, 12)
        fitting = np.minimum(ratio(room, parts.sum(by_period(tires * is_open, 12))[:, parts.of], 1), 1)
        return tires * np.where(self.is_above_market | (self.against_market[1] <= 0), 1, fitting).repeat(12, axis=0)

    def paths(self, years: pd.Index | range, draws: int, seed: int) -> Iterator[Paths]:
        """Yield the paths of each of these calendar years, which follow one another."""
        _, sources, is_guess = self._launched
        count = draws * paths_per_draw(draws, len(sources))
        rng, first = np.random.default_rng([seed, len(self.book.scope)]), 12 * (years[0] - self.book.months[0].year)
        guessed = rng.lognormal(-(LAUNCH_SD**2) / 2, LAUNCH_SD, count)
        batch = self.fit.errors.batch[sources, None]
        months = range(min(first, self.book.panel.end), first + 12 * len(years))
        expected = np.empty((len(sources), 12, count), np.float32)
        for month, factors in zip(months, self.fit.errors.factors(months, count, rng), strict=True):
            tires = np.maximum(self.baseline.tires[month], 0) * ~self.is_known[month]
            expected[:, month % 12] = tires[:, None] * np.where(is_guess[:, None], guessed, factors[sources])
            if month >= first and month % 12 == 11:
                chance = np.array([poisson_errors(one, rng, batch) for one in expected.swapaxes(0, 1)], np.float32)
                yield Paths(expected.copy(), chance.swapaxes(0, 1))
