"""Two forecasts of one scope on the same months and cells, so that they can be subtracted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..forecast.levels import SLICE
from ..forecast.sales.series import OTHER

NAMED = {"tire_group": "Size", "region": "Region", "customer": "Customer", "item": "Item"}
"""The columns by which a change is broken down, each with its heading."""
_MOST_NAMED = 3  # of each


class Side(NamedTuple):
    """One forecast's values, as [month, cell]."""

    baseline: np.ndarray
    tires: np.ndarray  # the plan's, or without one the baseline's
    amount: np.ndarray  # of those tires. NaN where they have no price.
    is_actual: np.ndarray


@dataclass(frozen=True)
class Pair:
    """An earlier and a later forecast, over whole years."""

    months: pd.PeriodIndex
    cells: pd.DataFrame  # the columns of a slice
    before: Side
    after: Side

    @property
    def first_open(self) -> pd.Period:
        """The first month that the earlier forecast did not know in full. It may be the one after the last."""
        return self.months[0] + int(np.cumprod(self.before.is_actual.all(axis=1)).sum())

    def by_year(self, **values: np.ndarray) -> pd.DataFrame:
        """Add up arrays of [month, cell] by year and product. A sum with a NaN in it is NaN."""
        products = sorted(set(self.cells["product"]))
        masks = [(self.cells["product"] == name).to_numpy() for name in products]
        sums = {}
        for name, value in values.items():
            yearly = value.reshape(-1, 12, len(self.cells)).sum(axis=1)
            sums[name] = np.transpose([yearly[:, mask].sum(axis=1) for mask in masks]).ravel()
        index = pd.MultiIndex.from_product([self.months.year.unique(), products], names=["year", "product"])
        return pd.DataFrame(sums, index).reset_index()

    def by_name(self, **parts: np.ndarray) -> pd.DataFrame:
        """Return the sizes, regions, customers and items that have changed most, from parts given as [month, cell].

        The columns are ``by``, ``name``, the parts and their sum, ``change``. The names of one kind that are left out
        share a last row with a null name, so the rows of each kind add up to the whole change.
        """
        sums, found = pd.DataFrame({name: part.sum(axis=0) for name, part in parts.items()}), []
        for column, heading in NAMED.items():
            rows = sums.groupby(self.cells[column].to_numpy()).sum()
            sizes = rows[rows.abs().sum(axis=1) >= 0.5].sum(axis=1).abs().round(6)
            most = _MOST_NAMED + (len(rows) == _MOST_NAMED + 1)  # a rest of one has a name too
            largest = sizes.sort_values(ascending=False, kind="stable").index[:most]
            if len(rows) > 1 and len(largest):
                found += [{"by": heading, "name": name, **rows.loc[name]} for name in largest]
                if len(rest := rows.drop(largest)) and (rest.sum().abs() >= 0.5).any():
                    found.append({"by": heading, "name": None, **rest.sum()})
        table = pd.DataFrame(found, columns=["by", "name", *parts])
        return table.assign(change=table[[*parts]].sum(axis=1))


def pair(before: pd.DataFrame, after: pd.DataFrame, first_year: int) -> Pair | None:
    """Pair two sets of rows of forecast, or return None if they have no whole year in common.

    The years are that of the last sales in ``after`` and the next. ``first_year`` is the first that it forecasts.
    """
    if before.empty or after.empty:
        return None
    before, after = (rows.assign(month=_month_numbers(rows["month"])) for rows in (before, after))
    sold = after.loc[after["is_actual"], "month"]
    start = max(sold.max() // 12, first_year - 1) if len(sold) else first_year
    common = set(before["month"].unique()) & set(after["month"].unique())
    years = [year for year in (start, start + 1) if common.issuperset(range(12 * year, 12 * year + 12))]
    if not years:
        return None
    first, count = 12 * years[0], 12 * len(years)
    before, after = _with_same_names(before, after)
    sides = [rows[rows["month"].between(first, first + count - 1)] for rows in (before, after)]
    groups = pd.concat([rows[SLICE] for rows in sides]).groupby(SLICE)
    cells = groups.size().index.to_frame(index=False)
    numbers = np.split(groups.ngroup().to_numpy(), [len(sides[0])])
    old, new = (
        _side(rows, (rows["month"].to_numpy() - first) * len(cells) + cell, (count, len(cells)))
        for rows, cell in zip(sides, numbers, strict=True)
    )
    return Pair(pd.period_range(f"{years[0]}-01", periods=count, freq="M"), cells, old, new)


def _month_numbers(days: pd.Series) -> np.ndarray:
    """Return 12 times the year, plus the months since January."""
    return pd.to_datetime(days).to_numpy().astype("datetime64[M]").astype(int) + 12 * 1970


def _with_same_names(before: pd.DataFrame, after: pd.DataFrame) -> Sequence[pd.DataFrame]:
    """Merge the names that only one run keeps apart, since tires that only change their name have not moved.

    One run may not be split by a column at all, and a customer may be pooled with the small ones in one run only.
    """
    runs = [before, after]
    for column in NAMED:
        old, new = (set(rows[column].unique()) for rows in runs)
        if old != new and any(names <= {"all", "default"} for names in (old, new)):
            runs = [rows.assign(**{column: "all"}) for rows in runs]
        elif column == "customer" and old != new and OTHER in old | new:
            was_known = after["month"] < before.loc[~before["is_actual"], "month"].min()
            had_bought = set(after.loc[was_known & after["tires"].ne(0), column].unique())
            pooled = [*(old - new if OTHER in new else ()), *((new - old) & had_bought if OTHER in old else ())]
            runs = [rows.assign(customer=rows[column].mask(rows[column].isin(pooled), OTHER)) for rows in runs]
    return runs


def _side(rows: pd.DataFrame, places: np.ndarray, shape: tuple[int, int]) -> Side:
    """Add up the rows at their ``places`` in a flat [month, cell]. A cell with no row has no tires."""

    def summed(values: pd.Series, scenario: str) -> np.ndarray:
        chosen = (rows["scenario"] == scenario).to_numpy()
        return np.bincount(places[chosen], values.to_numpy(float)[chosen], shape[0] * shape[1]).reshape(shape)

    names = set(rows["scenario"].unique())
    decided = "plan" if "plan" in names else "baseline"
    amounts = rows["amount"].astype(float).mask(rows["tires"].eq(0) & rows["amount"].isna(), 0)
    known, unknown = summed(rows["is_actual"], decided), summed(~rows["is_actual"], decided)
    is_actual = np.where(known + unknown > 0, unknown == 0, ~unknown.any(axis=1, keepdims=True))
    return Side(summed(rows["tires"], "baseline"), summed(rows["tires"], decided), summed(amounts, decided), is_actual)
