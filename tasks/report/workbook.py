"""forecast.xlsx: a summary, flat sheets for pivot tables, the assumptions, and notes."""

import datetime
from pathlib import Path
from typing import Any

import pandas as pd
from xlsxwriter.worksheet import Worksheet

from .answer import confidence
from .assumptions import SOURCES, assumption_tables
from .blocks import CHANGE, COUNT, FIGURE, PLAIN, TEXT, Table
from .book import HEADER, NOTE, SUBTITLE, TITLE, Book, fit_row, width_of
from .run import Run
from .sheets import Sheet, flat_sheets
from .summary import write_summary

KINDS = {"year": PLAIN, "origin": PLAIN, "factor": FIGURE, "change": CHANGE}
WIDEST_COLUMN = 50
FIRST_WIDTH, OTHER_WIDTH, NOTES_WIDTH = 44, 20, 140
COLUMN_NOTES = (
    "Each scenario is a whole forecast, so filter on one before you add up.",
    "The years before the forecast are given once, under baseline.",
    "tires is the forecast. model_tires is the same before any adjustment toward sales.",
    "p05 to p95 is the 90% range, and p10 to p90 the 80% range. Ranges cannot be added up.",
    "original is tires on new vehicles, and replacement is all others.",
)


def write_workbook(run: Run, path: Path) -> None:
    with Book(path) as book:
        created = datetime.datetime.fromisoformat(run.manifest["created"]).replace(tzinfo=None)
        book.set_properties({"title": f"Tire demand forecast, {run.period}", "created": created})
        sheets = list(flat_sheets(run))
        write_summary(book, run, shortened=[sheet.name for sheet in sheets if sheet.extent])
        for sheet in sheets:
            _write_flat(book, sheet)
        _write_assumptions(book, run)
        _write_notes(book, run, sheets)


def _write_flat(book: Book, flat: Sheet) -> None:
    sheet = book.add_worksheet(flat.name)
    if flat.rows.empty:
        book.put(sheet, 0, 0, flat.extent)
        return
    for index, (name, values) in enumerate(flat.rows.items()):
        is_number = pd.api.types.is_numeric_dtype(values)
        widest = [values.abs().fillna(0).max()] if is_number else values.dropna().unique()
        kind = KINDS.get(str(name), COUNT) if is_number else TEXT
        sheet.set_column(index, index, min(max(map(width_of, [f"{name} ▼", *widest])), WIDEST_COLUMN))
        book.put(sheet, 0, index, name, **HEADER)
        book.put_column(sheet, index, values, num_format=kind.in_workbook)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(flat.rows), flat.rows.shape[1] - 1)


def _write_assumptions(book: Book, run: Run) -> None:
    sheet = book.add_page("Assumptions")
    sheet.set_column(0, 0, FIRST_WIDTH)
    sheet.set_column(1, 9, OTHER_WIDTH)
    book.put(sheet, 0, 0, "Assumptions and their sources", **TITLE)
    row = 1
    for sentence in SOURCES:
        book.put(sheet, row, 0, sentence, **NOTE)
        row += 1
    for table in assumption_tables(run):
        row = _write_table(book, sheet, row + 1, table)


def _write_table(book: Book, sheet: Worksheet, top: int, table: Table) -> int:
    """Returns the first row below the table."""
    book.put(sheet, top, 0, table.title, **SUBTITLE)
    columns = table.shown
    for index, column in enumerate(columns):
        style: dict[str, Any] = {"align": "left", "indent": min(index, 1)} if column.is_text else {"align": "right"}
        style |= {"text_wrap": True, "valign": "top"}
        book.put(sheet, top + 1, index, column.heading, **HEADER, **style)
        for row, (value, kind) in enumerate(zip(column.values, column.kinds, strict=True), top + 2):
            book.put(sheet, row, index, value, num_format=kind.in_workbook, **style)
    widths = [FIRST_WIDTH, *[OTHER_WIDTH] * (len(columns) - 1)]
    for row, cells in enumerate(zip(*([column.heading, *column.values] for column in columns), strict=True), top + 1):
        fit_row(sheet, row, zip(cells, widths, strict=True))
    below = top + 2 + len(table.rows)
    book.put(sheet, below, 0, table.note or None, **NOTE)
    return below + bool(table.note)


def _write_notes(book: Book, run: Run, sheets: list[Sheet]) -> None:
    sheet = book.add_page("Notes")
    sheet.set_column(0, 0, NOTES_WIDTH)
    paragraphs = {
        "How sure is this?": confidence(run),
        "Warnings from this run": run.manifest["warnings"],
        "The flat sheets": [f"{flat.name}: {flat.about}. {flat.extent}".strip() for flat in sheets],
        "Their columns": COLUMN_NOTES,
    }
    book.put(sheet, 0, 0, "Notes", **TITLE)
    row = 2
    for title, lines in paragraphs.items():
        if lines:
            book.put(sheet, row, 0, title, **SUBTITLE)
            for offset, line in enumerate(lines, 1):
                book.put(sheet, row + offset, 0, line, text_wrap=True, valign="top")
                fit_row(sheet, row + offset, [(line, NOTES_WIDTH)])
            row += len(lines) + 2
