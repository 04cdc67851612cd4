"""A workbook in which text is only ever text, never a formula, a link or markup."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from .canvas import GREY, INK, text_width

TITLE: dict[str, Any] = {"bold": True, "font_size": 16}
SUBTITLE: dict[str, Any] = {"bold": True, "font_size": 12}
HEADER: dict[str, Any] = {"bold": True, "font_color": "#ffffff", "bg_color": INK}
NOTE: dict[str, Any] = {"font_color": GREY}
A4 = 9
LINE_HEIGHT = 15


def width_of(value: Any) -> float:
    """The column width that a text, or a number with thousands separators, needs to show whole."""
    return text_width(value if isinstance(value, str) else f"{value:,.0f}") / 6.3 + 2


def fit_row(sheet: Worksheet, row: int, cells: Iterable[tuple[Any, float]]) -> None:
    """Room for texts that wrap in columns of these widths, since only Excel makes it by itself."""
    lines = max((math.ceil(1.1 * width_of(text) / width) for text, width in cells if isinstance(text, str)), default=1)
    sheet.set_row(row, LINE_HEIGHT * lines)


class Book(Workbook):
    def __init__(self, path: Path) -> None:
        super().__init__(path, {"in_memory": True})
        self.styles: dict[tuple[tuple[str, Any], ...], Format] = {}

    def style(self, **properties: Any) -> Format:
        key = tuple(properties.items())
        if key not in self.styles:
            self.styles[key] = self.add_format(properties)
        return self.styles[key]

    def add_page(self, name: str) -> Worksheet:
        """A sheet for reading, which prints one page wide."""
        sheet = self.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(A4)
        sheet.fit_to_pages(1, 0)
        return sheet

    def put(self, sheet: Worksheet, row: int, column: int, value: Any, **style: Any) -> None:
        _write(sheet, row, column, value, self.style(**style))

    def put_column(self, sheet: Worksheet, column: int, values: pd.Series, **style: Any) -> None:
        """The values under a header row."""
        cell_format = self.style(**style)
        for row, value in enumerate(values.tolist(), 1):
            _write(sheet, row, column, value, cell_format)


def _write(sheet: Worksheet, row: int, column: int, value: Any, style: Format) -> None:
    if not isinstance(value, str):
        if isinstance(value, int | float | np.number) and math.isfinite(value):
            sheet.write_number(row, column, float(value), style)
    elif value.startswith("<r>"):  # write_string would pass this through as XML
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)
