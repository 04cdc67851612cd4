"""What has changed since the previous run, and since the budget."""

from collections.abc import Mapping, Sequence

import pandas as pd

from ...common.errors import InputError
from ...common.words import counted, listed
from ...compare.budget import against_budget
from ...compare.differences import Change, Comparison, change_texts, compare_runs
from ...compare.moves import CAUSES, Moves
from .. import wording
from ..blocks import CHANGE, COUNT, PLAIN, SIGNED, Block, Chart, Column, Fold, Heading, Row, Table
from ..charts import line_chart, product_lines
from ..run_tables import BASELINE, RunTables, select

MOST_ROWS = 20
SHORT_LIST = 8


def changes(run: RunTables) -> list[Block]:
    since, budget = _since_previous(run), _against_budget(run)
    return [*since, Heading("Against the budget"), *budget] if budget else since


def _since_previous(run: RunTables) -> list[Block]:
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
    is_beside_market = run.is_own and run.tables["ranges"]["scope"].ne("own").any()  # whose part lists the inputs
    causes = [] if is_beside_market else _causes(comparison)
    demand = demand[(demand["scenario"] == BASELINE) & (demand["year"] >= run.first_year)].dropna(subset="change")
    if demand.empty:
        return [f"{opening} Its forecast has no year in common with this one.", *causes]
    moved = _moves(comparison.moves) if comparison.moves and comparison.moves.scope == run.scope else []
    if demand["change"].abs().max() < 0.5:
        return [f"{opening} The {'baseline' if moved else 'forecast'} has not moved.", *moved, *causes]
    sentence, years = _by_year(demand)
    if moved and run.is_own:  # a company's plan is for this year and the next
        return [opening, *moved, Fold("The baseline in each year, and the inputs", [sentence, years, *causes])]
    return [f"{opening} {sentence}", years, *moved, *causes]


def _by_year(demand: pd.DataFrame) -> tuple[str, Row]:
    """Return a sentence on how the baseline has moved, and its chart and table by year."""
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
    text = f"Over {wording.span(moves.index[0], moves.index[-1])}, the forecast {', and '.join(sentences)}."
    shown: list[Chart | Table] = [Table("", columns, id="revisions")]
    if demand["share"].notna().any():
        lines = product_lines(demand.pivot(index="year", columns="product", values="share")[products])
        figure = line_chart(lines, "Against the previous run", write=wording.step, y_reach=(-0.01, 0.01))
        shown.insert(0, Chart("", figure))
    return text, Row(shown)


def _moves(moves: Moves) -> list[Block]:
    rows, causes = moves.by_year, {name: CAUSES[name] for name in moves.causes}
    years = wording.span(rows["year"].min(), rows["year"].max())
    text = f"For {years}, {_gap(rows['after'].sum(), rows['before'].sum(), 'that run')}{_largest(moves.by_name)}"
    if len(causes) > 1:
        cause = max(causes, key=lambda name: abs(rows[name].sum()))
        text += f" The largest cause is {causes[cause].lower()} ({SIGNED.on_page(rows[cause].sum())})."
    columns = [*_years(rows), Column("Before", rows["before"], COUNT), *_parts(rows, causes)]
    blocks = [
        text,
        Table("Why it moved", [*columns, Column("Now", rows["after"], COUNT)], moves.legend, id="moves"),
        *_names(f"Where it moved in {years}", moves.by_name, causes, "moved-names"),
    ]
    if len(events := moves.events[:SHORT_LIST]):
        title = "The largest events" if len(events) < len(moves.events) else "The events"
        columns = [Column("Event", events["message"]), Column("Change", events["change"], SIGNED)]
        blocks.append(Table(title, columns, id="moved-events").folded())
    return blocks


def _against_budget(run: RunTables) -> list[Block]:
    rows = run.scoped("budget")
    if rows.empty:
        return []
    if not (budget := against_budget(rows, run.scoped("forecast"), run.first_year)):
        return [f"The budget, run {rows['budget_run_id'].iloc[0]}, has no forecast of this year or the next."]
    rows, year = budget.by_year, select(budget.by_year, year=budget.year)
    text = f"The budget is run {budget.run_id}. For {budget.year}, "
    text += _gap(year["now"].sum(), year["budget"].sum(), "it") + _largest(budget.by_name)
    columns = _years(rows)
    for end, then, now in (("", "Budget", "Now"), ("_so_far", "Budget so far", "Sold"), ("_amount", "Budget", "Now")):
        planned, found = rows[f"budget{end}"], rows[f"now{end}"]
        if (is_shown := (planned.ne(0) | found.ne(0)) & (planned + found).notna()).any():
            unit, gaps = ", amount" * (end == "_amount"), found / planned.where(planned > 0) - 1
            notes = ["" if pd.isna(gap) else wording.signed(gap) for gap in gaps]
            columns.append(Column(then + unit, planned.where(is_shown), COUNT, minor=True))
            columns.append(Column(run.worded(now + unit), found.where(is_shown), COUNT, notes))
    names = _names(f"The gap in {budget.year}", budget.by_name, {"so_far": "So far", "ahead": "Ahead"}, "budget-names")
    return [text, Table("", columns, id="budget"), *(table.folded() for table in names)]


def _gap(now: float, then: float, name: str) -> str:
    tires = f"{wording.about(abs(now - then))} tires, or " if round(then) and round(now / then - 1, 3) else ""
    return f"the forecast is {tires}{wording.compared(now, then, name).replace('% ', '%, ' if tires else '% ')}."


def _largest(names: pd.DataFrame) -> str:
    """Name the size, the region and the customer with the largest change."""
    rows = names[names["name"].notna() & names["by"].ne("Item")].drop_duplicates("by").to_dict("records")
    named = [f"{row['name']} ({SIGNED.on_page(row['change'])})" for row in rows]
    return f" It differs most in {listed(named)}." if named else ""


def _years(rows: pd.DataFrame) -> list[Column]:
    return [Column("Year", rows["year"], PLAIN), Column("Product", rows["product"].map(wording.PRODUCTS))]


def _parts(rows: pd.DataFrame, headings: Mapping[str, str]) -> list[Column]:
    return [Column(heading, rows[name], SIGNED) for name, heading in headings.items()]


def _names(title: str, rows: pd.DataFrame, parts: Mapping[str, str], id: str) -> list[Table]:
    columns = [
        Column("By", rows["by"].mask(rows["by"].duplicated(), "")),
        Column("Name", rows["name"].fillna("All the rest")),
        *_parts(rows, {**parts, "change": "In all"}),
    ]
    return [Table(title, columns, id=id)] if len(rows) else []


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
