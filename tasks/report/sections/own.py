"""The company's share of the market, and any other part of the report for the company's sales."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any

import pandas as pd

from .. import wording
from ..blocks import Block, Chart, Column, Fold, Row, Table, ValueFormat
from ..charts import COLOURS, Line, line_chart
from ..run_tables import RunTables, select

MARKET_SHARE = ValueFormat(wording.market_share, "0.0%")


def of_own(part: Callable[[RunTables], list[Block]]) -> Callable[[RunTables], list[Block]]:
    """Return a part that shows the same for the company's sales, or nothing if the run has none."""
    return wraps(part)(lambda run: with_own_ids(part(run.own)) if run.own else [])


def shares(own: RunTables) -> list[Block]:
    if own.by_channel["share"].isna().all():
        return []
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


def own_outlook(own: RunTables, product: str, rows: pd.DataFrame) -> str:
    """Return a paragraph on the sales, share and plan of one product. ``rows`` are its totals by year."""
    first, last, tires, share = own.first_year, own.last_year, rows["tires"], rows["share"]
    facts = [f"{wording.market_share(share[first])} of their market"] if pd.notna(share[first]) else []
    facts += [wording.compared(tires[first], tires[first - 1], str(first - 1))] if first - 1 in tires else []
    text = f"Your {wording.PRODUCTS[product].lower()} are {', and '.join(facts) or wording.about(tires[first])}."
    if last > first:
        text += f" By {last} you sell {wording.about(tires[last])}."
    if (planned := own.planned(product)) is not None:
        year = int(tires.index[int((planned - tires).abs().ge(0.5).argmax())])
        against = wording.compared(planned[year], tires[year], "the baseline")
        text += f" With your overrides, the plan for {year} is {wording.about(planned[year])}, {against}."
    return text


def with_own_ids(blocks: Sequence[Any]) -> list[Any]:
    """Prefix the tables' HTML ids with 'own-', so that they differ from the market's."""

    def renamed(block: Block) -> Block:
        match block:
            case Table() if block.id:
                return replace(block, id=f"own-{block.id}")
            case Row():
                return Row(with_own_ids(block.items))
            case Fold():
                return replace(block, blocks=with_own_ids(block.blocks))
        return block

    return [*map(renamed, blocks)]
