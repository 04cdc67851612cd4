"""The backtest step: forecasts from past years, made with nothing that came after, against the sales that followed."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS, rough_demand, summed
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.adjustment import Series, fit_adjustments, log_factors
from mrpmodel.sales.baselines import damped_trend
from mrpmodel.sales.uncertainty import Uncertainty, drift_variance, percentile

from ..common.results import Results
from ..estimate.axes import Axes
from ..estimate.market import Market, estimate
from ..ingest.inputs import Inputs
from .intervals import log_errors
from .skill import HORIZON, skill

_ORIGINS = 12  # the latest ones
_LEAST_HISTORY = 3  # years of sales up to an origin
_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough


def backtest(inputs: Inputs, market: Market, draws: int, spread: ParallelMap = map) -> Results:
    start = int(market.axes.years[0])
    origins = sorted({start + int(year) for series in market.sales for year in series.years if _testable(series, year)})
    if not origins:
        too_few = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
        return Results(alerts=(too_few,) if market.sales else ())
    from_origin = partial(_from_origin, inputs, market.axes, market.sales, min(draws, _MOST_DRAWS))
    table = pd.concat(list(spread(from_origin, origins[-_ORIGINS:])), ignore_index=True)
    return Results({"backtest": table}) | skill(table)


def _testable(series: Series, origin: int) -> bool:
    return (series.years <= origin).sum() >= _LEAST_HISTORY and bool(np.isin(series.years - origin, HORIZON).any())


def _from_origin(inputs: Inputs, now: Axes, sales: Sequence[Series], draws: int, origin: int) -> pd.DataFrame:
    """One row for each later year, kind and method, summed over the series that have sales then and at the origin."""
    known = inputs.as_of(datetime.date(origin, 12, 31))
    horizon = known.settings.forecast.model_copy(update={"years": len(HORIZON)})
    then = estimate(replace(known, settings=known.settings.model_copy(update={"forecast": horizon})))
    axes, groups = then.axes, then.uncalibrated
    since = slice(min([axes.ahead.start, *(int(series.years[0]) for series in then.sales)]), None)
    model = rough_demand(groups, then.outlook.expected, then.calibration.move[:, None], since)
    adjustments = fit_adjustments(then.sales, model)
    adjusted = model * np.exp(log_factors(adjustments, model))

    parts, covered = [], np.zeros((len(KINDS), len(KINDS), len(axes.groups), len(axes.regions)))
    for series in sales:
        sold = pd.Series(series.tires, now.years[series.years], name="actual")
        if origin in sold.index and len(past := sold.loc[:origin]) >= _LEAST_HISTORY:
            own = series.cells[:, now.groups.isin(axes.groups)][..., now.regions.isin(axes.regions)]
            covered[series.kind] += own
            columns = {
                "kind": series.kind,
                **dict(zip(("product", "channel"), KINDS[series.kind], strict=True)),
                "tirecast": summed(adjusted[axes.ahead], own)[:, 0],
                "model": summed(model[axes.ahead], own)[:, 0],
                "last_year": past.iloc[-1],
                "damped_trend": damped_trend(past.index.to_numpy(), past.to_numpy(), len(HORIZON)),
            }
            parts.append(pd.DataFrame(columns, axes.years[axes.ahead]).join(sold, how="inner").reset_index())

    methods = ["tirecast", "model", "last_year", "damped_trend"]
    keys = ["year", "kind", "product", "channel"]
    sums = pd.concat(parts).groupby(keys, as_index=False)[[*methods, "actual"]].sum()
    table = sums.melt([*keys, "actual"], methods, "method", "forecast")

    settings = inputs.settings.forecast
    unforeseen = drift_variance(settings.drift, len(HORIZON))
    uncertainty = Uncertainty(groups, then.outlook, then.calibration, adjustments, unforeseen, covered, of_sales=True)
    log_sd = log_errors(uncertainty, draws, settings.seed)[:, table["year"] - origin - 1, table["kind"]]
    own = table["forecast"].where(table["method"] == "tirecast").to_numpy(float)
    bounds = {"p05": percentile(own, log_sd, 5), "p95": percentile(own, log_sd, 95)}
    return table.drop(columns="kind").assign(origin=origin, **bounds)
