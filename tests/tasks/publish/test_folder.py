"""An output folder that several accounts share, or that is on a disk with the rules of Windows."""

import os
import stat
from pathlib import Path

import duckdb
import psutil
import pytest

from tirecast.tasks.publish import folder, warehouse


@pytest.fixture(autouse=True)
def usual_umask():
    before = os.umask(0o022)
    yield
    os.umask(before)


def test_the_group_that_may_write_in_the_output_folder_may_take_its_lock_and_add_and_prune_runs(publish, out):
    out.mkdir(parents=True)
    out.chmod(0o2775)
    publish()
    needed = [out / ".tirecast.lock", *filter(Path.is_dir, out.rglob("*"))]
    assert {path.stat().st_mode & 0o022 for path in needed} == {0o020}
    assert {path.stat().st_mode & 0o022 for path in out.rglob("*.parquet")} == {0}


@pytest.mark.parametrize(("mode", "lock_mode"), [(0o775, 0o664), (0o777, 0o666), (0o755, 0o644), (0o1777, 0o644)])
def test_a_lock_that_is_already_there_is_shared_as_far_as_its_folder_is(out, mode, lock_mode):
    out.mkdir(parents=True)
    out.chmod(mode)
    (lock := out / ".tirecast.lock").touch(0o644)
    with folder.lock_output(out):
        assert stat.S_IMODE(lock.stat().st_mode) == lock_mode


def test_a_lock_that_this_account_may_not_open_is_named_with_the_remedy(out, monkeypatch):
    def refuse(self, **options):
        raise PermissionError(13, "Permission denied", self.lock_file)

    out.mkdir(parents=True)
    (out / ".tirecast.lock").touch()
    monkeypatch.setattr(folder.FileLock, "acquire", refuse)
    with pytest.raises(folder.BusyError, match=r"\.tirecast\.lock .* chmod"), folder.lock_output(out):
        pass


def test_read_only_files_are_flushed(tmp_path, monkeypatch):
    def heeding_modes(path, mode):  # the superuser could open it in any way
        assert mode == "rb"
        return open(path, mode)  # noqa: PTH123

    (tmp_path / "part.parquet").touch(0o444)
    monkeypatch.setattr(Path, "open", heeding_modes)
    monkeypatch.setattr(os, "fsync", (synced := []).append)
    folder.flush(tmp_path)
    assert len(synced) == 1


def test_a_crashed_writers_log_is_saved_where_an_open_file_cannot_be_opened_for_writing(
    publish, analyst, out, monkeypatch
):
    def as_on_windows(path, *, read_only=False):
        if not read_only and str(path) in {file.path for file in psutil.Process().open_files()}:
            raise duckdb.IOException("The process cannot access the file because it is being used by another process")
        return connect(path, read_only=read_only)

    publish()
    with analyst("CREATE TABLE plan AS SELECT 42", read_only=False) as tool:
        tool.kill()
    connect = warehouse.connect
    monkeypatch.setattr(warehouse, "connect", as_on_windows)
    assert warehouse.update_warehouse(out) == []
    with connect(out / "warehouse.duckdb", read_only=True) as connection:
        assert connection.execute("FROM plan").fetchall() == [(42,)]
