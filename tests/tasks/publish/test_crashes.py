import shutil
import sys
from contextlib import contextmanager

import pytest

from tirecast.flows.failures import explain, is_passing
from tirecast.tasks.publish.runs import list_runs

OURS = {".tirecast.lock", "history", "latest", "runs", "warehouse.duckdb"}


@contextmanager
def moments(out, copies):
    """Copies of the output folder as kill -9 would leave it: one for each state of what users can see there.

    It looks before every operation on a file, through an audit hook, which cannot be removed and so is switched off.
    """
    found, watching = {}, [True]

    def look(event, arguments):
        if watching and event.partition(".")[0] in ("open", "os", "shutil", "ctypes"):
            watching.clear()
            shown = (path for name in OURS for path in (out / name, *(out / name).rglob("*")) if path.is_file())
            state = frozenset((path, path.stat().st_ino, path.stat().st_size) for path in shown)
            if state not in found and (out / ".tirecast-work").exists():
                found[state] = shutil.copytree(out, copies / str(len(found)))
            watching.append(True)

    sys.addaudithook(look)
    try:
        yield found.values()
    finally:
        watching.clear()


@contextmanager
def room_for(size):
    """A disk on which no file can grow past a size."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_whenever_a_run_is_killed_the_runs_are_whole_and_the_next_cleans_up(
    publish, out, tmp_path, contents, warehouse
):
    first = publish().run
    whole = {first.id: contents(first.folder)}
    with moments(out, tmp_path / "moments") as copies:
        second = publish(keep=1).run
    whole[second.id] = contents(second.folder)

    assert len(copies) >= 5  # at the start, and after the new run, the pruning, latest and the warehouse
    for copy in copies:
        shutil.rmtree(out)
        copy.rename(out)
        runs = {folder.name: contents(folder) for folder in (out / "runs").iterdir()}
        assert runs
        assert runs.items() <= whole.items()
        assert contents(out / "latest") in whole.values()
        assert warehouse("SELECT count(*) FROM latest_demand") == [(18,)]

        newest = publish(retreads=101.0)
        assert newest.warnings == ()
        assert {path.name for path in out.iterdir()} == OURS
        assert contents(out / "latest") == contents(newest.run.folder)
        assert warehouse("SELECT count(*) FROM demand") == [(18 * (len(runs) + 1),)]


def test_a_disk_too_full_for_the_tables_fails_the_run_and_changes_nothing(publish, out, contents):
    publish()
    before = contents(out)
    with pytest.raises(Exception, match="too large") as failure, room_for(1_000):
        publish()

    assert not is_passing(failure.value)
    assert explain(failure.value) == "Stopped: a file is too large for the disk. Earlier runs are untouched."
    assert contents(out) == before


def test_a_disk_too_full_for_the_warehouse_leaves_it_behind_until_the_next_run(publish, out, warehouse):
    publish(retreads=100.0)
    with room_for(100_000):
        (warning,) = publish(retreads=101.0).warnings
    assert "The warehouse is behind: it could not be updated (a file is too large for the disk)" in warning
    assert len(list_runs(out)) == 2
    assert warehouse("SELECT count(*) FROM runs") == [(1,)]

    assert publish(retreads=102.0).warnings == ()
    assert warehouse("SELECT count(*) FROM runs") == [(3,)]
