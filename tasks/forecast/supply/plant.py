"""The table plant: the casings that a company's own tires give, against its retread sales and its capacity."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.arrays import arrange, ratio
from mrpmodel.demand.layouts import POSITION
from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.supply.plant import run_plant
from mrpmodel.supply.returns import LONGEST_MONTHS, Returns, SoldTire

from ...common.alerts import Alert
from ...common.results import Results
from ...estimate.sold_tires import on_vehicles, without_vehicles
from ...ingest.overrides import PLAN
from ...settings.forecast import Scenario
from ...settings.plant import PlantSettings
from ..forecast import Baseline, Outcome
from ..frames import rows
from ..labelled import Forecast
from . import plant_alerts as alerts
from .purchase_alerts import overdue
from .purchases import due_days
from .stores import Places, as_forecast, names_of, with_unserved

POOL = ["region", "tire_group"]
FEWEST_MONTHS = 24  # of the table, however few years are forecast
RECENT_MONTHS = 12  # of retread sales, from which the share collected is estimated: every season once
_NOTHING = 1e-6  # casings


def plant(baseline: Baseline, outcomes: Mapping[str, Outcome]) -> Results:
    """Return each scenario's plant, if [plant] or casings in stock are given. Alerts are about the plan, if any."""
    settings, stock = baseline.inputs.settings, baseline.inputs.stock
    lots = stock[stock["product"] == "casing"]
    if settings.plant is None and lots.empty:
        return Results()
    if "own" not in baseline.forecasts:
        return Results(alerts=(alerts.not_used(),))
    stated, own = settings.plant or PlantSettings(), baseline.forecasts["own"]
    forecasts = [outcome.forecasts["own"] for outcome in outcomes.values()]
    cells = pd.concat(names_of(one.cells)[one.tires.any(axis=0)] for one in forecasts)
    lots = as_forecast(lots, cells)
    pools = Places.of(with_unserved(lots, cells, POOL), POOL)
    tires, found = _tires(baseline, list(pools.names["tire_group"].unique()))
    first_year = settings.forecast.first_year or own.first_open.year
    last = max(pd.Period(f"{first_year + settings.forecast.years - 1}-12"), own.first_open + (FEWEST_MONTHS - 1))
    road = _Road(pools, tires, own.first_open, min(last, own.months[-1]))
    if not len(road.ahead):
        return Results()

    new, demand = road.sales(own)
    usual = road.returns(new, demand, Change())
    collected, is_unknown = _collected(stated, road, usual, demand), usual.casings.sum(axis=0) < _NOTHING
    is_unknown |= new[: road.now].sum(axis=0) < _NOTHING if stated.collected is None else False
    is_unknown &= demand[road.now :].any(axis=0)
    arriving = _arriving(lots, road, demand)
    tables = {}
    for name, outcome in outcomes.items():
        change = _change(settings.scenarios.get(name, Scenario()), road, first_year)
        columns = _run(road, outcome.forecasts["own"], change, collected, is_unknown, arriving, stated.capacity)
        is_used = sum(values.sum(axis=0) for values in columns.values()) > _NOTHING
        index = [road.ahead.to_timestamp().rename("month"), pd.MultiIndex.from_frame(pools.names)]
        tables[name] = rows(index, is_used, **columns, collected=np.where(is_unknown, np.nan, collected))

    recorded = road.returns(*road.sales(own, before_first=False), Change()).casings
    assumed = 1 - ratio(*((casings[road.now :][:12] * collected).sum() for casings in (recorded, usual.casings)), 1)
    table = tables.get(PLAN, tables["baseline"])
    found += alerts.shortages(table, stated)
    found += alerts.assumptions(table, stated, demand[: road.now].any(), float(assumed))
    found += overdue(lots, road.first.start_time)
    parts = [table.assign(scenario=name) for name, table in tables.items()]
    return Results({"plant": pd.concat(parts, ignore_index=True)}, tuple(found))


@dataclass(frozen=True)
class _Road:
    """A company's tires on the road, by region and size. Arrays are [month, pool], from long before ``first``."""

    pools: Places
    tires: Mapping[str, SoldTire]  # by size
    first: pd.Period  # of the forecast
    last: pd.Period
    now: int = LONGEST_MONTHS  # the index of ``first``

    @cached_property
    def months(self) -> pd.PeriodIndex:
        return pd.period_range(self.first - self.now, self.last)

    @property
    def ahead(self) -> pd.PeriodIndex:
        return self.months[self.now :]

    @cached_property
    def accepted(self) -> Array:
        """[pool]: the chance that the plant accepts a casing."""
        return np.array([tire.accepted for tire in self._tires])[self._tire_of_pool]

    def sales(self, forecast: Forecast, before_first: bool = True) -> tuple[Array, Array]:
        """Return the new tires and the retreads sold. Before a product's first sales, its first year repeats."""
        cells, index = names_of(forecast.cells), np.arange(len(self.months)) + (self.months[0] - forecast.months[0]).n
        found = []
        for product in ("new", "retread"):
            chosen = (cells["product"] == product).to_numpy()
            sold = np.maximum(self.pools.sums(cells, chosen) @ forecast.tires.T, 0).T
            start = int((forecast.is_actual & (forecast.tires > 0))[:, chosen].any(axis=1).argmax())
            earlier = sold[np.minimum(start + (index - start) % 12, len(sold) - 1)] * before_first
            found.append(np.where((index < start)[:, None], earlier, sold[np.maximum(index, 0)]))
        return found[0], found[1]

    def returns(self, new: Array, retreads: Array, change: Change) -> Returns:
        returns = Returns(*np.zeros((3, *new.shape)))
        for number, tire in enumerate(self._tires):
            pools = self._tire_of_pool == number
            for whole, part in zip(returns, tire.returns(new[:, pools], retreads[:, pools], change), strict=True):
                whole[:, pools] = part
        return returns

    @cached_property
    def _tires(self) -> list[SoldTire]:
        return list({id(tire): tire for tire in self.tires.values()}.values())

    @cached_property
    def _tire_of_pool(self) -> np.ndarray:
        numbers = {id(tire): number for number, tire in enumerate(self._tires)}
        return np.array([numbers[id(self.tires[size])] for size in self.pools.names["tire_group"]])


