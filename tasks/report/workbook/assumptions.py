"""The sheet Assumptions, which has the same tables as that section of the page."""

from xlsxwriter import Workbook

from ..blocks import Table
from ..run_tables import RunTables
from ..sections.assumptions import SOURCES, assumption_tables
from .cells import HEADER, NOTE, SUBTITLE, WRAPPED, SheetWriter


def write_assumptions(book: Workbook, run: RunTables) -> None:
    sheet = SheetWriter(book, "Assumptions", "Assumptions and their sources", widths=[44, *[20] * 9])
    for sentence in SOURCES:
        sheet.add_row((sentence, NOTE))
    for table in assumption_tables(run):
        _add_table(sheet, table)


def _add_table(sheet: SheetWriter, table: Table) -> None:
    sheet.add_row()
    sheet.add_row((table.title, SUBTITLE))
    columns = [
        (column, WRAPPED | ({"align": "left", "indent": min(place, 1)} if column.is_text else {"align": "right"}))
        for place, column in enumerate(table.shown)
    ]
    sheet.add_row(*((column.heading, HEADER | style) for column, style in columns))
    for row in table.rows:
        sheet.add_row(*((column.values[row], style | column.kinds[row].in_workbook) for column, style in columns))
    if table.note:
        sheet.add_row((table.note, NOTE))
