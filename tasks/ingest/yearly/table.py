"""From dated figures to a table by year: sum the periods, and screen the years that would mislead a forecast."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import quoted
from ...reading.sheet import Sheet
from ..account import Account
from .dated import DatedFigures, read_dated
from .findings import Findings, spans
from .gaps import note_missing, without_false_collapse
from .layout import Yearly
from .years import to_years


class YearlyTable(NamedTuple):
    figures: DatedFigures
    frame: pd.DataFrame  # year, the dimensions and the measures; a name that is not given is null
    alerts: tuple[Alert, ...] = ()
    used: pd.Index = pd.Index([])  # the labels of the figures that went into the frame


def read_yearly(yearly: Yearly, sheets: Sequence[Sheet], first_year: int | None) -> tuple[YearlyTable, list[Account]]:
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
    """The table that the figures give, be they whole or cut at a date. Rows from ``first_year`` on are a plan."""
    yearly, findings = figures.yearly, Findings()
    types = {"year": int} | dict.fromkeys(yearly.dimensions, "str") | dict.fromkeys(yearly.measures, float)
    empty, keys = pd.DataFrame(columns=list(types)).astype(types), [*yearly.dimensions, "measure"]
    if not figures.files:
        return YearlyTable(figures, empty)
    years = to_years(figures.rows, keys, findings)
    if yearly.table != "activity":
        years = without_false_collapse(years, keys, first_year, findings)
    if years.empty:
        message = f"{figures.files[0]} has no figure for a whole year. The run goes on without {yearly.table}."
        unusable = Alert.caution("file_no_whole_year", yearly.table, message)
        return YearlyTable(figures, empty, (*findings.alerts(yearly.table), unusable))
    frame = years.pivot(index=["year", *yearly.dimensions], columns="measure", values="value")
    frame = frame.rename_axis(columns=None).reset_index().reindex(columns=list(types)).astype(types)
    frame = frame.mask(frame == "")
    if yearly.table == "registrations":
        note_missing(years, list(yearly.dimensions), first_year, findings)
        frame = frame.fillna({"region": "all"})
    elif yearly.table == "tire_sales":
        frame = _retreads_as_replacements(frame, figures.files[0])
    alerts = (*_unmatched_totals(figures), *findings.alerts(yearly.table))
    return YearlyTable(figures, frame, alerts, pd.Index(years["rows"].explode().to_numpy(int)))


def _retreads_as_replacements(sales: pd.DataFrame, file: str) -> pd.DataFrame:
    retreads = sales["product"] == "retread"
    original = retreads & (sales["channel"] == "original")
    if (years := sales.loc[original & (sales["tires"] > 0), "year"]).size:
        raise InputError(
            f"{file}, {years.iloc[0]}: retreads are sold in the channel original, but new vehicles come "
            "with new tires. Count them as replacement."
        )
    return sales.assign(channel=sales["channel"].mask(retreads, "replacement"))[~original].reset_index(drop=True)


def _unmatched_totals(figures: DatedFigures) -> Iterator[Alert]:
    for _, rows in figures.unmatched_totals.groupby(["dimension", "sheet"]):
        dimension, file = rows["dimension"].iloc[0], figures.files[rows["sheet"].iloc[0]]
        message = (
            f"{file}, {spans(set(rows['year']))}: the total {quoted(rows[dimension].unique())} is more than "
            f"its parts, and only the parts are used. Add a {dimension} for the rest."
        )
        yield Alert.caution("fleet_total_over_parts", file, message)


def _accounts(read: pd.DataFrame, table: YearlyTable, sheets: Sequence[Sheet]) -> Iterator[Account]:
    """A row is used if one of its figures went into the table. It is repeated if others gave its year instead."""
    kept_years = [0, *table.frame["year"]] if len(table.frame) else []  # a total over the years has year 0
    read = read.assign(used=read.index.isin(table.used), counted=read["value"].notna() & read["year"].isin(kept_years))
    for number, sheet in enumerate(sheets):
        lines = read[read["sheet"] == number].groupby("line")[["used", "counted"]].any()
        used = int(lines["counted" if sheet.settings.sum_rows else "used"].sum())
        sheet.passed_over["row without a usable figure"] = int((~lines["counted"]).sum())
        yield Account(sheet, used, int(lines["counted"].sum()) - used)
