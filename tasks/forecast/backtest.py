"""The backtest step: forecasts from past years, made with nothing that came after, against the sales that followed."""

import datetime
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.market.baselines import damped_trend
from mrpmodel.market.market import KINDS, rough_demand, summed
from mrpmodel.market.sales import Series, fit_adjustment, log_factors
from mrpmodel.market.uncertainty import Uncertainty, drift_variance, percentile

from ..estimate.market import Market, estimate
from ..estimate.sales_series import KEYS, cells
from ..ingest.inputs import Inputs
from ..results import Results, Spread
from .intervals import log_errors
from .skill import HORIZON, skill

_ORIGINS = 12  # the latest ones
_LEAST_HISTORY = 3  # years of sales up to an origin
_MOST_DRAWS = 60  # coverage is a mean over many intervals, so each may be rough


def backtest(inputs: Inputs, market: Market, draws: int, spread: Spread = map) -> Results:
    start = int(market.axes.years[0])
    origins = sorted({start + int(year) for series in market.sales for year in series.years if _testable(series, year)})
    if not origins:
        too_few = f"tire_sales has too few years for a backtest, which needs {_LEAST_HISTORY + 1} in one series."
        return Results(warnings=(too_few,) if market.sales else ())
    from_origin = partial(_from_origin, inputs, _used_sales(market), min(draws, _MOST_DRAWS))
    table = pd.concat(list(spread(from_origin, origins[-_ORIGINS:])), ignore_index=True)
    return Results({"backtest": table}) | skill(table)


def _testable(series: Series, origin: int) -> bool:
    return (series.years <= origin).sum() >= _LEAST_HISTORY and bool(np.isin(series.years - origin, HORIZON).any())


def _used_sales(market: Market) -> pd.DataFrame:
    """The rows of the sales series, with a null name for a sum over all."""
    axes, parts = market.axes, []
    for series in market.sales:
        kind, groups, regions = (np.unique(index) for index in np.nonzero(series.cells))
        names = [
            own[at[0]] if len(at) < len(own) else None for own, at in ((axes.regions, regions), (axes.groups, groups))
        ]
        keys = dict(zip(KEYS, [*names, *KINDS[kind[0]]], strict=True))
        parts.append(pd.DataFrame({"year": axes.years[series.years], "tires": series.tires, **keys}))
    return pd.concat(parts, ignore_index=True)


def _as_known_at(inputs: Inputs, origin: int) -> Inputs:
    def until_then(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["year"] <= origin]

    forecast = inputs.settings.forecast.model_copy(update={"first_year": origin + 1, "years": len(HORIZON)})
    return replace(
        inputs,
        settings=inputs.settings.model_copy(update={"forecast": forecast}),
        registrations=until_then(inputs.registrations),
        tire_sales=until_then(inputs.tire_sales),
        activity=until_then(inputs.activity),
    )


def _from_origin(inputs: Inputs, sales: pd.DataFrame, draws: int, origin: int) -> pd.DataFrame:
    """One row for each later year, kind and method, summed over the series that have sales then and at the origin."""
    then = estimate(_as_known_at(inputs, origin), until=datetime.date(origin, 12, 31))
    axes, groups = then.axes, then.uncalibrated
    since = slice(min([axes.ahead.start, *(int(series.years[0]) for series in then.sales)]), None)
    model = rough_demand(groups, then.outlook.vehicles(), then.calibration.move[:, None], since)
    adjustments = [fit_adjustment(series, model) for series in then.sales]
    adjusted = model * np.exp(log_factors(adjustments, model))

    parts, covered = [], np.zeros((len(KINDS), len(KINDS), len(axes.groups), len(axes.regions)))
    for names, rows in sales.groupby(KEYS, dropna=False):
        past, own = rows[rows["year"] <= origin], cells(axes, *names)
        if len(past) >= _LEAST_HISTORY and past["year"].max() == origin:
            kind = KINDS.index(names[2:])
            covered[kind] = np.maximum(covered[kind], own)
            forecasts = {
                "tirecast": summed(adjusted[axes.ahead], own)[:, 0],
                "model": summed(model[axes.ahead], own)[:, 0],
                "last_year": past["tires"].iloc[-1],
                "damped_trend": damped_trend(past["year"].to_numpy(), past["tires"].to_numpy(), len(HORIZON)),
            }
            ahead = pd.DataFrame({"year": axes.years[axes.ahead], "kind": kind, **forecasts})
            parts.append(ahead.merge(rows.rename(columns={"tires": "actual"}), on="year"))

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
