"""The planner's overrides, each with its reason and its effect."""

import calendar
from typing import Any

import pandas as pd

from .. import wording
from ..blocks import COUNT, Block, Column, Table
from ..run_tables import RunTables

MOST_ROWS = 200
LONG_TABLE = 24


def overrides(run: RunTables) -> list[Block]:
    if run.overrides.empty:
        return []
    rows = run.overrides.sort_values("is_lapsed", kind="stable")[:MOST_ROWS]
    stated, before, after = rows.to_dict("records"), rows["tires_before"], rows["tires_after"]
    changes = ["" if pd.isna(change) else wording.signed(change) for change in after / before.where(before > 0) - 1]
    columns = [
        Column("Override", rows["reason"], notes=[_describe(row, bool(run.own)) for row in stated]),
        Column("Without", before, COUNT),
        Column("In the plan", after, COUNT, changes),
    ]
    note = "The figures are the tires of each override's slice, with its known months."
    if len(run.overrides) > MOST_ROWS:
        note += f" These are the first {MOST_ROWS}. The table overrides has all {len(run.overrides):,}."
    table = Table("The overrides" * (len(rows) > LONG_TABLE), columns, note, id="override-list")
    return [
        run.worded(
            "The scenario plan is the baseline with these overrides. Each is spread over its months, regions and tire "
            "groups in proportion to their forecast. None changes the baseline, or a month whose sales are known."
        ),
        table.folded() if table.title else table,
    ]


def _describe(row: dict[Any, Any], has_own: bool) -> str:
    """Describe a row of overrides: 'Oct–Dec 2026: your new replacement tires (North), times 1.2.'"""
    when = str(row["year"])
    if pd.notna(first := row.get("from_month")):  # a run of an earlier release has no such column
        when = f"From {first:%b %Y} on" if pd.isna(row["to_month"]) else f"{first:%b %Y} to {row['to_month']:%b %Y}"
    elif pd.notna(row["month"]):
        months = dict.fromkeys(
            calendar.month_abbr[int(month)] for month in (row["month"], row["month"] + row["months"] - 1)
        )
        when = f"{'–'.join(months)} {when}"
    whose = "your" if row["scope"] == "own" else "the market's" if has_own else None
    tires = " ".join(word for word in (whose, row["product"], row["channel"], "tires") if pd.notna(word))
    place = ", ".join(name for name in map(row.get, ("region", "tire_group", "item", "customer")) if pd.notna(name))
    if pd.notna(change := row.get("change")):
        how = f"{wording.count(abs(change))} {'fewer' if change < 0 else 'more'}"
    else:
        how = f"times {row['factor']:g}" if pd.isna(row["tires"]) else f"set to {wording.count(row['tires'])}"
    return f"{when}: {tires}{place and f' ({place})'}, {how}.{' That time is over.' * bool(row['is_lapsed'])}"
