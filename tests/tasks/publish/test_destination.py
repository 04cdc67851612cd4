import json
import shutil

import pytest
from fsspec.implementations.local import LocalFileSystem

from tirecast.tasks.publish import destination
from tirecast.tasks.publish.folder import lock_output
from tirecast.tasks.publish.runs import run_ids
from tirecast.tasks.remote.address import Address

FORECASTS = "SELECT DISTINCT run_id FROM past_forecasts ORDER BY run_id"


@pytest.fixture
def store(tmp_path):
    return tmp_path / "store"


@pytest.fixture
def work(out, store, publish):
    """One run of a worker, with or without what its disk held."""
    address = Address("--publish-to", f"file://{store}", str)

    def work(retreads, *, empty_disk=False, **runs):
        if empty_disk:
            shutil.rmtree(out)
        with lock_output(out):
            destination.download(out, address)
        published = publish(retreads, **runs)
        with lock_output(out):
            assert destination.upload(out, address) == []
        return published

    return work


def pointed(store):
    return store / json.loads((store / "latest.json").read_text())["path"]


def test_a_worker_with_an_empty_disk_takes_the_newest_runs_and_all_the_history(
    work, store, out, contents, warehouse, command, monkeypatch
):
    monkeypatch.setattr(destination, "RECENT_RUNS", 1)
    ids = [work(retreads, keep=1).run.id for retreads in (100.0, 101.0)]
    last = work(150.0, empty_disk=True)

    assert f"run_forecast_jumped: The forecast has jumped since the previous run, {ids[1]}" in last.warnings[0]
    assert run_ids(out) == [ids[1], last.run.id]
    assert warehouse(FORECASTS) == [(run_id,) for run_id in run_ids(store)] == [(ids[0],), (ids[1],), (last.run.id,)]
    assert "2026 retread 101 150" in " ".join(command("compare")[1].split())
    assert contents(pointed(store)) == contents(last.run.folder)

    assert command("fetch", store) == (0, f"Fetched {ids[0]}\n", "")
    assert warehouse("SELECT count(*) FROM runs") == [(3,)]


def test_wherever_an_upload_stops_the_pointer_names_a_whole_run_and_the_next_upload_catches_up(
    work, store, out, contents, monkeypatch, tmp_path
):
    first, moments, put_file = work(100.0).run, [], LocalFileSystem.put_file

    def watched(self, source, target, **options):
        put_file(self, source, target, **options)
        moments.append(shutil.copytree(store, tmp_path / "moments" / str(len(moments))))

    with monkeypatch.context() as patch:
        patch.setattr(LocalFileSystem, "put_file", watched)
        second = work(101.0).run

    assert len(moments) > 10
    for moment in moments:
        assert contents(pointed(moment)) == contents(first.folder)
        if (moment / "runs" / second.id / "manifest.json").exists():
            assert contents(moment / "runs" / second.id) == contents(second.folder)
    assert pointed(store).name == second.id

    shutil.rmtree(store)
    moments[3].rename(store)
    with lock_output(other := tmp_path / "other worker"):
        assert destination.download(other, Address("", f"file://{store}", str)).runs == [first.id]
    third = work(102.0).run
    assert contents(store / "runs") == contents(out / "runs")
    assert pointed(store).name == third.id


def test_the_pointer_never_moves_back_and_two_workers_histories_are_joined(work, store, out, tmp_path, warehouse):
    first = work(100.0).run
    slow = out.rename(tmp_path / "slow worker")
    shutil.rmtree(store)  # as if its upload had not yet begun
    second = work(101.0).run
    with lock_output(slow):
        destination.upload(slow, Address("", f"file://{store}", str))
    assert pointed(store).name == second.id

    third = work(102.0).run
    assert warehouse(FORECASTS) == [(first.id,), (second.id,), (third.id,)]
