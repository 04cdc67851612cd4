"""The tables purchases and stock_cover: what to order on which day, and how long each store's stock lasts."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.parallel import ParallelMap
from mrpmodel.supply.draws import Draws
from mrpmodel.supply.orders import Orders, Terms, plan_orders, replan

from ...common.errors import InputError
from ...common.results import Results
from ...ingest.overrides import PLAN
from ..forecast import Baseline, Outcome
from ..frames import rows
from . import purchase_alerts as alerts
from .fleet import with_recorded_stock
from .needs import Calendar, Needs, first_day, stocked_cells
from .stores import STORE, Places, as_forecast, mean_prices, names_of, terms_of, with_unserved

YEAR_DAYS = 365


@dataclass(frozen=True)
class Holdings:
    """What each store has on the first day, and has on order."""

    in_store: Array  # [store]. NaN: not given.
    receipts: Array  # [store, day]
    has_row: np.ndarray  # [store]


def purchases(baseline: Baseline, outcomes: Mapping[str, Outcome], parallel_map: ParallelMap) -> Results:
    """Plan each scenario's orders, if stock has tires or supply has rows. The alerts are about the plan, if any."""
    inputs = baseline.inputs
    lots, supply = inputs.stock[inputs.stock["product"] != "casing"], inputs.supply
    if lots.empty and supply.empty:
        return Results()
    if not (scope := next((scope for scope in ("own", "fleet") if scope in baseline.forecasts), None)):
        return Results(alerts=(alerts.not_used(),))

    first, has_stock = first_day(baseline, scope), len(lots) > 0
    lots = with_recorded_stock(lots, inputs.follow_up, first) if scope == "fleet" else lots
    forecasts = [outcome.forecasts[scope] for outcome in outcomes.values()]
    cells = pd.concat(names_of(one.cells)[stocked_cells(one)] for one in forecasts).drop_duplicates(ignore_index=True)
    lots, supply = as_forecast(lots, cells), as_forecast(supply, cells)
    # One store serves all regions, or all items, if stock is given and neither table tells them apart.
    summed = [c for c in ("region", "item") if has_stock and lots[c].isna().all() and supply[c].isna().all()]
    summed = [column for column in summed if cells[column].nunique() > 1]
    stores = Places.of(with_unserved(lots, cells, STORE), STORE, summed)
    if not len(stores):
        return Results()
    terms, is_assumed = terms_of(supply, stores, cells)
    calendar = Calendar(first, int(terms.lead_days.max()))
    needs, seed = Needs(baseline, scope, stores, calendar), inputs.settings.forecast.seed
    key, days = (*cells.itertuples(index=False, name=None),), calendar.days(calendar.order_dates)
    draws = baseline.once(("demand on stores", key), partial(needs.draws, outcomes["baseline"], parallel_map))
    held = _holdings(lots, stores, calendar, draws)
    if not has_stock and scope != "fleet":  # a fleet's records show its store
        held.in_store[:] = np.nan

    usual = baseline.once(("orders", key), partial(plan_orders, draws, days, terms, held.in_store, held.receipts, seed))
    orders, covers = [], {}
    for scenario, outcome in outcomes.items():
        demand = needs.of(outcome)
        work = partial(replan, usual, draws, demand, days, terms, held.receipts, seed)
        planned = baseline.once(("orders", key, demand.tobytes()), work)
        orders.append(_order_rows(needs, outcome, terms, planned).assign(scenario=scenario))
        covers[scenario] = _cover_rows(needs, terms, planned).assign(scenario=scenario)

    cover = covers.get(PLAN, covers["baseline"])
    found = [*alerts.unlisted_stock(cover, held.has_row)] if has_stock else [alerts.no_stock(scope)]
    found += [*alerts.unlisted_supply(cover, is_assumed, len(supply) > 0), *alerts.pooled(lots, cover, summed)]
    found += alerts.overdue(lots, first)
    if scope == "fleet":
        found += alerts.about_fleet(baseline, lots, cover)
        cover = cover[(cover["product"] == "new") | (cover["demand"] > 0)]
    found += [*alerts.running_out(cover), *alerts.lasting_long(cover)] if has_stock else []
    tables = {"purchases": orders, "stock_cover": list(covers.values())}
    return Results({name: pd.concat(parts, ignore_index=True) for name, parts in tables.items()}, tuple(found))


def due_days(lots: pd.DataFrame, first: pd.Timestamp) -> np.ndarray:
    """Return the day of each open order, counted from ``first``. One that is overdue comes at once."""
    days = (lots["due"] - first).dt.days
    if (days < -YEAR_DAYS).any():
        place, due = lots.loc[days < -YEAR_DAYS, ["place", "due"]].iloc[0]
        raise InputError(
            f"{place}: due is read as {due:%d %B %Y}, over a year before the data end. Write the day as "
            f"{first:%Y-%m-%d}, leave it empty if the tires are in the store, or delete the row."
        )
    return days.fillna(0).clip(lower=0).to_numpy(int)


def _holdings(lots: pd.DataFrame, stores: Places, calendar: Calendar, draws: Draws) -> Holdings:
    receipts = np.zeros((len(stores), int(calendar.edges[-1]) + 1))
    shares = stores.shared_out(lots, draws.forecast[:, :12].sum(axis=1))
    place, tires, is_open = shares["place"].to_numpy(), shares["tires"].to_numpy(), shares["due"].notna().to_numpy()
    days = np.minimum(due_days(lots, calendar.first)[shares["row"]], receipts.shape[1] - 1)
    np.add.at(receipts, (place, days), tires * is_open)
    return Holdings(
        np.bincount(place, tires * ~is_open, len(stores)).astype(float), receipts, np.isin(range(len(stores)), place)
    )


def _order_rows(needs: Needs, outcome: Outcome, terms: Terms, orders: Orders) -> pd.DataFrame:
    """Return the rows of purchases: each order day of each store that has any demand, with 0 for no order."""
    calendar, forecast = needs.calendar, outcome.forecasts[needs.scope]
    dates, prices = calendar.order_dates[:-1].rename("order_on"), np.nan
    if forecast.prices is not None:
        months = calendar.within(forecast)[: len(dates)]
        prices = mean_prices(needs.sums(forecast), forecast.prices[months], forecast.tires[months])
    columns = {name: getattr(orders, name) for name in Orders._fields[:-2]}
    columns |= {"arrives": calendar.dates(calendar.days(dates) + terms.lead_days[:, None])}
    is_used = (orders.demand + orders.tires).sum(axis=1, keepdims=True) > 0
    return rows([pd.MultiIndex.from_frame(needs.stores.names), dates], is_used, **columns, amount=orders.tires * prices)


def _cover_rows(needs: Needs, terms: Terms, orders: Orders) -> pd.DataFrame:
    """Return the rows of stock_cover, one for each store."""
    in_store, on_order, yearly = orders.in_store[:, 0], orders.on_order[:, 0], orders.demand[:, :12].sum(axis=1)
    return needs.stores.names.assign(
        in_store=in_store,
        on_order=on_order,
        demand=yearly,
        months_of_cover=ratio(12 * (in_store + on_order), yearly, np.nan),
        **terms._asdict(),
        first_delivery=needs.calendar.dates(terms.lead_days),
        runs_out=needs.calendar.dates(orders.runs_out),
        short=orders.short,
    )
