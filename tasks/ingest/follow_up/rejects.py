"""The table rejected_rows, and the stop when there are too many."""

from collections.abc import Collection, Sequence
from itertools import islice

import pandas as pd

from ...common.errors import InputError
from ...common.words import counted
from ...reading.grid import Grid
from ...reading.sheet import Sheet
from ..account import Account
from ..database import Connection, run

LONGEST_RAW = 2_000
TYPES = {"file": "str", "line": int, "reason": "str", "raw": "str"}
NO_REJECTS = pd.DataFrame(columns=list(TYPES)).astype(TYPES)


def account_for_rows(
    connection: Connection, sheets: Sequence[Sheet], counts: Sequence[int], hints: dict[str, str], most: float
) -> tuple[list[Account], pd.DataFrame]:
    """``counts`` are the rows of data in each sheet, and ``hints`` say more about a reason."""
    aside = run(connection, "accounts").df()
    rejected = aside[aside["reason"].notna()]
    causes = []
    for reason, rows in sorted(rejected.groupby("reason"), key=lambda item: -len(item[1])):
        place = sheets[rows["source"].iloc[0]].grid.at(rows["line"].iloc[0])
        others = f" and {counted(len(rows) - 1, 'other row')}" if len(rows) > 1 else ""
        hint = f": {hint}" if (hint := hints.get(str(reason))) else ""
        causes.append(f"{place}{others}: {reason}{hint}.")
    faulty = int((~rejected["excused"]).sum())
    if faulty > most * sum(counts):
        raise InputError(
            "\n".join(causes) + f"\n{faulty:,} of {sum(counts):,} follow-up rows cannot be used, which is over "
            f"{100 * most:g}%. Correct them, or raise max_rejected_share under [follow_up] in tirecast.toml."
        )
    orphans = int((rejected["reason"] == "no fit comes before it").sum())
    if orphans >= 20 and not connection.execute("FROM tire_events WHERE ends_as IS NOT NULL LIMIT 1").fetchall():
        raise InputError(
            f"{sheets[0].grid.name}: no tire has both a fit and an end, so tire_id does not follow a tire from row to "
            f"row. Set columns.tire_id {sheets[0].section} to the column that does."
        )
    accounts, frames = [], []
    for source, (sheet, count) in enumerate(zip(sheets, counts, strict=True)):
        own = rejected[rejected["source"] == source]
        repeated = int((aside["source"] == source).sum()) - len(own)
        accounts.append(Account(sheet, count - repeated - len(own), repeated, len(own)))
        frames.append(own.assign(file=sheet.grid.name, raw=own["line"].map(_raw(sheet.grid, set(own["line"])))))
    if causes:
        sheets[0].warnings.append(
            f"{counted(len(rejected), 'follow-up row')} went to rejected_rows. {' '.join(causes)}"
        )
    return accounts, pd.concat([frame[list(TYPES)].astype(TYPES) for frame in frames], ignore_index=True)


def _raw(grid: Grid, lines: Collection[int]) -> dict[int, str]:
    last = max(lines, default=0)
    if grid.text:
        with grid.text.open(encoding="utf-8-sig") as stream:
            numbered = enumerate(islice(stream, last), start=1)
            return {line: text.rstrip("\n")[:LONGEST_RAW] for line, text in numbered if line in lines}
    rows = islice(grid.rows(), last + 1 if lines else 0)
    return {line: ",".join(cells)[:LONGEST_RAW] for line, cells in rows if line in lines}
