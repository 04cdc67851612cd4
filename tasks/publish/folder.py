"""Changing an output folder: one process at a time, by preparing things aside and renaming them into place."""

import ctypes
import json
import os
import shutil
import stat
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from ..common.errors import InputError
from .budget import BUDGET_FILE, Budget
from .runs import HISTORY, StoredRun, newest_run, read_run, refuse_url

_LOCK = ".tirecast.lock"
_WORK = ".tirecast-work"
_LOCK_TIMEOUT_SECONDS = 3600
_POLL_SECONDS = 0.1


class BusyError(Exception):
    """Another process or account has the output folder."""


@contextmanager
def lock_output(
    out: Path, on_wait: Callable[[str], object] = str, wait_seconds: float = _LOCK_TIMEOUT_SECONDS
) -> Iterator[None]:
    """Lock the output folder, and delete the temporary files of any killed run.

    If another process has the lock, call ``on_wait`` with a message for the user, and raise BusyError after
    ``wait_seconds``. The system frees the lock of a dead process.
    """
    check_output_folder(out)
    is_new, lock, deadline = not out.exists(), FileLock(out / _LOCK), time.monotonic() + wait_seconds
    if not _try_lock(lock, out):
        on_wait(f"Waiting for another run to finish with {out}")
        while not _try_lock(lock, out):
            if time.monotonic() >= deadline:
                raise BusyError(f"{out}: another run still has this folder. Let it finish, or choose another --out.")
            time.sleep(_POLL_SECONDS)
    try:
        _share(out, out / _LOCK)
        shutil.rmtree(out / _WORK, ignore_errors=True)
        yield
    finally:
        _share(out, out / HISTORY)
        shutil.rmtree(out / _WORK, ignore_errors=True)
        if is_new:
            _remove_if_unused(out)
        lock.release()


def work_folder(out: Path) -> Path:
    """Make an empty temporary folder on the output's disk. It is deleted when the output folder is unlocked."""
    (out / _WORK).mkdir(exist_ok=True)
    _share(out, out / _WORK)
    folder = Path(tempfile.mkdtemp(dir=out / _WORK)) / "work"  # mkdtemp's own folder is closed to other users
    folder.mkdir()
    return folder


@contextmanager
def temporary_path(out: Path, path: Path) -> Iterator[Path]:
    """Yield a temporary path that can be renamed to ``path``, even if a link has put ``path`` on another disk."""
    if path.parent == out.resolve():
        yield work_folder(out) / path.name
        return
    work = path.with_name(f"{_WORK}-{path.name}")
    shutil.rmtree(work, ignore_errors=True)
    work.mkdir(mode=0o700)
    try:
        yield work / path.name
    finally:
        shutil.rmtree(work, ignore_errors=True)


def copy_access(old: Path, new: Path) -> None:
    """Give a replacement the owner, group, mode and access lists of what it replaces, as far as this user may."""
    if not old.exists():
        return
    if sys.platform != "win32":
        for owner, group in ((-1, old.stat().st_gid), (old.stat().st_uid, -1)):
            with suppress(OSError):
                os.chown(new, owner, group)
    times = new.stat()
    with suppress(OSError):  # some shares have no modes
        shutil.copystat(old, new)
        os.utime(new, ns=(times.st_atime_ns, times.st_mtime_ns))


def set_latest(out: Path, run: StoredRun) -> None:
    """Make latest/ a copy of a run. A link would need rights on Windows, and would not survive every move."""
    latest = (out / "latest").resolve()
    if latest.parent == (out / "runs").resolve() or not read_run(latest):  # a link is followed only to an earlier copy
        latest = out.resolve() / "latest"
    with temporary_path(out, latest) as copy:
        shutil.copytree(run.folder, copy)
        flush(copy)
        for path in (copy, *copy.rglob("*")):
            copy_access(latest / path.relative_to(copy), path)
        if not _exchange(copy, latest):
            with suppress(FileNotFoundError):
                latest.rename(copy.with_name(f"{copy.name}-old"))
            copy.rename(latest)


