"""The net price of each cell in each month, from its invoices and from the table prices."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.panel.panel import median

from ...common.alerts import Alert
from ...common.words import counted, listed
from ...estimate.cells import named
from ..levels import SLICE
from .series import grouped

# These are assumptions.
_KEPT = 0.5  # in the recent price, each month back counts this much of the month after it
_ODD = 2  # a month whose price is so many times the series' median, or that much less, does not set the price


class PriceList(NamedTuple):
    """The table prices, as [month, cell]."""

    prices: Array  # NaN until a row gives one
    factors: Array  # 1 at first, and moved by each factor and each change of price

    @classmethod
    def of(cls, rows: pd.DataFrame, months: pd.PeriodIndex, cells: pd.MultiIndex) -> "PriceList":
        """Apply the rows month by month. Of those that meet, the one that names the most columns holds."""
        prices, index = np.full((len(months), len(cells)), np.nan), np.ones((len(months), len(cells)))
        starts = rows["from_month"].dt.to_period("M").array.asi8 - months[0].ordinal
        rows = rows.assign(start=np.where(rows["from_month"].isna(), -(10**6), starts), names=rows[SLICE].count(axis=1))
        set_by = np.zeros(len(cells))
        for start, alike in rows[rows["start"] < len(months)].sort_values("names").groupby("start"):
            price, factor, names = np.full((3, len(cells)), np.nan)
            for row in alike.to_dict("records"):
                marks = named(cells, row) & (pd.isna(row["price"]) | (row["names"] >= set_by))
                price[marks], factor[marks], names[marks] = row["price"], row["factor"], row["names"]
            at = max(int(str(start)), 0)
            change = np.nan_to_num(np.where(np.isnan(price), factor, ratio(price, np.nan_to_num(prices[at]), 1)), nan=1)
            prices[at:], index[at:] = np.where(np.isnan(price), prices[at] * change, price), index[at] * change
            set_by = np.where(np.isnan(price), set_by, names)
        return cls(prices, index)

    @property
    def rises(self) -> Array:
        """Return the share by which each price rises in each month."""
        return np.maximum(ratio(self.factors, np.vstack([self.factors[:1], self.factors[:-1]]), 1) - 1, 0)


class NetPrices(NamedTuple):
    prices: Array | None  # [month, cell], NaN for a product with no price. None if there is none at all.
    credits: Array  # [past month, cell]: the amounts of months in which no tire was sold on balance
    alerts: tuple[Alert, ...]


def net_prices(names: pd.DataFrame, sold: Array, amounts: Array, stated: PriceList, expected: Array) -> NetPrices:
    """Return past prices as invoiced, and then each cell's recent price, moved as its list price moves.

    A cell with neither takes that of the cells most like it. ``sold`` and ``amounts`` are [past month, cell].
    """
    end, index = len(sold), stated.factors
    is_given = ~np.isnan(amounts)
    amounts = np.nan_to_num(amounts)
    if not amounts.any() and np.isnan(stated.prices).all():
        return NetPrices(None, 0 * sold, ())
    is_paid, paid = (sold > 0) & (amounts > 0), ratio(ratio(amounts, sold, 0), index[:end], 0)
    usual = median(paid, is_paid)
    is_paid &= (paid < _ODD * usual) & (_ODD * paid > usual)
    last = np.where(is_paid.any(axis=0), end - 1 - is_paid[::-1].argmax(axis=0), -1)
    weights = is_paid * sold * _KEPT ** np.maximum(last - np.arange(end)[:, None], 0)
    prices = index * ratio((weights * paid).sum(axis=0), weights.sum(axis=0), np.nan)
    is_discounted = (last >= 0) & ~np.isnan(stated.prices[last, np.arange(len(last))])  # invoiced beside a list price
    prices = np.where(is_discounted | np.isnan(stated.prices), prices, stated.prices)

    is_lent, sizes = np.isnan(prices[end:][:12]).any(axis=0) & expected[end:].any(axis=0), expected.mean(axis=0) + 1e-9
    own = prices / index
    for columns in (["tire_group", "item"], ["tire_group"], ["item"], []):
        groups = grouped(names, ["product", *(name for name in columns if name in names)])
        means = ratio(groups.sum(np.nan_to_num(own) * sizes), groups.sum(~np.isnan(own) * sizes), np.nan)
        prices = np.where(np.isnan(prices), means[:, groups.of] * index, prices)
    is_invoiced = is_given & (np.abs(sold) > 1e-9)
    prices[:end] = np.where(is_invoiced, amounts / np.where(is_invoiced, sold, 1), prices[:end])
    odd = int((is_given & ~is_paid & ((sold != 0) | (amounts != 0)))[-12:].sum())
    alerts = _alerts(names, np.asarray(is_lent), np.isnan(prices[end:]).sum(axis=0) > 0, odd)
    return NetPrices(prices, amounts * ~is_invoiced, tuple(alerts))


def _alerts(names: pd.DataFrame, is_lent: np.ndarray, is_unpriced: np.ndarray, odd: int) -> Iterator[Alert]:
    if (is_lent & is_unpriced).any():
        message = (
            f"Nothing gives the price of your {listed(names['product'][is_lent & is_unpriced].unique())} tires, so "
            "they have no revenue. Give their amount in tire_sales, or a price in prices."
        )
        yield Alert.caution("price_missing", "prices", message)
    if (is_lent := is_lent & ~is_unpriced).any():
        message = (
            f"Some {listed((names['product'] + ' ' + names['tire_group'])[is_lent].unique(), 4)} tires have no "
            "invoiced or stated price, and take that of the tires most like them. Give theirs in prices."
        )
        yield Alert.caution("price_borrowed", "prices", message)
    if odd:
        message = (
            f"In the last 12 months, {counted(odd, 'monthly figure')} had credit notes, free tires or a price far from "
            "the usual one. They count in past revenue, and do not set the price ahead."
        )
        yield Alert.note("price_months_left_out", "tire_sales", message)
