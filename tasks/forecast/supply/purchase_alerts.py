"""The alerts about orders: where stock will run out or lie long, and what was assumed."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.words import counted, listed
from ..forecast import Baseline
from .fleet import RECORDS, used_in_store
from .stores import DEFAULT_TERMS, describe

_NAMED = 4  # stores in one message


def not_used() -> Alert:
    message = (
        "stock and supply are not used, since orders are planned for a company or for one fleet, and this is a market. "
        'If tire_sales has your own sales, set scope = "own" under [sales] in tirecast.toml.'
    )
    return Alert.caution("purchases_not_planned", "stock", message)


def running_out(cover: pd.DataFrame) -> Iterator[Alert]:
    """Yield an alert for the stores that are expected to run out before an order placed now can arrive."""
    out = cover[cover["runs_out"].notna()].sort_values("short", ascending=False, kind="stable")
    if len(out):
        cases = (
            f"{name} on {day.day} {day:%B %Y}, {max(short, 1):,.0f} short"
            for name, day, short in zip(describe(out), out["runs_out"], out["short"], strict=True)
        )
        message = (
            f"Stock will run out before any order can arrive in {counted(len(out), 'store')}: {_some(list(cases))}. "
            "Bring an open order forward, or move tires from elsewhere. The table stock_cover has each store."
        )
        yield Alert.caution("stock_runs_out", "stock", message)


def lasting_long(cover: pd.DataFrame) -> Iterator[Alert]:
    """Yield an alert for the stores whose stock and open orders exceed the demand of the next 12 months."""
    held = cover["in_store"] + cover["on_order"]
    cover = cover.assign(held=held, excess=held - cover["demand"])
    over = cover[cover["excess"] >= 1].sort_values("excess", ascending=False, kind="stable")
    if len(over):
        cases = (
            f"{name} has {tires:,.0f} for a year's demand of {demand:,.0f}"
            for name, tires, demand in zip(describe(over), over["held"], over["demand"], strict=True)
        )
        message = (
            f"Stock and open orders will last over a year in {counted(len(over), 'store')}: {_some(list(cases))}. "
            "Check the count, or put off open orders. The table stock_cover has each store."
        )
        yield Alert.caution("stock_lasts_over_a_year", "stock", message)


def no_stock(scope: str) -> Alert:
    held = (
        "only the tires that the records show in it. Add the table stock if there are more, or any on order"
        if scope == "fleet"
        else "its safety stock and enough until the first delivery, and the orders only replace what is sold. Add the "
        "table stock to order what you really lack"
    )
    return Alert.caution("stock_assumed", "stock", f"No stock is given, so each store is taken to hold {held}.")


def unlisted_stock(cover: pd.DataFrame, has_row: np.ndarray) -> Iterator[Alert]:
    if len(unlisted := cover[(cover["demand"] >= 0.5) & ~has_row]):
        message = (
            f"stock has no row for {listed(describe(unlisted), _NAMED)}, so none are taken to be in the store or on "
            "order. Add a row for each, with 0 if that is so."
        )
        yield Alert.caution("stock_assumed", "stock", message)


def unlisted_supply(cover: pd.DataFrame, is_assumed: np.ndarray, has_supply: bool) -> Iterator[Alert]:
    if len(unlisted := cover[(cover["demand"] >= 0.5) & is_assumed]):
        cause = f"supply has no row for {listed(describe(unlisted), _NAMED)}" if has_supply else "No supply is given"
        message = (
            f"{cause}, so an order is taken to arrive in {DEFAULT_TERMS['lead_days']} days, and is to last with a "
            f"chance of {DEFAULT_TERMS['service_level']:.0%}. Give lead_days in the table supply."
        )
        yield Alert.caution("supply_assumed", "supply", message)


def pooled(lots: pd.DataFrame, cover: pd.DataFrame, summed: Sequence[str]) -> Iterator[Alert]:
    """Yield a note for the regions, and one for the items, if stock that does not name them serves several."""
    for column in ("region", "item"):
        if column in summed:
            message = f"Neither stock nor supply names any {column}, so one store serves them all, with one order."
            yield Alert.note("stock_pooled", column, message)
        elif cover[column].nunique() > 1 and len(wide := lots[lots[column].isna() & (lots["tires"] > 0)]):
            message = (
                f"{listed(wide['place'].unique(), 3)}: no {column} is named for the tires in stock, so they are shared "
                "among the stores in proportion to their demand."
            )
            yield Alert.note("stock_pooled", column, message)


def overdue(lots: pd.DataFrame, first: pd.Timestamp) -> Iterator[Alert]:
    if late := lots.loc[lots["due"] < first, "place"].tolist():
        message = (
            f"{listed(late, 3)}: due is before {first.day} {first:%B %Y}, the day after the data end, so those tires "
            "are taken to arrive on that day. Delete a row that has been delivered, or give its new day."
        )
        yield Alert.caution("stock_order_overdue", "stock", message)


def about_fleet(baseline: Baseline, lots: pd.DataFrame, cover: pd.DataFrame) -> Iterator[Alert]:
    """Yield notes on how a fleet's records and its table stock work together."""
    if count := lots.loc[lots["place"] == RECORDS, "tires"].sum():
        message = f"The records show {counted(count, 'tire')} in the store and never fitted. They count as stock."
        yield Alert.note("stock_in_records", "tire_events", message)
    if count := used_in_store(baseline):
        message = (
            f"The records show {counted(count, 'used tire')} in the store or back from the plant. They fill the first "
            "vacancies, and the orders are smaller for it, so leave them out of the table stock."
        )
        yield Alert.note("stock_in_records", "tire_events", message)
    idle = cover[(cover["product"] == "retread") & (cover["demand"] <= 0) & (cover["in_store"] + cover["on_order"] > 0)]
    if len(idle):
        message = (
            f"The stock of {listed(describe(idle), _NAMED)} changes no order. The records show no retreads bought "
            "there, so these are taken to be your own casings, which the forecast already counts on."
        )
        yield Alert.note("stock_in_records", "stock", message)


def _some(cases: Sequence[str]) -> str:
    rest = f"; and {len(cases) - _NAMED:,} more" if len(cases) > _NAMED else ""
    return "; ".join(cases[:_NAMED]) + rest
