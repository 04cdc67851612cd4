"""The flat sheets, each of which holds one output table for pivot tables. A large table is shortened."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd
from xlsxwriter import Workbook

from .. import wording
from ..blocks import CHANGE, COUNT, DAY, FIGURE, PLAIN, SHARE, TENTHS, TEXT
from ..run_tables import BASELINE, RunTables
from .cells import HEADER, width_of, write_cell, write_column

SHEETS = {
    "Own sales": ("own_demand", "Your sales and share by scenario, year, region, tire group, product and channel"),
    "Own totals": ("own_totals", "The same by scenario, year, product and channel"),
    "Own by month": ("own_monthly", "Your sales by month, beside the year before; is_actual is 1 where they are known"),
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
        rows = run.tables[table].drop(columns="run_id", errors="ignore")
        if "month" in rows:
            days = pd.to_datetime(rows["month"]).dt
            rows = rows.assign(month=days.month)
            rows.insert(list(rows).index("month"), "year", days.year)
            rows = rows[rows["year"] < run.first_year + MONTHLY_YEARS]
            about += f". It has the forecast's first {MONTHLY_YEARS} years, and {table}.parquet has all"
        split = table.removeprefix("demand_by_")
        if rows.empty or (split != table and rows[split].nunique() == 1):  # one region or group would repeat Totals
            continue
        limit = MOST_DEMAND_ROWS if table == "demand" else MOST_ROWS
        part, extent = next((part, extent) for part, extent in _selections(run, rows) if len(part) <= limit)
        yield FlatSheet(
            worded(name), worded(about), part, extent and f"{extent} All {len(rows):,} rows are in {table}.parquet."
        )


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
        style = book.add_format(
            (FORMATS.get(str(name), COUNT) if is_number or FORMATS.get(str(name)) is DAY else TEXT).in_workbook
        )
        write_column(sheet, 1, column, values, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(flat.rows), flat.rows.shape[1] - 1)


def _selections(run: RunTables, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    """Yield smaller and smaller selections of the rows, each with a sentence that says what it holds.

    Each keeps whole years of whole scenarios, so that every sum in a pivot table is right.
    """
    if "scenario" in rows:
        yield from _fewer_scenarios_and_years(run, rows)
    elif "expected_off" in rows:
        yield (rows := rows.sort_values(["expected_off", "tire_id"])), ""
        yield rows[:MOST_ROWS], f"Only the first {MOST_ROWS:,}."
    else:
        yield rows, ""
        for first in sorted(rows["year"].unique()):
            yield rows[rows["year"] >= first], f"Only from {first}."
    yield rows[:0], "Too large for the workbook."


def _fewer_scenarios_and_years(run: RunTables, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    starts = {name: min(run.start_of(name), run.first_year) for name in run.scenarios}
    yield rows[rows["year"] >= rows["scenario"].map(starts).fillna(0)], ""
    rows = rows[rows["year"] >= run.first_year]
    yield rows, f"Only {run.period}."
    rows, summed = rows[rows["scenario"] == BASELINE], ""
    yield rows, f"Only the baseline, {run.period}."
    if "axle" in rows:
        keys = [name for name in rows.columns if name not in ("axle", "tires", "model_tires")]
        rows = rows.drop(columns="axle").groupby(keys, sort=False, as_index=False).sum()
        summed = ", summed over the axles"
    for last in reversed(run.years):
        yield rows[rows["year"] <= last], f"Only the baseline, {wording.span(run.first_year, last)}{summed}."
