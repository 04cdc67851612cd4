"""A sheet of any spreadsheet format as a grid. Only the cells that hold something are kept."""

import re
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from functools import cache, lru_cache
from typing import NamedTuple

from ..common import limits
from ..common.errors import InputError
from .grid import HEAD_ROWS, Grid, Row, cell_text, check_columns

DIGITS = 15  # that a spreadsheet keeps of a number; any beyond are the rounding errors of its formulas
LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')  # the parts of a number format that do not change the number

Cells = tuple[int, dict[int, object]]
"""A row's number from 1, and its values by their column's index from 0."""


class Tab(NamedTuple):
    rows: Callable[[], Iterable[Cells]]
    visible: bool = True


class Percent(NamedTuple):
    """A cell formatted as a percentage, holding the number shown (8 for 8%), so that it is not scaled twice."""

    shown: float


def formatted(value: object, number_format: str) -> object:
    """Return the value as a Percent if its number format has a percent sign, and else unchanged."""
    if "%" in number_format and isinstance(value, int | float) and not isinstance(value, bool):
        return Percent(100 * value if "%" in _without_literals(number_format) else value)
    return value


@lru_cache(maxsize=256)
def _without_literals(number_format: str) -> str:
    return LITERAL.sub("", number_format)


def tab_grid(tab: Tab, name: str, form: str, decimal: str | None) -> Grid:
    """Return a workbook's sheet as a grid of text. The sheet is read when its rows are first asked for."""

    @cache
    def held() -> tuple[list[tuple[int, dict[int, str]]], int]:
        rows, count, used = [], 0, set[int]()
        for line, values in tab.rows():
            check_size(name, line, count := count + len(values))
            if texts := {index: text for index, value in values.items() if (text := _displayed_text(value, decimal))}:
                rows.append((line, texts))
                used.update(texts)
        check_columns(name, len(used))
        if far := sorted(index for index in used if index >= limits.MAX_COLUMNS):  # close the gap before stray cells
            last = max(used.difference(far), default=0)
            moved = {index: last + 2 + at for at, index in enumerate(far)}
            rows = [(line, {moved.get(index) or index: text for index, text in texts.items()}) for line, texts in rows]
        return rows, max((max(texts) + 1 for _, texts in rows[:HEAD_ROWS]), default=0)

    def rows() -> Iterator[Row]:
        found, width = held()
        for line, texts in found:
            cells = [""] * max(width, max(texts) + 1)
            for index, text in texts.items():
                cells[index] = text
            yield line, cells

    return Grid(name, form, rows)


def _displayed_text(value: object, decimal: str | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and abs(value) >= 10**DIGITS:
        return f"{Decimal(value):.{DIGITS - 1}E}".replace(".", decimal or ".")
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else cell_text(float(f"{value:.{DIGITS}g}"), decimal)
    return f"{_displayed_text(value.shown, decimal)}%" if isinstance(value, Percent) else cell_text(value, decimal)


def check_size(name: str, rows: int, cells: int) -> None:
    if rows > limits.MAX_SHEET_ROWS or cells > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_SHEET_ROWS:,} rows or {limits.MAX_SHEET_CELLS:,} cells to a "
            "sheet. Delete what is outside the table, or save it as .csv."
        )


def column_number(letters: str) -> int:
    """Convert a spreadsheet's column letters to a number: A is 1 and AA is 27."""
    return sum((ord(letter) - 64) * 26**index for index, letter in enumerate(reversed(letters.upper())))
