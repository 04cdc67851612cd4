"""The run that is named as the budget, and the table budget, which each later run keeps of it."""

from pathlib import Path

import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..ingest.overrides import PLAN
from ..publish.budget import Budget
from ..publish.results import UNREADABLE, read_table
from ..publish.runs import StoredRun, budget_run, find_run, require_runs, stored_run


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


def decided(forecast: pd.DataFrame) -> pd.DataFrame:
    """Return the rows of a table forecast that hold: each scope's plan if it has one, or else its baseline."""
    is_plan = forecast["scenario"] == PLAN
    has_plan = forecast["scope"].isin(forecast.loc[is_plan, "scope"].unique())
    return forecast[is_plan | (forecast["scenario"].eq("baseline") & ~has_plan)]


def _budget_rows(run: StoredRun) -> pd.DataFrame:
    try:
        rows = decided(read_table(run, "forecast"))
    except UNREADABLE as error:
        raise InputError(
            f"The forecast of run {run.id} is damaged. Restore it, or name another with 'tirecast budget RUN'."
        ) from error
    rows = rows[pd.to_datetime(rows["month"]).dt.year >= run.manifest["first_year"]]
    return rows.drop(columns="run_id").assign(budget_run_id=run.id)
