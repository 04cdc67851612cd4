"""Changing an output folder: one process at a time, by preparing things aside and renaming them into place."""

import ctypes
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ...flows.cli.terminal import note
from ..common.errors import InputError
from .runs import Run, list_runs, read_run

_LOCK = ".tirecast.lock"
_WORK = ".tirecast-work"
_PATIENCE_SECONDS = 3600
_POLL_SECONDS = 0.1


class BusyError(Exception):
    """Another process has the output folder."""


@contextmanager
def take_turn(out: Path, wait_seconds: float = _PATIENCE_SECONDS) -> Iterator[None]:
    """Have the folder alone, and clear away what a killed run left. The system frees the lock of a dead process."""
    refuse_foreign(out)
    is_new = not out.exists()
    with ExitStack() as stack:
        stack.enter_context(_locked(out, wait_seconds))
        if is_new:
            stack.callback(_remove_if_unused, out)
        shutil.rmtree(out / _WORK, ignore_errors=True)
        stack.callback(shutil.rmtree, out / _WORK, ignore_errors=True)
        yield


def work_folder(out: Path) -> Path:
    """A new empty folder on the same disk as the output, which lasts until the end of the turn."""
    (out / _WORK).mkdir(exist_ok=True)
    folder = Path(tempfile.mkdtemp(dir=out / _WORK)) / "work"  # mkdtemp's own folder is closed to other users
    folder.mkdir()
    return folder


def add_run(out: Path, staged: Run) -> Run:
    """Make a staged run appear under runs/, whole."""
    flush(staged.folder)
    (out / "runs").mkdir(exist_ok=True)
    return Run(staged.folder.rename(out / "runs" / staged.id), staged.manifest)


def set_latest(out: Path, run: Run) -> None:
    """Make latest/ a copy of a run. A link would need rights on Windows, and would not survive every move."""
    latest, work = out / "latest", work_folder(out)
    copy = shutil.copytree(run.folder, work / "new")
    flush(copy)
    if not _exchange(copy, latest):
        with suppress(FileNotFoundError):
            latest.rename(work / "old")
        copy.rename(latest)


def remove_run(out: Path, run: Run) -> None:
    """Make a run vanish, whole. This makes no new folder, for which a full disk would have no room."""
    work = out / _WORK
    shutil.rmtree(run.folder.rename(work / run.id if work.exists() else work), ignore_errors=True)


def flush(folder: Path) -> None:
    """Get a folder's files onto the disk, so that a power cut cannot leave them empty under their final name."""
    for path in folder.rglob("*"):
        if path.is_file():
            with path.open("r+b") as file:
                os.fsync(file.fileno())


def refuse_foreign(out: Path) -> None:
    """Refuse a place that is no folder, that a newer version has written to, or whose latest/ is not ours."""
    if not next(path for path in (out, *out.parents) if os.path.lexists(path)).is_dir():
        raise InputError(f"{out}: a file is in the way of the output folder. Choose another --out.")
    latest = out / "latest"
    if not list_runs(out) and latest.exists() and not read_run(latest):
        raise InputError(f"{latest}: Tirecast did not write this, and a run would replace it. Choose another --out.")


@contextmanager
def _locked(out: Path, wait_seconds: float) -> Iterator[None]:
    lock, deadline = FileLock(out / _LOCK), time.monotonic() + wait_seconds
    if not _acquire(lock, out) and wait_seconds:
        note(f"Waiting for another run to finish with {out}")
    while not lock.is_locked:
        if time.monotonic() >= deadline:
            raise BusyError(f"{out}: another run still has this folder. Let it finish, or choose another --out.")
        time.sleep(_POLL_SECONDS)
        _acquire(lock, out)
    try:
        yield
    finally:
        lock.release()


def _acquire(lock: BaseFileLock, out: Path) -> bool:
    """One try. A first run that fails takes its folder away again, even from under a run that waits."""
    with suppress(Timeout, FileNotFoundError):
        out.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0)
    return lock.is_locked


def _remove_if_unused(out: Path) -> None:
    with suppress(OSError):
        if all(path.name == _LOCK for path in out.iterdir()):
            (out / _LOCK).unlink()
            out.rmdir()


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders in one step where the system can, so that a reader never finds neither."""
    if sys.platform != "linux":
        return False
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    at_fdcwd, rename_exchange = -100, 2
    return bool(renameat2) and renameat2(at_fdcwd, bytes(one), at_fdcwd, bytes(other), rename_exchange) == 0
