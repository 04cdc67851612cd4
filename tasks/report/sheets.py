"""The flat sheets of the workbook, and how much of each table they hold."""

from collections.abc import Iterator
from dataclasses import dataclass

import pandas as pd

from . import words
from .run import BASELINE, Run

SHEETS = {
    "Demand": ("demand", "Tires by scenario, year, region, tire group, class, axle, product and channel"),
    "Totals": ("demand_totals", "Tires by scenario, year, product and channel, with ranges"),
    "By region": ("demand_by_region", "The same for each region"),
    "By tire group": ("demand_by_tire_group", "The same for each tire group"),
    "Fleet": ("fleet", "Vehicles registered and in use"),
    "Casings": ("casings", "Where the casings went, and where they are"),
    "Spend": ("spend", "What replacement tires cost, in the currency of the stated costs"),
    "Sensitivity": ("sensitivity", "How far demand moves when one parameter is multiplied by the factor"),
    "Sales": ("sales", "Past sales beside the model; an empty region or tire group means all of them"),
    "Backtest": ("backtest", "Forecasts made from what was known at each origin, beside actual sales"),
}
MOST_DEMAND_ROWS = 30_000
MOST_ROWS = 10_000
"""Far below Excel's 1,048,576: every run writes the workbook, and a cell takes about ten microseconds."""


@dataclass(frozen=True)
class Sheet:
    """``extent`` says which rows these are, if the table was too large to hold whole."""

    name: str
    about: str
    rows: pd.DataFrame
    extent: str


def flat_sheets(run: Run) -> Iterator[Sheet]:
    for name, (table, about) in SHEETS.items():
        rows = run.table(table).drop(columns="run_id", errors="ignore")
        repeats_totals = (
            table.startswith("demand_by_") and len(rows) and rows[table.removeprefix("demand_by_")].nunique() == 1
        )
        if rows.empty or repeats_totals:
            continue
        limit = MOST_DEMAND_ROWS if table == "demand" else MOST_ROWS
        part, extent = next((part, extent) for part, extent in _ever_less(run, rows) if len(part) <= limit)
        yield Sheet(name, about, part, extent and f"{extent} All {len(rows):,} rows are in {table}.parquet.")


def _ever_less(run: Run, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
    """Whole years of whole scenarios, so that a pivot table's sums are right for whatever it shows."""
    if "scenario" in rows:
        yield from _fewer_scenarios_and_years(run, rows)
    else:
        yield rows, ""
        for first in sorted(rows["year"].unique()):
            yield rows[rows["year"] >= first], f"Only from {first}."
    yield rows[:0], "Too large for the workbook."


def _fewer_scenarios_and_years(run: Run, rows: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, str]]:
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
        yield rows[rows["year"] <= last], f"Only the baseline, {words.span(run.first_year, last)}{summed}."
