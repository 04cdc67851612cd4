"""The flat sheets, each of which holds one output table for pivot tables. A large table is shortened."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from xlsxwriter import Workbook

from ...common.words import listed
from ...ingest.overrides import PLAN
from .. import wording
from ..blocks import CHANGE, COUNT, DAY, FIGURE, MONTH, PLAIN, SHARE, TENTHS, TEXT
from ..run_tables import BASELINE, RunTables
from .cells import HEADER, width_of, write_cell, write_column

SHEETS = {
    "Plan": ("forecast", "Your plan in tires and money, at the finest grain. With no overrides it is the baseline"),
    "Purchases": ("purchases", "What to order on each month's order day, by scenario and store. Tires are whole"),
    "Stock": ("stock_cover", "How long each store's stock lasts, and the terms of its purchases"),
    "Plant": ("plant", "Casings, retreads and shortages by scenario, month, region and size"),
    "Exceptions": ("exceptions", "The events allowed for. From event to replaces, a row is one of sales_events"),
    "Money bridge": ("amount_bridge", "The change in money from the last whole year, by volume, mix and price"),
    "Own sales": ("own_demand", "Your sales and share by scenario, year, region, tire group, product and channel"),
    "Own totals": ("own_totals", "The same by scenario, year, product and channel"),
    "Own by month": ("own_monthly", "Your sales by month, beside the year before; is_actual is 1 where they are known"),
    "Own bridge": ("own_bridge", "The change in your baseline from the last whole year, by cause"),
    "Due": ("due", "Each tire now on a wheel, the soonest to come off first"),
    "Orders by month": ("orders", "Replacement tires, casings to send and spend, by scenario, month, size and region"),
    "Demand": ("demand", "Tires by scenario, year, region, tire group, class, axle, product and channel"),
    "Totals": ("demand_totals", "Tires by scenario, year, product and channel, with ranges"),
    "By region": ("demand_by_region", "The same for each region"),
    "By tire group": ("demand_by_tire_group", "The same for each tire group"),
    "By month": ("demand_monthly", "Tires by month, beside the year before; is_actual is 1 where they are known sales"),
    "Bridge": ("bridge", "The baseline's change from the last whole year, by cause"),
    "Fleet": ("fleet", "Vehicles registered and in use"),
    "Casings": ("casings", "Where the casings went, and where they are"),
    "Spend": ("spend", "What replacement tires cost, in the currency of the input"),
    "Sensitivity": ("sensitivity", "How far demand moves when one parameter is multiplied by the factor"),
    "Sales": ("sales", "Past sales beside the model; an empty region or tire group means all of them"),
    "Backtest": ("backtest", "Forecasts made from what was known at each origin, beside actual sales"),
}
"""For each sheet, its table and what the sheet Notes says about it."""
FORMATS = {"year": PLAIN, "origin": PLAIN, "base_year": PLAIN, "factor": FIGURE, "change": CHANGE, "share": SHARE}
FORMATS |= {"p_off_30_days": SHARE, "p_off_90_days": SHARE, "p_retread": SHARE, "tread_mm": TENTHS}
FORMATS |= {"expected_off": DAY, "vehicle_leaves": DAY, "last_inspection": DAY}
FORMATS |= {"order_on": DAY, "arrives": DAY, "runs_out": DAY, "first_delivery": DAY, "from_month": MONTH}
FORMATS |= {"to_month": MONTH, "p_short": SHARE, "service_level": SHARE, "collected": SHARE, "months_of_cover": TENTHS}
SUMMED_AWAY = {"axle": "axles", "customer": "customers", "item": "items", "region": "regions", "tire_group": "sizes"}
"""The columns that a sheet that is too large is summed over, one after another."""
NOT_SUMMED = ["p05", "p10", "p90", "p95", "share", "collected"]
WIDEST_COLUMN = 50
MONTHLY_YEARS = 3
MOST_DEMAND_ROWS = 30_000
MOST_ROWS = 10_000
"""The limits are far below Excel's 1,048,576 rows to keep runs quick: a cell takes about ten microseconds to write."""


@dataclass(frozen=True)
class FlatSheet:
    """One table as a sheet. ``extent`` says which rows these are, if the table was too large to hold whole."""

    name: str
    about: str
    rows: pd.DataFrame
    extent: str


def flat_sheets(run: RunTables) -> Iterator[FlatSheet]:
    for name, (table, about) in SHEETS.items():
        worded = str if table.startswith("own_") else run.worded
        rows = (_plan(run) if table == "forecast" else run.tables[table]).drop(columns="run_id", errors="ignore")
        if "month" in rows:
            days = pd.to_datetime(rows["month"]).dt
            rows = rows.assign(month=days.month)
            rows.insert(list(rows).index("month"), "year", days.year)
            rows = rows[rows["year"] < run.first_year + MONTHLY_YEARS]
            about += f". It has the forecast's first {MONTHLY_YEARS} years, and {table}.parquet has all"
        split = table.removeprefix("demand_by_")
        if rows.empty or (split != table and rows[split].nunique() == 1):  # one region or group would repeat Totals
            continue
        limit = MOST_DEMAND_ROWS if table in ("demand", "forecast") else MOST_ROWS
        part, extent = next((part, extent) for part, extent in _selections(run, rows) if len(part) <= limit)
        yield FlatSheet(
            worded(name), worded(about), part, extent and f"{extent} All {len(rows):,} rows are in {table}.parquet."
        )


