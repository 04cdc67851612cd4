"""The runs in an output folder, and their manifests."""

import json
import os
import re
from datetime import UTC, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from ..common.errors import InputError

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
    def tables(self) -> dict[str, Path]:
        return {file.stem: file for file in sorted(self.folder.glob("*.parquet"))}

    @property
    def input_tables(self) -> dict[str, Path]:
        return {file.stem: file for file in sorted(self.folder.glob("inputs/*.parquet"))}


def read_run(folder: Path) -> StoredRun | None:
    """The run in a folder, or None when it holds no manifest that can be read. A newer format is refused."""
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
    """The names in runs/ that are ids, oldest first. No run is opened, so a long history costs next to nothing."""
    runs = out / "runs"
    return sorted(filter(is_run_id, os.listdir(runs))) if runs.is_dir() else []  # noqa: PTH208


def is_run_id(name: str) -> bool:
    return bool(re.fullmatch(r"\d{8}-\d{6}-\d{3}", name))


def stored_run(out: Path, run_id: str) -> StoredRun | None:
    """The run with this id, if it can be read. A renamed copy of a run is not another run."""
    run = read_run(out / "runs" / run_id)
    return run if run and run.id == run_id else None


def list_runs(out: Path, newest: int | None = None) -> list[StoredRun]:
    """The runs of an output folder, oldest first: all, or only so many of the newest."""
    read_run(out / "latest")  # refuses a newer format, even where runs/ has been emptied
    found = (stored_run(out, run_id) for run_id in reversed(run_ids(out)))
    return list(islice(filter(None, found), newest))[::-1]


def require_runs(out: Path, newest: int) -> list[StoredRun]:
    """As list_runs, but it is an error if there are none."""
    if runs := list_runs(out, newest):
        return runs
    refuse_url(out)
    raise InputError(f"{out}: there are no runs here. Make one with 'tirecast run', or name another folder with --out.")


def refuse_url(out: Path) -> None:
    """As a path, s3://bucket has become a folder named 's3:'."""
    if any(re.fullmatch(r"(s3a?|gc?s|az|abfss?|https?|s?ftp|file):", part) for part in out.parts):
        raise InputError(
            "The output folder must be on a disk, and cannot be a URL. Copy runs to a URL with --publish-to, "
            "and from one with 'tirecast fetch'."
        )


def newest_run(out: Path) -> StoredRun | None:
    return next(iter(list_runs(out, 1)), None)


def find_run(out: Path, name: str) -> StoredRun:
    """The run that is named by 'latest', by its folder, or by as much of its id as tells it apart."""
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
    """The time in UTC to the millisecond, and later than the previous id even if the clock has been set back."""
    now = datetime.now(UTC)
    if previous:
        now = max(now, datetime.strptime(previous.id, _ID_FORMAT).replace(tzinfo=UTC) + timedelta(milliseconds=1))
    return now.strftime(_ID_FORMAT)[:-3]
