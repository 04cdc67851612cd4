"""What tirecast compare prints."""

from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from ...tasks.common.words import counted, listed
from ...tasks.compare.budget import AgainstBudget, stored_against_budget
from ...tasks.compare.differences import Comparison, change_texts
from ...tasks.compare.moves import CAUSES, Moves
from .terminal import say, show_table

_YEAR = {"year": "Year", "product": "Product"}
_MOST_EVENTS = 10


def show_comparison(comparison: Comparison) -> None:
    before, after = comparison.before, comparison.after
    say(f"Before  {before.id}, from {before.manifest['input']}")
    say(f"After   {after.id}, from {after.manifest['input']}")
    first_year = min(before.manifest["first_year"], after.manifest["first_year"])
    changes = comparison.demand[comparison.demand["year"] >= first_year]
    market = "Tires a year in the market" if "own" in set(changes["scope"]) else "Tires a year"
    for scope, title in (("own", "Your sales a year"), ("market", market)):
        demand = _against_baseline(changes[changes["scope"] == scope], comparison)
        for scenario, rows in sorted(demand.groupby("scenario"), key=lambda item: item[0] != "baseline"):
            if scenario == "baseline" or (rows["change"].abs() >= 0.5).any():  # else it is among the settings
                _show_demand(f"{title}, {scenario}", rows)
    if comparison.moves:
        _show_moves(comparison.moves)
    if budget := stored_against_budget(after):
        _show_budget(budget)
    files = [
        (file, "added" if old is None else "removed" if new is None else "changed")
        for file, old, new in comparison.inputs
    ]
    _show("Input files", ["File", "Change"], files)
    _show("Settings", ["Setting", "Before", "After"], change_texts(comparison.settings))
    _show("Parameters", ["Parameter", "Before", "After"], change_texts(comparison.parameters))


def _against_baseline(demand: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """A run without overrides has its baseline for a plan, so the first overrides show as a change."""
    for side, run in (("before", comparison.before), ("after", comparison.after)):
        baseline = demand[side].where(demand["scenario"] == "baseline").groupby([demand["year"], demand["product"]])
        is_plan = demand["scenario"].eq("plan") & ("plan" not in run.manifest["settings"]["scenarios"])
        demand = demand.assign(**{side: demand[side].fillna(baseline.transform("first").where(is_plan))})
    change = demand["after"] - demand["before"]
    return demand.assign(change=change, share=change / demand["before"].where(demand["before"] > 0))


def _show_demand(title: str, demand: pd.DataFrame) -> None:
    say(f"\n{title}", "bold")
    formats = {"year": "d", "product": "", "before": ",.0f", "after": ",.0f", "change": "+z,.0f", "share": "+z.1%"}
    rows = (
        ["" if pd.isna(row[column]) else format(row[column], spec) for column, spec in formats.items()]
        for row in demand.sort_values(["product", "year"]).to_dict("records")
    )
    show_table(["Year", "Product", "Before", "After", "Change", "%"], rows, numbers=range(2, 6))


def _show_moves(moves: Moves) -> None:
    causes, years = {name: CAUSES[name] for name in moves.causes}, moves.by_year["year"].unique()
    say(f"\nWhy {'your' if moves.scope == 'own' else 'the'} forecast moved, with any overrides", "bold")
    _show_numbers(moves.by_year, _YEAR, {"before": "Before", **causes, "after": "After"}, causes)
    if moves.legend:
        say(moves.legend)
    _show_names(f"Where it moved in {listed(years)}", moves.by_name, causes)
    if len(moves.events):
        say("\nThe events", "bold")
        for message, change in moves.events[:_MOST_EVENTS].to_numpy():
            say(f"{change:+z9,.0f}  {message}")
        if len(rest := moves.events["change"][_MOST_EVENTS:]):
            say(f"{rest.sum():+z9,.0f}  {counted(len(rest), 'smaller event')}")


def _show_budget(budget: AgainstBudget) -> None:
    rows = budget.by_year.assign(gap=lambda rows: rows["now"] - rows["budget"])
    columns = {"budget": "Budget", "now": "After", "gap": "Gap", "budget_so_far": "Budget so far", "now_so_far": "Sold"}
    if rows[["budget_amount", "now_amount"]].notna().all(axis=1).any():
        columns |= {"budget_amount": "Budget amount", "now_amount": "Amount"}
    say(f"\nAgainst the budget, {budget.run_id}", "bold")
    _show_numbers(rows, _YEAR, columns, ["gap"])
    _show_names(f"The gap in {budget.year}", budget.by_name, {"so_far": "So far", "ahead": "Ahead"})


def _show_names(title: str, rows: pd.DataFrame, parts: Mapping[str, str]) -> None:
    if len(rows):
        say(f"\n{title}", "bold")
        columns = {**parts, "change": "In all"}
        _show_numbers(rows.fillna({"name": "all the rest"}), {"by": "By", "name": "Name"}, columns, columns)


def _show_numbers(
    rows: pd.DataFrame, names: Mapping[str, str], numbers: Mapping[str, str], signed: Collection[str]
) -> None:
    """Print the columns ``names`` and ``numbers``, each under its heading."""
    formats = dict.fromkeys(names, "") | {name: "+z,.0f" if name in signed else "z,.0f" for name in numbers}
    texts = (
        ["" if pd.isna(row[column]) else format(row[column], spec) for column, spec in formats.items()]
        for row in rows.to_dict("records")
    )
    show_table([*names.values(), *numbers.values()], texts, numbers=range(len(names), len(formats)))


def _show(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    say(f"\n{title}" if rows else f"\n{title}: no change", "bold")
    if rows:
        show_table(headers, rows)
