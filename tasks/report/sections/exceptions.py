"""The events that the forecast of sales allows for, each with the row of sales_events that would confirm it."""

import csv
import io

import pandas as pd

from ...common.words import counted
from ...forecast.levels import SLICE
from ..blocks import CODE, SIGNED, Block, Column, Fold, Table
from ..run_tables import RunTables, select

SHOWN, MOST = 8, 200  # exceptions in sight, and of each source on the page


def exceptions(run: RunTables) -> list[Block]:
    found, stated = (select(run.tables["exceptions"], source=source) for source in ("found", "stated"))
    blocks: list[Block] = []
    if len(found):
        header, *lines = _as_csv(found[:MOST])
        blocks.append(
            f"{exceptions_sentence(run)} If one is right, add its row to sales_events.csv, under the header shown. "
            "If it is wrong, correct the forecast with an override."
        )
        blocks.append(_table(found[:SHOWN], "exception-list", Column(header, lines[:SHOWN], CODE)))
        if len(found) > SHOWN:
            rest = _table(found[SHOWN:MOST], "", Column(header, lines[SHOWN:], CODE))
            more = ["The workbook's sheet Exceptions has the rest."] * (len(found) > MOST)
            blocks.append(Fold(f"{len(found) - SHOWN:,} smaller", [rest, *more]))
    if len(stated):
        blocks += ["The sales show no event that you have not stated."] * (not len(found))
        blocks.append(Fold(f"{counted(len(stated), 'event')} that you stated", [_table(stated[:MOST], "stated")]))
    return blocks


def exceptions_sentence(run: RunTables) -> str:
    """Count the events that were found in the sales, or return '' if there are none."""
    count = len(select(run.tables["exceptions"], source="found"))
    return f"The forecast allows for {counted(count, 'event')} in your sales that nobody has stated." * bool(count)


def event_rows(rows: pd.DataFrame) -> pd.DataFrame:
    """Return exceptions as rows of sales_events, without the columns that none of them needs."""
    months = {name: pd.to_datetime(rows[name]).dt.strftime("%Y-%m") for name in ("from_month", "to_month")}
    return rows.assign(**months)[["event", *months, *SLICE]].dropna(axis=1, how="all")


def _as_csv(rows: pd.DataFrame) -> list[str]:
    table, lines = event_rows(rows).fillna(""), []
    for cells in [table.columns, *table.to_numpy()]:
        csv.writer(text := io.StringIO(), lineterminator="").writerow(cells)
        lines.append(text.getvalue())
    return lines


def _table(rows: pd.DataFrame, id: str, *more: Column) -> Table:
    return Table("", [Column("What happened", rows["message"]), Column("Tires", rows["tires"], SIGNED), *more], id=id)
