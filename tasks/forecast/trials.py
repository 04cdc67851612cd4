"""What a backtest tests: which actuals, from which origins, and against which simple methods.

An origin is the last month that a forecast knew of, counted as in ``SalesSeries``.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.demand.cells import KINDS
from mrpmodel.distributions import Array
from mrpmodel.sales.baselines import damped_trend, year_to_date
from mrpmodel.sales.series import SalesSeries

from ..estimate.axes import Axes
from ..estimate.cells import KIND
from .forecast import Baseline, VehicleBaseline
from .sales.model import SalesModel

_HORIZON, _ORIGINS, _LEAST_HISTORY = 5, 12, 3  # from a year's end: years ahead, the latest origins, years of sales
_MONTHLY_HORIZON, _MONTHLY_YEARS = 2, 3  # from within a year: this year and the next, from the latest years
_FIT_ORIGINS, _FITS_APART = 4, 6  # for forecasts by month: how many origins, and the months between them
_LEAST_SCORED = 3  # months after the latest of those


class Trial(NamedTuple):
    """Some actuals of one scope, and how they are tested."""

    scope: str
    table: str  # the input that they come from
    series: Sequence[SalesSeries]
    months: int  # the length of the periods that are scored: 12 for sales, and 1 for a fleet's fits
    origins: set[int]
    too_short: str  # what to say if nothing can be tested

    def periods(self, origin: int) -> np.ndarray:
        """Return the first month of each period that is forecast from that origin."""
        if self.months == 1:
            return origin + 1 + np.arange(12)
        return 12 * ((origin + 1) // 12 + np.arange(_HORIZON if origin % 12 == 11 else _MONTHLY_HORIZON))

    def simple_methods(self, series: SalesSeries, origin: int) -> dict[str, Array | float]:
        """Return what a planner could forecast for ``periods`` from one series alone. Empty if it is too short."""
        if self.months == 1:
            return {"last_year": series.sold[np.searchsorted(series.starts, self.periods(origin) - 12)]}
        last_whole = (origin + 1) // 12 - 1
        if last_whole not in series.years or origin + 1 not in series.starts + series.lengths:
            return {}
        years, tires = series.years[series.years <= last_whole], series.tires[series.years <= last_whole]
        if origin % 12 < 11:
            return {"last_year": tires[-1], "year_to_date": year_to_date(series, origin)}
        if len(years) < _LEAST_HISTORY:
            return {}
        return {"last_year": tires[-1], "damped_trend": damped_trend(years, tires, _HORIZON)}


def trials(baseline: Baseline) -> Iterator[Trial]:
    """Yield a trial for each scope that has sales, and one for a fleet's replacement fits where they are complete.

    Each has its own origins, so that none changes another's result.
    """
    by_scope = {baseline.scope: baseline.estimate.sales} if baseline.estimate else {}
    by_scope |= {scope: list(_by_kind(model, baseline.axes)) for scope, model in baseline.models.items()}
    for scope, sales in by_scope.items():
        if sales:
            yearly = sorted({12 * year + 11 for series in sales for year in _year_ends(series.years)})[-_ORIGINS:]
            message = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
            yield Trial(scope, "tire_sales", sales, 12, {*yearly, *_months_within_years(sales)}, message)
    if isinstance(baseline, VehicleBaseline):
        yield from _fit_trials(baseline)


def supply_origins(model: SalesModel) -> list[pd.Period]:
    """Return the latest ends of June and December with a year of sales by month before them, and some after."""
    is_monthly = (model.book.panel.lengths == 1).any(axis=1)
    ends = [
        end
        for end in range(12, len(is_monthly) - _LEAST_SCORED + 1, _FITS_APART)
        if is_monthly[end - 12 : end + 1].all()
    ]
    return [model.book.months[end - 1] for end in ends[-_FIT_ORIGINS:]]


def _by_kind(model: SalesModel, axes: Axes) -> Iterator[SalesSeries]:
    """Yield the total sales of each kind of tire, within the years of the axes. Their ``cells`` are empty, for all."""
    totals = model.book.series.summed(KIND)
    panel, offset = totals.panel, 12 * (model.book.months[0].year - axes.years[0])
    for column, names in enumerate(totals.names.itertuples(index=False, name=None)):
        middles = np.flatnonzero(panel.middle[:, column] == np.arange(panel.end))
        lengths = panel.lengths[middles, column].astype(int)
        series = SalesSeries(
            KINDS.index(names), np.zeros(0), middles - lengths // 2 + offset, lengths, panel.sold[middles, column]
        )
        if (series := series.where(series.starts >= 0)).sold.any():
            yield series


def _fit_trials(baseline: VehicleBaseline) -> Iterator[Trial]:
    recorded, cells = baseline.estimate.start.recorded, baseline.demand.market.cells
    complete = np.isin(
        cells.group, [index for index, state in enumerate(baseline.estimate.start.states) if state.complete]
    )
    if (counted := baseline.demand.adjustment.is_recorded.any(axis=(0, 1)) & complete & ~cells.is_original).any():
        months, tires = np.array(recorded), baseline.forecasts[baseline.scope].tires[recorded]
        marks = {int(kind): 1.0 * counted * (cells.kind == kind) for kind in np.unique(cells.kind[counted])}
        fits = [
            SalesSeries(kind, marked, months, np.ones_like(months), tires @ marked) for kind, marked in marks.items()
        ]
        starts = [month for month in recorded[: 1 - _FITS_APART][::-_FITS_APART] if month - 12 in recorded]
        message = f"tire_events covers too few months for a backtest, which needs {12 + _FITS_APART}."
        yield Trial(baseline.scope, "tire_events", fits, 1, {month - 1 for month in starts[:_FIT_ORIGINS]}, message)


def _year_ends(years: np.ndarray) -> list[int]:
    """Return the years of one series that have enough sales behind them, and some within the horizon."""
    return years[:-1][(np.diff(years) <= _HORIZON) & (np.arange(1, len(years)) >= _LEAST_HISTORY)].tolist()


def _months_within_years(sales: Sequence[SalesSeries]) -> list[int]:
    """Return March, June and September of the latest whole years, and the month that the sales have reached now."""
    origins = set()
    for series in sales:
        ends = series.starts + series.lengths - 1
        tested = np.isin(ends // 12, series.years) & np.isin(ends // 12 - 1, series.years) & (ends % 12 < 11)
        origins.update(ends[tested & np.isin(ends % 12, [2, 5, 8, ends[-1] % 12])].tolist())
    years = sorted({origin // 12 for origin in origins})[-_MONTHLY_YEARS:]
    return sorted(origin for origin in origins if origin // 12 in years)
