import json
import shutil
import threading
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.publish import folder
from tirecast.tasks.publish.folder import BusyError, lock_output
from tirecast.tasks.publish.runs import StoredRun, list_runs, next_run_id


def test_runs_are_whole_typed_unchanging_and_read_as_one_table(publish, out, contents, monkeypatch):
    first = publish(retreads=100.0).run
    before = contents(first.folder)
    second = publish(retreads=105.0)

    assert second.warnings == ()
    assert first.id < second.run.id
    assert contents(first.folder) == before
    assert contents(out / "latest") == contents(second.run.folder)
    assert not (out / "latest").is_symlink()
    assert pd.read_parquet(first.tables["backtest"]).dtypes["forecast"] == "float64"  # empty, and typed even so
    monkeypatch.chdir(out)
    query = "SELECT run_id, sum(tires), count(p05) FROM 'runs/*/demand_totals.parquet' GROUP BY ALL ORDER BY ALL"
    assert duckdb.sql(query).fetchall() == [(first.id, 2850, 0), (second.run.id, pytest.approx(2878.5), 0)]
    assert len(pd.read_parquet(list(Path().glob("runs/*/demand.parquet")))) == 36


def test_an_id_sorts_after_the_previous_one_when_the_clock_is_set_back():
    assert next_run_id(StoredRun(Path(), {"run_id": "29991231-235959-999"})) == "30000101-000000-000"


def test_latest_is_replaced_on_a_system_that_cannot_swap_folders(publish, out, contents, monkeypatch):
    monkeypatch.setattr(folder, "_exchange", lambda *folders: False)
    publish()
    assert contents(publish().run.folder) == contents(out / "latest")


def test_a_latest_that_cannot_be_replaced_stays_whole_and_is_said_to_be_behind(publish, out, contents, monkeypatch):
    first = publish(retreads=100.0).run

    def refuse(*folders):
        raise shutil.Error([("a file", "its copy", "[Errno 28] No space left on device")] * 30)

    monkeypatch.setattr(folder, "_exchange", refuse)
    (warning,) = publish(retreads=101.0).warnings
    assert "output_latest_behind: latest/ is behind (the disk is full)" in warning
    assert contents(out / "latest") == contents(first.folder)


def test_a_run_warns_of_unchanged_inputs_and_of_a_jump_past_the_set_share(publish):
    publish(retreads=100.0)
    (same,) = publish(retreads=100.0).warnings
    (jump,) = publish(retreads=111.0).run.manifest["warnings"]

    assert "run_same_inputs: The inputs are the same as in the previous run" in same
    assert "retread tires in 2026 went from 100 to 111 (+11.0%)" in jump
    assert publish(retreads=130.0, jump_share=0.2).warnings == ()


def test_a_forecast_that_rises_from_nothing_is_a_jump(publish):
    publish(retreads=0.0)
    assert "went from 0 to 50." in publish(retreads=50.0).warnings[0]


def test_old_runs_are_pruned_by_the_setting_and_by_the_command(publish, out, command, warehouse):
    ids = [publish(keep=2).run.id for _ in range(3)]
    assert [run.id for run in list_runs(out)] == ids[1:]

    assert command("prune", "--keep", 0)[0] == 2
    assert command("prune", "--keep", 1) == (0, f"Deleted {ids[1]}\n", "")
    assert [path.name for path in (out / "runs").iterdir()] == ids[2:]
    assert warehouse("SELECT DISTINCT run_id FROM demand") == [(ids[2],)]


def test_a_second_run_waits_for_its_turn(publish, out):
    second = threading.Thread(target=publish)
    with lock_output(out):
        second.start()
        second.join(timeout=1)
        assert list_runs(out) == []
        with pytest.raises(BusyError, match="another run"), lock_output(out, wait_seconds=0.01):
            pass
    second.join()
    assert len(list_runs(out)) == 1


def test_every_command_refuses_a_newer_format(publish, out, command, contents):
    run = publish().run
    (run.folder / "manifest.json").write_text(json.dumps(run.manifest | {"format_version": 2}))
    before = contents(out)
    for arguments in (["run", "--direct"], ["sql", "SELECT 1"], ["compare"], ["prune", "--keep", 1]):
        status, _, message = command(*arguments)
        assert status == 2
        assert "format version 2" in message
    assert contents(out) == before


def test_a_folder_named_latest_that_is_the_users_own_is_not_replaced(publish, out):
    (out / "latest").mkdir(parents=True)
    (out / "latest" / "plan.txt").write_text("mine")
    with pytest.raises(InputError, match="did not write this"):
        publish()
    assert (out / "latest" / "plan.txt").read_text() == "mine"


def test_a_renamed_copy_of_a_run_is_not_counted_and_a_damaged_run_is_named(publish, out):
    run = publish().run
    shutil.copytree(run.folder, out / "runs" / f"{run.id} - Copy")
    assert list_runs(out) == [run]

    (run.folder / "manifest.json").write_text("{")
    (warning,) = publish().warnings
    assert f"{run.folder} has no manifest that can be read" in warning
