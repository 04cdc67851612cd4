"""The tables of earlier releases that are now projections of forecast, ranges and backtest_periods.

They are all listed here. Those releases had no scope fleet, so wherever they name a scope, a fleet is the market.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio

from ..estimate.parameters import OWN
from .scores import with_horizon

SLICE = ["region", "tire_group", "item", "customer", "product", "channel"]
YEARLY = {
    "demand_totals": ("market", ["product", "channel"]),
    "demand_by_product": ("market", ["product"]),
    "demand_by_region": ("market", ["region", "product", "channel"]),
    "demand_by_tire_group": ("market", ["tire_group", "product", "channel"]),
    "own_demand": (OWN, ["region", "tire_group", "product", "channel"]),
    "own_totals": (OWN, ["product", "channel"]),
    "own_by_product": (OWN, ["product"]),
}
"""The tables that are whole years of ranges, each with its scope and its level."""
MONTHLY = {"demand_monthly": "market", "own_monthly": OWN}
"""The tables that are the months of forecast from its first year on, each with its scope."""
_BY_MONTH = ["scenario", "month", "region", "tire_group", "product", "channel"]


def released_scope(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with the scope fleet renamed to market."""
    return rows.assign(scope=rows["scope"].replace("fleet", "market"))


def at_level(ranges: pd.DataFrame, level: list[str]) -> pd.DataFrame:
    """Return the rows of ranges that are split by exactly these columns."""
    return ranges[(ranges.reindex(columns=SLICE).notna() == np.isin(SLICE, level)).all(axis=1)]


def released_forecasts(tables: Mapping[str, pd.DataFrame], first_year: int, last_year: int) -> dict[str, pd.DataFrame]:
    """Return the ``YEARLY`` and ``MONTHLY`` tables that have rows, from the tables forecast and ranges."""
    forecast, ranges = released_scope(tables["forecast"]), released_scope(tables["ranges"].query("months == 12"))
    ranges = ranges.assign(year=ranges["period"].dt.year).query("year <= @last_year")
    found = {}
    for name, (scope, level) in YEARLY.items():
        keys, rows = ["scenario", "year", *level], at_level(ranges, level)
        table = rows.loc[rows["scope"] == scope, [*keys, "tires", "p05", "p10", "p90", "p95"]].reset_index(drop=True)
        if scope == OWN:
            market = table[keys].merge(rows[rows["scope"] != OWN], how="left")["tires"].fillna(0).to_numpy()
            table["share"] = np.clip(ratio(table["tires"].to_numpy(), market, 1), 0, 1) * (table["tires"] > 0)
        found[name] = table
    for name, scope in MONTHLY.items():
        rows = forecast.loc[forecast["scope"] == scope, [*_BY_MONTH, "tires", "is_actual"]]
        before = rows[_BY_MONTH].assign(month=rows["month"] + pd.DateOffset(years=1), last_year=rows["tires"])
        table = rows[rows["month"].dt.year >= first_year].merge(before, how="left")
        found[name] = table.assign(last_year=table["last_year"].fillna(0).where(table["month"].isin(before["month"])))
    return {name: table for name, table in found.items() if len(table)}


def released_backtests(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return backtest, backtest_monthly and backtest_fits, and backtest_summary with the released scopes."""
    rows = with_horizon(released_scope(tables["backtest_periods"]))
    rows, by_year = rows.assign(year=rows["period"].dt.year, month=rows["period"]), rows["months"] == 12
    columns = ["scope", "origin", "year", "product", "channel", "method", "forecast", "actual", "p05", "p95"]
    from_december = rows["origin"].dt.month == 12
    found = {
        "backtest": rows.loc[by_year & from_december, columns].assign(origin=lambda own: own["origin"].dt.year),
        "backtest_monthly": rows.loc[by_year & ~from_december, columns],
        "backtest_fits": rows.loc[
            ~by_year, ["origin", "month", "months_ahead", "product", "method", "forecast", "actual"]
        ],
        "backtest_summary": released_scope(tables["backtest_summary"]),
    }
    return {name: table.reset_index(drop=True) for name, table in found.items()}
