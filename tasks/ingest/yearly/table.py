"""From dated figures to a table by year: sum the periods, and screen the years that would mislead a forecast."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import quoted
from ...reading.sheet import Sheet
from ..account import RowCounts
from .amounts import whole_amounts
from .dated import DatedFigures, read_dated
from .findings import NET_RETURNS, Findings, spans
from .gaps import note_missing, without_false_collapse
from .history import against_history, note_own_slips
from .layout import Spec
from .periods import to_periods
from .years import to_years

BY_PERIOD = ("tire_sales", "activity", "drivers")  # used by the month, so that part of a year counts
WHEN = ["year", "month", "months"]


@dataclass(frozen=True)
class YearlyTable:
    figures: DatedFigures
    year_rows: pd.DataFrame | None = None  # a row for each series and year, with its names
    period_rows: pd.DataFrame | None = None  # a row for each series and period
    alerts: tuple[Alert, ...] = ()
    unfinished_year: int | None = None  # the last, if it was scaled up from its first months

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Return the table by whole year: year, the dimensions and a column per measure. A name not given is null."""
        return _wide(self.figures.yearly, self.year_rows, ["year"])

    @cached_property
    def periods(self) -> pd.DataFrame:
        """Return the table as ``frame`` does, but in the finest periods given, with the columns month and months."""
        yearly, rows = self.figures.yearly, self.period_rows
        if rows is None or yearly.table != "tire_sales":
            frame = _wide(yearly, None if rows is None else self.figures.named(rows), WHEN)
            return frame.assign(amount=np.nan) if yearly.table == "tire_sales" else frame
        order = (13 * rows["first"].to_numpy() + rows["months"].to_numpy()).astype(np.int32).argsort(kind="stable")
        rows, names = rows.take(order).reset_index(drop=True), self.figures.names.replace("", np.nan)
        columns = {name: names[name].array.take(rows["series"].to_numpy()) for name in yearly.dimensions}
        return rows[WHEN].assign(**columns, tires=rows["value"], amount=whole_amounts(rows))

    @property
    def has_own_sales(self) -> bool:
        return self.period_rows is not None and bool(self.figures.of_series(self.period_rows, "scope", ["own"]).any())

    @property
    def used(self) -> pd.Index:
        """Return the row labels of the figures that went into the table."""
        rows = self.figures.rows
        slots = rows.groupby(["series", "first", "months"]).ngroup()
        kept = [] if self.period_rows is None else slots[rows.index.isin(self.period_rows["row"])]
        return rows.index[slots.isin(kept)]

    @property
    def stored(self) -> pd.DataFrame:
        """Return the rows to store in the database: by year for registrations, and else by period."""
        if self.figures.yearly.table not in BY_PERIOD:
            return self.frame
        return self.periods.assign(month=self.periods["month"].astype("Int64").mask(self.periods["months"] == 12))


def read_yearly(yearly: Spec, sheets: Sequence[Sheet], first_year: int | None) -> tuple[YearlyTable, list[RowCounts]]:
    if not sheets:
        return screened(DatedFigures(yearly), first_year), []
    figures, read = read_dated(yearly, sheets)
    table = screened(figures, first_year)
    if table.frame.empty and yearly.table == "registrations":
        raise InputError(
            f"{sheets[0].grid.name} has no figure for a whole year ({sheets[0].how_read().rstrip('.')}). "
            f"Give a row for each year and class, or correct rows {sheets[0].section}."
        )
    return table, list(_accounts(read, table, sheets))


