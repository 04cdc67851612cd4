"""The sheet Overrides, which a planner fills in and gives back as the input table of that name."""

import pandas as pd
from xlsxwriter import Workbook

from ..blocks import COUNT, PLAIN, TEXT
from ..run_tables import RunTables, select
from .cells import HEADER, NOTE, Style, width_of, write_cell

HOW = (
    "To change the forecast, give a row of the sheet Overrides tires, a factor or a change, and a reason. Add rows as "
    "you need. An empty month, region or tire group means all of them. Save this workbook as overrides.xlsx in the "
    "input folder, and run again: the scenario plan then has your changes, and the baseline stays as it is. The sheet "
    "holds the overrides that are still in force, so it takes the place of the file that they came from."
)
FILL: Style = {"bg_color": "#fff8dc"}
COLUMNS: dict[str, tuple[Style, str]] = {
    "year": (PLAIN.in_workbook, "One calendar year."),
    "month": ({}, "1 to 12, or a quarter such as Q3. Empty: the whole year."),
    "months": ({}, "How many months from that one, if more than one."),
    "from_month": (TEXT.in_workbook, "In place of year and month: the first month, as 2026-07."),
    "to_month": (TEXT.in_workbook, "The last month. Empty: a factor holds from from_month on."),
    "region": (TEXT.in_workbook, "Empty: all regions."),
    "tire_group": (TEXT.in_workbook, "Empty: all tire groups."),
    "item": (TEXT.in_workbook, "Empty: all items. Only with [sales] by."),
    "customer": (TEXT.in_workbook, "Empty: all customers. Only with [sales] by."),
    "product": (TEXT.in_workbook, "new or retread."),
    "channel": (TEXT.in_workbook, "replacement or original."),
    "scope": (TEXT.in_workbook, "own for your sales, or market."),
    "tires": (FILL | COUNT.in_workbook, "The total for the period, with any months that are already known."),
    "factor": (FILL, "In place of tires: 1.1 is 10% more in the months ahead."),
    "change": (FILL | COUNT.in_workbook, "In place of tires: the tires to add to the months ahead, or -200 for fewer."),
    "reason": (FILL | TEXT.in_workbook, "Why. Then save this workbook as overrides.xlsx in the input folder."),
    "made_on": (TEXT.in_workbook, "Optional: the day on which you decided it, as 2026-03-31."),
    "forecast": (NOTE | COUNT.in_workbook, "The tires without overrides. This column is not read back."),
}
OFFERED_YEARS = 2
EMPTY_ROWS = 20


def write_overrides(book: Workbook, run: RunTables) -> None:
    sheet, rows = book.add_worksheet("Overrides"), _rows(run)
    for column, (name, (style, advice)) in enumerate(COLUMNS.items()):
        texts = [value for value in rows[name] if isinstance(value, str)]
        sheet.set_column(column, column, 50 if name == "reason" else min(max(map(width_of, [name, *texts])) + 3, 50))
        write_cell(sheet, 0, column, name, book.add_format(HEADER))
        cell_format, advice = book.add_format(style), advice if name == "scope" else run.worded(advice)
        for row, value in enumerate([*rows[name].tolist(), *[None] * EMPTY_ROWS], 1):
            sheet.write_blank(row, column, None, cell_format)
            write_cell(sheet, row, column, value, cell_format)
        sheet.data_validation(1, column, len(rows) + EMPTY_ROWS, column, {"validate": "any", "input_message": advice})
    sheet.freeze_panes(1, 0)


def _rows(run: RunTables) -> pd.DataFrame:
    """Return the overrides in force, and then a row to fill in for each total of the first years."""
    held = select(run.overrides, is_lapsed=False).rename(columns={"tires_before": "forecast"})
    held = held.reindex(columns=list(COLUMNS))  # a run of an earlier release has fewer
    held = held.assign(
        year=held["year"].where(held["from_month"].isna()),
        **{name: held[name].map(str, "ignore").astype("str").str[:7] for name in ("from_month", "to_month")},
        months=held["months"].where(held["months"] > 1),
        made_on=held["made_on"].map(str, "ignore").astype("str").str[:10],
    )
    totals = (run.own or run).by_channel.rename(columns={"tires": "forecast"})
    offered = totals[totals["year"].isin(run.years[:OFFERED_YEARS]) & (totals["forecast"] > 0)]
    offered = offered.assign(scope="own" if run.own else "market")
    return pd.concat([part.reindex(columns=list(COLUMNS)).astype(object) for part in (held, offered)])
