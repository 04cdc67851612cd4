"""The tire_sales table as series on the model's axes."""

from dataclasses import replace

import numpy as np
import pandas as pd

from mrpmodel.demand.cells import KINDS
from mrpmodel.sales.series import SalesSeries

from ..common.alerts import Alert
from .axes import Axes, some
from .cells import CELL, named

_NEVER_ZERO = 100  # a series whose usual year has this many tires does not fall to 0, so a year of 0 is a gap


def sales_series(sales: pd.DataFrame, axes: Axes, first_year_is_stated: bool) -> tuple[list[SalesSeries], list[Alert]]:
    """Convert rows of sales into series that share no cell. Return them, with alerts for the rows that are not used.

    ``sales`` is as ``Inputs.sales_periods``.
    """
    numbers = sales.groupby(CELL, dropna=False).ngroup().to_numpy()
    names = sales[CELL].iloc[np.unique(numbers, return_index=True)[1]].to_dict("records")
    cells = [1.0 * named(axes.cells, one) for one in names]
    last_year = _last_year_used(sales, axes) if first_year_is_stated else axes.last_year
    outside = ~sales["year"].between(axes.first_shown, last_year).to_numpy()
    placeholder = ~outside & is_placeholder(sales).to_numpy()
    unmatched = np.isin(numbers, [number for number, marks in enumerate(cells) if not marks.any()])
    late = ". To use later sales, move forecast.first_year on" if first_year_is_stated else ""
    reasons = {
        f"is not among the fleet's past years, {axes.first_shown} to {last_year}, and is not used{late}": outside,
        "is 0 where other years are far from it, which is taken for a gap, and is not used": placeholder,
        "has retreads as original equipment, or a region or tire group without vehicles, and is not used": unmatched,
    }
    alerts = [
        Alert.caution("sales_not_used", "tire_sales", f"tire_sales for {some(years)} {reason}.")
        for reason, rows in reasons.items()
        if rows.any() and (years := sorted(sales.loc[rows, "year"].astype(str).unique()))
    ]
    starts, lengths = axes.month(sales["year"], sales["month"]), sales["months"].to_numpy(int)
    order, tires = np.lexsort([lengths, starts]), sales["tires"].to_numpy(float)
    usable = order[~(outside | placeholder | unmatched)[order]]
    given = []
    for number in np.unique(numbers[usable]):
        rows, kind = usable[numbers[usable] == number], KINDS.index(axes.cells[cells[number].argmax()][:2])
        given.append(SalesSeries(kind, cells[number], starts[rows], lengths[rows], tires[rows]))
    series, overlapping = _without_overlap(given)
    if overlapping:
        message = (
            f"tire_sales of {some([axes.describe(one.cells) for one in overlapping])} overlap rows that are more "
            "recent or go back further, and are not used. Give every year with the same regions and tire groups."
        )
        alerts.append(Alert.caution("sales_overlap", "tire_sales", message))
    return series, alerts


def usable_years(sales: pd.DataFrame, axes: Axes, first_year_is_stated: bool) -> tuple[pd.DataFrame, list[Alert]]:
    """Return the rows that are not past a stated first year of the forecast, and an alert if some are."""
    is_late = sales["year"] > (_last_year_used(sales, axes) if first_year_is_stated else axes.last_year)
    if not is_late.any():
        return sales, []
    message = (
        f"tire_sales for {some(sorted(sales['year'][is_late].astype(str).unique()))} lies in the forecast, and is not "
        "used. To use later sales, move forecast.first_year on."
    )
    return sales[~is_late], [Alert.caution("sales_not_used", "tire_sales", message)]


def is_placeholder(sales: pd.DataFrame) -> pd.Series:
    """Mark the rows of whole years with 0 sales in a series that usually sells many, which are taken for gaps."""
    if (sales["tires"] > 0).all():
        return pd.Series(False, sales.index)
    series = sales.groupby(CELL, dropna=False).ngroup()
    by_year = sales.groupby([series, "year"])
    year_tires = by_year["tires"].transform("sum").where(by_year["months"].transform("sum") == 12)
    return (year_tires == 0) & (year_tires.groupby(series).transform("median") >= _NEVER_ZERO)


def _last_year_used(sales: pd.DataFrame, axes: Axes) -> int:
    """Return the last year of sales to use: the first forecast year if they end within it, else the year before."""
    later = sales[sales["year"] >= axes.first_year]
    return axes.first_year - (later.empty or not (later["year"].eq(axes.first_year) & later["months"].lt(12)).all())


def _with_tires(series: SalesSeries, tires: pd.Series) -> SalesSeries:
    """Return the series with other sales, which are indexed by the first month and the length of each period."""
    starts, lengths = (tires.index.get_level_values(level).to_numpy(int) for level in (0, 1))
    return SalesSeries(series.kind, series.cells, starts, lengths, tires.to_numpy(float))


def _without_overlap(given: list[SalesSeries]) -> tuple[list[SalesSeries], list[SalesSeries]]:
    """Return series that share no cell, and those left out. A total has the used series within it subtracted."""
    used, left_out = [], []
    for series in sorted(given, key=lambda one: (-one.months[-1], -len(one.months), one.cells.sum())):
        rest = series
        for part in (other for other in used if other.cells @ series.cells):
            rest = _without(rest, part)
        if rest.cells.min() == 0 and rest.cells.any() and len(rest.sold):
            used.append(rest)
        else:
            left_out.append(series)
    return used, left_out


def _without(total: SalesSeries, part: SalesSeries) -> SalesSeries:
    """Return ``total`` less ``part``, in the periods that both have, or by year where only their years match."""
    periods = (pd.Series(one.sold, pd.MultiIndex.from_arrays([one.starts, one.lengths])) for one in (total, part))
    rest = replace(total, cells=total.cells - part.cells)
    fine = _with_tires(rest, (next(periods) - next(periods)).dropna().sort_index())
    years = (pd.Series(total.tires, total.years) - pd.Series(part.tires, part.years)).dropna()
    coarse = years.drop(fine.years, errors="ignore")
    kept = fine.where(~np.isin(fine.starts // 12, [*coarse.index, *years.index[years < 0]]))
    coarse = coarse[coarse >= 0]
    index = pd.MultiIndex.from_arrays([[*kept.starts, *12 * coarse.index], [*kept.lengths, *[12] * len(coarse)]])
    return _with_tires(rest, pd.Series([*kept.sold, *coarse], index, float).sort_index())
