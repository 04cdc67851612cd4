"""The sheet Supply meeting: sizes down and months across, with the plan, last month's plan and the budget."""

import pandas as pd
from xlsxwriter import Workbook

from ...common.errors import InputError
from ...compare.stored import read_rows
from ...ingest.overrides import PLAN as PLANNED
from ...publish.results import UNREADABLE, read_table
from ...publish.runs import read_run, run_ids, stored_run
from .. import wording
from ..blocks import COUNT, SIGNED
from ..outlook import Outlook
from ..rounding import whole_months
from ..run_tables import BASELINE, RunTables, select
from .cells import HEADER, NOTE, SheetWriter, Style, write_cell
from .summary import MAJOR

PLAN, LAST, BUDGET = "Plan", "Last month's plan", "Budget"
MOST_SIZES = 300  # of each product. Smaller ones share a row.
MOST_RUNS = 40  # that are looked through for last month's
OTHERS = "All other sizes"


def write_meeting(book: Workbook, run: RunTables) -> None:
    outlook, months = run.outlook, run.outlook.coming.months
    versions, sources = {PLAN: outlook.rows}, [f"Tires a month, as of run {run.manifest['run_id']}."]
    if run.decided == BASELINE:
        sources.append("With no overrides, the plan is the baseline.")
    if earlier := _last_months(outlook):
        versions[LAST] = earlier[1]
        sources.append(f"Last month's plan is that of run {earlier[0]}, the newest one with fewer months of data.")
    if len(outlook.budget):
        versions[BUDGET] = outlook.budget
        sources.append(f"The budget is run {outlook.budget['budget_run_id'].iloc[0]}.")

    sheet = SheetWriter(book, "Supply meeting", "Supply meeting", [20, 11, 17, *[10] * len(months), 12, 12])
    sheet.add_paragraph(" ".join(sources), NOTE)
    headings = [*months.strftime("%b %Y"), "12 months", *["Plan less this"] * (len(versions) > 1)]
    right: Style = HEADER | {"align": "right"}
    sheet.add_row(*((text, HEADER) for text in ("Size", "Product", "Version")), *((text, right) for text in headings))
    sheet.worksheet.freeze_panes(sheet.row, 3)
    sheet.worksheet.repeat_rows(sheet.row - 1)
    top, wash = sheet.row - 1, {"bg_color": "#f3f5f8"}
    styles = {
        (is_plan, is_total): [book.add_format(look | form) for form in ({}, COUNT.in_workbook, SIGNED.in_workbook)]
        for is_plan in (True, False)
        for is_total in (True, False)
        for look in [(MAJOR if is_plan else NOTE) | (wash if is_total else {})]
    }
    for product in outlook.products:
        tables = _by_size({name: select(rows, product=product) for name, rows in versions.items()}, months, versions)
        for place, size in enumerate(tables[PLAN].index):
            for name, table in tables.items():
                tires, (text, count, signed) = table.iloc[place].to_numpy(), styles[name == PLAN, place == 0]
                cells = [(value, text) for value in (size, wording.PRODUCTS[product], name)]
                cells += [(value, count) for value in (*tires, tires.sum())]
                cells += [(tables[PLAN].iloc[place].sum() - tires.sum(), signed)] * (name != PLAN)
                for column, (value, style) in enumerate(cells):
                    write_cell(sheet.worksheet, sheet.row, column, value, style)
                sheet.row += 1
    sheet.worksheet.autofilter(top, 0, sheet.row - 1, 2)


def _by_size(
    parts: dict[str, pd.DataFrame], months: pd.DatetimeIndex, versions: dict[str, pd.DataFrame]
) -> dict[str, pd.DataFrame]:
    """Return each version's whole tires by size and month, under their total. A month that it lacks is NaN."""
    tables = {
        name: rows[rows["month"].isin(months)].groupby(["tire_group", "month"])["tires"].sum().unstack()
        for name, rows in parts.items()
    }
    largest = pd.concat([table.sum(axis=1) for table in tables.values()]).groupby(level=0).max()
    sizes = largest[largest > 0].sort_values(ascending=False, kind="stable").index
    names = pd.Index([*sizes[:MOST_SIZES], *[OTHERS] * (len(sizes) - MOST_SIZES)])
    for name, table in tables.items():
        whole = whole_months(table.reindex(index=sizes, columns=months).groupby(names, sort=False).sum())
        whole = pd.concat([whole.sum().to_frame("All sizes").T, whole[: len(whole) * (len(sizes) > 1)]])
        whole.loc[:, ~months.isin(versions[name]["month"])] = float("nan")
        tables[name] = whole
    return tables


def _last_months(outlook: Outlook) -> tuple[str, pd.DataFrame] | None:
    """Return the id and the plan of the newest earlier run that had fewer months of data, if one can be read."""
    run = outlook.run
    if not run.previous:
        return None
    out, end = run.previous.parents[1], _data_end(run, run.tables)
    try:
        earlier = [read_run(run.previous), *(stored_run(out, id) for id in run_ids(out)[::-1][1:MOST_RUNS])]
        for stored in filter(None, earlier):
            if _data_end(run, {name: read_table(stored, name) for name in ("sales_periods", "orders")}) < end:
                rows = read_rows(stored, "forecast", scope=[run.scope], scenario=[BASELINE, PLANNED])
                has_plan = len(read_table(stored, "overrides")) and (rows["scenario"] == PLANNED).any()
                rows = outlook.of(rows, PLANNED if has_plan else BASELINE)
                return (stored.id, rows) if len(rows) else None
    except (*UNREADABLE, InputError):  # the report's part on changes says so
        pass
    return None


def _data_end(run: RunTables, tables: dict[str, pd.DataFrame]) -> float:
    """Return the number of the first month after a run's data in this scope, or NaN if it has none."""
    if run.scope == "fleet":
        first = pd.to_datetime(tables["orders"]["month"]).dt
        return (12 * first.year + first.month).min()
    rows = select(tables["sales_periods"], scope=run.scope)
    first = pd.to_datetime(rows["period"]).dt
    return (12 * first.year + first.month + rows["months"]).max()