def _plan(run: RunTables) -> pd.DataFrame:
    """Return the company's plan from the forecast's first year, without the columns that say nothing."""
    if not run.own:
        return pd.DataFrame()
    rows = run.own.outlook.rows
    last = max(run.last_year, run.own.outlook.coming.months[-1].year)
    rows = rows[rows["month"].dt.year.between(run.first_year, last) & (rows["tires"] != 0)].drop(columns="scope")
    idle = [name for name in ("item", "customer") if (rows[name] == "all").all()]
    return rows.drop(columns=idle + ["amount"] * bool(rows["amount"].isna().all()))


def write_flat(book: Workbook, flat: FlatSheet) -> None:
    sheet = book.add_worksheet(flat.name)
    if flat.rows.empty:
        write_cell(sheet, 0, 0, flat.extent, book.add_format())
        return
    for column, (name, values) in enumerate(flat.rows.items()):
        is_number = pd.api.types.is_numeric_dtype(values)
        widest = [values.abs().fillna(0).max()] if is_number else map(str, values.dropna().unique())
        sheet.set_column(column, column, min(max(map(width_of, [f"{name} ▼", *widest])), WIDEST_COLUMN))
        write_cell(sheet, 0, column, name, book.add_format(HEADER))
        form = FORMATS.get(str(name), COUNT)
        style = book.add_format((form if is_number or form in (DAY, MONTH) else TEXT).in_workbook)
        write_column(sheet, 1, column, values, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(flat.rows), flat.rows.shape[1] - 1)


def _selections(run: RunTables, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    """Yield smaller and smaller selections of the rows, each with a sentence that says what it holds.

    Each keeps whole periods of whole scenarios, so that every sum in a pivot table is right. The plan is kept longest.
    """
    if "scenario" in rows and "year" in rows:
        yield from _fewer_scenarios_and_years(run, rows)
    elif "scenario" in rows:  # of stores, which cannot be summed
        yield rows, ""
        rows, only = rows[rows["scenario"] == run.lead.decided], f"Only the {run.lead.decided}"
        yield rows, f"{only}."
        if "order_on" in rows:
            rows = rows[rows["tires"] > 0]
            for last in sorted(rows["order_on"].unique(), reverse=True):
                rows = rows[rows["order_on"] <= last]
                yield rows, f"{only}'s orders above 0, up to {wording.date(last)}."
        largest = rows.nlargest(MOST_ROWS, "demand").sort_index()
        yield largest, f"{only}'s {MOST_ROWS:,} largest stores{', on the first order day' * ('order_on' in rows)}."
    elif "year" in rows:
        yield rows, ""
        for first in sorted(rows["year"].unique()):
            yield rows[rows["year"] >= first], f"Only from {first}."
    else:
        rows = rows.sort_values(["expected_off", "tire_id"]) if "expected_off" in rows else rows
        yield rows, ""
        yield rows[:MOST_ROWS], f"Only the first {MOST_ROWS:,}."
    yield rows[:0], "Too large for the workbook."


def _fewer_scenarios_and_years(run: RunTables, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    starts = {name: min(run.start_of(name), run.first_year) for name in run.scenarios}
    is_alone = rows["scenario"].nunique() == 1
    yield rows if is_alone else rows[rows["year"] >= rows["scenario"].map(starts).fillna(0)], ""
    rows = rows[rows["year"] >= run.first_year]
    last_year = int(rows["year"].max()) if len(rows) else run.last_year
    yield rows, f"Only {wording.span(run.first_year, last_year)}."
    kept = PLAN if run.lead.decided == PLAN and (rows["scenario"] == PLAN).any() else BASELINE
    if kept == PLAN and not is_alone:
        both = rows[rows["scenario"].isin([BASELINE, PLAN])]
        yield both, f"Only the baseline and the plan, {wording.span(run.first_year, last_year)}."
    rows, summed = rows[rows["scenario"] == kept], list[str]()

    def until(last: int) -> tuple[pd.DataFrame, str]:
        over = f", summed over the {listed(summed)}" * bool(summed)
        return rows[rows["year"] <= last], f"Only the {kept}, {wording.span(run.first_year, last)}{over}."

    yield until(last_year)
    fewest = min(run.first_year + 1, last_year)  # two years hold the coming 12 months and the budget year
    for name, plural in SUMMED_AWAY.items():
        if name in rows and "cause" not in rows and rows[name].nunique() > 1:
            if name != "axle":  # a year fewer is the smaller loss
                yield from map(until, range(last_year - 1, fewest - 1, -1))
            rows, summed = _summed_over(rows, name), [*summed, plural]
            yield until(last_year)
    yield from map(until, range(last_year - 1, run.first_year - 1, -1))


def _summed_over(rows: pd.DataFrame, column: str) -> pd.DataFrame:
    """Add rows up over a column. Ranges and shares are left out, and a sum is empty if one of its parts is."""
    rows = rows.drop(columns=[column, *NOT_SUMMED], errors="ignore")
    keys = [name for name in rows if rows[name].dtype != float]
    return rows.groupby(keys, sort=False, as_index=False, dropna=False).sum(skipna=False)[rows.columns]
