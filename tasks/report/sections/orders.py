"""One fleet's tires to fit, casings to send and spend, by size, depot and month."""

from dataclasses import replace

import pandas as pd

from ...common.words import counted
from .. import wording
from ..blocks import COUNT, Block, Column, Fold, Heading, Row, Table
from ..rounding import whole_months, whole_parts
from ..run_tables import RunTables, select

MONTHS = 12
LONG_TABLE = 16  # rows, above which a table is folded
AMOUNTS = ["new", "retread", "casings_sent", "spend"]


def next_year(run: RunTables) -> pd.DataFrame:
    """Return the first twelve months of orders, with any overrides."""
    rows = select(run.tables["orders"], scenario=run.decided)
    return rows[rows["month"].isin(sorted(rows["month"].unique())[:MONTHS])]


def orders(run: RunTables) -> list[Block]:
    rows, has_purchases = next_year(run), bool(len(run.tables["purchases"]) and not run.own)
    text = "These are the tires to fit. Give stock or supply to get orders that allow for your store and lead times. "
    text = "" if has_purchases else text
    if rows["casings_sent"].any():
        text += (
            f"In {MONTHS} months, send about {counted(round(rows['casings_sent'].sum()), 'casing')} for retreading. "
        )
    if rows["spend"].notna().any():
        text += "Spend is at the costs in tirecast.toml, with any disposal, or else at the prices lately paid."
    else:
        text += "To see the spend, give a price on each fit, or costs in tirecast.toml."
    by_month = _in_pairs(month_tables(run))
    by_month = [Fold("Each size, by month", by_month)] if len(run.groups) > 1 else by_month
    by_month += [Fold(f"{depot}, by month", _in_pairs(month_tables(run, depot))) for depot in run.depots]
    totals = split_tables(run)
    shown = [table for table in totals[has_purchases:2] if len(table.rows) <= LONG_TABLE]
    folded = [table.folded() for table in totals if table not in shown]
    return [*[Heading("Tires to fit")] * has_purchases, text, *shown, *folded, *by_month]


def _in_pairs(tables: list[Table]) -> list[Block]:
    has_ranges = any(column.notes for table in tables for column in table.columns)
    key = ["The small figures under each month are its 90% range."] * has_ranges
    return [*(Row(tables[at : at + 2]) for at in range(0, len(tables), 2)), *key]


def split_tables(run: RunTables) -> list[Table]:
    """Return the first month's orders and the year's, by size and by depot as far as there are several."""
    year, title = next_year(run), f"The next {MONTHS} months"
    first = select(year, month=year["month"].min())

    def by_size(title: str, rows: pd.DataFrame, id: str) -> Table:
        sums = rows.groupby("tire_group")[AMOUNTS].sum(min_count=1).reindex(run.groups)
        return _table(f"{title}, by size", "Size", sums, id)

    def by_depot(title: str, rows: pd.DataFrame, id: str) -> Table:
        sums = rows.groupby(["region", "tire_group"])[AMOUNTS].sum(min_count=1).reset_index("tire_group")
        table = _table(f"{title}, by depot and size", "Depot", sums[AMOUNTS], f"{id}-by-depot")
        depot, *amounts = table.columns
        return replace(table, columns=[depot, Column("Size", [*sums["tire_group"], ""]), *amounts])

    splits = [by_size] * (len(run.groups) > 1) + [by_depot] * bool(run.depots)
    month = [split(f"{first['month'].min():%B %Y}", first, "first-orders") for split in splits[-1:]]
    return [*month, *(split(title, year, "orders") for split in splits)]


def month_tables(run: RunTables, depot: str | None = None) -> list[Table]:
    """Return a table of orders by month for each size, the largest first, of one depot or of the whole fleet."""
    where, title = ({"region": depot}, f"{depot}, by month") if depot else ({}, "By month")
    ranges = run.monthly(*where, "tire_group", "product", "channel", scenario=run.decided)
    ranges = select(ranges, channel="replacement", **where)
    return [
        month_table(run.titled(title, group), rows, select(ranges, tire_group=group))
        for group in run.groups
        if len(rows := select(next_year(run), tire_group=group, **where))
    ]


def month_table(title: str, rows: pd.DataFrame, ranges: pd.DataFrame | None = None) -> Table:
    """Return orders by month in whole tires, over any 90% ranges from ``RunTables.monthly``."""
    amounts = rows.groupby("month")[AMOUNTS].sum(skipna=False).rename(index="{:%b %Y}".format)
    table = _table(title, "Month", pd.concat([whole_months(amounts[[name]].T) for name in AMOUNTS]).T)
    for column in table.columns:
        if ranges is not None and len(bounds := select(ranges, product=column.product).dropna(subset="p05")):
            bounds = bounds.rename(index="{:%b %Y}".format).reindex([*amounts.index, "Total"])
            column.notes = wording.ranges(bounds["p05"], bounds["p95"])
    return table


def _table(title: str, heading: str, amounts: pd.DataFrame, id: str = "") -> Table:
    """Tabulate orders with a last row of totals. A total of spend is left out if a part of it is unknown."""
    amounts = pd.DataFrame({name: whole_parts(amounts[name].astype(float)) for name in AMOUNTS})
    amounts = pd.concat([amounts, amounts.sum(skipna=False).to_frame("Total").T])
    columns = [Column(heading, amounts.index), Column("New", amounts["new"], COUNT, product="new")]
    if amounts["retread"].any() or amounts["casings_sent"].any():
        columns.append(Column("Retreads", amounts["retread"], COUNT, product="retread"))
        columns.append(Column("Casings to send", amounts["casings_sent"], COUNT))
    return Table(title, [*columns, Column("Spend", amounts["spend"], COUNT)], marked=[len(amounts) - 1], id=id)
