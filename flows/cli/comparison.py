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
    changes = comparison.demand[comparison.demand["year"] >= first_year]
    market = "Tires a year in the market" if "own" in set(changes["scope"]) else "Tires a year"
    for scope, title in (("own", "Your sales a year"), ("market", market)):
        demand = _against_baseline(changes[changes["scope"] == scope], comparison)
        for scenario, rows in sorted(demand.groupby("scenario"), key=lambda item: item[0] != "baseline"):
            if scenario == "baseline" or (rows["change"].abs() >= 0.5).any():  # else it is among the settings
                _show_demand(f"{title}, {scenario}", rows)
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


def _show(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    say(f"\n{title}" if rows else f"\n{title}: no change", "bold")
    if rows:
        show_table(headers, rows)
