"""One fleet's monthly update: planned against fitted, the change in spend, and the vehicles newly due."""

import pandas as pd

from ...common.words import counted, listed
from ...compare.plans import planned_and_fitted, spend_in_common
from ...publish.results import UNREADABLE, read_table
from ...publish.runs import read_run
from .. import wording
from ..blocks import COUNT, Block, Column, Fold, Points, Table
from ..run_tables import RunTables
from .shop import MOST, axles_due, shop_table

TITLE = "The monthly update"


def update(run: RunTables) -> list[Block]:
    sentences, tables = since_previous(run)
    details = [Fold("The update in detail", tables)] * bool(tables)
    return [Points(TITLE, sentences), *details] if sentences else []


def since_previous(run: RunTables) -> tuple[list[str], list[Table]]:
    """Return the update's sentences and tables. There are none without a readable earlier run of a fleet."""
    previous = run.previous and read_run(run.previous)
    try:
        orders, due = (read_table(previous, name) if previous else pd.DataFrame() for name in ("orders", "due"))
    except UNREADABLE:  # the section on changes says so
        return [], []
    if orders.empty:
        return [], []
    sentences, tables = [], []
    if len(rows := planned_and_fitted(orders, run.tables["forecast"])):
        month, sums = f"{rows['month'].iloc[0]:%B %Y}", rows.sum(numeric_only=True)
        products = {key: name for key, name in wording.PRODUCTS.items() if key in run.totals}
        counts = [
            f"{sums[f'{key}_fitted']:,.0f} {name.lower()} against {sums[key]:,.0f} planned"
            for key, name in products.items()
        ]
        sizes = rows["tire_group"].unique()
        whose = f" in {listed(sizes, most=3)}" * (len(sizes) < orders["tire_group"].nunique())
        sentences.append(f"Fitted in {month}{whose}: {', and '.join(counts)}.")
        columns = [Column("Depot", rows["region"])] * bool(run.depots) + [Column("Size", rows["tire_group"])]
        for key, name in products.items():
            columns.append(Column(f"{name}, planned", rows[key], COUNT, product=key))
            columns.append(Column("Fitted", rows[f"{key}_fitted"], COUNT, product=key))
        tables += [Table(f"{month}, planned against fitted", columns, id="planned-fitted")] * (len(rows) > 1)
    if len(spend := spend_in_common(orders, run.tables["orders"])):
        before, after = spend.sum()
        sentences.append(
            f"Spend over the {counted(len(spend), 'month')} that both runs cover, from {spend.index.min():%B %Y}, is "
            f"now {after:,.0f}, {wording.compared(after, before, f'the {before:,.0f} planned')}."
        )
    if len(due) and len(run.tables["due"]):
        axles = axles_due(run.tables["due"])
        axles = axles[~axles["vehicle_id"].isin(axles_due(due)["vehicle_id"])]
        names = axles["vehicle_id"].unique()
        text = f"{counted(len(names), 'vehicle')} newly due within 90 days: {listed(names, most=5)}."
        sentences.append(text if len(names) else "No vehicle is newly due.")
        tables += [shop_table(run, "Vehicles newly due", axles[:MOST], id="newly-due")] * bool(len(names))
    return sentences, tables
