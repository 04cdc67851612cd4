"""The table plant: the casings that a company's own tires give, against its retread sales and its capacity."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.supply.plant import run_plant
from mrpmodel.supply.returns import Returns

from ...common.alerts import Alert
from ...common.results import Results
from ...ingest.overrides import PLAN
from ...settings.forecast import Scenario
from ...settings.plant import PlantSettings
from ..forecast import Baseline, Outcome
from ..frames import rows
from ..labelled import Forecast
from . import plant_alerts as alerts
from .purchase_alerts import overdue
from .purchases import due_days
from .road import Road, tires_of
from .stores import Places, as_forecast, names_of, with_unserved

POOL = ["region", "tire_group"]
FEWEST_MONTHS = 24  # of the table, however few years are forecast
RECENT_MONTHS = 12  # of retread sales, from which the share collected is estimated: every season once
MOST_COLLECTED = 10  # beyond this estimate, even the default tire's casings are more than all the tires that wear out
_NOTHING = 1e-6  # casings


def plant(baseline: Baseline, outcomes: Mapping[str, Outcome]) -> Results:
    """Return each scenario's plant, if [plant] or casings in stock are given. Alerts are about the plan, if any."""
    settings, stock = baseline.inputs.settings, baseline.inputs.stock
    if settings.plant is None and not (stock["product"] == "casing").any():
        return Results()
    if "own" not in baseline.forecasts:
        return Results(alerts=(alerts.not_used(),))
    stated, own = settings.plant or PlantSettings(), baseline.forecasts["own"]
    road, lots, found = _road(baseline, [outcome.forecasts["own"] for outcome in outcomes.values()])
    first_year, pools = settings.forecast.first_year or own.first_open.year, road.pools
    if not len(road.ahead) or not len(pools):
        return Results()

    new, demand = road.sales(own)
    usual = road.returns(new, demand, Change())
    collected, arriving, tables = _collected(stated, road, usual, new, demand), _arriving(lots, road, demand), {}
    capacity = np.inf if stated.capacity is None else stated.capacity
    buffer = _buffer(road, usual, demand, collected) * (stated.collected is None and lots.empty)
    index = [road.ahead.to_timestamp().rename("month"), pd.MultiIndex.from_frame(pools.names)]
    for name, outcome in outcomes.items():
        change = _change(settings.scenarios.get(name, Scenario()), road, first_year)
        columns = _run(road, outcome.forecasts["own"], change, collected, arriving, buffer, capacity)
        is_used = np.sum([*columns.values()], axis=(0, 1)) > _NOTHING
        tables[name] = rows(index, is_used, **columns, collected=collected).assign(scenario=name)

    recorded = road.returns(*road.sales(own, before_first=False), Change())
    shown, every = (np.array(np.nansum(one.casings[road.now :][:12] * collected)) for one in (recorded, usual))
    table = tables.get(PLAN, tables["baseline"])
    found += alerts.shortages(table, stated, len(lots) > 0)
    found += alerts.assumptions(table, stated, bool(demand[: road.now].any()), 1 - float(ratio(shown, every, 1)))
    found += overdue(lots, road.first.start_time)
    return Results({"plant": pd.concat(tables.values(), ignore_index=True)}, tuple(found))


def casings_ahead(baseline: Baseline, changes: Sequence[Change]) -> pd.DataFrame:
    """Return the good casings of the next 12 months by pool, with a column for each change to the tire model."""
    own, stated = baseline.forecasts["own"], baseline.inputs.settings.plant or PlantSettings()
    road, columns = _road(baseline, [own])[0], []
    new, retreads = road.sales(own)
    for change in changes:
        returns = road.returns(new, retreads, change)
        columns.append(returns.accepted[road.now :][:12].sum(axis=0) * _collected(stated, road, returns, new, retreads))
    return pd.DataFrame(np.array(columns).T, pd.MultiIndex.from_frame(road.pools.names)).dropna()


