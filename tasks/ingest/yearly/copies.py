"""Reduce several rows for one series and period to one: drop copies, add up parts, and report conflicts."""

from collections.abc import Sequence
from itertools import chain
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...common.words import tidy
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from .amounts import MONEY
from .calendars import PERIOD
from .layout import DETAILS
from .lines import rows_to_add
from .totals import MOST_ROWS, ROUNDING

MOST_CLASHES = 1000  # that are worded, which takes time


def deduplicated(
    figures: pd.DataFrame, keys: list[str], sheets: Sequence[Sheet], problems: Problems
) -> tuple[pd.DataFrame, pd.Series]:
    """Return one row per series and period, and a map from each summed row's label to that of the row with its sum.

    Copies are dropped, parts such as invoices are added up, and conflicting values go to ``problems``.
    """
    cell, figures = ["cell"], figures.assign(cell=figures.groupby([*keys, *PERIOD], sort=False).ngroup())
    if figures["cell"].is_unique:
        return figures, pd.Series(dtype=int)
    parts, merged_into = [], []
    for _, rows in figures.groupby(figures["sheet"].map(dict(enumerate(_sheet_groups(sheets))))):
        sheet = sheets[rows["sheet"].iloc[0]]
        every = pd.Series(True, rows.index)
        added, repeats = (every, ~every) if sheet.settings.sum_rows else rows_to_add(rows, sheets)
        lines = rows[added & ~repeats]
        merged_into.append(lines.assign(label=lines.index).groupby(cell)["label"].transform("first"))
        parts += [rows[~added], _summed(lines, cell, sheet).drop_duplicates(cell)]
    figures = pd.concat(parts).sort_index().sort_values("value", key=pd.Series.isna, kind="stable")
    twice = figures[figures.duplicated(cell, keep=False) & figures["value"].notna()]
    winners = [number for number, sheet in enumerate(sheets) if sheet.settings.later_file_wins]
    winning = twice["sheet"].where(twice["sheet"].isin(winners), -1)
    beaten = twice["sheet"] < winning.groupby([twice[name] for name in cell]).transform("max")
    figures, twice = figures.drop(twice.index[beaten]), twice[~beaten]
    first = twice.groupby(cell)[["value", "sheet", "line", "row", "column"]].transform("first")
    differ = (twice["value"] - first["value"]).abs() > 1e-9 * first["value"].abs()
    for one, two in zip(*(rows[differ].head(MOST_CLASHES).to_dict("records") for rows in (first, twice)), strict=True):
        problems.add(_conflict_message(one, two, keys, sheets), "twice")
    return figures.drop_duplicates(cell), pd.concat(merged_into)


def _sheet_groups(sheets: Sequence[Sheet]) -> list[int]:
    """Return a group number for each sheet: same headers, same group, unless sum_rows or later_file_wins is set."""
    apart = (sheet.settings.sum_rows or sheet.settings.later_file_wins for sheet in sheets)
    forms = [number if alone else sheets[number].labels for number, alone in enumerate(apart)]
    return [forms.index(form) for form in forms]


def _summed(figures: pd.DataFrame, cell: list[str], sheet: Sheet) -> pd.DataFrame:
    """Set each row's value to the sum over its ``cell``, or to the largest if that is always the others' total."""
    values, money = figures.groupby(cell)["value"], [name for name in MONEY if name in figures]
    figures = figures.assign(**{name: figures.groupby(cell)[name].transform("sum", min_count=1) for name in money})
    total, most, count = (values.transform(name) for name in ("sum", "max", "count"))
    halves = (2 * most - total).abs() <= ROUNDING * total
    varied = (count > 2) & (values.transform("nunique") > 1)
    judged = not sheet.settings.trust_figures and (sheet.settings.sum_rows or not figures["day"].any())
    if judged and varied.any() and halves[varied].mean() >= MOST_ROWS:
        message = (
            f"{sheet.grid.name}: of the rows that would be added up, one is the total of the others, so it alone is "
            f"used. Leave the total rows out with rows {sheet.section}."
        )
        sheet.alerts.append(Alert.caution("file_total_among_rows", sheet.grid.name, message))
        total = total.mask(halves, most)
    return figures.assign(value=total.where(count > 0))


def _differing_cells(sheet: Sheet, one: dict[Any, Any], two: dict[Any, Any]) -> tuple[str, str, str] | None:
    """Return the header and both texts of an unread column in which two rows differ, words before numbers. Or None."""
    taken = {*sheet.also_read, *chain(*sheet.columns.values())} - {*chain(*(sheet.columns.get(n, []) for n in DETAILS))}
    rows = enumerate(zip(*(map(tidy, sheet.cells.loc[row["row"]]) for row in (one, two)), strict=True))
    cells = [(sheet.label(index), *texts) for index, texts in rows if index not in taken]
    differing = [(label, first, second) for label, first, second in cells if first != second]
    return min(differing, key=lambda found: found[2][-1:].isdigit(), default=None)


def _conflict_message(one: dict[Any, Any], two: dict[Any, Any], keys: list[str], sheets: Sequence[Sheet]) -> str:
    sheet, what = sheets[two["sheet"]], " ".join(filter(None, (two[name] for name in keys)))
    there, remedy = sheets[one["sheet"]].grid.at(one["line"]), "set later_file_wins = true"
    if one["sheet"] == two["sheet"]:
        there = f"{sheet.grid.unit} {one['line']}"
        remedy = "name the column that tells them apart (columns), add them up (sum_rows = true) or pick some (rows)"
        if differing := _differing_cells(sheet, one, two):
            there += f", whose '{differing[0]}' is '{differing[1]}' and not '{differing[2]}'"
            remedy = f'pick some (rows."{differing[0]}"), add them up (sum_rows = true) or read that column (columns)'
        if one["line"] == two["line"]:
            there, remedy = f"column {one['column'] + 1}", f"set columns.{two['measure']} or last_column"
    return (
        f"{sheet.grid.at(two['line'])}: {what} for {two['year']} is {two['value']:,.10g} here, and "
        f"{one['value']:,.10g} in {there}. Keep one, or {remedy} {sheet.section}."
    )
