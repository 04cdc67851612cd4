"""The tables of earlier releases that are now projections of forecast, ranges and backtest_periods.

They are all listed here, with the way back for runs that stored only them. Those releases had no scope fleet, so
wherever they name a scope, a fleet is the market.
"""

from collections.abc import Callable, Mapping

import pandas as pd

from .levels import by_year
from .scores import with_horizon

YEARLY = {
    "demand_totals": ("market", ["product", "channel"]),
    "demand_by_product": ("market", ["product"]),
    "demand_by_region": ("market", ["region", "product", "channel"]),
    "demand_by_tire_group": ("market", ["tire_group", "product", "channel"]),
    "own_demand": ("own", ["region", "tire_group", "product", "channel"]),
    "own_totals": ("own", ["product", "channel"]),
    "own_by_product": ("own", ["product"]),
}
"""The tables that are whole years of ranges, each with its scope and its level."""
MONTHLY = {"demand_monthly": "market", "own_monthly": "own"}
"""The tables that are the months of forecast from its first year on, each with its scope."""
_BY_MONTH = ["scenario", "month", "region", "tire_group", "product", "channel"]

Read = Callable[[str], pd.DataFrame]
"""Returns a stored run's table by name, with no rows if the run is older than the table."""


def released_scope(rows: pd.DataFrame) -> pd.DataFrame:
    """Return the rows with the scope fleet renamed to market."""
    return rows.assign(scope=rows["scope"].replace("fleet", "market"))


def released_forecasts(tables: Mapping[str, pd.DataFrame], first_year: int, last_year: int) -> dict[str, pd.DataFrame]:
    """Return the ``YEARLY`` and ``MONTHLY`` tables that have rows, from the tables forecast and ranges."""
    forecast, ranges = released_scope(tables["forecast"]), released_scope(tables["ranges"].query("months == 12"))
    found = {}
    for name, (scope, level) in YEARLY.items():
        rows = by_year(ranges, level, last_year)
        found[name] = rows[rows["scope"] == scope].drop(columns=["scope"] + ["share"] * (scope != "own"))
    for name, scope in MONTHLY.items():
        rows = forecast[(forecast["scope"] == scope) & (forecast["month"].dt.year >= first_year - 1)]
        if (rows[["item", "customer"]] != "all").any(axis=None):
            rows = rows.groupby(_BY_MONTH, as_index=False).agg({"tires": "sum", "is_actual": "all"})
        rows = rows[[*_BY_MONTH, "tires", "is_actual"]]
        before = rows[_BY_MONTH].assign(month=rows["month"] + pd.DateOffset(years=1), last_year=rows["tires"])
        table = rows[rows["month"].dt.year >= first_year].merge(before, how="left")
        found[name] = table.assign(last_year=table["last_year"].fillna(0).where(table["month"].isin(before["month"])))
    return {name: table.reset_index(drop=True) for name, table in found.items() if len(table)}


def released_backtests(tables: Mapping[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """Return backtest, backtest_monthly and backtest_fits, and backtest_summary with the released scopes."""
    rows = with_horizon(released_scope(tables["backtest_periods"]))
    rows, is_year = rows.assign(year=rows["period"].dt.year, month=rows["period"]), rows["months"] == 12
    columns = ["scope", "origin", "year", "product", "channel", "method", "forecast", "actual", "p05", "p95"]
    from_december = rows["origin"].dt.month == 12
    found = {
        "backtest": rows.loc[is_year & from_december, columns].assign(origin=lambda own: own["origin"].dt.year),
        "backtest_monthly": rows.loc[is_year & ~from_december, columns],
        "backtest_fits": rows.loc[
            ~is_year, ["origin", "month", "months_ahead", "product", "method", "forecast", "actual"]
        ],
        "backtest_summary": released_scope(tables["backtest_summary"]),
    }
    return {name: table.reset_index(drop=True) for name, table in found.items()}


def _old_forecast(read: Read) -> pd.DataFrame:
    """Return forecast from the ``MONTHLY`` tables, whose column last_year gives the year before their first."""
    rows = pd.concat(read(name).assign(scope=scope) for name, scope in MONTHLY.items())
    rows["month"] = months = pd.to_datetime(rows["month"])
    before = rows.assign(month=months - pd.DateOffset(years=1), tires=rows["last_year"])
    before = before[before["month"] < months.min()].dropna(subset="tires")
    keys, sold = ["scope", "month", "product", "channel"], read("sales_periods").query("months == 1 and is_whole")
    sold = sold.assign(month=pd.to_datetime(sold["period"])).set_index(keys).index
    rows = pd.concat([before.assign(is_actual=before.set_index(keys).index.isin(sold)), rows])
    return rows.drop(columns="last_year").assign(item="all", customer="all")


def _old_ranges(read: Read) -> pd.DataFrame:
    """Return ranges from the ``YEARLY`` tables and demand. It has whole years only."""
    finest = read("demand").groupby(["scenario", "year", *YEARLY["own_demand"][1]], as_index=False)[["tires"]].sum()
    rows = pd.concat([*(read(name).assign(scope=scope) for name, (scope, _) in YEARLY.items()), finest])
    rows = rows.assign(scope=rows["scope"].fillna("market"), period=_january(rows["year"]), months=12)
    return rows.drop(columns=["year", "share"])


def _old_backtest_periods(read: Read) -> pd.DataFrame:
    """Return backtest_periods from backtest, backtest_monthly and backtest_fits."""
    yearly, within, fits = read("backtest"), read("backtest_monthly"), read("backtest_fits")
    parts = [
        yearly.assign(origin=_january(yearly["origin"]) + pd.offsets.YearEnd(), period=_january(yearly["year"])),
        within.assign(origin=pd.to_datetime(within["origin"]), period=_january(within["year"])),
        fits.assign(
            origin=pd.to_datetime(fits["origin"]), period=pd.to_datetime(fits["month"]), channel="replacement", months=1
        ),
    ]
    rows = pd.concat(parts).drop(columns=["year", "month", "months_ahead"])
    return rows.fillna({"scope": "market", "months": 12})


def _january(years: pd.Series) -> pd.Series:
    return pd.to_datetime(years.astype(int).astype(str), format="%Y")


DERIVED = {"forecast": _old_forecast, "ranges": _old_ranges, "backtest_periods": _old_backtest_periods}
"""The tables that runs of the first two releases lack, and that ``derive`` makes for them."""


def derive(name: str, read: Read) -> pd.DataFrame:
    """Return one of the ``DERIVED`` tables for an old run. In such a run, only a fleet has orders."""
    rows = DERIVED[name](read).reset_index(drop=True)
    return rows.assign(scope=rows["scope"].replace("market", "fleet")) if len(read("orders")) else rows
