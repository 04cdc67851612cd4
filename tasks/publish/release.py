"""Publishing a staged run: its folder, then latest/, then the warehouse."""

from pathlib import Path
from typing import NamedTuple

import duckdb

from ..common.alerts import Alert
from ..common.errors import InputError
from .alerts import read_alerts
from .budget import read_budget
from .faults import describe_error
from .folder import add_run, remove_run, set_latest
from .history import update_history
from .runs import StoredRun, list_runs, require_runs, run_ids
from .warehouse import update_warehouse


class Published(NamedTuple):
    run: StoredRun
    alerts: list[Alert]  # the run's, then those about the rest of the output folder, which come too late to be stored


def release(out: Path, staged: StoredRun) -> Published:
    """Move a staged run into runs/, then prune old runs and update latest/ and the warehouse.

    Any error after the move is only an alert, so a retry cannot publish the run twice.
    """
    stored_alerts = read_alerts(staged)
    run = StoredRun(add_run(out, staged.folder, staged.id), staged.manifest)
    _, alerts = prune(out, run.manifest["settings"]["runs"]["keep"])
    return Published(run, [*stored_alerts, *alerts])


def prune(out: Path, keep: int | None) -> tuple[list[StoredRun], list[Alert]]:
    """Delete all but the ``keep`` newest runs and the budget, and update latest/ and the warehouse.

    Returns the deleted runs, and any alerts. With ``keep`` None, no run is deleted. ``out`` must be locked.
    """
    deleted, alerts = [], []
    try:
        if old := _older_runs(out, keep):
            alerts += update_history(out)
        for run in old:
            remove_run(out, run)
            deleted.append(run)
    except (OSError, duckdb.Error, InputError) as error:
        message = f"Old runs could not be deleted ({describe_error(error)}). The next run tries again."
        alerts.append(Alert.caution("output_not_pruned", "runs", message))
    try:
        set_latest(out, require_runs(out, 1)[0])
    except OSError as error:
        message = (
            f"latest/ is behind ({describe_error(error)}). Close its files or make room, and the next run catches up."
        )
        alerts.append(Alert.caution("output_latest_behind", "latest", message))
    return deleted, alerts + update_warehouse(out)


def _older_runs(out: Path, keep: int | None) -> list[StoredRun]:
    old = list_runs(out)[:-keep] if keep and len(run_ids(out)) > keep else []
    return [run for run in old if run.id != read_budget(out).run_id]
