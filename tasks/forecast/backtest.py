"""The backtest step: forecasts from past years, made with nothing that came after, against the sales that followed."""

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
from mrpmodel.sales.baselines import damped_trend
from mrpmodel.sales.series import SalesSeries

from ..common.alerts import Alert
from ..common.results import Results
from ..estimate.axes import Axes
from ..ingest.inputs import Inputs
from .forecast import Baseline, forecast
from .skill import excess_variance, skill

_HORIZON = 5  # years
_ORIGINS = 12  # the latest ones
_LEAST_HISTORY = 3  # years of sales up to an origin
_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough
_METHODS = ["tirecast", "model", "last_year", "damped_trend"]


@dataclass(frozen=True)
class Backtest:
    results: Results
    excess_variance: Array = field(default_factory=lambda: np.zeros(len(KINDS)))  # as from ``excess_variance``


def backtest(baseline: Baseline, draws: int, spread: ParallelMap = map) -> Backtest:
    axes, sales = baseline.estimate.axes, baseline.estimate.sales
    origins = sorted({origin for series in sales for origin in _origins(axes.years[series.periods])})
    if not origins:
        message = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
        return Backtest(Results(alerts=(Alert.note("backtest_too_short", "tire_sales", message),) if sales else ()))
    from_origin = partial(_from_origin, baseline.inputs, axes, sales, min(draws, _MOST_DRAWS))
    table = pd.concat(list(spread(from_origin, origins[-_ORIGINS:])), ignore_index=True)
    published = table.drop(columns=["kind", "log_variance"])
    return Backtest(Results({"backtest": published}) | skill(table), excess_variance(table))


def _origins(years: pd.Index) -> list[int]:
    """The years of one series that have enough sales behind them, and some within the horizon."""
    return years[:-1][(np.diff(years) <= _HORIZON) & (np.arange(1, len(years)) >= _LEAST_HISTORY)].tolist()


def _from_origin(inputs: Inputs, now: Axes, sales: Sequence[SalesSeries], draws: int, origin: int) -> pd.DataFrame:
    """One row for each later year, kind and method, summed over the series that have sales then and at the origin."""
    horizon = inputs.settings.forecast.model_copy(update={"years": _HORIZON})
    inputs = replace(inputs, settings=inputs.settings.model_copy(update={"forecast": horizon}))
    then = forecast(inputs.as_of(datetime.date(origin, 12, 31)))
    axes = then.estimate.axes

    parts, covered = [], np.zeros((len(KINDS), len(axes.cells)))
    for series in sales:
        sold = pd.Series(series.tires, now.years[series.periods], name="actual")
        if origin in sold.index and len(past := sold.loc[:origin]) >= _LEAST_HISTORY:
            cells = series.cells[now.cells.get_indexer(axes.cells)]
            covered[series.kind] += cells
            columns = {
                "kind": series.kind,
                **dict(zip(("product", "channel"), KINDS[series.kind], strict=True)),
                "tirecast": then.demand.tires[axes.ahead, :, 0] @ cells,
                "model": then.demand.model_tires[axes.ahead, :, 0] @ cells,
                "last_year": past.iloc[-1],
                "damped_trend": damped_trend(past.index.to_numpy(), past.to_numpy(), _HORIZON),
            }
            parts.append(pd.DataFrame(columns, axes.years[axes.ahead]).join(sold, how="inner").reset_index())
    keys = ["year", "kind", "product", "channel"]
    sums = pd.concat(parts).groupby(keys, as_index=False)[[*_METHODS, "actual"]].sum()
    table = sums.melt([*keys, "actual"], _METHODS, "method", "forecast")

    variances = then.uncertainty(covered, of_sales=True).log_variances(draws, horizon.seed)
    below, above = variances = variances[:, table["year"] - origin - 1, table["kind"]]
    tires = table["forecast"].where(table["method"] == "tirecast").to_numpy(float)
    bounds = {"p05": percentile(tires, variances, 5), "p95": percentile(tires, variances, 95)}
    return table.assign(origin=origin, **bounds, log_variance=np.where(table["actual"] > tires, above, below))
