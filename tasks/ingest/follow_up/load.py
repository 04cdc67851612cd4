"""From follow-up files to the tables tire_events and tire_lives, accounting for every row."""

import datetime
from collections.abc import Sequence

import pandas as pd

from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ...settings.files import FollowUpSettings
from ...settings.tires import MAX_RETREADS
from ..account import Account
from ..database import Connection, run
from ..names import Names
from .cells import load_cells
from .layout import DESCRIPTIONS, layout_of
from .rejects import account_for_rows
from .words import Words

MOST_KM_OF_A_TREAD = 3_000_000


def load_follow_up(
    connection: Connection, sheets: Sequence[Sheet], groups: Names, settings: FollowUpSettings
) -> tuple[list[Account], pd.DataFrame, dict[datetime.date, int]]:
    """Returns the accounts, the rejected rows, and the number of events on each day up to the end."""
    run(connection, "work_tables")
    problems, counts, hints = Problems(), [], {}
    for source, sheet in enumerate(sheets):
        with problems.noting():
            counts.append(_load_sheet(connection, source, sheet, groups, hints))
    problems.stop_if_any()
    dated = "SELECT date, count(*) FROM typed WHERE isfinite(date) AND event IS NOT NULL GROUP BY date ORDER BY date"
    days = dict(connection.execute(dated).fetchall())
    end = settings.end or _last_believable(days)
    run(connection, "ties")
    run(connection, "log", end=end)
    run(connection, "walk", most_retreads=MAX_RETREADS)
    connection.execute("DROP TABLE log")
    late = "the date is after follow_up.end" if settings.end else "the date is far in the future"
    run(connection, "set_aside", end=end, late=late, excused=bool(settings.end))
    run(connection, "doubtful")
    connection.execute("DROP TABLE typed")
    run(connection, "lives")
    accounts, rejected = account_for_rows(connection, sheets, counts, hints, settings.max_rejected_share)
    return accounts, rejected, {day: count for day, count in days.items() if day <= end}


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
        across = layout.kind == "tires"
        run(
            connection,
            "from_lives",
            across=across,
            named=sheet.has("tire_id"),
            most_km=MOST_KM_OF_A_TREAD,
        )
    too_wide = "INSERT INTO set_aside SELECT ?, unnest(?::BIGINT[]), 'the row has more cells than the header', false"
    connection.execute(too_wide, [source, overflowing])
    connection.execute("DROP TABLE raw")
    return count + len(overflowing)


def _last_believable(days: dict[datetime.date, int]) -> datetime.date:
    """The last date, but for a few that lie in the future and long after the rest: one would age every running tire."""
    dates, total = sorted(days), sum(days.values())
    last, later = dates[-1] if dates else datetime.date.min, 0
    for day, before in zip(dates[::-1], dates[-2::-1], strict=False):
        later += days[day]
        if day <= datetime.date.today() or later > max(1, total / 20):
            break
        if (day - before).days > 366:
            last = before
    return last
