"""What has changed since the previous run."""

from collections.abc import Sequence

import pandas as pd

from ..common.errors import InputError
from ..compare.differences import Change, Comparison, change_texts, compare_runs
from . import words
from .blocks import CHANGE, COUNT, PLAIN, Block, Chart, Column, Row, Table
from .canvas import COLOURS
from .lines import Line, line_chart
from .run import BASELINE, Run

MOST_ROWS = 20
SHORT_LIST = 8


def changes(run: Run) -> list[Block]:
    if run.previous is None or run.folder is None:
        return []
    try:
        comparison = compare_runs(run.previous, run.folder)
    except InputError:
        return [f"The previous run, {run.previous.name}, is damaged, so there is nothing to compare with."]
    before = comparison.before.manifest
    opening = f"The previous run is {comparison.before.id}, of {words.day(before['created'])}"
    opening += "." if before["input"] == run.manifest["input"] else f", from another input, {before['input']}."
    demand = comparison.demand
    demand = demand[(demand["scenario"] == BASELINE) & (demand["year"] >= run.first_year)].dropna(subset="change")
    by_product = {name: demand[demand["product"] == name].set_index("year") for name in words.PRODUCTS}
    by_product = {name: rows for name, rows in by_product.items() if (rows["before"] + rows["after"]).any()}
    if demand.empty:
        return [f"{opening} Its forecast has no year in common with this one.", *_causes(comparison)]
    if demand["change"].abs().max() < 0.5:
        return [f"{opening} The forecast has not moved.", *_causes(comparison)]
    years = sorted(demand["year"].unique())
    moves = [f"for {words.PRODUCTS[product].lower()} is {_move(rows)}" for product, rows in by_product.items()]
    text = f"{opening} Over {words.span(years[0], years[-1])}, the forecast {', and '.join(moves)}."
    return [text, Row([*_chart(by_product), _table(by_product, years)]), *_causes(comparison)]


def _move(rows: pd.DataFrame) -> str:
    return words.compared(rows["after"].sum(), rows["before"].sum(), "the previous one")


def _chart(by_product: dict[str, pd.DataFrame]) -> list[Chart]:
    lines = [Line(words.PRODUCTS[product], rows["share"], COLOURS[product]) for product, rows in by_product.items()]
    if not any(line.values.notna().any() for line in lines):
        return []
    return [Chart("", line_chart(lines, "Against the previous run", write=words.step, y_reach=(-0.01, 0.01)))]


def _table(by_product: dict[str, pd.DataFrame], years: list[int]) -> Table:
    columns = [Column("Year", years, PLAIN)]
    for product, rows in by_product.items():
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
    for noun, found in (
        ("setting", comparison.settings),
        ("parameter", sorted(comparison.parameters, key=_size, reverse=True)),
    ):
        if found:
            table = _listing(noun, found)
            blocks.append(table if len(found) <= SHORT_LIST else table.folded())
    return blocks


def _size(change: Change) -> float:
    """How far a number has moved, as a share of the larger of its values. Any other change counts as whole."""
    _, old, new = change
    return abs(new - old) / max(abs(old), abs(new)) if isinstance(old, float) and isinstance(new, float) else 1


def _listing(noun: str, found: Sequence[Change]) -> Table:
    shown = change_texts(found[:MOST_ROWS])
    columns = [
        Column(*column) for column in zip((noun.capitalize(), "Before", "Now"), zip(*shown, strict=True), strict=True)
    ]
    note = (
        f"These are {MOST_ROWS} of them. The command tirecast compare lists them all." if len(found) > MOST_ROWS else ""
    )
    return Table(f"{words.counted(len(found), noun)} changed", columns, note, id=f"changed-{noun}s")
