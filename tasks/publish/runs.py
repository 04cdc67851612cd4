"""The runs in an output folder, and their manifests."""

import json
import os
import re
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..common.errors import InputError
from .budget import read_budget

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
HISTORY = "history"
SOURCES = "sources"
_ID_FORMAT = "%Y%m%d-%H%M%S-%f"
_IDS_SHOWN = 10


class StoredRun(NamedTuple):
    """A run's folder, published or staged, and its manifest."""

    folder: Path
    manifest: dict[str, Any]

    @property
    def id(self) -> str:
        return self.manifest["run_id"]

    @property
    def last_year(self) -> int:
        return self.manifest["first_year"] + self.manifest["years"] - 1

    @property
    def tables(self) -> dict[str, Path]:
        return {file.stem: file for file in sorted(self.folder.glob("*.parquet"))}

    @property
    def input_tables(self) -> dict[str, Path]:
        return {file.stem: file for file in sorted(self.folder.glob("inputs/*.parquet"))}


def read_run(folder: Path) -> StoredRun | None:
    """Read the run in a folder, or return None if it has no readable manifest. A newer format raises InputError."""
    try:
        manifest = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        newer = manifest["format_version"] > FORMAT_VERSION
    except (FileNotFoundError, NotADirectoryError, ValueError, KeyError, TypeError):
        return None
    if newer:
        raise InputError(
            f"{folder / MANIFEST}: a newer Tirecast wrote this run, in format version {manifest['format_version']}, "
            f"and this one knows format {FORMAT_VERSION} at most. Upgrade Tirecast, or choose another --out."
        )
    return StoredRun(folder, manifest) if "run_id" in manifest else None


def run_ids(out: Path) -> list[str]:
    """List the run ids in runs/, oldest first, without opening any run."""
    runs = out / "runs"
    return sorted(filter(is_run_id, os.listdir(runs))) if runs.is_dir() else []  # noqa: PTH208


def is_run_id(name: str) -> bool:
    return bool(re.fullmatch(r"\d{8}-\d{6}-\d{3}", name))


def stored_run(out: Path, run_id: str) -> StoredRun | None:
    """Read the run with this id. Return None if it is unreadable, or is a renamed copy of another run."""
    run = read_run(out / "runs" / run_id)
    return run if run and run.id == run_id else None


def list_runs(out: Path, newest: int | None = None) -> list[StoredRun]:
    """List the readable runs of an output folder, oldest first: all, or only so many of the newest."""
    read_run(out / "latest")  # refuses a newer format, even where runs/ has been emptied
    found = (stored_run(out, run_id) for run_id in reversed(run_ids(out)))
    return list(islice(filter(None, found), newest))[::-1]


def require_runs(out: Path, newest: int) -> list[StoredRun]:
    """List so many of the newest runs, oldest first, and raise InputError if there are none."""
    if runs := list_runs(out, newest):
        return runs
    refuse_url(out)
    raise InputError(f"{out}: there are no runs here. Make one with 'tirecast run', or name another folder with --out.")


def refuse_url(out: Path) -> None:
    """Raise InputError if the output path was written as a URL. As a path, s3://bucket starts with a folder 's3:'."""
    if any(re.fullmatch(r"(s3a?|gc?s|az|abfss?|https?|s?ftp|file):", part) for part in out.parts):
        raise InputError(
            "The output folder must be on a disk, and cannot be a URL. Copy runs to a URL with --publish-to, "
            "and from one with 'tirecast fetch'."
        )


def newest_run(out: Path) -> StoredRun | None:
    return next(iter(list_runs(out, 1)), None)


def budget_run(out: Path) -> StoredRun | None:
    """Return the run that is named as the budget, if any is. Raise InputError if it is gone."""
    if not (run_id := read_budget(out).run_id):
        return None
    if run := stored_run(out, run_id):
        return run
    raise InputError(
        f"{out}: the budget, run {run_id}, is missing or damaged. Restore it, or name another with "
        "'tirecast budget RUN'."
    )


def find_run(out: Path, name: str) -> StoredRun:
    """Find the run that is named by 'latest', by 'budget', by its folder, or by a unique start of its id."""
    if name == "budget":
        if run := budget_run(out):
            return run
        raise InputError(f"{out}: no run here is the budget. Name one with 'tirecast budget RUN'.")
    if name != "latest" and (run := read_run(Path(name))):
        return run
    runs = require_runs(out, _IDS_SHOWN)
    named = (stored_run(out, run_id) for run_id in run_ids(out) if run_id.startswith(name))
    matches = runs[-1:] if name == "latest" else list(filter(None, named))
    if len(matches) == 1:
        return matches[0]
    problem = "could be several runs" if matches else "is no run here"
    choices = ", ".join(run.id for run in (matches or runs)[-_IDS_SHOWN:])
    raise InputError(f"{out}: '{name}' {problem}. Give a run's folder, or an id such as: {choices}.")


def history_file(out: Path, table: str) -> Path:
    return out / HISTORY / f"{table}.parquet"


def next_run_id(previous: StoredRun | None) -> str:
    """Return a new run id: the UTC time in milliseconds, but later than the previous id if the clock was set back."""
    now = datetime.now(UTC)
    if previous:
        now = max(now, datetime.strptime(previous.id, _ID_FORMAT).replace(tzinfo=UTC) + timedelta(milliseconds=1))
    return now.strftime(_ID_FORMAT)[:-3]
