"""What has changed since the previous run."""

from collections.abc import Sequence

from ...common.errors import InputError
from ...common.words import counted, listed
from ...compare.differences import Change, Comparison, change_texts, compare_runs
from .. import wording
from ..blocks import CHANGE, COUNT, PLAIN, Block, Chart, Column, Row, Table
from ..charts import line_chart, product_lines
from ..run_tables import BASELINE, RunTables, select

MOST_ROWS = 20
SHORT_LIST = 8


def changes(run: RunTables) -> list[Block]:
    if run.previous is None or run.folder is None:
        return []
    try:
        comparison = compare_runs(run.previous, run.folder)
    except InputError:
        return [f"The previous run, {run.previous.name}, is damaged, so there is nothing to compare with."]
    before = comparison.before.manifest
    opening = f"The previous run is {comparison.before.id}, of {wording.day(before['created'])}"
    opening += "." if before["input"] == run.manifest["input"] else f", from another input, {before['input']}."
    demand = comparison.demand[(comparison.demand["scope"] == "own") == run.is_own]
    causes = [] if run.is_own else _causes(comparison)
    demand = demand[(demand["scenario"] == BASELINE) & (demand["year"] >= run.first_year)].dropna(subset="change")
    if demand.empty:
        return [f"{opening} Its forecast has no year in common with this one.", *causes]
    if demand["change"].abs().max() < 0.5:
        return [f"{opening} The forecast has not moved.", *causes]
    # By year, with a column for each figure and product.
    moves = demand.pivot(index="year", columns="product", values=["before", "after", "share"])
    sentences, columns = [], [Column("Year", moves.index, PLAIN)]
    products = [name for name in wording.PRODUCTS if select(demand, product=name)[["before", "after"]].any(axis=None)]
    for product in products:
        name, old, new = wording.PRODUCTS[product], moves["before", product], moves["after", product]
        sentences.append(f"for {name.lower()} is {wording.compared(new.sum(), old.sum(), 'the previous one')}")
        columns += [
            Column(f"{name}, before", old, COUNT, product=product),
            Column("Now", new, COUNT, product=product),
            Column("Change", moves["share", product], CHANGE, product=product),
        ]
    text = f"{opening} Over {wording.span(moves.index[0], moves.index[-1])}, the forecast {', and '.join(sentences)}."
    shown: list[Chart | Table] = [Table("", columns, id="revisions")]
    if demand["share"].notna().any():
        lines = product_lines(demand.pivot(index="year", columns="product", values="share")[products])
        figure = line_chart(lines, "Against the previous run", write=wording.step, y_reach=(-0.01, 0.01))
        shown.insert(0, Chart("", figure))
    return [text, Row(shown), *causes]


def _causes(comparison: Comparison) -> list[Block]:
    files: dict[str, list[str]] = {}
    for file, old, new in comparison.inputs:
        files.setdefault("added" if old is None else "removed" if new is None else "changed", []).append(file)
    sentences = [f"Input files {fate}: {listed(names, most=6)}." for fate, names in files.items()]
    opening = " ".join(sentences) or "The input files are the same."
    parameters = sorted(comparison.parameters, key=_size, reverse=True)
    tables = [_listing("setting", comparison.settings), _listing("parameter", parameters)]
    return [opening, *(table if len(table.rows) <= SHORT_LIST else table.folded() for table in tables if table.rows)]


def _size(change: Change) -> float:
    """Return how far a number has moved, as a share of the larger of its two values. Any other change is 1."""
    _, old, new = change
    return abs(new - old) / max(abs(old), abs(new)) if isinstance(old, float) and isinstance(new, float) else 1


def _listing(noun: str, found: Sequence[Change]) -> Table:
    shown = change_texts(found[:MOST_ROWS])
    headings = (noun.capitalize(), "Before", "Now")
    columns = [Column(heading, [row[place] for row in shown]) for place, heading in enumerate(headings)]
    note = f"These are {MOST_ROWS} of them. The command tirecast compare lists them all."
    title = f"{counted(len(found), noun)} changed"
    return Table(title, columns, note if len(found) > MOST_ROWS else "", id=f"changed-{noun}s")
