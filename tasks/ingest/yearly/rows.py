"""The rows of a sheet that hold figures, without its remarks and its line of totals, and with merged cells filled."""

import math
import re
from collections.abc import Iterator
from itertools import chain

import pandas as pd

from ...common.errors import InputError
from ...common.limits import MAX_SMALL_TABLE_ROWS
from ...common.words import SPREADSHEET_ERROR, counted, tidy, word_key
from ...reading.columns import as_columns, by_text
from ...reading.grid import Row
from ...reading.numbers import number
from ...reading.periods import is_period
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import says_total
from .layout import PERIOD_NAMES, Facets, Spec, years_run_down


def data_rows(
    yearly: Spec, sheet: Sheet, columns: dict[int, Facets], problems: Problems
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the cells of the rows that hold figures, and for each its ``line`` and any ``heading`` above it."""
    too_wide = dict[int, list[str]]()
    lines, cells = as_columns(_rows(sheet, len(columns), too_wide), len(sheet.labels))
    remark = pd.Series(bool(columns), cells.index)
    for index in columns:
        remark &= ~by_text(cells[index], lambda cell: _is_figure(tidy(cell)), bool)
    if when := next((name for name in PERIOD_NAMES if name in sheet.columns and years_run_down(sheet)), None):
        remark &= ~by_text(sheet.texts(when, cells[remark]), is_period, bool).reindex(cells.index, fill_value=False)
        remark |= _describes_series(sheet, when, cells)
    data, headings = ~remark & ~lines.isin(list(too_wide)), {}
    begun = data.cummax()
    for row, texts in zip(cells.index[remark], cells[remark].to_numpy().tolist(), strict=True):
        sheet.add_footnote(texts := too_wide.pop(lines[row], texts))
        if begun[row] and sum(word_key(cell) in yearly.form.names for cell in texts) > 1:
            raise InputError(
                f"{sheet.grid.at(lines[row])}: another table begins here, with other columns. "
                f"Give it a file or a sheet of its own, and list both under [[files.{yearly.table}]]."
            )
        if len(yearly.measures) > 1 and (measure := yearly.name("measure", " ".join(texts))):
            headings[row] = measure
    for line in too_wide:
        cause = "the row has more cells than the header. Put quotes around a value with a separator in it"
        problems.add(f"{sheet.grid.at(line)}: {cause}.", (sheet.grid.name, "wide"))
    heading = pd.Series(headings, dtype=object).reindex(cells.index, method="ffill", fill_value="") if headings else ""
    cells = cells[data]
    for index in sheet.columns[when][:1] if when else ():
        cells = _with_order_fields(sheet, _without_total_lines(sheet, cells, index, columns), index, columns)
    cells = _filled_down(yearly, sheet, cells)
    cells = cells[sheet.picked_rows(cells)]
    return cells, pd.DataFrame({"line": lines, "heading": heading}).loc[cells.index]


def _rows(sheet: Sheet, figures_in_a_row: int, too_wide: dict[int, list[str]]) -> Iterator[Row]:
    """Yield the sheet's rows, and put those with more cells than the header into ``too_wide`` as well, by line."""
    width, most = len(sheet.labels), MAX_SMALL_TABLE_ROWS // max(figures_in_a_row, 1)
    widths = [len(cells) for line, cells in sheet.grid.head if line > sheet.header[0]]
    narrowest = min((other for other in widths if other >= width), default=width)
    for count, (line, cells) in enumerate(sheet.rows()):
        if count == most:
            raise InputError(
                f"{sheet.grid.name} has over {MAX_SMALL_TABLE_ROWS:,} figures, the limit. Sum it by month or year."
            )
        if len(cells) > width and (sheet.overflows(cells) or (len(cells) > narrowest and _split_number(sheet, cells))):
            too_wide[line] = cells
        yield line, cells


def _is_figure(text: str) -> bool:
    """Return whether a cell was meant as a number: it has a digit and few letters, or is a formula's error."""
    if SPREADSHEET_ERROR.fullmatch(text):
        return True
    return text.isdigit() or (bool(re.search(r"\d", text)) and len(re.findall(r"[^\W\d]", text)) < 9)


def _describes_series(sheet: Sheet, when: str, cells: pd.DataFrame) -> pd.Series:
    """Return the mask of the rows between the header and the first period that have a word in its place."""
    texts = by_text(cells[sheet.columns[when][0]], sheet.translation(when))
    before = ~by_text(texts, _may_be_a_period, bool).cummax()
    worded = (text and not says_total(text) for text in texts[before])
    return pd.Series(list(map(bool, worded)), cells.index[before], bool).reindex(cells.index, fill_value=False) & (
        not before.all()
    )


def _may_be_a_period(text: str) -> bool:
    return any(map(str.isdigit, text)) and bool(
        re.search(r"\d{4}", text) or sum(map(str.isalpha, text)) < 4 or is_period(text)
    )


def _without_total_lines(sheet: Sheet, cells: pd.DataFrame, when: int, columns: dict[int, Facets]) -> pd.DataFrame:
    """Drop the rows with no period that say 'Total' in any cell, and a last one that is the sum of those above it."""
    undated = cells[by_text(cells[when], str.strip) == ""]
    total = pd.Series(False, undated.index)
    for index in set(cells.columns) - set(columns) if len(undated) else ():
        total |= by_text(undated[index], says_total, bool)
    if len(undated) and len(cells) > 3 and undated.index[-1] == cells.index[-1] and columns:
        texts = cells[min(columns)].drop(total.index[total][: -1 if total.iloc[-1] else None])
        for mark in ".,":
            values = by_text(texts, lambda text, mark=mark: number(tidy(text), mark) or 0, float)
            total.iloc[-1] |= math.isclose(values.iloc[:-1].sum(), values.iloc[-1]) and bool(values.iloc[-1])
    sheet.passed_over["total"] += int(total.sum())
    return cells.drop(total.index[total]) if total.any() else cells


def _with_order_fields(sheet: Sheet, cells: pd.DataFrame, when: int, columns: dict[int, Facets]) -> pd.DataFrame:
    """Give the further lines of an order the fields that stand only on its first line: its date and another or more."""
    further = by_text(cells[when], str.strip) == ""
    if further.sum() < 2 or further.iloc[0]:
        return cells
    others = set(cells.columns) - {*columns, *sheet.columns.get("amount", [])}
    blank = [index for index in others if not any(map(str.strip, cells.loc[further, index].unique()))]
    if sum(all(map(str.strip, cells.loc[~further, index].unique())) for index in blank) < 2:
        return cells
    sheet.notes.append(f"{counted(further.sum(), 'row')} with no '{sheet.label(when)}' belong to the row above")
    cells[blank] = cells[blank].mask(further, axis=0).ffill()
    return cells


def _filled_down(yearly: Spec, sheet: Sheet, cells: pd.DataFrame) -> pd.DataFrame:
    """Fill empty key cells from above in columns that look merged: a third empty, and no name twice in a row."""
    optional = ["region", "measure"] if yearly.table == "registrations" else []
    indices = [index for name in ("year", "date", *yearly.needed, *optional) for index in sheet.columns.get(name, [])]
    full = (all(map(str.strip, cells[index].unique())) for index in chain(*sheet.columns.values()))
    for index in indices if len(cells) and any(full) else []:
        texts = by_text(cells[index], str.strip)
        blank = texts == ""
        if blank.iloc[0] or blank.sum() < max(2, len(texts) / 3) or ((texts == texts.shift()) & ~blank).any():
            continue
        cells[index] = texts.mask(blank).ffill()
        sheet.notes.append(f"an empty '{sheet.label(index)}' is the one above it")
    return cells


def _split_number(sheet: Sheet, cells: list[str]) -> bool:
    """Return whether a number such as 1,200 seems to have been split at its comma into an empty next column."""
    return sheet.grid.separator == "," and bool(re.search(r"(^|,)\d{1,3},\d{3},+$", ",".join(cells)))
