"""Demand by channel, axle, region, tire group and vehicle class."""

import pandas as pd

from ...common.words import counted
from .. import wording
from ..blocks import CHANGE, COUNT, SHARE, Block, Chart, Column, Heading, Row, Table
from ..charts import bar_chart
from ..run_tables import RunTables, by_product, select

MOST_BARS = 12
MOST_ROWS = 100
CUTS = {"channel": "channel", "axle": "axle", "region": "region", "tire_group": "tire group", "vehicle_class": "class"}
LABELS = {
    "channel": {"replacement": "Replacement", "original": "On new vehicles"},
    "axle": {"steer": "Steer", "drive": "Drive", "trailer": "Trailer"},
}


def breakdown(run: RunTables) -> list[Block]:
    first, last = (select(run.demand, year=year) for year in (run.first_year, run.last_year))
    blocks: list[Block] = []
    for cut, noun in ((cut, run.worded(noun)) for cut, noun in CUTS.items() if cut in first):
        now = by_product(first, cut)[[*run.totals]]
        later = by_product(last, cut).sum(axis=1).reindex(now.index, fill_value=0)
        now = now[(now.sum(axis=1) > 0) | (later > 0)]
        now = now.loc[now.sum(axis=1).sort_values(ascending=False, kind="stable").index]
        if len(now) > 1 and now.to_numpy().any():
            names = LABELS.get(cut, {})
            now, later = now.rename(index=names), later[now.index].rename(index=names)
            blocks += [Heading(f"By {noun}"), Row([_chart(run, now, noun), _table(run, now, later, noun)])]
    return blocks


def _chart(run: RunTables, tires: pd.DataFrame, noun: str) -> Chart:
    part = tires[:MOST_BARS].to_numpy().sum() / tires.to_numpy().sum()
    note = f"The {MOST_BARS} largest of {counted(len(tires), noun)}, with {part:.0%} of demand."
    return Chart("", bar_chart(tires[:MOST_BARS], f"Tires in {run.first_year}"), note if len(tires) > MOST_BARS else "")


def _table(run: RunTables, tires: pd.DataFrame, later: pd.Series, noun: str) -> Table:
    if len(tires) > MOST_ROWS:
        rest = f"The other {wording.count(len(tires) - MOST_ROWS + 1)}, together"
        names = pd.Index([*tires.index[: MOST_ROWS - 1], *[rest] * (len(tires) - MOST_ROWS + 1)])
        tires, later = tires.groupby(names, sort=False).sum(), later.groupby(names, sort=False).sum()
    total = tires.sum(axis=1)
    columns = [Column(noun.capitalize(), tires.index)]
    columns += [Column(wording.PRODUCTS[product], tires[product], COUNT, product=product) for product in tires.columns]
    columns.append(Column("Share of all", total / total.sum(), SHARE))
    if run.last_year > run.first_year:
        columns.append(Column(f"Change by {run.last_year}", later / total - 1, CHANGE))
    return Table("", columns, id=f"by-{noun.replace(' ', '-')}")
