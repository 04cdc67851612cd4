"""What has changed since the previous run."""

from collections.abc import Sequence

import pandas as pd

from ..compare import Change, Comparison, change_texts, compare_runs
from ..errors import InputError
from . import words
from .blocks import CHANGE, COUNT, PLAIN, Block, Chart, Column, Row, Table
from .canvas import COLOURS
from .lines import Line, line_chart
from .run import BASELINE, Run

MOST_ROWS = 60
SHORT_LIST = 8


def changes(run: Run) -> list[Block]:
    if run.previous is None:
        return []
    try:
        comparison = compare_runs(run.previous, run.folder)
    except InputError:
        return [f"The previous run, {run.previous.name}, is damaged, so there is nothing to compare with."]
    before = comparison.before.manifest
    opening = f"The previous run is {comparison.before.id}, of {words.day(before['created'])}"
    opening += "." if before["input"] == run.manifest["input"] else f", from another input, {before['input']}."
    demand = comparison.demand
    demand = demand[(demand["scenario"] == BASELINE) & (demand["year"] >= min(before["first_year"], run.first_year))]
    by_product = {name: demand[demand["product"] == name].set_index("year") for name in words.PRODUCTS}
    by_product = {name: rows for name, rows in by_product.items() if rows[["before", "after"]].sum(axis=None) > 0}
    common = demand[demand["year"] >= run.first_year].dropna(subset="change")
    if common.empty:
        return [f"{opening} Its forecast has no year in common with this one.", *_causes(comparison)]
    if demand["change"].abs().max() < 0.5:
        return [f"{opening} The forecast has not moved.", *_causes(comparison)]
    years = sorted(common["year"].unique())
    moves = [
        f"{words.PRODUCTS[product].lower()} are "
        + words.compared(rows["after"].reindex(years).sum(), rows["before"].reindex(years).sum(), "that forecast")
        for product, rows in by_product.items()
    ]
    text = f"{opening} Over {words.span(years[0], years[-1])}, {', and '.join(moves)}."
    return [text, Row([_chart(by_product), _table(by_product, years)]), *_causes(comparison)]


def _chart(by_product: dict[str, pd.DataFrame]) -> Chart:
    now = [Line(words.PRODUCTS[product], rows["after"], COLOURS[product]) for product, rows in by_product.items()]
    before = [Line("Before", rows["before"], COLOURS[product], "dashed") for product, rows in by_product.items()]
    return Chart("", line_chart([*now, *before], "Tires a year"))


def _table(by_product: dict[str, pd.DataFrame], years: list[int]) -> Table:
    columns = [Column("Year", years, PLAIN)]
    for product, rows in by_product.items():
        rows = rows.reindex(years)
        columns += [
            Column(f"{words.PRODUCTS[product]}, before", rows["before"], COUNT, product=product),
            Column("Now", rows["after"], COUNT, product=product),
            Column("Change", rows["share"], CHANGE, product=product),
        ]
    return Table("", columns, id="revisions")


def _causes(comparison: Comparison) -> list[Block]:
    files: dict[str, list[str]] = {}
    for file, old, new in comparison.inputs:
        files.setdefault("added" if old is None else "removed" if new is None else "changed", []).append(file)
    sentences = [f"Input files {fate}: {words.some(names)}." for fate, names in files.items()]
    blocks: list[Block] = [" ".join(sentences) or "The input files are the same."]
    for noun, found in (("setting", comparison.settings), ("parameter", comparison.parameters)):
        if found:
            table = _listing(noun, found)
            blocks.append(table if len(found) <= SHORT_LIST else table.folded())
    return blocks


def _listing(noun: str, found: Sequence[Change]) -> Table:
    shown = change_texts(found[:MOST_ROWS])
    columns = [
        Column(*column) for column in zip((noun.capitalize(), "Before", "Now"), zip(*shown, strict=True), strict=True)
    ]
    note = f"The first {MOST_ROWS}. The command tirecast compare lists them all." if len(found) > MOST_ROWS else ""
    return Table(f"{words.counted(len(found), noun)} changed", columns, note, id=f"changed-{noun}s")
