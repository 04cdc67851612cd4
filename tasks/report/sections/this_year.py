"""A year of which some months are known: sold so far, expected for the rest, and against last year."""

import calendar

import numpy as np
import pandas as pd

from ...common.words import counted
from .. import wording
from ..blocks import CHANGE, COUNT, Block, Chart, Column, Row, Table
from ..charts import COLOURS, GREY, Line, line_chart, panel
from ..run_tables import BASELINE, RunTables, select


def this_year(run: RunTables) -> list[Block]:
    rows = run.optional("this_year")
    rows = rows[rows["months_known"] > 0] if len(rows) else rows
    if rows.empty:
        return []
    rows = rows.assign(name=[wording.STREAMS[key] for key in zip(rows["product"], rows["channel"], strict=True)])
    rows, year = rows.sort_values("channel", ascending=False, kind="stable"), rows["year"].iloc[0]
    so_far, whole_year = (
        [CHANGE.on_page(change) if np.isfinite(change) else "" for change in changes]
        for changes in (rows["sold"] / rows["last_year_so_far"] - 1, rows["change"])
    )
    columns = [
        Column("", rows["name"], notes=[f"{counted(months, 'month')} known" for months in rows["months_known"]]),
        Column("Sold so far", rows["sold"], COUNT, so_far),
        Column("Expected for the rest", rows["expected_rest"], COUNT),
        Column(f"All of {year}", rows["sold"] + rows["expected_rest"], COUNT, whole_year),
    ]
    note = f"The small figures are the change on the same months of {year - 1}." * any(so_far + whole_year)
    charts = [_by_month(run, row, panel(len(rows))) for _, row in rows.iterrows()]
    return [Table(f"Where {year} stands", columns, note, id="this-year"), Row(charts)]


def _by_month(run: RunTables, stream: pd.Series, size: tuple[int, int]) -> Chart:
    rows = select(run.tables["demand_monthly"], scenario=BASELINE, product=stream["product"], channel=stream["channel"])
    days = pd.to_datetime(rows["month"])
    by_month = rows[days.dt.year == stream["year"]].groupby(days.dt.month)
    tires, is_sold = by_month["tires"].sum(), by_month["is_actual"].any()
    colour, expected = COLOURS[stream["product"]], ~is_sold | ~is_sold.shift(-1, fill_value=True)
    lines = [
        Line("Sold", tires[is_sold], colour),
        Line("Expected", tires[expected], colour, "dashed"),
        Line(str(stream["year"] - 1), by_month["last_year"].sum(min_count=1), GREY, "thin"),
    ]
    return Chart(
        stream["name"],
        line_chart(lines, "Tires a month", write_x=lambda month: calendar.month_abbr[int(month)], size=size),
    )
