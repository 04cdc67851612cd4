"""Demand by month, and where this year stands."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast

from ..estimate.axes import Axes
from .forecast import Baseline
from .frames import KIND, rows

_MONTHS_AHEAD = 24  # past the last sales, however few years are forecast


def month_tables(
    baseline: Baseline, scenarios: Mapping[str, Forecast], own_months: Mapping[str, Array]
) -> dict[str, pd.DataFrame]:
    """demand_monthly, and own_monthly if the company has sales."""
    market = {name: demand.months for name, demand in scenarios.items()}
    everywhere = np.outer(baseline.estimate.axes.years >= baseline.estimate.axes.first_shown, baseline.has_vehicles)
    tables = {"demand_monthly": _monthly(baseline, market, baseline.is_actual, everywhere)}
    if own := baseline.own:
        tables["own_monthly"] = _monthly(baseline, own_months, own.is_known, baseline.is_sold)
    return tables


def _monthly(baseline: Baseline, tires: Mapping[str, Array], is_known: np.ndarray, present: np.ndarray) -> pd.DataFrame:
    """``tires`` has each scenario's as [year, month, cell], and ``present`` is [year, cell]."""
    axes = baseline.estimate.axes
    first, cells = 12 * axes.ahead.start, len(axes.cells)
    after_sales = max(first, baseline.after_sales, baseline.after_own_sales)
    months = np.arange(first, max(12 * axes.ahead.stop, after_sales + _MONTHS_AHEAD))
    days = pd.Index(pd.date_range(f"{axes.first_year}-01-01", periods=len(months), freq="MS").date, name="month")
    before = np.maximum(months - 12, 0)
    flat = np.array([by_month.reshape(-1, cells) for by_month in tires.values()])
    has_year_before = present[before // 12].any(axis=1) & (months >= 12)
    return rows(
        [pd.Index(list(tires), name="scenario"), days, axes.cells],
        present[months // 12],
        tires=flat[:, months],
        is_actual=is_known.reshape(-1, cells)[months],
        last_year=np.where(has_year_before[:, None], flat[:, before], np.nan),
    )


def this_year(baseline: Baseline) -> pd.DataFrame:
    """The first year that is not over, in the baseline. It has rows only while some of its sales are known."""
    axes, demand, own = baseline.estimate.axes, baseline.demand, baseline.own
    table = _standing(axes, demand.months, baseline.is_actual, baseline.open_year).assign(scope="market")
    if own:
        year = int(np.clip(baseline.after_own_sales // 12, axes.ahead.start, axes.ahead.stop - 1))
        table = pd.concat([_standing(axes, own.baseline, own.is_known, year).assign(scope="own"), table])
    return table


def _standing(axes: Axes, months: Array, is_known: np.ndarray, year: int) -> pd.DataFrame:
    known, (before, now) = is_known[year], months[[max(year - 1, 0), year]]
    before = before if year > axes.shown.start and before.any() else np.nan * before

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
