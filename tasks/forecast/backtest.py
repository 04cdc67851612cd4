"""The backtest step: forecasts from past days, made with nothing that came after, against the sales that followed."""

import calendar
import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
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
    own_excess_variance: Array = field(default_factory=lambda: np.zeros(len(KINDS)))


def backtest(baseline: Baseline, draws: int, spread: ParallelMap = map) -> Backtest:
    """An origin is the last month that a forecast knew of, counted as in ``SalesSeries``.

    The company's sales and the market's each have their own origins, so that neither changes the other's result.
    """
    sales = {"own": baseline.estimate.own_sales, "market": baseline.estimate.sales}
    origins = {scope: _origins(series) for scope, series in sales.items()}
    work = [
        (origin, {scope: series for scope, series in sales.items() if origin in origins[scope]})
        for origin in sorted(set().union(*origins.values()))
    ]
    from_origin = partial(_from_origin, baseline.inputs, baseline.estimate.axes, min(draws, _MOST_DRAWS))
    tables, yearly, within = list(spread(from_origin, work)), [], []
    for (origin, _), table in zip(work, tables, strict=True):
        (yearly if origin % 12 == 11 else within).append(table)
    results = backtest_fits(baseline, spread)
    if within:
        table = pd.concat(within, ignore_index=True).drop(columns=["kind", "log_variance", "origin"])
        results |= Results({"backtest_monthly": table.rename(columns={"day": "origin"})})
    if not yearly:
        message = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
        alerts = (Alert.note("backtest_too_short", "tire_sales", message),) * any(sales.values())
        return Backtest(results | Results(alerts=alerts))
    table = pd.concat(yearly, ignore_index=True)
    results |= Results({"backtest": table.drop(columns=["kind", "log_variance", "day"])})
    return Backtest(results | skill(table), *(excess_variance(table[table["scope"] == s]) for s in ("market", "own")))


def _origins(sales: Sequence[SalesSeries]) -> set[int]:
    yearly = sorted({12 * year + 11 for series in sales for year in _year_ends(series.years)})[-_ORIGINS:]
    return {*yearly, *_months_within_years(sales)}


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


def _from_origin(
    inputs: Inputs, now: Axes, draws: int, work: tuple[int, Mapping[str, Sequence[SalesSeries]]]
) -> pd.DataFrame:
    """One row for each scope, later year, kind and method, summed over the series with sales then and at the origin."""
    origin, sales = work
    year, month = int(now.years[origin // 12]), origin % 12 + 1
    day = datetime.date(year, month, calendar.monthrange(year, month)[1])
    horizon = inputs.settings.forecast.model_copy(update={"years": _HORIZON if month == 12 else _MONTHLY_HORIZON})
    then = forecast(replace(inputs, settings=inputs.settings.model_copy(update={"forecast": horizon})).as_of(day))
    axes, tires = then.estimate.axes, then.demand.tires[..., 0]
    forecasts = {
        "market": {"tirecast": tires, "model": then.demand.model_tires[..., 0]},
        "own": {"tirecast": then.own.baseline.sum(axis=1) if then.own else 0 * tires},
    }

    years, places = axes.years[axes.ahead].to_numpy(), now.cells.get_indexer(axes.cells)
    sums: dict[tuple[str, str, int, int], Array] = defaultdict(lambda: np.zeros(2))  # the sales and the forecast
    covered = {scope: np.zeros((len(KINDS), len(axes.cells))) for scope in forecasts}
    for scope, series in ((name, one) for name in sales for one in sales[name]):
        if simple := _simple_forecasts(series, origin):
            cells, sold = series.cells[places], dict(zip(now.years[series.years], series.tires, strict=True))
            covered[scope][series.kind] += cells
            methods = {method: tires[axes.ahead] @ cells for method, tires in forecasts[scope].items()} | simple
            for method, tires in methods.items():
                for later, expected in zip(years, np.broadcast_to(tires, years.shape), strict=True):
                    if later in sold:
                        sums[scope, method, later, series.kind] += sold[later], expected
    scopes, methods, years, kinds = map(np.array, zip(*sums, strict=True))
    (actual, expected), (products, channels) = np.transpose([*sums.values()]), np.array(KINDS)[kinds].T

    variances = then.uncertainty(covered["market"], own_sums=covered["own"]).log_variances(draws, horizon.seed)
    place = kinds + len(KINDS) * ((scopes == "own") & bool(then.own))
    below, above = variances = variances[:, years - axes.first_year, place]
    tires = np.where(methods == "tirecast", expected, np.nan)
    return pd.DataFrame(
        {"scope": scopes, "method": methods, "year": years, "kind": kinds, "product": products, "channel": channels}
        | {"actual": actual, "forecast": expected, "origin": year, "day": day}
        | {"p05": percentile(tires, variances, 5), "p95": percentile(tires, variances, 95)}
        | {"log_variance": np.where(actual > tires, above, below)}
    )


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
