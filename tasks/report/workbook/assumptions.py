"""The sheet Assumptions, which has the same tables as that section of the page."""

from xlsxwriter import Workbook

from ..run_tables import RunTables
from ..sections.assumptions import SOURCES, assumption_tables
from .cells import NOTE, SheetWriter


def write_assumptions(book: Workbook, run: RunTables) -> None:
    sheet = SheetWriter(book, "Assumptions", "Assumptions and their sources", widths=[44, *[20] * 9])
    for sentence in SOURCES:
        sheet.add_row((run.worded(sentence), NOTE))
    for table in assumption_tables(run):
        sheet.add_table(table)