def screened(figures: DatedFigures, first_year: int | None) -> YearlyTable:
    """Build the table from dated figures, dropping or correcting suspect ones. From ``first_year`` on is a plan."""
    yearly, findings = figures.yearly, Findings()
    keys = [*yearly.dimensions, "measure"]
    if not figures.files:
        return YearlyTable(figures)
    every = to_periods(figures, findings)
    own = figures.of_series(every, "scope", ["own"])
    own &= np.bincount(every["series"], every["months"] < 12, len(figures.names))[every["series"]] > 0
    note_own_slips(every[own], figures, findings)  # own sales by month are what was sold, and are not screened
    periods = against_history(figures.named(every[~own]).reset_index(drop=True), figures, keys, first_year, findings)
    years = given = to_years(periods, keys, findings)
    last = years[years["year"] == years["year"].max()]
    unfinished = int(last["year"].max()) if last["unfinished"].any() else None
    first_year = first_year or unfinished
    if yearly.table != "activity":  # sales hold no plan, so a year of them is judged even if it is the forecast's first
        years = without_false_collapse(years, keys, None if yearly.table == "tire_sales" else first_year, findings)
    if len(years) < len(periods):  # else each period is a year that was kept
        found, kept = (pd.MultiIndex.from_frame(rows[[*keys, "year"]]) for rows in (periods, years))
        periods = periods[found.isin(kept) | ((periods["months"] < 12) & (yearly.table in BY_PERIOD))]
    if yearly.table == "tire_sales" and (years["value"] < 0).any():
        findings.add_rows(NET_RETURNS, years[years["value"] < 0], keys)
        years = years[years["value"] >= 0]
    elif yearly.table == "registrations" and len(years):
        note_missing(given, list(yearly.dimensions), first_year or years["year"].max() + 1, findings)
    periods = periods[every.columns]
    if own.any():
        periods = pd.concat([periods, every[own]]).sort_values("series", kind="stable")
    alerts = [*_unmatched_totals(figures), *findings.alerts(yearly.table)]
    if periods.empty:
        message = f"{figures.files[0]} has no figure that can be used. The run goes on without {yearly.table}."
        alerts.append(Alert.caution("file_no_whole_year", yearly.table, message))
    return YearlyTable(figures, years, periods, tuple(alerts), unfinished)


def _wide(yearly: Spec, rows: pd.DataFrame | None, when: list[str]) -> pd.DataFrame:
    """Pivot the rows to a column for each measure. An empty name becomes null, or "all" for registrations' region."""
    types = dict.fromkeys(when, int) | dict.fromkeys(yearly.dimensions, "str") | dict.fromkeys(yearly.measures, float)
    if rows is None or rows.empty:
        return pd.DataFrame(columns=list(types)).astype(types)
    frame = rows.pivot(index=[*when, *yearly.dimensions], columns="measure", values="value")
    frame = frame.reindex(columns=list(yearly.measures)).rename_axis(columns=None).reset_index()
    for name in yearly.dimensions:
        frame[name] = frame[name].replace("", "all" if (yearly.table, name) == ("registrations", "region") else np.nan)
    return frame


def _unmatched_totals(figures: DatedFigures) -> Iterator[Alert]:
    for _, rows in figures.unmatched_totals.groupby(["dimension", "sheet"]):
        dimension, file = rows["dimension"].iloc[0], figures.files[rows["sheet"].iloc[0]]
        message = (
            f"{file}, {spans(set(rows['year']))}: the total {quoted(rows[dimension].unique())} is more than "
            f"its parts, and only the parts are used. Add a {dimension} for the rest."
        )
        yield Alert.caution("fleet_total_over_parts", file, message)


def _accounts(read: pd.DataFrame, table: YearlyTable, sheets: Sequence[Sheet]) -> Iterator[RowCounts]:
    """Yield each sheet's counts of rows: used if a figure went into the table, repeated if others gave its year."""
    kept_years = [0, *table.periods["year"].unique()] if len(table.periods) else []  # a total over the years has year 0
    read = read.assign(counted=read["value"].notna() & read["year"].isin(kept_years))
    read = read.assign(used=read["merged_into"].isin(table.used) & read["counted"])
    for number, sheet in enumerate(sheets):
        lines = read[read["sheet"] == number].groupby("line")[["used", "counted"]].any()
        used = int(lines["used"].sum())
        sheet.passed_over["row without a usable figure"] = int((~lines["counted"]).sum())
        yield RowCounts(sheet, used, int(lines["counted"].sum()) - used)
