"""From a staged run to an output folder that is up to date."""

from dataclasses import dataclass
from pathlib import Path

from .faults import in_words
from .folder import add_run, remove_run, set_latest, take_turn
from .runs import Run, list_runs, read_run, require_runs
from .warehouse import update_warehouse


@dataclass(frozen=True)
class Published:
    out: Path
    run: Run
    warnings: tuple[str, ...]  # the manifest's, then those about latest/ and the warehouse, which came after it


def release(out: Path, staged: Run, keep: int | None) -> Published:
    """Publish a run. Once its folder is in place nothing fails it, so trying again cannot publish it twice."""
    run = add_run(out, staged)
    warnings = list(run.manifest["warnings"])
    try:
        warnings += _unreadable(out) + _tidy(out, keep)
    except OSError as error:
        warnings.append(f"Old runs could not be deleted ({in_words(error)}). The next run tries again.")
    return Published(out, run, (*warnings, *update_warehouse(out)))


def prune(out: Path, keep: int) -> tuple[list[Run], list[str]]:
    """Delete all but the newest runs. Returns those that went, and warnings."""
    require_runs(out)
    with take_turn(out):
        old = list_runs(out)[:-keep]
        return old, _tidy(out, keep) + update_warehouse(out)


def _unreadable(out: Path) -> list[str]:
    return [
        f"{folder} has no manifest that can be read, so it is left out of the warehouse. Restore it, or delete it."
        for folder in sorted(out.glob("runs/[0-9]*/"))
        if not read_run(folder)
    ]


def _tidy(out: Path, keep: int | None) -> list[str]:
    runs = list_runs(out)
    for run in runs[:-keep] if keep else []:
        remove_run(out, run)
    try:
        set_latest(out, runs[-1])
    except OSError as error:
        return [f"latest/ is behind ({in_words(error)}). Close its files or make room, and the next run catches up."]
    return []
