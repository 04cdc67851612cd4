"""One table by year from all its files: each figure once, under its known name, and no total beside its parts."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ...errors import InputError
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ...reading.words import quoted, suggestion
from ..account import Account
from ..names import Names
from .figures import PERIOD, read_figures
from .layout import KEYWORDS, Yearly
from .totals import find_totals
from .years import Findings, note_missing, spans, to_years, without_false_collapse

HOMES = {"vehicle_class": "vehicle_classes", "tire_group": "vehicle_classes", "region": "registrations"}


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
        figures = _named(yearly, read[read["year"] > 0], sheets, problems)
        figures = _once_each(figures, keys, sheets, problems)
        problems.stop_if_any()
        findings = Findings()
        years = to_years(figures, keys, findings)
        if yearly.table != "activity":
            years = without_false_collapse(years, keys, first_year, findings)
        if yearly.table == "registrations":
            note_missing(years, list(yearly.dimensions), findings)
        sheets[0].warnings += findings.told(yearly.table)
    problems.stop_if_any()
    if not len(years):
        return _empty(yearly, sheets), [Account(sheet, 0) for sheet in sheets]
    table = years.pivot(index=["year", *yearly.dimensions], columns="measure", values="value")
    table = table.reindex(columns=list(yearly.measures)).astype(float).rename_axis(columns=None).reset_index()
    table = table.astype({"year": int} | dict.fromkeys(yearly.dimensions, "str"))
    return table.replace({name: {"": None} for name in yearly.dimensions}), _accounts(yearly, read, years, sheets)


def _empty(yearly: Yearly, sheets: Sequence[Sheet]) -> pd.DataFrame:
    if sheets:
        message = f"{sheets[0].grid.name} has no figure for a whole year ({sheets[0].how_read().rstrip('.')})."
        if yearly.table == "registrations":
            raise InputError(f"{message} Give a row for each year and class, or correct rows {sheets[0].section}.")
        sheets[0].warnings.append(f"{message} The run goes on without {yearly.table}.")
    types = {"year": int} | dict.fromkeys(yearly.dimensions, "str") | dict.fromkeys(yearly.measures, float)
    return pd.DataFrame(columns=list(types)).astype(types)


def _named(yearly: Yearly, figures: pd.DataFrame, sheets: Sequence[Sheet], problems: Problems) -> pd.DataFrame:
    """Every name in its known spelling. A total stays, without a name, only where its parts are not given."""
    for dimension in yearly.dimensions:
        texts = figures[dimension]
        closed = dimension in yearly.known or dimension in KEYWORDS
        spelt = {text: yearly.name(dimension, text) for text in texts.unique()}
        real = set(filter(None, spelt.values()))
        own = Names(texts)
        figures = figures.assign(
            **{dimension: texts.map({text: name or own.find(text) for text, name in spelt.items()})}
        )
        others = [*PERIOD, *(name for name in yearly.dimensions if name != dimension), "measure"]
        totals = find_totals(figures, dimension, others, real, closed, sheets[0].settings.totals)
        if dimension not in yearly.needed or dimension == "channel":
            totals.setdefault("", False)
        figures = _without_totals(yearly, figures, dimension, others, totals, sheets)
        unknown = figures[~figures[dimension].isin([*real, *totals, *([] if "" not in totals else [""])])]
        for row in unknown.drop_duplicates(dimension).to_dict("records") if closed else []:
            problems.add(_unknown(yearly, dimension, row[dimension], sheets[row["sheet"]], row["line"]), dimension)
    return figures


def _without_totals(
    yearly: Yearly,
    figures: pd.DataFrame,
    dimension: str,
    others: list[str],
    totals: dict[str, bool],
    sheets: Sequence[Sheet],
) -> pd.DataFrame:
    is_total = figures[dimension].isin(list(totals))
    if not is_total.any():
        return figures
    if yearly.table == "activity":  # an index for all is no sum: it serves those that have none of their own
        return figures.assign(**{dimension: figures[dimension].mask(is_total, "")})
    parts = (~is_total & figures["value"].notna()).groupby([figures[name] for name in others]).transform("any")
    if yearly.table == "registrations" and dimension == "region":
        alone = ~(~is_total).groupby(figures["vehicle_class"]).transform("any")
    else:
        alone = ~parts & (yearly.table != "registrations" or (figures[dimension] == ""))
    dropped = figures[is_total & ~alone]
    for number, rows in dropped.groupby("sheet"):
        sheet, names = sheets[rows["sheet"].iloc[0]], [name or "(empty)" for name in rows[dimension].unique()]
        sheet.notes.append(f"{dimension} {quoted(names)} is a total")
        if summed := [name for name in rows[dimension].unique() if totals[name]]:
            sheet.warnings.append(
                f"{sheet.grid.name}: {dimension} {quoted(summed)} is the sum of others, so it is left out as a total. "
                f"If it is none, list the true totals with totals = [...] {sheet.section}."
            )
        if lost := set(rows.loc[~parts[rows.index] & (rows["value"] > 0), "year"]):
            sheet.warnings.append(
                f"{sheet.grid.name}, {spans(lost)}: only a total is given, with no {dimension}, so it is not used. "
                f"Split it by {dimension}."
            )
    return figures.assign(**{dimension: figures[dimension].mask(is_total, "")}).drop(dropped.index)


def _unknown(yearly: Yearly, dimension: str, name: str, sheet: Sheet, line: int) -> str:
    if not name:
        return f"{sheet.grid.at(line)}: {dimension} is empty. Fill it in."
    known = set(KEYWORDS[dimension].values()) if dimension in KEYWORDS else yearly.known[dimension].all
    home = f"is not in {HOMES[dimension]}" if dimension in HOMES else "is unknown"
    return (
        f"{sheet.grid.at(line)}: {dimension} '{name}' {home}. {suggestion(name, sorted(known))} Correct it, or "
        f'{sheet.section} rename it with values.{dimension} or leave its rows out with rows.{dimension} = "!{name}".'
    )


def _once_each(figures: pd.DataFrame, keys: list[str], sheets: Sequence[Sheet], problems: Problems) -> pd.DataFrame:
    """A figure given twice counts once. Two figures for one thing are a fault, unless the settings say what to do."""
    cell = [*keys, *PERIOD]
    adding = figures["sheet"].isin([number for number, sheet in enumerate(sheets) if sheet.settings.sum_rows])
    if adding.any():
        sums = figures[adding].groupby(["sheet", *cell])["value"].transform(lambda values: values.sum(min_count=1))
        figures = figures.assign(value=sums.reindex(figures.index).where(adding, figures["value"]))
    figures = figures.sort_values("value", key=pd.Series.isna, kind="stable")
    twice = figures[figures.duplicated(cell, keep=False) & figures["value"].notna()]
    winning = twice["sheet"].where(twice["sheet"].map(lambda number: sheets[number].settings.later_file_wins), -1)
    beaten = twice["sheet"] < winning.groupby([twice[name] for name in cell]).transform("max")
    figures, twice = figures.drop(twice.index[beaten]), twice[~beaten]
    first = twice.groupby(cell)[["value", "sheet", "line", "column"]].transform("first")
    differ = ~np.isclose(twice["value"], first["value"], rtol=1e-9)
    for one, two in zip(
        first[differ].head(50).to_dict("records"), twice[differ].head(50).to_dict("records"), strict=True
    ):
        sheet, what = sheets[two["sheet"]], " ".join(filter(None, (two[name] for name in keys)))
        there, remedy = sheets[one["sheet"]].grid.at(one["line"]), "later_file_wins = true"
        if one["sheet"] == two["sheet"]:
            there, remedy = f"{sheet.grid.unit} {one['line']}", "sum_rows = true to add them up, or rows to pick some,"
            if one["line"] == two["line"]:
                there, remedy = f"column {one['column'] + 1}", f"columns.{two['measure']} or last_column"
        problems.add(
            f"{sheet.grid.at(two['line'])}: {what} for {two['year']} is {two['value']:,.10g} here, and "
            f"{one['value']:,.10g} in {there}. Keep one, or set {remedy} {sheet.section}.",
            "twice",
        )
    return figures.drop_duplicates(cell)


def _accounts(yearly: Yearly, read: pd.DataFrame, years: pd.DataFrame, sheets: Sequence[Sheet]) -> list[Account]:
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
