"""The sheet Notes: the alerts, how sure the forecast is, and what the other sheets hold."""

from xlsxwriter import Workbook

from ..run_tables import RunTables
from ..sections.alerts import SERIOUS_TITLE, messages
from ..sections.answer import confidence
from .cells import SUBTITLE, SheetWriter
from .flat import FlatSheet
from .overrides import HOW

FOLDED_TITLE = "Notes on how the run was made (click + in the margin to show them)"
COLUMN_NOTES = (
    "Each scenario is a whole forecast, so filter on one before you add up.",
    "The years before the forecast are given once, under baseline.",
    "tires is the forecast, and amount its value in money. model_tires is the same before any adjustment toward sales.",
    "p05 to p95 is the 90% range, and p10 to p90 the 80% range. Ranges cannot be added up.",
    "original is tires on new vehicles, and replacement is all others.",
)


def write_notes(book: Workbook, run: RunTables, sheets: list[FlatSheet]) -> None:
    sheet = SheetWriter(book, "Notes", "Notes", widths=[140])
    paragraphs = {
        SERIOUS_TITLE: messages(run, "serious"),
        "How sure is this?": confidence(run.lead),
        "Cautions": messages(run, "caution"),
        "Overrides": [run.worded(HOW)],
        "The flat sheets": [f"{flat.name}: {flat.about}. {flat.extent}".strip() for flat in sheets],
        "Their columns": [*map(run.worded, COLUMN_NOTES), *["region is the depot."] * (run.scope == "fleet")],
        FOLDED_TITLE: messages(run, "note"),
    }
    sheet.worksheet.outline_settings(symbols_below=False)
    for title, lines in paragraphs.items():
        if lines:
            folded = title == FOLDED_TITLE
            sheet.add_row()
            sheet.add_paragraph(title, SUBTITLE, collapsed=folded)
            for line in lines:
                sheet.add_paragraph(line, {}, level=int(folded), hidden=folded)
