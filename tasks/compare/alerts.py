"""What an unattended run should say about the one before it."""

from ..publish.runs import Run
from .differences import demand_changes


def change_warnings(previous: Run, run: Run, jump_share: float) -> list[str]:
    """Inputs that nobody has refreshed, and a forecast that has moved by more than `jump_share` in some year."""
    warnings = []
    if run.manifest["inputs"] == previous.manifest.get("inputs"):
        warnings.append(
            f"The inputs are the same as in the previous run, {previous.id}. "
            "If you expected new data, check the export that fills the input folder."
        )
    try:
        demand = demand_changes(previous.folder, run.folder)
    except (FileNotFoundError, ValueError):
        return [*warnings, f"The previous run, {previous.id}, is damaged, so this one was not checked for a jump."]
    demand = demand[(demand["scenario"] == "baseline") & (demand["year"] >= run.manifest["first_year"])]
    jumps = demand[demand["change"].abs() > jump_share * demand["before"]]
    if len(jumps):
        worst = jumps.iloc[(jumps["change"].abs() / jumps["before"]).argmax()]
        share = f" ({worst['share']:+.1%})" if worst["before"] else ""
        warnings.append(
            f"The forecast has jumped since the previous run, {previous.id}: {worst['product']} tires in "
            f"{worst['year']} went from {worst['before']:,.0f} to {worst['after']:,.0f}{share}. 'tirecast compare' "
            f"shows what changed. The limit is jump_share under [runs] in tirecast.toml, now {jump_share:g}."
        )
    return warnings
