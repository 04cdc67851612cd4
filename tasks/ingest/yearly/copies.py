"""A figure given twice counts once. Two figures for one thing are a fault, unless the settings say what to do."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from .figures import PERIOD
from .totals import MOST_ROWS, ROUNDING


def once_each(figures: pd.DataFrame, keys: list[str], sheets: Sequence[Sheet], problems: Problems) -> pd.DataFrame:
    cell = [*keys, *PERIOD]
    if not figures.duplicated(cell).any():
        return figures
    parts = [_summed(figures[figures["sheet"] == number], cell, sheet) for number, sheet in enumerate(sheets)]
    figures = pd.concat(parts).sort_values("value", key=pd.Series.isna, kind="stable")
    twice = figures[figures.duplicated(cell, keep=False) & figures["value"].notna()]
    winners = [number for number, sheet in enumerate(sheets) if sheet.settings.later_file_wins]
    winning = twice["sheet"].where(twice["sheet"].isin(winners), -1)
    beaten = twice["sheet"] < winning.groupby([twice[name] for name in cell]).transform("max")
    figures, twice = figures.drop(twice.index[beaten]), twice[~beaten]
    first = twice.groupby(cell)[["value", "sheet", "line", "column"]].transform("first")
    differ = (twice["value"] - first["value"]).abs() > 1e-9 * first["value"]
    for one, two in zip(first[differ].to_dict("records"), twice[differ].to_dict("records"), strict=True):
        problems.add(_conflict(one, two, keys, sheets), "twice")
    return figures.drop_duplicates(cell)


def _summed(figures: pd.DataFrame, cell: list[str], sheet: Sheet) -> pd.DataFrame:
    """With ``sum_rows``, each row gets the sum of its cell. If one row is always half of that, it is the total."""
    if not sheet.settings.sum_rows:
        return figures
    values = figures.groupby(cell)["value"]
    total, most, count = (values.transform(name) for name in ("sum", "max", "count"))
    halves = (2 * most - total).abs() <= ROUNDING * total
    telling = (count > 2) & (values.transform("nunique") > 1)
    if telling.any() and halves[telling].mean() >= MOST_ROWS:
        message = (
            f"{sheet.grid.name}: of the rows that sum_rows adds up, one is the total of the others, so it alone is "
            f"used. Leave the total rows out with rows {sheet.section}."
        )
        sheet.alerts.append(Alert.caution("file_total_among_rows", sheet.grid.name, message))
        total = total.mask(halves, most)
    return figures.assign(value=total.where(count > 0))


def _conflict(one: dict[Any, Any], two: dict[Any, Any], keys: list[str], sheets: Sequence[Sheet]) -> str:
    sheet, what = sheets[two["sheet"]], " ".join(filter(None, (two[name] for name in keys)))
    there, remedy = sheets[one["sheet"]].grid.at(one["line"]), "set later_file_wins = true"
    if one["sheet"] == two["sheet"]:
        there = f"{sheet.grid.unit} {one['line']}"
        remedy = "name the column that tells them apart (columns), add them up (sum_rows = true) or pick some (rows)"
        if one["line"] == two["line"]:
            there, remedy = f"column {one['column'] + 1}", f"set columns.{two['measure']} or last_column"
    return (
        f"{sheet.grid.at(two['line'])}: {what} for {two['year']} is {two['value']:,.10g} here, and "
        f"{one['value']:,.10g} in {there}. Keep one, or {remedy} {sheet.section}."
    )
