"""Writes forecast.xlsx: a summary, flat sheets for pivot tables, the assumptions, and notes."""

import datetime
from pathlib import Path

from xlsxwriter import Workbook

from ..run_tables import RunTables
from .assumptions import write_assumptions
from .flat import flat_sheets, write_flat
from .meeting import write_meeting
from .notes import write_notes
from .orders import write_orders, write_workshop
from .overrides import write_overrides
from .summary import write_summary


def write_workbook(run: RunTables, path: Path) -> None:
    with Workbook(path, {"in_memory": True}) as book:
        created = datetime.datetime.fromisoformat(run.manifest["created"]).replace(tzinfo=None)
        book.set_properties({"title": f"Tire demand forecast, {run.period}", "created": created})
        sheets = list(flat_sheets(run))
        if run.scope == "fleet":
            write_orders(book, run)
        if len(run.tables["due"]):
            write_workshop(book, run)
        write_summary(book, run, shortened=[sheet.name for sheet in sheets if sheet.extent])
        if run.lead.scope != "market":
            write_meeting(book, run.lead)
        write_overrides(book, run)
        for sheet in sheets:
            write_flat(book, sheet)
        if run.has_vehicles:
            write_assumptions(book, run)
        write_notes(book, run, sheets)