def _tires(baseline: Baseline, sizes: list[str]) -> tuple[dict[str, SoldTire], list[Alert]]:
    """Return each size's tire. Where its vehicles are known, it is the market's, and some leave with their vehicles."""
    tires = {}
    if baseline.estimate and baseline.demand:
        year, groups = baseline.estimate.axes.ahead.start, baseline.estimate.groups
        for group, flows in zip(groups, baseline.demand.flows, strict=True):
            original, on_road = (arrange(values, POSITION, "") for values in (flows.original, flows.on_road))
            left = original[year] - (on_road[year] - on_road[year - 1])
            tire = on_vehicles(group, max(float(ratio(left, on_road[year - 1 : year + 1].mean(), 0)), 0))
            tires |= dict.fromkeys(sizes if len(groups) == 1 else {group.name} & set(sizes), tire)
        # A size's own settings hold over those of the market's one group.
        tires = {
            s: t
            for s, t in tires.items()
            if s not in baseline.inputs.settings.tires or s in baseline.estimate.axes.groups
        }
    rest = [size for size in sizes if size not in tires]
    others, found = without_vehicles(baseline.inputs, rest) if rest else ({}, [])
    return tires | others, found


def _collected(stated: PlantSettings, road: _Road, returns: Returns, retreads: Array) -> Array:
    """Return the share of each pool's casings that comes to the plant: as stated, or else as its retread sales need.

    A pool that has sold no retreads takes the share of all that have, and with none at all every casing comes.
    """
    if stated.collected is not None:
        return np.full(len(road.pools), stated.collected)
    sold, possible = (
        values[road.now - RECENT_MONTHS : road.now].sum(axis=0) for values in (retreads, returns.accepted)
    )
    shows = (sold > 0) & (possible > _NOTHING)
    return np.where(shows, ratio(sold, possible, 0), min(ratio(sold[shows].sum(), possible[shows].sum(), 1), 1))


def _arriving(lots: pd.DataFrame, road: _Road, demand: Array) -> Array:
    """Return the casings of the table stock as [in the store or due, month ahead, pool]."""
    arriving, first = np.zeros((2, len(road.ahead), len(road.pools))), road.first.start_time
    shares = road.pools.shared_out(lots, demand[road.now :][:12].sum(axis=0))
    days = due_days(lots, first)[shares["row"]]
    month = np.searchsorted(((road.ahead + 1).start_time - first).days, days, "right")
    kept = month < len(road.ahead)
    index = shares["due"].notna().to_numpy(int)[kept], month[kept], shares["place"].to_numpy()[kept]
    np.add.at(arriving, index, shares["tires"].to_numpy()[kept])
    return arriving


def _change(stated: Scenario, road: _Road, first_year: int) -> Change:
    """Return what a scenario does to the tire model, from its first month that is not past."""
    start = max((pd.Period(f"{stated.from_year or first_year}-01") - road.months[0]).n, road.now)
    return Change(start, tire_life=stated.tire_life, retread_rate=stated.retread_rate, max_retreads=stated.max_retreads)


def _run(
    road: _Road,
    forecast: Forecast,
    change: Change,
    collected: Array,
    is_unknown: np.ndarray,
    arriving: Array,
    capacity: float | None,
) -> dict[str, Array]:
    """Return the columns of one scenario, each [month ahead, pool]. A pool that ``is_unknown`` gets what it needs."""
    new, retreads = road.sales(forecast)
    demand, size, stocked = (
        retreads[road.now :].copy(),
        pd.factorize(road.pools.names["tire_group"])[0],
        arriving.sum(0),
    )
    columns = {}
    for _ in range(2):  # a retread that cannot be made gives no casing later
        returns = (values[road.now :] * collected for values in road.returns(new, retreads, change))
        needed = ratio(demand, road.accepted, 0)
        casings, rejected, accepted = (
            np.where(is_unknown, *pair)
            for pair in zip((needed, np.maximum(needed - demand, 0), demand), returns, strict=True)
        )
        output = run_plant(accepted + stocked * road.accepted, demand, size, np.inf if capacity is None else capacity)
        columns = {"casings_in": casings + arriving[1], "rejected": rejected + stocked * (1 - road.accepted)}
        columns |= {"demand": demand, **output._asdict()}
        if not (short := output.short_of_casings + output.short_of_capacity).any():
            break
        retreads[road.now :] = demand - short
    return columns
