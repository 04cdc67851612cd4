"""The tire_sales table as series on the model's axes."""

import pandas as pd

from mrpmodel.sales.series import SalesSeries

from ..common.alerts import Alert
from .axes import CELL, Axes, some

_NEVER_ZERO = 100  # a series whose usual year has this many tires does not fall to 0, so a 0 in it is a gap


def sales_series(sales: pd.DataFrame, axes: Axes) -> tuple[list[SalesSeries], list[Alert]]:
    """Series that do not overlap, and an alert for each kind of row that is not used."""
    by_series = sales.groupby(CELL, dropna=False)["tires"]
    outside = ~sales["year"].between(axes.first_shown, axes.first_year - 1)
    placeholder = ~outside & (sales["tires"] == 0) & (by_series.transform("median") >= _NEVER_ZERO)
    unmatched = by_series.ngroup().isin(
        [n for n, (names, _) in enumerate(by_series) if not axes.cells_named(*names).any()]
    )
    reasons = {
        f"is not among the fleet's past years, {axes.first_shown} to {axes.first_year - 1}": outside,
        "is 0 where other years are far from it, which is taken for a gap": placeholder,
        "has retreads as original equipment, or a region or tire group without vehicles": unmatched,
    }
    alerts = [
        Alert.caution("sales_not_used", "tire_sales", f"tire_sales for {some(years)} {reason}, and is not used.")
        for reason, rows in reasons.items()
        if (years := sorted(sales.loc[rows, "year"].astype(str).unique()))
    ]
    usable = sales[~outside & ~placeholder & ~unmatched].sort_values("year")
    series, overlapping = _without_overlap(
        [
            SalesSeries(axes.cells_named(*names), axes.years.searchsorted(rows["year"]), rows["tires"].to_numpy(float))
            for names, rows in usable.groupby(CELL, dropna=False)
        ]
    )
    if overlapping:
        message = (
            f"tire_sales of {some([axes.describe(one.cells) for one in overlapping])} overlap rows that are more "
            "recent or go back further, and are not used. Give every year with the same regions and tire groups."
        )
        alerts.append(Alert.caution("sales_overlap", "tire_sales", message))
    return series, alerts


def _without_overlap(given: list[SalesSeries]) -> tuple[list[SalesSeries], list[SalesSeries]]:
    """The series to use, and those left out. A total over some that are used stands for the rest of its cells."""
    used, left_out = [], []
    for series in sorted(given, key=lambda one: (-one.periods[-1], -len(one.periods), one.cells.sum())):
        cells, tires = series.cells, pd.Series(series.tires, series.periods)
        for part in (other for other in used if other.cells @ series.cells):
            cells, tires = cells - part.cells, tires - pd.Series(part.tires, part.periods)
        tires = tires[tires >= 0]
        if cells.min() == 0 and cells.any() and len(tires):
            used.append(SalesSeries(cells, tires.index.to_numpy(), tires.to_numpy()))
        else:
            left_out.append(series)
    return used, left_out