def _road(baseline: Baseline, forecasts: Sequence[Forecast]) -> tuple[Road, pd.DataFrame, list[Alert]]:
    """Return the tires on the road for the pools of these forecasts, the casings in stock, and the tires' alerts."""
    settings, stock, own = baseline.inputs.settings.forecast, baseline.inputs.stock, baseline.forecasts["own"]
    cells = pd.concat(names_of(one.cells)[one.tires.any(axis=0)] for one in forecasts)
    lots = as_forecast(stock[stock["product"] == "casing"], cells)
    pools = Places.of(with_unserved(lots, cells, POOL), POOL)
    tires, found = tires_of(baseline, list(pools.names["tire_group"].unique()))
    last_year = (settings.first_year or own.first_open.year) + settings.years - 1
    last = max(pd.Period(f"{last_year}-12"), own.first_open + (FEWEST_MONTHS - 1))
    return Road(pools, tires, own.first_open, min(last, own.months[-1])), lots, found


def _collected(stated: PlantSettings, road: Road, returns: Returns, new: Array, retreads: Array) -> Array:
    """Return the share of each pool's casings that comes to the plant: as stated, or else as its retread sales need.

    A pool that has sold no retreads takes the share of all that have, and with none at all every casing comes. The
    share is NaN where retreads are sold and the company's own tires cannot be their source.
    """
    if stated.collected is not None:
        gives_casings = np.bincount(road.size, returns.casings.sum(axis=0))[road.size] > _NOTHING
        return np.where(gives_casings, stated.collected, np.nan)
    recent = slice(road.now - RECENT_MONTHS, road.now)
    sold, possible = retreads[recent].sum(axis=0), returns.accepted[recent].sum(axis=0)
    shows = (sold > 0) & (sold <= MOST_COLLECTED * possible) & new[: road.now].any(axis=0)
    overall = min(float(ratio(sold[shows].sum(), possible[shows].sum(), 1)), 1)
    return np.select([shows, (sold > 0) | ~new.any(axis=0)], [ratio(sold, possible, 0), np.nan], overall)


def _buffer(road: Road, returns: Returns, retreads: Array, collected: Array) -> Array:
    """Return the fewest accepted casings in store with which each pool could have made its recent retread sales."""
    lacking = (retreads - returns.accepted * collected)[road.now - RECENT_MONTHS : road.now]
    return np.nan_to_num(lacking.cumsum(axis=0).max(axis=0, initial=0))


def _arriving(lots: pd.DataFrame, road: Road, demand: Array) -> Array:
    """Return the casings of the table stock as [in the store or due, month ahead, pool]."""
    arriving, first = np.zeros((2, len(road.ahead), len(road.pools))), road.first.start_time
    shares = road.pools.shared_out(lots, demand[road.now :][:12].sum(axis=0))
    days = due_days(lots, first)[shares["row"]]
    month = np.searchsorted(((road.ahead + 1).start_time - first).days, days, "right")
    kept = month < len(road.ahead)
    index = shares["due"].notna().to_numpy(int)[kept], month[kept], shares["place"].to_numpy()[kept]
    np.add.at(arriving, index, shares["tires"].to_numpy()[kept])
    return arriving


def _change(stated: Scenario, road: Road, first_year: int) -> Change:
    """Return what a scenario does to the tire model, from its first month that is not past."""
    start = max((pd.Period(f"{stated.from_year or first_year}-01") - road.months[0]).n, road.now)
    return Change(start, tire_life=stated.tire_life, retread_rate=stated.retread_rate, max_retreads=stated.max_retreads)


def _run(
    road: Road, forecast: Forecast, change: Change, collected: Array, arriving: Array, buffer: Array, most: float
) -> dict[str, Array]:
    """Return one scenario's columns, each [month ahead, pool]. With no share ``collected``, casings come as needed."""
    (new, retreads), stocked, columns = road.sales(forecast), arriving.sum(axis=0), {}
    demand = retreads[road.now :].copy()
    needed = ratio(demand, road.accepted, 0)
    as_needed = Returns(needed, np.maximum(needed - demand, 0), demand)
    for _ in range(2):  # a retread that cannot be made gives no casing later
        returns = np.array(road.returns(new, retreads, change))[:, road.now :] * collected
        casings, rejected, accepted = np.where(np.isnan(collected), as_needed, returns)
        output = run_plant(accepted + stocked * road.accepted, demand, road.size, most, buffer)
        columns = {"casings_in": casings + arriving[1], "rejected": rejected + stocked * (1 - road.accepted)}
        columns |= {"demand": demand, **output._asdict()}
        if not (short := output.short_of_casings + output.short_of_capacity).any():
            break
        retreads[road.now :] = demand - short
    return columns
