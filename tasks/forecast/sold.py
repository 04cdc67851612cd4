"""The table sales_periods: the sales against which this run's and earlier runs' forecasts are scored."""

from collections import Counter

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio

from ..estimate.axes import Axes
from ..estimate.cells import CELL, KIND, named
from ..estimate.sales_series import is_placeholder
from .forecast import VehicleBaseline
from .frames import rows

_WHOLE = 0.999  # sales that cover this share of the demand are taken to cover all of it


def sales_periods(baseline: VehicleBaseline) -> pd.DataFrame:
    """Return the market's or fleet's rows of sales_periods: all actual sales, even those that the fit did not use."""
    fits = _fits(baseline)
    sales = fits if len(fits) else baseline.inputs.sales_periods
    return _periods(baseline, sales) if len(sales) else pd.DataFrame()


def _fits(baseline: VehicleBaseline) -> pd.DataFrame:
    """Return one fleet's recorded fits as rows of sales."""
    axes, recorded = baseline.estimate.axes, baseline.demand.adjustment.is_recorded
    index = [axes.years, pd.RangeIndex(1, 13, name="month"), axes.cells]
    return rows(index, recorded & baseline.has_vehicles, tires=baseline.demand.months).assign(months=1)


def _periods(baseline: VehicleBaseline, sales: pd.DataFrame) -> pd.DataFrame:
    """Return the sales without overlaps, and mark the periods that cover all its regions and tire groups."""
    axes, sales = baseline.estimate.axes, sales[~is_placeholder(sales)].dropna(subset=KIND)
    by_series = sales.groupby(CELL, dropna=False)
    cells = np.reshape(
        [1.0 * named(axes.cells, dict(zip(CELL, names, strict=True))) for names, _ in by_series], (-1, len(axes.cells))
    )
    sales = _without_overlap(sales.assign(series=by_series.ngroup()), cells)
    years, series = sales["year"].to_numpy(int), sales["series"].to_numpy(int)

    # Each row's share of the model's demand of its kind.
    sizes, years = baseline.demand.model_tires[..., 0], _year_indices(years, axes)
    kinds = baseline.estimate.market.cells.kind
    parts, wholes = sizes @ cells.T, sizes @ (kinds[cells.argmax(axis=1)] == kinds[:, None])
    sales = sales.assign(share=np.where(cells.any(axis=1), ratio(parts, wholes, 0), 0)[years, series])
    covered = sales.groupby([*KIND, "year", "month", "months"])["share"].transform("sum")
    days = pd.to_datetime(sales[["year", "month"]].assign(day=1)).dt.date
    return sales[["months", *CELL, "tires"]].assign(scope="market", period=days, is_whole=covered >= _WHOLE)


def _year_indices(years: np.ndarray, axes: Axes) -> np.ndarray:
    return np.clip(years - axes.years[0], axes.shown.start, len(axes.years) - 1)


def _without_overlap(sales: pd.DataFrame, cells: np.ndarray) -> pd.DataFrame:
    """Drop series that overlap within a year. Those with more periods are kept, and then those that cover more."""
    if cells.sum(axis=0).max(initial=0) <= 1:
        return sales
    kept = []
    for _, of_year in sales.groupby("year"):
        periods, taken = Counter(of_year["series"].tolist()), np.zeros(cells.shape[1])
        for series in sorted(periods, key=lambda series: (-periods[series], -cells[series].sum(), series)):
            if not taken @ cells[series]:
                taken += cells[series]
                kept.append(of_year[of_year["series"] == series])
    return pd.concat(kept)
