"""The run that is named as the budget, the table budget that each later run keeps of it, and the gap between them."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..ingest.overrides import PLAN
from ..publish.budget import Budget
from ..publish.results import UNREADABLE
from ..publish.runs import StoredRun, budget_run, find_run, require_runs, stored_run
from .pairs import pair
from .stored import read_rows


class AgainstBudget(NamedTuple):
    """A run's plan, or without one its baseline, beside the budget."""

    run_id: str  # the budget's
    by_year: pd.DataFrame  # year, product, and budget and now: as tires, with _so_far, and with _amount
    year: int  # the first of those years
    by_name: pd.DataFrame  # that year's gap, as from Pair.by_name, with the parts so_far and ahead


def against_budget(budget: pd.DataFrame, forecast: pd.DataFrame, first_year: int) -> AgainstBudget | None:
    """Compare one scope's rows of the tables budget and forecast, for this year and the next.

    So far means in the months that are sold. Return None if the budget had to forecast neither year.
    """
    both = pair(budget, forecast[forecast["scenario"].isin(["baseline", PLAN])], first_year)
    if both is None or both.before.is_actual.all():
        return None
    year, is_sold = both.first_open.year, both.after.is_actual
    values = {}
    for name, side in (("budget", both.before), ("now", both.after)):
        values |= {name: side.tires, f"{name}_so_far": side.tires * is_sold, f"{name}_amount": side.amount}
    gap = (both.after.tires - both.before.tires) * np.c_[both.months.year == year]
    by_year, by_name = both.by_year(**values), both.by_name(so_far=gap * is_sold, ahead=gap * ~is_sold)
    by_year = by_year[(by_year["year"] >= year) & by_year[["budget", "now"]].any(axis=1)]
    return AgainstBudget(budget["budget_run_id"].iloc[0], by_year, year, by_name)


def stored_against_budget(run: StoredRun) -> AgainstBudget | None:
    """Compare a stored run with the budget that it keeps: the company's sales, or else the market or fleet."""
    try:
        if (budget := read_rows(run, "budget")).empty:
            return None
        scope = "own" if budget["scope"].eq("own").any() else budget["scope"].iloc[0]
        forecast = read_rows(run, "forecast", scope=[scope])
    except UNREADABLE as error:
        raise InputError(f"A table of run {run.id} is damaged ({error}). Name another run.") from error
    return against_budget(budget[budget["scope"] == scope], forecast, run.manifest["first_year"])


def choose_budget(out: Path, name: str) -> Budget:
    """Return the choice of the run ``name`` as the budget, or for the name none, that of no budget."""
    require_runs(out, 1)
    if name == "none":
        return Budget.now("")
    run = find_run(out, name)
    if not stored_run(out, run.id):
        raise InputError(f"{name} is not one of the runs in {out}. Name its output folder with --out.")
    if _budget_rows(run).empty:
        raise InputError(f"Run {run.id} is too old to have a forecast by month. Run it again, and name the new run.")
    return Budget.now(run.id)


def describe_budget(out: Path) -> str:
    """Say which run is the budget."""
    if not (run := budget_run(out)):
        return f"{out} has no budget. To name the newest run: tirecast budget latest"
    scenario = "plan" if _budget_rows(run)["scenario"].eq(PLAN).any() else "baseline"
    as_of = f", as of {run.manifest['as_of']}" if run.manifest.get("as_of") else ""
    return f"The budget is the {scenario} of run {run.id}{as_of}. Later runs are shown against it."


def budget_results(out: Path) -> Results:
    """Return the table budget for a new run. It is empty without a budget, and with one that cannot be read."""
    try:
        run = budget_run(out)
        return Results({"budget": _budget_rows(run) if run else pd.DataFrame()})
    except InputError as error:
        alert = Alert.caution("run_budget_damaged", "budget", f"This run is not shown against the budget. {error}")
        return Results({"budget": pd.DataFrame()}, (alert,))


def _budget_rows(run: StoredRun) -> pd.DataFrame:
    """Return each scope's plan if it has one, or else its baseline, from the run's first year on."""
    try:
        rows = read_rows(run, "forecast", scenario=["baseline", PLAN])
    except UNREADABLE as error:
        raise InputError(
            f"The forecast of run {run.id} is damaged. Restore it, or name another with 'tirecast budget RUN'."
        ) from error
    is_plan = rows["scenario"] == PLAN
    has_plan = rows["scope"].isin(rows.loc[is_plan, "scope"].unique())
    rows = rows[(is_plan | ~has_plan) & (rows["month"].dt.year >= run.manifest["first_year"])]
    return rows.drop(columns="run_id").assign(budget_run_id=run.id)
