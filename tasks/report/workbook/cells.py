"""Writes cells so that text is always text, never a formula, a link or markup."""

import datetime
import math
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from ..blocks import Table
from ..charts.canvas import GREY, INK, text_width

Style = dict[str, Any]
TITLE: Style = {"bold": True, "font_size": 16}
SUBTITLE: Style = {"bold": True, "font_size": 12}
HEADER: Style = {"bold": True, "font_color": "#ffffff", "bg_color": INK}
NOTE: Style = {"font_color": GREY}
WRAPPED: Style = {"text_wrap": True, "valign": "top"}
A4 = 9
LINE_HEIGHT = 15
PARAGRAPH_COLUMNS = 7  # about as many as a laptop shows without scrolling


class SheetWriter:
    """Fills a sheet row by row, under a title. The sheet has no gridlines and prints one page wide."""

    def __init__(self, book: Workbook, name: str, title: str, widths: Sequence[float]) -> None:
        self.book, self.worksheet, self.widths, self.row = book, book.add_worksheet(name), widths, 0
        self.worksheet.hide_gridlines(2)
        self.worksheet.set_landscape()
        self.worksheet.set_paper(A4)
        self.worksheet.fit_to_pages(1, 0)
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.add_row((title, TITLE))

    def add_row(self, *cells: tuple[Any, Style]) -> None:
        """Write values with their styles. With no cells, leave a row empty."""
        for column, (value, style) in enumerate(cells):
            write_cell(self.worksheet, self.row, column, value, self.book.add_format(style))
        # Only Excel makes room for wrapped text by itself, so set the height for other programs.
        wrapped = [
            _height(value, width)
            for (value, style), width in zip(cells, self.widths, strict=False)
            if isinstance(value, str) and "text_wrap" in style
        ]
        self.worksheet.set_row(self.row, max(wrapped, default=None))
        self.row += 1

    def add_paragraph(self, text: str, style: Style, **row_options: Any) -> None:
        """Write a text that wraps across the first columns. ``row_options`` are those of XlsxWriter's set_row."""
        widths, cell_format = self.widths[:PARAGRAPH_COLUMNS], self.book.add_format(WRAPPED | style)
        if len(widths) > 1:
            self.worksheet.merge_range(self.row, 0, self.row, len(widths) - 1, "", cell_format)
        write_cell(self.worksheet, self.row, 0, text, cell_format)
        self.worksheet.set_row(self.row, _height(text, sum(widths)), None, row_options)
        self.row += 1

    def add_table(self, table: Table) -> None:
        self.add_row()
        self.add_row((table.title, SUBTITLE))
        columns = [
            (column, WRAPPED | ({"align": "left", "indent": min(place, 1)} if column.is_text else {"align": "right"}))
            for place, column in enumerate(table.shown)
        ]
        self.add_row(*((column.heading, HEADER | style) for column, style in columns))
        for row in table.rows:
            weight = {"bold": True} if row in table.marked else {}
            self.add_row(*((c.values[row], style | c.forms[row].in_workbook | weight) for c, style in columns))
        if table.note:
            self.add_row((table.note, NOTE))


def width_of(value: Any) -> float:
    """Return the column width that a text, or a number with thousands separators, needs to show whole."""
    return text_width(value if isinstance(value, str) else f"{value:,.0f}") / 6.3 + 2


def _height(text: str, width: float) -> float:
    return LINE_HEIGHT * math.ceil(1.1 * width_of(text) / width)


def write_column(sheet: Worksheet, top: int, column: int, values: pd.Series, style: Format) -> None:
    """Write values down a column, as ``write_cell`` would. Numbers and plain text are checked all at once."""
    if pd.api.types.is_numeric_dtype(values):
        values = values.astype(float)
        write, chosen = sheet.write_number, np.isfinite(values.to_numpy())
    elif values.dtype == "str" and not values.str.startswith("<r>").any():
        write, chosen = sheet.write_string, values.notna().to_numpy()
    else:
        write, chosen = partial(write_cell, sheet), np.ones(len(values), bool)
    for row, value in zip((top + np.flatnonzero(chosen)).tolist(), values[chosen].tolist(), strict=True):
        write(row, column, value, style)


def write_cell(sheet: Worksheet, row: int, column: int, value: Any, style: Format) -> None:
    """Write a text, a date or a finite number. Any other value leaves the cell empty."""
    if type(value) is datetime.date:
        sheet.write_datetime(row, column, datetime.datetime.combine(value, datetime.time()), style)
    elif not isinstance(value, str):
        if isinstance(value, int | float | np.number) and math.isfinite(value):
            sheet.write_number(row, column, float(value), style)
    elif value.startswith("<r>"):  # write_string would pass this through as XML
        sheet.write_rich_string(row, column, value[0], value[1], value[2:], style)
    else:
        sheet.write_string(row, column, value, style)
