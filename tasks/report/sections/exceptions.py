"""The events that the forecast of sales allows for, each with the row of sales_events that would confirm it."""

import csv
import io

import pandas as pd

from ...common.words import counted
from ...forecast.levels import SLICE
from ..blocks import SIGNED, Block, Column, Fold, Table
from ..run_tables import RunTables, select

SHOWN, MOST = 8, 200  # exceptions in sight, and of each source on the page
HEADER = ["event", "from_month", "to_month", *SLICE, "replaces", "reason"]
HOW = (
    "To confirm one, copy the row under it into sales_events.csv. Where the forecast has drawn the wrong conclusion, "
    "use an override."
)


def exceptions(run: RunTables) -> list[Block]:
    found, stated = (select(run.tables["exceptions"], source=source) for source in ("found", "stated"))
    blocks: list[Block] = []
    if len(found):
        blocks += [f"{exceptions_sentence(run)} {HOW}", _table(found[:SHOWN], "exception-list")]
    if len(found) > SHOWN:
        more = ["The workbook's sheet Exceptions has the rest."] * (len(found) > MOST)
        blocks.append(Fold(f"{len(found) - SHOWN:,} smaller", [_table(found[SHOWN:MOST], "exception-rest"), *more]))
    if len(stated):
        blocks += ["The sales show no event that you have not stated."] * (not len(found))
        blocks.append(Fold(f"{counted(len(stated), 'event')} that you stated", [_table(stated[:MOST], "stated")]))
    return blocks


def exceptions_sentence(run: RunTables) -> str:
    """Count the events that were found in the sales, or return '' if there are none."""
    count = len(select(run.tables["exceptions"], source="found"))
    return f"The forecast allows for {counted(count, 'event')} in your sales that nobody has stated." * bool(count)


def _as_csv(rows: pd.DataFrame) -> list[str]:
    """Return exceptions as lines of sales_events.csv."""
    months = {name: pd.to_datetime(rows[name]).dt.strftime("%Y-%m") for name in ("from_month", "to_month")}
    lines = []
    for cells in rows.assign(**months).reindex(columns=HEADER).astype(object).fillna("").to_numpy():
        csv.writer(text := io.StringIO(), lineterminator="").writerow(cells)
        lines.append(text.getvalue())
    return lines


def _table(rows: pd.DataFrame, id: str) -> Table:
    lines = _as_csv(rows) if (rows["source"] == "found").all() else []
    columns = [Column("What happened", rows["message"], notes=lines), Column("Tires", rows["tires"], SIGNED)]
    return Table("", columns, f"The rows go under the header {','.join(HEADER)}" * bool(lines), id=id)
