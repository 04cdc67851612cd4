"""From follow-up files to the tables tire_events and tire_lives, accounting for every row."""

from collections.abc import Sequence

from ...common.errors import InputError
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ...settings.files import FollowUpSettings
from ..account import Account
from ..database import Connection, run
from ..names import Names
from .cells import load_cells
from .history import FollowUp, build_histories
from .layout import DESCRIPTIONS, layout_of
from .rejects import account_for_rows
from .words import Words

MOST_KM_OF_A_TREAD = 3_000_000  # several times the longest real tread life, so more is an odometer reading or a slip


def load_follow_up(
    connection: Connection, sheets: Sequence[Sheet], groups: Names, settings: FollowUpSettings
) -> tuple[FollowUp, list[Account]]:
    """Fills the tables tire_events, tire_lives and stays."""
    run(connection, "work_tables")
    problems, counts, hints = Problems(), [], {}
    for source, sheet in enumerate(sheets):
        with problems.noting():
            counts.append(_load_sheet(connection, source, sheet, groups, hints))
    problems.stop_if_any()
    days, end = build_histories(connection, settings)
    late = "the date is after follow_up.end" if settings.end else "the date is far in the future"
    run(connection, "set_aside", end=end, late=late, excused=bool(settings.end))
    run(connection, "lives")
    accounts, rejected = account_for_rows(connection, sheets, counts, hints, settings.max_rejected_share)
    if days and settings.start and settings.start > end:
        raise InputError(
            f"tirecast.toml, follow_up.start: {settings.start} is after the last event ({end}). Correct it."
        )
    places = tuple(f"{sheet.grid.name}, {sheet.grid.unit}" for sheet in sheets)
    follow_up = FollowUp(settings, places, rejected).with_stays(connection, days, run(connection, "undated_stays").df())
    connection.append("stays", follow_up.stays)
    return follow_up, accounts


def _load_sheet(connection: Connection, source: int, sheet: Sheet, groups: Names, hints: dict[str, str]) -> int:
    """Returns the number of rows of data."""
    layout = layout_of(sheet)[0]
    sheet.columns = {name: places for name, places in sheet.columns.items() if name in layout.columns()}
    sheet.notes.append(DESCRIPTIONS[layout.kind])
    count, overflowing = load_cells(connection, sheet, layout)
    words = Words(connection, sheet, layout, groups)
    words.read()
    hints |= words.hints
    connection.execute("SET VARIABLE source = ?", [source])
    connection.execute("SET VARIABLE km_per_unit = ?", [words.km_per_unit])
    run(connection, "parsed")
    if layout.kind in ("events", "fitments"):
        run(connection, f"from_{layout.kind}")
    else:
        across, named = layout.kind == "tires", sheet.has("tire_id")
        run(connection, "from_lives", across=across, named=named, most_km=MOST_KM_OF_A_TREAD)
    too_wide = "INSERT INTO set_aside SELECT ?, unnest(?::BIGINT[]), 'the row has more cells than the header', false"
    connection.execute(too_wide, [source, overflowing])
    connection.execute("DROP TABLE raw")
    return count + len(overflowing)
