"""What tirecast compare prints."""

from collections.abc import Sequence

import pandas as pd

from ...tasks.compare.differences import Comparison, change_texts
from .terminal import say, show_table


def show_comparison(comparison: Comparison) -> None:
    before, after = comparison.before, comparison.after
    say(f"Before  {before.id}, from {before.manifest['input']}")
    say(f"After   {after.id}, from {after.manifest['input']}")
    first_year = min(before.manifest["first_year"], after.manifest["first_year"])
    demand = comparison.demand[comparison.demand["year"] >= first_year]
    _show_demand("baseline", demand[demand["scenario"] == "baseline"])
    for scenario, rows in demand[demand["scenario"] != "baseline"].groupby("scenario"):
        if (rows["change"].abs() >= 0.5).any():  # one that only one run has is among the settings
            _show_demand(str(scenario), rows)
    files = [
        (file, "added" if old is None else "removed" if new is None else "changed")
        for file, old, new in comparison.inputs
    ]
    _show("Input files", ["File", "Change"], files)
    _show("Settings", ["Setting", "Before", "After"], change_texts(comparison.settings))
    _show("Parameters", ["Parameter", "Before", "After"], change_texts(comparison.parameters))


def _show_demand(scenario: str, demand: pd.DataFrame) -> None:
    say(f"\nTires a year, {scenario}", "bold")
    formats = {"year": "d", "product": "", "before": ",.0f", "after": ",.0f", "change": "+z,.0f", "share": "+z.1%"}
    rows = (
        ["" if pd.isna(row[column]) else format(row[column], spec) for column, spec in formats.items()]
        for row in demand.sort_values(["product", "year"]).to_dict("records")
    )
    show_table(["Year", "Product", "Before", "After", "Change", "%"], rows, numbers=range(2, 6))


def _show(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    say(f"\n{title}" if rows else f"\n{title}: no change", "bold")
    if rows:
        show_table(headers, rows)
