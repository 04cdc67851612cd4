"""One table by year from all its files: each figure once, under its known name, and no total beside its parts."""

from collections.abc import Sequence

import pandas as pd

from ...common.errors import InputError
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..account import Account
from .copies import once_each
from .figures import read_figures
from .findings import Findings
from .gaps import note_missing, without_false_collapse
from .layout import Yearly
from .naming import named
from .years import to_years


def read_yearly(yearly: Yearly, sheets: Sequence[Sheet], first_year: int | None) -> tuple[pd.DataFrame, list[Account]]:
    """year, the dimensions and the measures. A name that is not given is null."""
    problems, parts = Problems(), []
    for number, sheet in enumerate(sheets):
        with problems.noting():
            figures = read_figures(yearly, sheet, problems)
            parts.append(figures.assign(sheet=number, trusted=sheet.settings.trust_last_rows))
    keys, years, read = [*yearly.dimensions, "measure"], pd.DataFrame(), pd.DataFrame()
    if parts:
        read = pd.concat(parts, ignore_index=True)
        figures = named(yearly, read[read["year"] > 0], sheets, problems)
        figures = once_each(figures, keys, sheets, problems)
        problems.stop_if_any()
        findings = Findings()
        years = to_years(figures, keys, findings)
        if yearly.table != "activity":
            years = without_false_collapse(years, keys, first_year, findings)
        if yearly.table == "registrations" and len(years):
            note_missing(years, list(yearly.dimensions), first_year, findings)
        sheets[0].warnings += findings.told(yearly.table)
    problems.stop_if_any()
    if not len(years):
        return _empty(yearly, sheets), [Account(sheet, 0) for sheet in sheets]
    table = years.pivot(index=["year", *yearly.dimensions], columns="measure", values="value")
    table = table.reindex(columns=list(yearly.measures)).astype(float).rename_axis(columns=None).reset_index()
    table = table.astype({"year": int} | dict.fromkeys(yearly.dimensions, "str"))
    return table.mask(table == ""), _accounts(read, years, sheets)


def _empty(yearly: Yearly, sheets: Sequence[Sheet]) -> pd.DataFrame:
    if sheets:
        message = f"{sheets[0].grid.name} has no figure for a whole year ({sheets[0].how_read().rstrip('.')})."
        if yearly.table == "registrations":
            raise InputError(f"{message} Give a row for each year and class, or correct rows {sheets[0].section}.")
        sheets[0].warnings.append(f"{message} The run goes on without {yearly.table}.")
    types = {"year": int} | dict.fromkeys(yearly.dimensions, "str") | dict.fromkeys(yearly.measures, float)
    return pd.DataFrame(columns=list(types)).astype(types)


def _accounts(read: pd.DataFrame, years: pd.DataFrame, sheets: Sequence[Sheet]) -> list[Account]:
    """A row is used if a figure of it went into a year, repeated if its year has other figures, and else no data."""
    read = read.assign(used=read.index.isin(years["rows"].explode()))
    read["counted"] = read["value"].notna() & read["year"].isin([0, *years["year"]])
    accounts = []
    for number, sheet in enumerate(sheets):
        lines = read[read["sheet"] == number].groupby("line")[["used", "counted"]].any()
        used = int(lines["counted" if sheet.settings.sum_rows else "used"].sum())
        sheet.passed_over["row without a usable figure"] = int((~lines["counted"]).sum())
        accounts.append(Account(sheet, used, int(lines["counted"].sum()) - used))
    return accounts
