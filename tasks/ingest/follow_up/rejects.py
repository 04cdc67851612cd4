"""Collect the rejected rows of tire records, and stop the run if there are too many."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice

import pandas as pd

from ...common.errors import InputError
from ...common.words import counted
from ...reading.grid import Grid
from ...reading.sheet import Sheet
from ..account import RowCounts
from ..database import Connection, run

LONGEST_RAW = 2_000  # characters of a rejected row that are kept
TYPES = {"file": "str", "line": int, "reason": "str", "raw": "str"}
NO_REJECTS = pd.DataFrame(columns=[*TYPES, "date", "place", "hint"])
MANY_ORPHANS = 20  # ends without a fit that are too many to be a few slips


def rejected_rows(rejected: pd.DataFrame) -> pd.DataFrame:
    """Return the output table rejected_rows: only the columns file, line, reason and raw."""
    return rejected[list(TYPES)].astype(TYPES)


def causes(rejected: pd.DataFrame) -> Iterator[str]:
    """Yield a sentence for each reason for rejection, the commonest first, with its first line and its count."""
    for reason, rows in sorted(rejected.groupby("reason"), key=lambda item: -len(item[1])):
        first = rows.iloc[0]
        others = f" and {counted(len(rows) - 1, 'other row')}" if len(rows) > 1 else ""
        yield f"{first['place']} {first['line']}{others}: {reason}{first['hint'] and ': '}{first['hint']}."


def account_for_rows(
    connection: Connection, sheets: Sequence[Sheet], counts: Sequence[int], hints: dict[str, str], most: float
) -> tuple[list[RowCounts], pd.DataFrame]:
    """Return each sheet's row counts, and the rejected rows. Raise InputError if their share is over ``most``.

    ``counts`` has the rows of data in each sheet, and ``hints`` has the cells and the remedy for a reason.
    """
    aside, accounts, frames = run(connection, "accounts").df(), [], []
    for source, (sheet, count) in enumerate(zip(sheets, counts, strict=True)):
        unused, grid = aside[aside["source"] == source], sheet.grid
        rows = unused.dropna(subset="reason")
        accounts.append(RowCounts(sheet, count - len(unused), len(unused) - len(rows), len(rows)))
        raw = rows["line"].map(_raw(grid, set(rows["line"])))
        frames.append(rows.assign(file=grid.name, place=f"{grid.name}, {grid.unit}", raw=raw))
    rejected = pd.concat(frames, ignore_index=True)
    rejected["hint"] = rejected["reason"].map(lambda reason: hints.get(reason, ""))
    faulty = int((~rejected["excused"]).sum())
    if faulty > most * sum(counts):
        too_many = (
            f"{faulty:,} of {sum(counts):,} follow-up rows cannot be used, which is over {100 * most:g}%. "
            "Correct them, or raise max_rejected_share under [follow_up] in tirecast.toml."
        )
        raise InputError("\n".join([*causes(rejected), too_many]))
    ended = "FROM tire_events ANTI JOIN late_fits USING (source, line) WHERE ends_as IS NOT NULL LIMIT 1"
    (orphans,) = connection.execute("SELECT count(*) FROM late_fits WHERE event = 'scrap'").fetchall()[0]
    orphans += (rejected["reason"] == "no fit comes before it").sum()
    if orphans >= MANY_ORPHANS and not connection.execute(ended).fetchall():
        raise InputError(
            f"{sheets[0].grid.name}: no tire has both a fit and an end, so tire_id does not follow a tire from row to "
            f"row. Set columns.tire_id {sheets[0].section} to the column that does."
        )
    return accounts, rejected


def _raw(grid: Grid, lines: Collection[int]) -> dict[int, str]:
    last = max(lines, default=0)
    if grid.text:
        with grid.text.open(encoding="utf-8-sig") as stream:
            numbered = enumerate(islice(stream, last), start=1)
            return {line: text.rstrip("\n")[:LONGEST_RAW] for line, text in numbered if line in lines}
    rows = islice(grid.rows(), last + 1 if lines else 0)
    return {line: ",".join(cells)[:LONGEST_RAW] for line, cells in rows if line in lines}