def set_budget(out: Path, budget: Budget) -> None:
    """Replace budget.json in one step."""
    (file := work_folder(out) / BUDGET_FILE).write_text(json.dumps(budget._asdict()) + "\n")
    flush(file.parent)
    file.replace(out / BUDGET_FILE)


def add_run(out: Path, folder: Path, run_id: str) -> Path:
    """Move a finished run's folder into runs/ in one step, and return its new path."""
    flush(folder)
    (out / "runs").mkdir(exist_ok=True)
    _share(out, out / "runs", folder, *filter(Path.is_dir, folder.rglob("*")))
    return folder.rename(out / "runs" / run_id)


def remove_run(out: Path, run: StoredRun) -> None:
    """Delete a run, after moving it out of runs/ in one step. No folder is made, so this works on a full disk."""
    work = out / _WORK
    shutil.rmtree(run.folder.rename(work / run.id if work.exists() else work), ignore_errors=True)


def flush(folder: Path) -> None:
    """Sync a folder's files to the disk, so that a power cut cannot leave them empty under their final name."""
    for path in filter(Path.is_file, folder.rglob("*")):
        with path.open("r+b" if sys.platform == "win32" else "rb") as file:  # only Windows needs the right to write
            os.fsync(file.fileno())


def check_output_folder(out: Path) -> None:
    """Raise InputError if ``out`` is a URL or a file, has runs of a newer format, or has a latest/ that is no run."""
    refuse_url(out)
    if not next(path for path in (out, *out.parents) if os.path.lexists(path)).is_dir():
        raise InputError(f"{out}: a file is in the way of the output folder. Choose another --out.")
    latest = out / "latest"
    if not newest_run(out) and latest.exists() and not read_run(latest):
        raise InputError(f"{latest}: Tirecast did not write this, and a run would replace it. Choose another --out.")


def _try_lock(lock: BaseFileLock, out: Path) -> bool:
    """Try once to get the lock. The folder is made each time, since a first run that fails removes it."""
    try:
        with suppress(Timeout, FileNotFoundError):
            out.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
    except PermissionError:
        if not (os.access(out, os.W_OK) and (out / _LOCK).exists()):
            raise
        raise BusyError(
            f"{out / _LOCK} belongs to another account. To share the folder, let its owner run: chmod -R g+w {out}"
        ) from None
    return lock.is_locked


def _share(out: Path, *paths: Path) -> None:
    """Let the group and others write to these paths, if they may read them and may write in the output folder.

    The usual umask would keep a second account from taking the lock, and from adding and deleting runs. A folder with
    the sticky bit, such as /tmp, is meant to keep accounts apart, so nothing in it is shared.
    """
    for path in paths:
        with suppress(OSError):  # it may be missing, or another account's
            top, held = out.stat(), path.lstat()
            readers = (held.st_mode & (stat.S_IRGRP | stat.S_IROTH)) >> 1  # each right to read, as the right to write
            writers = top.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
            reaches_them = held.st_gid == top.st_gid or writers & stat.S_IWOTH
            if reaches_them and readers & writers and not top.st_mode & stat.S_ISVTX and not path.is_symlink():
                path.chmod(stat.S_IMODE(held.st_mode) | readers & writers)


def _remove_if_unused(out: Path) -> None:
    with suppress(OSError):
        if all(path.name == _LOCK for path in out.iterdir()):
            (out / _LOCK).unlink()
            out.rmdir()


def _exchange(one: Path, other: Path) -> bool:
    """Swap two folders atomically, so that a reader always finds one. Return False if the system cannot."""
    if sys.platform != "linux":
        return False
    renameat2 = getattr(ctypes.CDLL(None), "renameat2", None)
    at_fdcwd, rename_exchange = -100, 2
    return bool(renameat2) and renameat2(at_fdcwd, bytes(one), at_fdcwd, bytes(other), rename_exchange) == 0
