"""The company's own sales, which open the report when there are any. The market then follows in its own section."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any

import pandas as pd

from ...common.words import listed
from .. import wording
from ..blocks import COUNT, PLAIN, WRITTEN, Block, Chart, Column, Fold, Points, Row, Table, ValueFormat
from ..charts import COLOURS, Line, line_chart
from ..run_tables import RunTables, select
from .this_year import this_year

MARKET_SHARE = ValueFormat(wording.market_share, "0.0%")


def of_own(part: Callable[[RunTables], list[Block]]) -> Callable[[RunTables], list[Block]]:
    """Return a part that shows the same for the company's sales, or nothing if the run has none."""
    return wraps(part)(lambda run: _with_own_ids(part(run.own)) if run.own else [])


def own_headline(own: RunTables) -> str:
    amounts = [
        f"{wording.about(rows['tires'][own.first_year])} {wording.PRODUCTS[product].lower()}"
        for product, rows in own.selling.items()
    ]
    return f"In {own.first_year} you will sell about {listed(amounts)}."


def own_answer(own: RunTables, confidence: Points) -> list[Block]:
    texts = [_outlook(own, product, rows) for product, rows in own.selling.items()]
    blocks = [*texts, *this_year(own), own_chart(own), confidence, _yearly_table(own)]
    return _with_own_ids(blocks)


def own_chart(own: RunTables) -> Chart:
    lines = []
    for product, rows in own.totals.items():
        bands = [(rows["p05"], rows["p95"]), (rows["p10"], rows["p90"])]
        lines.append(Line(wording.PRODUCTS[product], rows["tires"], COLOURS[product], bands=bands))
        if (planned := own.planned(product)) is not None:
            lines.append(Line("Plan", planned.loc[own.first_year - 1 :], COLOURS[product], "dashed"))
    note = "The line is your sales where they are known, and then the forecast."
    note += " The darker band is the 80% range, and the lighter band the 90% range." if own.has_ranges else ""
    wide, narrow = (
        line_chart(lines, "Tires a year", forecast_from=own.first_year, size=size) for size in ((840, 350), (360, 320))
    )
    return Chart("Your sales", wide, note, narrow)


def shares(own: RunTables) -> list[Block]:
    lines, columns = [], []
    for (product, channel), name in wording.KINDS.items():
        share = select(own.by_channel, product=product, channel=channel).set_index("year")["share"].sort_index()
        if len(share):
            lines.append(Line(name, share, COLOURS[product], "solid" if channel == "replacement" else "dashed"))
            columns.append((name, share))
    figure = line_chart(lines, "Your share", forecast_from=own.first_year, write=wording.percent)
    years = sorted({own.first_year - 1, *own.end_years})
    table = [Column("", [name for name, _ in columns])]
    table += [Column(str(year), [share.get(year) for _, share in columns], MARKET_SHARE) for year in years]
    note = (
        "The share is of the whole market, with any regions and tire groups that you do not sell in. Sales that are "
        "given only in total are split as the market is."
    )
    return [Row([Chart("", figure), Table("", table, note, id="shares")])]


def _outlook(own: RunTables, product: str, rows: pd.DataFrame) -> str:
    first, last, tires, share = own.first_year, own.last_year, rows["tires"], rows["share"]
    text = f"Your {wording.PRODUCTS[product].lower()} are {wording.market_share(share[first])} of their market"
    text += f", and {wording.compared(tires[first], tires[first - 1], str(first - 1))}." if first - 1 in tires else "."
    if last > first:
        text += f" By {last} you sell {wording.about(tires[last])}, at a share of {wording.market_share(share[last])}."
    if (planned := own.planned(product)) is not None:
        year = int(tires.index[int((planned - tires).abs().ge(0.5).argmax())])
        against = wording.compared(planned[year], tires[year], "the baseline")
        text += f" With your overrides, the plan for {year} is {wording.about(planned[year])}, {against}."
    return text


def _yearly_table(own: RunTables) -> Table:
    columns = [Column("Year", own.years, PLAIN)]
    for product, rows in own.selling.items():
        rows = rows.loc[own.years]
        ranges = wording.ranges(rows["p05"], rows["p95"])
        columns.append(Column(wording.PRODUCTS[product], rows["tires"], COUNT, ranges, product))
        columns.append(Column("90% range", [text or None for text in ranges], WRITTEN, minor=True))
        columns.append(Column("Market share", rows["share"], MARKET_SHARE))
        if (planned := own.planned(product)) is not None:
            columns.append(Column("Plan", planned[own.years], COUNT, product=product))
    note = "The grey pairs of figures are the 90% range." if own.has_ranges else ""
    return Table("Your sales by year", columns, note, id="yearly")


def _with_own_ids(blocks: Sequence[Any]) -> list[Any]:
    """Prefix the tables' HTML ids with 'own-', so that they differ from the market's."""

    def renamed(block: Block) -> Block:
        match block:
            case Table() if block.id:
                return replace(block, id=f"own-{block.id}")
            case Row():
                return Row(_with_own_ids(block.items))
            case Fold():
                return replace(block, blocks=_with_own_ids(block.blocks))
        return block

    return [*map(renamed, blocks)]
