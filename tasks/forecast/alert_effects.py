"""The effect of each alert on the user's own numbers, from the parameters that the alert puts in doubt."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.market import Market, by_cell
from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.parallel import ParallelMap
from mrpmodel.tires.model import RETREADING, ErrorSource

from ..common.alerts import Alert, Doubt
from ..common.results import Results
from ..estimate.cells import KIND
from ..estimate.parameters import OWN
from .forecast import Baseline, VehicleBaseline
from .labelled import Forecast
from .supply.plant import casings_ahead

_STEP = 1.1  # the factor on a parameter from which its elasticity is measured


def with_effects(results: Results, baseline: Baseline, parallel_map: ParallelMap = map) -> Results:
    """Give each alert that has doubts its effect: the share of the next 12 months' tires that they may move.

    The tires are the company's if it has sales, and else the market's or the fleet's. If the company has a plant, and
    its casings move by a larger share, that is the effect.
    """
    parameters = sorted({doubt.parameter for alert in results.alerts for doubt in alert.doubts})
    if not parameters:
        return results
    changes = [Change(), *(replace(Change(), **{name: _STEP}) for name in parameters)]
    work = (
        {"tires": partial(_tires_ahead, baseline, changes, parallel_map)}
        if isinstance(baseline, VehicleBaseline)
        else {}
    )
    work |= {"casings": partial(casings_ahead, baseline, changes)} if "plant" in results.tables else {}
    outputs = [baseline.once((name, *parameters), one) for name, one in work.items()]
    slopes = [_slopes(output, parameters) for output in outputs]

    def effect(alert: Alert) -> float:
        shares = (math.hypot(*(_moved(doubt, one) for doubt in alert.doubts)) for one in slopes)
        return round(min(max(shares, default=0.0), 1.0), 6)  # slopes say nothing about a larger change

    alerts = (alert._replace(effect=effect(alert), doubts=()) if alert.doubts else alert for alert in results.alerts)
    return Results(results.tables, tuple(alerts))


def _slopes(tires: pd.DataFrame, parameters: Sequence[str]) -> pd.DataFrame:
    """Return the share of all tires that moves with the log of each parameter, by tire group.

    The first column of ``tires`` is the forecast, and each later one has one parameter raised.
    """
    usual = tires[0].to_numpy()[:, None]
    shares = ratio(np.abs(tires.to_numpy()[:, 1:] - usual), usual.sum() * np.log(_STEP), 0)
    return pd.DataFrame(shares, tires.index, list(parameters)).groupby(level="tire_group").sum()


def _moved(doubt: Doubt, slopes: pd.DataFrame) -> float:
    """Return the share of tires that one doubt moves. A group that is not among them stands for all, if it is alone."""
    by_group = slopes[doubt.parameter]
    if doubt.tire_group is not None and doubt.tire_group in by_group.index:
        return doubt.error * float(by_group[doubt.tire_group])
    return doubt.error * float(by_group.sum()) * (doubt.tire_group in (None, "default") or len(by_group) == 1)


def _tires_ahead(baseline: VehicleBaseline, changes: Sequence[Change], parallel_map: ParallelMap) -> pd.DataFrame:
    """Return the user's tires of the next 12 months by cell, with a column for each change.

    Unlike a scenario, a wrong parameter was wrong in the past too. So where sales set the level of the forecast, as a
    company's always do, only the change in the model's growth counts.
    """
    whole, demand = baseline.forecasts[baseline.scope], baseline.demand
    forecast = baseline.forecasts.get(OWN, whole)
    first = max(forecast.first_open, pd.Period(f"{baseline.axes.first_year}-01"))
    model = by_cell(_varied(demand.market, changes).solve(rough=True, parallel_map=parallel_map))
    tires = model * demand.adjustment.refitted(model)

    def factors(start: pd.Period) -> Array:
        years = [min(baseline.axes.index((start + month).year), len(tires) - 1) for month in range(12)]
        return ratio(tires[years].sum(axis=0), tires[years, :, :1].sum(axis=0), 1)

    weights, moved = _year_from(whole, first), factors(first)
    if forecast is not whole:
        weights, moved = _as_own(weights, _year_from(forecast, first)), ratio(moved, factors(first - 12), 1)
    return pd.DataFrame(weights.to_numpy()[:, None] * moved, whole.cells)


def _varied(market: Market, changes: Sequence[Change]) -> Market:
    """Return the market with a variant for each change. A longer life is an error source, so mounted tires have it."""
    groups = [
        replace(
            group, error_sources=(ErrorSource({key: 1.0 for key in group.model.stays if key[0] != RETREADING}, {}),)
        )
        for group in market.groups
    ]
    moves = np.log([[change.tire_life for change in changes]] * len(groups))
    return replace(market, groups=groups, moves=moves, changes=[replace(change, tire_life=1.0) for change in changes])


def _year_from(forecast: Forecast, first: pd.Period) -> pd.Series:
    return pd.Series(np.maximum(forecast.tires[forecast.during(first, first + 11)].sum(axis=0), 0), forecast.cells)


def _as_own(market: pd.Series, own: pd.Series) -> pd.Series:
    """Spread the company's tires over the market's cells: by size if the market has its sizes, and else by kind."""
    has_sizes = own.index.unique("tire_group").isin(market.index.unique("tire_group")).all()
    by = [*KIND, "tire_group"] if has_sizes else KIND
    sold = own.groupby(level=by).sum().reindex(pd.MultiIndex.from_frame(market.index.to_frame()[by]), fill_value=0)
    return market * ratio(sold.to_numpy(), market.groupby(level=by).transform("sum").to_numpy(), 0)
