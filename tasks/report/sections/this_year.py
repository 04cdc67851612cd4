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
    rows = run.scoped("this_year").query("months_known > 0")
    if rows.empty:
        return []
    rows = rows.assign(name=[wording.KINDS[key] for key in zip(rows["product"], rows["channel"], strict=True)])
    rows = rows.sort_values("channel", ascending=False, kind="stable")
    first = Column("", rows["name"], notes=[f"{counted(months, 'month')} known" for months in rows["months_known"]])
    table = _standing(run, rows, [first], f"Where {rows['year'].iloc[0]} stands", "this-year")
    charts = [_by_month(run, row, panel(len(rows))) for _, row in rows.iterrows()]
    return [table, *by_depot(run), Row(charts)]


def by_depot(run: RunTables) -> list[Table]:
    """Return a table of where each depot's replacements stand, if a fleet has several and a month is known."""
    if not run.depots or (known := run.scoped("this_year").query("months_known > 0")).empty:
        return []
    year, keys = known["year"].iloc[0], ["region", "product"]
    rows = select(run.tables["forecast"], scope=run.scope, scenario=BASELINE, channel="replacement")
    days, tires = pd.to_datetime(rows["month"]).dt, rows["tires"]
    is_now, cells = days.year == year, [days.month, *(rows[name] for name in [*keys, "tire_group"])]
    is_past = (rows["is_actual"] & is_now).groupby(cells).transform("any")  # also in the same month of other years
    before = tires * (days.year == year - 1)
    parts = {"sold": tires * (is_now & is_past), "expected_rest": tires * (is_now & ~is_past)}
    parts |= {"last_year_so_far": before * is_past, "last_year": before}
    sums = rows[keys].assign(**parts).groupby(keys, as_index=False).sum().query("sold + expected_rest > 0")
    sums = sums.assign(year=year, change=(sums["sold"] + sums["expected_rest"]) / sums["last_year"] - 1)
    names = [Column("Depot", sums["region"]), Column("", sums["product"].map(wording.PRODUCTS))]
    return [_standing(run, sums, names, f"Replacements in {year}, by depot", "this-year-by-depot")]


def _standing(run: RunTables, rows: pd.DataFrame, names: list[Column], title: str, id: str) -> Table:
    """Tabulate rows that have the figures of this_year, after the columns that name them."""
    year = rows["year"].iloc[0]
    so_far, whole_year = (
        [CHANGE.on_page(change) if np.isfinite(change) else "" for change in changes]
        for changes in (rows["sold"] / rows["last_year_so_far"] - 1, rows["change"])
    )
    columns = [
        Column(run.worded("Sold so far"), rows["sold"], COUNT, so_far),
        Column("Expected for the rest", rows["expected_rest"], COUNT),
        Column(f"All of {year}", rows["sold"].round() + rows["expected_rest"].round(), COUNT, whole_year),
    ]
    note = f"The small figures are the change on the same months of {year - 1}." * any(so_far + whole_year)
    return Table(title, [*names, *columns], note, id=id)


def _by_month(run: RunTables, row: pd.Series, size: tuple[int, int]) -> Chart:
    """Chart the months of one row of this_year: sold, expected with their 90% range, and the year before."""
    kind, year = {"product": row["product"], "channel": row["channel"]}, row["year"]
    rows = select(run.tables["forecast"], scope=run.scope, scenario=BASELINE, **kind)
    days = pd.to_datetime(rows["month"]).dt
    now, before = (rows[days.year == one].groupby(days.month) for one in (year, year - 1))
    tires, is_sold = now["tires"].sum(), now["is_actual"].any()
    colour, expected = COLOURS[row["product"]], ~is_sold | ~is_sold.shift(-1, fill_value=True)
    ranges = select(run.monthly(*kind), **kind).filter(like=f"{year}-", axis=0).rename(index=lambda day: day.month)
    ranges = ranges.reindex(tires.index)[expected]
    lines = [
        Line(run.worded("Sold"), tires[is_sold], colour),
        Line("Expected", tires[expected], colour, "dashed", [(ranges["p05"], ranges["p95"])]),
    ]
    if pd.notna(row["last_year"]):
        lines.append(Line(str(year - 1), before["tires"].sum(), GREY, "thin"))
    figure = line_chart(lines, "Tires a month", write_x=lambda month: calendar.month_abbr[int(month)], size=size)
    return Chart(row["name"], figure, "The band is each month's 90% range." * bool(ranges["p05"].notna().any()))
