"""Rows of tire_sales as a panel of named series, in which a month that the table covers and that has no row is 0."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.panel.panel import Groups, Panel

from ...estimate.cells import named

OTHER = "other"
"""The name of the small customers, and of what a total has beyond its parts."""
_LEAST_REST = 0.02  # of a total. A smaller rest is rounding.


class Series(NamedTuple):
    names: pd.DataFrame  # a row for each series. A null stands for all.
    panel: Panel
    amounts: np.ndarray  # [month, series]: the value of ``panel.sold``, NaN where it is not given

    def take(self, series: np.ndarray) -> "Series":
        panel = Panel(self.panel.sold[:, series], self.panel.middle[:, series])
        return Series(self.names.iloc[series].reset_index(drop=True), panel, self.amounts[:, series])

    def scaled(self, shares: np.ndarray) -> "Series":
        return Series(self.names, Panel(self.panel.sold * shares, self.panel.middle), self.amounts * shares)

    def joined(self, other: "Series") -> "Series":
        """Return both sets of series. Two with the same names are added up, in the longer of their periods."""
        names = pd.concat([self.names, other.names], ignore_index=True)
        sold, middle, amounts = (
            np.hstack(pair)
            for pair in zip(*((one.panel.sold, one.panel.middle, one.amounts) for one in (self, other)), strict=True)
        )
        return Series(names, Panel(sold, middle), amounts).summed(list(names.columns))

    def summed(self, columns: list[str]) -> "Series":
        """Add up the series that agree in these columns. A sum is known where all its parts are."""
        groups, panel = grouped(self.names, columns), self.panel
        names = self.names[columns].iloc[groups.first].reset_index(drop=True)
        if groups.count == len(self.names):
            return self.take(groups.first)._replace(names=names)
        order = np.argsort(groups.of, kind="stable")
        starts, end = np.searchsorted(groups.of[order], np.arange(groups.count)), panel.end + 1
        longest = np.maximum.reduceat((panel.lengths * end + panel.middle).astype(int)[:, order], starts, axis=1)
        middle = np.where(groups.sum(1.0 * ~panel.is_known) == 0, longest % end, -1)
        sums, even = Panel(np.zeros(middle.shape), middle), ratio(np.ones(1), panel.lengths, 0)
        sold, amounts = (
            sums.summed(groups.sum(panel.repeated(one) * even)).round(8) for one in (panel.sold, self.amounts)
        )
        return Series(names, Panel(sold, middle), amounts)


def grouped(names: pd.DataFrame, columns: list[str]) -> Groups:
    """Return the groups of rows that agree in these columns, in the order of their names."""
    return Groups(names.groupby(columns, dropna=False).ngroup().to_numpy() if columns else np.zeros(len(names), int))


def as_series(rows: pd.DataFrame, columns: list[str], first_year: int) -> Series:
    """Turn rows of sales, each with its ``file``, into series whose months count from January of ``first_year``."""
    groups = grouped(rows, columns)
    names, series = rows[columns].iloc[groups.first].reset_index(drop=True), groups.of
    starts, lengths = (12 * (rows["year"] - first_year) + rows["month"] - 1).to_numpy(int), rows["months"].to_numpy(int)
    shape, middles = (int((starts + lengths).max()), len(names)), starts + lengths // 2
    months = np.arange(lengths.sum()) + (starts - np.cumsum(lengths) + lengths).repeat(lengths)
    middle, length = np.full(shape, -1), np.zeros(shape, int)
    middle[months, series.repeat(lengths)], length[months, series.repeat(lengths)] = (
        one.repeat(lengths) for one in (middles, lengths)
    )
    sold, amounts = np.zeros((2, *shape))
    sold[middles, series] = rows["tires"].to_numpy(float)
    amounts[middles, series] = rows["amount"].to_numpy(float) if "amount" in rows else np.nan
    is_covered = _covered(names, series, starts, starts + lengths, rows["file"].to_numpy(), shape[0])
    return Series(names, Panel(sold, _with_empty_periods(middle, length, is_covered)), amounts)


def _covered(
    names: pd.DataFrame, series: np.ndarray, starts: np.ndarray, ends: np.ndarray, files: np.ndarray, months: int
) -> np.ndarray:
    """Mark each [month, series] between the first and the last month of its source.

    A source is the series that begin, or end, in one file, and that leave the same names empty. So a file that comes
    later than the others does not make its series look ended.
    """
    forms, bounds = grouped(names.isna(), list(names.columns)).of, []
    for times in (-starts, ends):
        rows = pd.Series(times).groupby(series).idxmax().to_numpy()
        bounds.append(pd.Series(times[rows]).groupby([forms, files[rows]]).transform("max").to_numpy())
    return (np.arange(months)[:, None] >= -bounds[0]) & (np.arange(months)[:, None] < bounds[1])


def _with_empty_periods(middle: np.ndarray, length: np.ndarray, is_covered: np.ndarray) -> np.ndarray:
    """Add to each series the periods that others of its length have and it lacks, since it sold nothing in them."""
    months, has_row = np.arange(len(middle))[:, None], middle >= 0
    before = np.maximum.accumulate(np.where(has_row, months, 0), axis=0)
    after = np.minimum.accumulate(np.where(has_row, months, len(middle) - 1)[::-1], axis=0)[::-1]
    beside = [np.take_along_axis(length, nearest, axis=0) for nearest in (before, after)]
    for size in np.unique(length[has_row]):
        usual = np.where(length == size, middle, -1).max(axis=1)
        if size == 1 and (np.diff(np.flatnonzero(usual >= 0)) > 1).sum() > 1:  # one gap is lost data, and more are idle
            usual = months[:, 0]
        is_empty = is_covered & (middle < 0) & ((beside[0] == size) | (beside[1] == size))
        added = Panel(np.zeros(middle.shape), np.where(is_empty, usual[:, None], -1))
        middle = np.where(added.lengths == size, added.middle, middle)
    return middle


def without_totals(given: Series) -> Series:
    """Replace each total that stands beside its parts by what it has beyond them, under the name ``OTHER``.

    Where only the total is known, it is shared out as the parts and that rest are where both are.
    """
    names = given.names
    is_wide = (names.isna() & names.notna().any()).any(axis=1)
    kept = given.take(np.flatnonzero(~is_wide))
    for index in names[is_wide].isna().sum(axis=1).sort_values(kind="stable").index:
        total, cells = given.take(np.array([index])), pd.MultiIndex.from_frame(kept.names)
        is_part = named(cells, total.names.iloc[0].to_dict()) if len(cells) else np.zeros(0, bool)
        if not is_part.any():
            kept = kept.joined(total)
            continue
        parts = kept.take(np.flatnonzero(is_part))
        is_split, panel = parts.panel.is_known.sum(axis=1, keepdims=True) > 0, total.panel
        by_month = parts.panel.by_month(np.ones((panel.end, 1)))
        both = panel.without(~is_split)
        rest = np.maximum(both.sold - both.summed(by_month.sum(axis=1, keepdims=True)), 0)
        sizes = np.maximum([*(by_month * (both.is_known if both.sold.any() else 1)).sum(axis=0), rest.sum()], 1e-9)
        sizes[-1] *= sizes[-1] > _LEAST_REST * sizes.sum()
        alone, shares = panel.without(is_split), sizes / sizes.sum()
        priced = ratio(total.amounts, panel.sold, 0)
        middle = np.where(alone.is_known, alone.middle, parts.panel.middle)
        amounts = np.where(alone.is_known, total.amounts * shares[:-1], parts.amounts)
        parts = Series(parts.names, Panel(parts.panel.sold + alone.sold * shares[:-1], middle), amounts)
        kept = kept.take(np.flatnonzero(~is_part)).joined(parts)
        if shares[-1]:
            rest += alone.sold * shares[-1]
            split = [name for name in names if parts.names[name].notna().any() and name not in ("product", "channel")]
            named_rest = total.names.fillna(dict.fromkeys(split, OTHER))
            middle = np.maximum(both.middle, alone.middle)
            kept = kept.joined(Series(named_rest, Panel(rest, middle), rest * priced))
    return kept
