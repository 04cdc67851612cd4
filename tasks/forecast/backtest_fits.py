"""One fleet's backtest: forecasts from past month ends, against the fits that followed and "same as last year"."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS
from mrpmodel.parallel import ParallelMap

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..ingest.inputs import Inputs
from .forecast import Baseline, forecast

_ORIGINS, _APART, _HORIZON = 4, 6, 12  # how many, the months between them, and the months forecast from each
_PRODUCTS = pd.Index([product for product, _ in KINDS[1:]], name="product")


def backtest_fits(baseline: Baseline, spread: ParallelMap = map) -> Results:
    """An origin needs a year of records behind it. Only tire groups whose records are complete are counted."""
    estimate, listed = baseline.estimate, baseline.estimate.listed
    groups = [group.name for group in estimate.groups if group.state and group.state.complete]
    if not (listed and groups):
        return Results()
    starts = [month for month in listed.recorded[: -_APART + 1][::-_APART] if month - 12 in listed.recorded][:_ORIGINS]
    fits = _replacements(baseline, groups).iloc[listed.recorded.start : listed.recorded.stop]
    origins = [fits.index[start - listed.recorded.start] - pd.Timedelta(days=1) for start in starts]
    tables = [table for table in spread(partial(_from_origin, baseline.inputs, groups, fits), origins) if len(table)]
    if not tables:
        message = f"tire_events covers too few months for a backtest, which needs {12 + _APART}."
        return Results(alerts=(Alert.note("backtest_too_short", "tire_events", message),))
    table = pd.concat(tables, ignore_index=True)
    errors, alerts = quarterly_errors(table), ()
    if round(errors["last_year"], 3) < round(errors["tirecast"], 3):
        message = (
            f'In the backtest, "same as last year" forecast the fleet\'s fits better: by quarter it missed by '
            f"{errors['last_year']:.1%}, against {errors['tirecast']:.1%}. See backtest_fits."
        )
        alerts = (Alert.caution("backtest_baseline_wins", "tire_events", message),)
    return Results({"backtest_fits": table}, alerts)


def quarterly_errors(table: pd.DataFrame) -> pd.Series:
    """By method: the summed error of each product in each three months after an origin, as a share of the fits."""
    quarter = (table["months_ahead"] - 1) // 3
    sums = table.groupby(["method", "origin", "product", quarter])[["forecast", "actual"]].sum()
    missed = (sums["forecast"] - sums["actual"]).abs().groupby("method").sum()
    return missed / sums["actual"].groupby("method").sum().clip(lower=1)


def _replacements(baseline: Baseline, groups: list[str]) -> pd.DataFrame:
    """By month and product."""
    axes = baseline.estimate.axes
    counted = axes.cells.get_level_values("tire_group").isin(groups)
    sums = np.array([axes.cells_named(*kind, None, None) * counted for kind in KINDS[1:]])
    months = pd.date_range(f"{axes.years[0]}-01-01", periods=12 * len(axes.years), freq="MS", name="month", unit="s")
    return pd.DataFrame(baseline.demand.months.reshape(len(months), -1) @ sums.T, months, _PRODUCTS)


def _from_origin(inputs: Inputs, groups: list[str], fits: pd.DataFrame, origin: pd.Timestamp) -> pd.DataFrame:
    """No rows if the fleet cannot be forecast as of that day, as when it had no vehicles yet."""
    short = inputs.settings.model_copy(update={"forecast": inputs.settings.forecast.model_copy(update={"years": 2})})
    try:
        then = forecast(replace(inputs, settings=short).as_of(origin.date()))
    except InputError:
        return pd.DataFrame()
    actual = fits[fits.index > origin].iloc[:_HORIZON]
    methods = {"tirecast": _replacements(then, groups), "last_year": fits.shift(12)}
    forecasts = pd.concat(
        {name: tires.reindex(actual.index).stack() for name, tires in methods.items()}, names=["method"]
    )
    table = pd.DataFrame({"forecast": forecasts}).reset_index()
    table = table.join(pd.DataFrame({"actual": actual.stack()}), on=["month", "product"])
    ahead = actual.index.get_indexer(pd.Index(table["month"])) + 1
    return table.assign(origin=origin.date(), month=table["month"].dt.date, months_ahead=ahead)
