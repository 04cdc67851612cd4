"""Publishing a staged run: its folder, then latest/, then the warehouse."""

from pathlib import Path
from typing import NamedTuple

from ..common.alerts import Alert
from .alerts import read_alerts
from .faults import in_words
from .folder import flush, remove_run, set_latest
from .runs import StoredRun, list_runs, read_run
from .warehouse import update_warehouse


class Published(NamedTuple):
    run: StoredRun
    alerts: list[Alert]  # the run's, then those about the rest of the output folder, which come too late to be stored


def release(out: Path, staged: StoredRun) -> Published:
    """Publish a run. Once its folder is in place, any fault is only an alert, so a retry cannot publish it twice."""
    stored_alerts = read_alerts(staged)
    flush(staged.folder)
    (out / "runs").mkdir(exist_ok=True)
    run = StoredRun(staged.folder.rename(out / "runs" / staged.id), staged.manifest)
    try:
        alerts = _unreadable_runs(out) + _tidy(out, run.manifest["settings"]["runs"]["keep"])
    except OSError as error:
        message = f"Old runs could not be deleted ({in_words(error)}). The next run tries again."
        alerts = [Alert.caution("output_not_pruned", "runs", message)]
    return Published(run, [*stored_alerts, *alerts, *update_warehouse(out)])


def prune(out: Path, keep: int) -> tuple[list[StoredRun], list[Alert]]:
    """Delete all but the newest runs, during a turn. Returns the deleted runs, and alerts."""
    return list_runs(out)[:-keep], _tidy(out, keep) + update_warehouse(out)


def _unreadable_runs(out: Path) -> list[Alert]:
    problem = "has no manifest that can be read, so it is left out of the warehouse. Restore it, or delete it."
    folders = [folder for folder in sorted(out.glob("runs/[0-9]*/")) if not read_run(folder)]
    return [Alert.caution("output_run_damaged", folder.name, f"{folder} {problem}") for folder in folders]


def _tidy(out: Path, keep: int | None) -> list[Alert]:
    """Delete the runs that are too old to keep, and copy the newest to latest/."""
    runs = list_runs(out)
    for run in runs[:-keep] if keep else []:
        remove_run(out, run)
    try:
        set_latest(out, runs[-1])
    except OSError as error:
        message = f"latest/ is behind ({in_words(error)}). Close its files or make room, and the next run catches up."
        return [Alert.caution("output_latest_behind", "latest", message)]
    return []
