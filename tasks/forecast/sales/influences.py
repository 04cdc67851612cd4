"""What is known to move the cells of a book from outside: the market, drivers and prices."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.panel.panel import window_sums
from mrpmodel.panel.regression import Influences

from ...estimate.axes import Axes
from ...estimate.cells import CELL, KIND, Sums
from ...estimate.drivers import drivers_on_axes
from ...ingest.inputs import Inputs
from ..labelled import Forecast
from .book import Book


class Market(NamedTuple):
    """A market's forecast, as the company's sees it."""

    forecast: Forecast
    planned: Array  # [month, cell]: the factor in it from the user's plans and from drivers, which counts in full
    is_measured: np.ndarray  # [cell]: whether it rests on the market's own sales


class Link(NamedTuple):
    """The part of the market that each of the company's cells is in: its size and region, where the market has them."""

    sums: Sums
    part: np.ndarray  # [cell of the company]: its sum
    months: pd.PeriodIndex

    @classmethod
    def of(cls, book: Book, market: Forecast) -> "Link":
        sums = Sums.by(market.cells, CELL, [*KIND, "tire_group"], [*KIND, "region"], KIND)
        names, labels = book.series.names, sums.labels.to_frame(index=False)
        labels = labels.assign(part=range(len(labels))).iloc[np.flatnonzero(sums.of(market.tires).any(axis=0))]
        parts = pd.Series(np.nan, names.index)
        for columns in (CELL, [*KIND, "tire_group"], [*KIND, "region"], KIND):
            level = labels[(labels[CELL].notna() == np.isin(CELL, columns)).all(axis=1)]
            parts = parts.fillna(names[columns].merge(level[[*columns, "part"]], how="left")["part"])
        return cls(sums, parts.fillna(-1).to_numpy(int), book.months)

    def tires(self, market: Forecast, factor: Array | float = 1.0) -> Array:
        """Return the tires of each cell's part of the market as [month, cell], or 0 where it has none."""
        by_part = self.sums.of(np.maximum(market.on(self.months, market.tires * factor), 0))
        return np.pad(by_part, ((0, 0), (0, 1)))[:, self.part]


def influences(inputs: Inputs, axes: Axes, book: Book, market: Market | None, rises: Array) -> tuple[Array, Influences]:
    """Return the factors on each [month, cell] that count in full, and the influences whose effects are fitted."""
    region, regions = pd.factorize(book.series.names["region"])
    drivers = drivers_on_axes(inputs, axes.spanning(book.months[0].year, pd.Index(regions)))[1]
    known, course, is_measured = np.ones(rises.shape), np.zeros(rises.shape), np.zeros(len(region), bool)
    if market:
        link = Link.of(book, market.forecast)
        tires, unplanned = link.tires(market.forecast), link.tires(market.forecast, 1 / market.planned)
        around = ratio(window_sums(unplanned, -6, 5) + window_sums(unplanned, -5, 6), np.array(24), 0)
        year = slice(-24, -12)  # all forecast, so its months show the market's season and no chance
        season = np.resize(np.maximum(ratio(unplanned[year], around[year], 1), 0.05), rises.shape)
        known = season * (tires + 0.1) / (unplanned + 0.1)
        course = np.log(np.maximum(unplanned / season, 0.05 * around) + 0.1)
        course -= course[book.panel.end - 1]
        is_measured = np.append(link.sums.of(1.0 * market.is_measured) > 0, False)[link.part]
    return known, Influences(course, is_measured, drivers.logs, region, rises)
