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
"""A row's number from 1, and its values by their column's place from 0."""


class Tab(NamedTuple):
    rows: Callable[[], Iterable[Cells]]
    visible: bool = True


class Percent(NamedTuple):
    """A cell that shows as 8%. It is read as it shows, so a header that says percent does not scale it twice."""

    shown: float


def formatted(value: object, number_format: str) -> object:
    """The value, marked if its number format shows it as a percentage."""
    if "%" in number_format and isinstance(value, int | float) and not isinstance(value, bool):
        return Percent(100 * value if "%" in _without_literals(number_format) else value)
    return value


@lru_cache(maxsize=256)
def _without_literals(number_format: str) -> str:
    return LITERAL.sub("", number_format)


def tab_grid(tab: Tab, name: str, form: str, decimal: str | None) -> Grid:
    """The tab is read when its rows are first asked for."""

    @cache
    def held() -> tuple[list[tuple[int, dict[int, str]]], int]:
        rows, count, used = [], 0, set[int]()
        for line, values in tab.rows():
            check_size(name, line, count := count + len(values))
            if texts := {place: text for place, value in values.items() if (text := _shown(value, decimal))}:
                rows.append((line, texts))
                used.update(texts)
        check_columns(name, len(used))
        if far := sorted(place for place in used if place >= limits.MAX_COLUMNS):  # close the gap before stray cells
            last = max(used.difference(far), default=0)
            moved = {place: last + 2 + at for at, place in enumerate(far)}
            rows = [(line, {moved.get(place) or place: text for place, text in texts.items()}) for line, texts in rows]
        return rows, max((max(texts) + 1 for _, texts in rows[:HEAD_ROWS]), default=0)

    def rows() -> Iterator[Row]:
        found, width = held()
        for line, texts in found:
            cells = [""] * max(width, max(texts) + 1)
            for place, text in texts.items():
                cells[place] = text
            yield line, cells

    return Grid(name, form, rows)


def _shown(value: object, decimal: str | None) -> str:
    if isinstance(value, str):
        return value
    if isinstance(value, int | float) and abs(value) >= 10**DIGITS:
        return f"{Decimal(value):.{DIGITS - 1}E}".replace(".", decimal or ".")
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else cell_text(float(f"{value:.{DIGITS}g}"), decimal)
    return f"{_shown(value.shown, decimal)}%" if isinstance(value, Percent) else cell_text(value, decimal)


def check_size(name: str, rows: int, cells: int) -> None:
    if rows > limits.MAX_SHEET_ROWS or cells > limits.MAX_SHEET_CELLS:
        raise InputError(
            f"{name} is past the limit of {limits.MAX_SHEET_ROWS:,} rows or {limits.MAX_SHEET_CELLS:,} cells to a "
            "sheet. Delete what is outside the table, or save it as .csv."
        )


def column_number(letters: str) -> int:
    """A is 1 and AA is 27."""
    return sum((ord(letter) - 64) * 26**place for place, letter in enumerate(reversed(letters.upper())))
