"""Demand by month, and where this year stands."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.market import KINDS
from mrpmodel.forecast.forecast import Forecast

from .forecast import Baseline
from .frames import KIND, rows

_MONTHS_AHEAD = 24  # past the last sales, however few years are forecast


def demand_monthly(baseline: Baseline, scenarios: Mapping[str, Forecast]) -> pd.DataFrame:
    axes = baseline.estimate.axes
    first, cells = 12 * axes.ahead.start, len(axes.cells)
    after_sales = max(first, baseline.after_sales)
    months = np.arange(first, max(12 * axes.ahead.stop, after_sales + _MONTHS_AHEAD))
    days = pd.Index(pd.date_range(f"{axes.first_year}-01-01", periods=len(months), freq="MS").date, name="month")
    tires = np.array(
        [
            demand.months.reshape(-1, cells)[np.maximum(np.add.outer([0, -12], months), 0)]
            for demand in scenarios.values()
        ]
    )
    return rows(
        [pd.Index(list(scenarios), name="scenario"), days, axes.cells],
        baseline.has_vehicles,
        tires=tires[:, 0],
        is_actual=baseline.is_actual.reshape(-1, cells)[months],
        last_year=np.where((months >= 12 * axes.shown.start + 12)[:, None], tires[:, 1], np.nan),
    )


def this_year(baseline: Baseline) -> pd.DataFrame:
    """The first year that is not over, in the baseline. It has rows only while some of its sales are known."""
    axes, demand, year = baseline.estimate.axes, baseline.demand, baseline.open_year
    known, (before, now) = baseline.is_actual[year], demand.months[[max(year - 1, 0), year]]
    before = before if year > axes.shown.start else np.nan * before

    def by_kind(tires: np.ndarray) -> np.ndarray:
        return tires.sum(axis=0).reshape(len(KINDS), -1).sum(axis=1)

    table = rows(
        [KIND],
        (by_kind(now) != 0) & known.any(),
        months_known=known.reshape(12, len(KINDS), -1).any(axis=2).sum(axis=0),
        sold=by_kind(now * known),
        expected_rest=by_kind(now * ~known),
        last_year_so_far=by_kind(before * known),
        last_year=by_kind(before),
    )
    change = ratio((table["sold"] + table["expected_rest"]).to_numpy(), table["last_year"].to_numpy(), np.nan) - 1
    return table.assign(year=axes.years[year], change=change)
