"""Alerts that come from comparing a run with the one before it. They matter most when nobody watches the runs."""

from collections.abc import Iterator

import pandas as pd

from ..common.alerts import Alert
from ..estimate.parameters import OWN
from ..publish.alerts import read_alerts
from ..publish.results import UNREADABLE
from ..publish.runs import StoredRun
from .differences import demand_changes
from .surprises import surprises

_CODES = (
    "run_same_inputs",
    "run_previous_damaged",
    "run_forecast_jumped",
    "run_sales_outside_interval",
    "run_budget_damaged",
)


def alerts_after(previous: StoredRun | None, run: StoredRun, record: pd.DataFrame) -> list[Alert]:
    """Return the run's alerts, with those from comparing it with ``previous`` in place of any earlier comparison's.

    ``record`` has the rows of track_record for the recent runs.
    """
    alerts = [alert for alert in read_alerts(run) if alert.code not in _CODES]
    return [*alerts, *_changes(previous, run, record)] if previous else alerts


def _changes(previous: StoredRun, run: StoredRun, record: pd.DataFrame) -> Iterator[Alert]:
    """Yield alerts for unchanged inputs, for sales outside the previous range, and for a forecast that has jumped."""
    if all(run.manifest.get(key) == previous.manifest.get(key) for key in ("inputs", "as_of")):
        message = (
            f"The inputs are the same as in the previous run, {previous.id}. "
            "If you expected new data, check the export that fills the input folder."
        )
        yield Alert.caution("run_same_inputs", previous.id, message)
    try:
        demand = demand_changes(previous, run)
        yield from surprises(previous, run, record)
    except UNREADABLE:
        message = f"The previous run, {previous.id}, is damaged, so this one was not checked for a jump."
        yield Alert.caution("run_previous_damaged", previous.id, message)
        return
    jump_share = run.manifest["settings"]["runs"]["jump_share"]
    demand = demand[(demand["scenario"] == "baseline") & (demand["year"] >= run.manifest["first_year"])]
    jumps = demand[demand["change"].abs() > jump_share * demand["before"]]
    if len(jumps):
        worst = jumps.iloc[(jumps["change"].abs() / jumps["before"]).argmax()]
        share = f" ({worst['share']:+.1%})" if worst["before"] else ""
        tires = f"{'your ' * (worst['scope'] == OWN)}{worst['product']} tires"
        message = (
            f"The forecast has jumped since the previous run, {previous.id}: {tires} in "
            f"{worst['year']} went from {worst['before']:,.0f} to {worst['after']:,.0f}{share}. 'tirecast compare' "
            f"shows what changed. The limit is jump_share under [runs] in tirecast.toml, now {jump_share:g}."
        )
        yield Alert.caution("run_forecast_jumped", previous.id, message)
