"""The backtest step: forecasts from past days, made with nothing that came after, against the sales that followed."""

import calendar
import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS
from mrpmodel.distributions import Array
from mrpmodel.forecast.uncertainty import percentile
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.baselines import damped_trend, year_to_date
from mrpmodel.sales.series import SalesSeries

from ..common.alerts import Alert
from ..common.results import Results
from ..estimate.axes import Axes
from ..ingest.inputs import Inputs
from .backtest_fits import backtest_fits
from .forecast import Baseline, forecast
from .skill import excess_variance, skill

_HORIZON, _ORIGINS, _LEAST_HISTORY = 5, 12, 3  # from a year's end: years ahead, the latest origins, years of sales
_MONTHLY_HORIZON, _MONTHLY_YEARS = 2, 3  # from within a year: this year and the next, from the latest years
_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough


@dataclass(frozen=True)
class Backtest:
    results: Results
    excess_variance: Array = field(default_factory=lambda: np.zeros(len(KINDS)))  # as from ``excess_variance``


def backtest(baseline: Baseline, draws: int, spread: ParallelMap = map) -> Backtest:
    """An origin is the last month that a forecast knew of, counted as in ``SalesSeries``."""
    axes, sales = baseline.estimate.axes, baseline.estimate.sales
    yearly = sorted({12 * year + 11 for series in sales for year in _year_ends(series.years)})[-_ORIGINS:]
    from_origin = partial(_from_origin, baseline.inputs, axes, sales, min(draws, _MOST_DRAWS))
    tables = list(spread(from_origin, [*yearly, *_months_within_years(sales)]))
    results = backtest_fits(baseline, spread)
    if within := tables[len(yearly) :]:
        table = pd.concat(within, ignore_index=True).drop(columns=["kind", "log_variance", "origin"])
        results |= Results({"backtest_monthly": table.rename(columns={"day": "origin"})})
    if not yearly:
        message = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
        return Backtest(
            results | Results(alerts=(Alert.note("backtest_too_short", "tire_sales", message),) * bool(sales))
        )
    table = pd.concat(tables[: len(yearly)], ignore_index=True)
    results |= Results({"backtest": table.drop(columns=["kind", "log_variance", "day"])})
    return Backtest(results | skill(table), excess_variance(table))


def _year_ends(years: np.ndarray) -> list[int]:
    """The years of one series that have enough sales behind them, and some within the horizon."""
    return years[:-1][(np.diff(years) <= _HORIZON) & (np.arange(1, len(years)) >= _LEAST_HISTORY)].tolist()


def _months_within_years(sales: Sequence[SalesSeries]) -> list[int]:
    """March, June and September of the latest whole years, and the month that the sales have reached now."""
    origins = set()
    for series in sales:
        ends = series.starts + series.lengths - 1
        tested = np.isin(ends // 12, series.years) & np.isin(ends // 12 - 1, series.years) & (ends % 12 < 11)
        origins.update(ends[tested & np.isin(ends % 12, [2, 5, 8, ends[-1] % 12])].tolist())
    years = sorted({origin // 12 for origin in origins})[-_MONTHLY_YEARS:]
    return sorted(origin for origin in origins if origin // 12 in years)


def _from_origin(inputs: Inputs, now: Axes, sales: Sequence[SalesSeries], draws: int, origin: int) -> pd.DataFrame:
    """One row for each later year, kind and method, summed over the series that have sales then and at the origin."""
    year, month = int(now.years[origin // 12]), origin % 12 + 1
    day = datetime.date(year, month, calendar.monthrange(year, month)[1])
    horizon = inputs.settings.forecast.model_copy(update={"years": _HORIZON if month == 12 else _MONTHLY_HORIZON})
    then = forecast(replace(inputs, settings=inputs.settings.model_copy(update={"forecast": horizon})).as_of(day))
    axes = then.estimate.axes

    parts, covered = [], np.zeros((len(KINDS), len(axes.cells)))
    for series in sales:
        if methods := _simple_forecasts(series, origin):
            cells = series.cells[now.cells.get_indexer(axes.cells)]
            covered[series.kind] += cells
            methods = {
                "tirecast": then.demand.tires[axes.ahead, :, 0] @ cells,
                "model": then.demand.model_tires[axes.ahead, :, 0] @ cells,
                **methods,
            }
            sold = pd.Series(series.tires, now.years[series.years], name="actual")
            part = pd.DataFrame(methods, axes.years[axes.ahead]).join(sold, how="inner").reset_index()
            parts.append(part.assign(kind=series.kind, product=KINDS[series.kind][0], channel=KINDS[series.kind][1]))
    keys = ["year", "kind", "product", "channel"]
    sums = pd.concat(parts).groupby(keys, as_index=False).sum()
    table = sums.melt([*keys, "actual"], var_name="method", value_name="forecast")

    variances = then.uncertainty(covered).log_variances(draws, horizon.seed)
    below, above = variances = variances[:, table["year"] - axes.first_year, table["kind"]]
    tires = table["forecast"].where(table["method"] == "tirecast").to_numpy(float)
    bounds = {"p05": percentile(tires, variances, 5), "p95": percentile(tires, variances, 95)}
    return table.assign(origin=year, day=day, **bounds, log_variance=np.where(table["actual"] > tires, above, below))


def _simple_forecasts(series: SalesSeries, origin: int) -> dict[str, Array | float]:
    """What a planner could forecast from these sales alone. Empty if they are too few at the origin."""
    last_whole = (origin + 1) // 12 - 1
    past = series.years <= last_whole
    if last_whole not in series.years or origin + 1 not in series.starts + series.lengths:
        return {}
    years, tires = series.years[past], series.tires[past]
    if origin % 12 < 11:
        return {"last_year": tires[-1], "year_to_date": year_to_date(series, origin)}
    if len(years) < _LEAST_HISTORY:
        return {}
    return {"last_year": tires[-1], "damped_trend": damped_trend(years, tires, _HORIZON)}
