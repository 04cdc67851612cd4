"""tirecast run, with no Prefect server configured."""

import select
import shutil
import socket
import sqlite3
from contextlib import closing

import psutil

from tirecast.tasks.publish.runs import list_runs

WITH_A_SERIOUS_ALERT = """
from tirecast.flows import cli, pipeline
from tirecast.tasks.common.alerts import Alert
from tirecast.tasks.common.results import Results

def doubt(inputs, *rest):
    message = f"Far out, with {inputs.registrations.year.max()} the last year."
    return Results(alerts=(Alert.serious("a_serious", "fleet", message),))

pipeline.tire_life = doubt
raise SystemExit(cli.main())
"""


def test_the_flow_gives_the_numbers_of_a_direct_run_with_no_word_from_prefect(
    shell, small_input, small_output, tmp_path, assert_same_numbers
):
    done = shell.run("tirecast", "run", small_input, "--out", tmp_path)

    assert_same_numbers(tmp_path / "latest", small_output / "latest")
    assert done.stdout.startswith("Tire demand a year")
    assert [line for line in done.stderr.splitlines() if not line.endswith(" ...")] == []
    with closing(sqlite3.connect(shell.folder / "prefect" / "prefect.db")) as prefect:
        assert prefect.execute("SELECT state_type FROM flow_run").fetchall() == [("COMPLETED",)]


def test_bad_input_in_the_flow_gets_status_2_and_one_message(shell, small_input, tmp_path):
    source = shutil.copytree(small_input, tmp_path / "input")
    (source / "vehicle_classes.csv").unlink()
    done = shell.run("tirecast", "run", source, "--out", tmp_path / "output", status=2)

    (message,) = (line for line in done.stderr.splitlines() if not line.endswith(" ..."))
    assert "vehicle_classes" in message
    assert not (tmp_path / "output").exists()


def test_kill_9_leaves_no_server_and_the_next_two_runs_clean_up_and_take_turns(
    shell, small_input, small_output, tmp_path, contents
):
    out = shutil.copytree(small_output, tmp_path / "output")
    command = ["tirecast", "run", small_input, "--out", out]
    with shell.background(*command) as run:
        shell.wait_until(lambda: any(out.glob(".tirecast-work/*/work/*.parquet")), run)
        family = psutil.Process(run.pid).children(recursive=True)
        run.kill()
        shell.wait_for_the_end_of(family)
    assert contents(out / "runs") == contents(small_output / "runs")
    assert contents(out / "latest") == contents(small_output / "latest")

    with shell.background(*command, "--direct") as one, shell.background(*command, "--direct") as other:
        assert (one.wait(), other.wait()) == (0, 0)
    runs = list_runs(out)
    assert len(runs) == 3
    assert runs[1].id in " ".join(runs[2].manifest["warnings"])  # the later one saw the earlier
    assert contents(out / "latest") == contents(runs[2].folder)
    assert not (out / ".tirecast-work").exists()


def test_a_local_dask_cluster_gives_the_numbers_of_one_process_whatever_proxy_is_set(
    shell, small_input, small_output, tmp_path, assert_same_numbers
):
    with socket.create_server(("127.0.0.1", 0)) as proxy:
        url = f"http://127.0.0.1:{proxy.getsockname()[1]}"
        shell = shell.with_variables(HTTP_PROXY=url, http_proxy=url, NO_PROXY="", no_proxy="")
        done = shell.run("tirecast", "run", small_input, "--out", tmp_path, "--dask", 2)
        assert select.select([proxy], [], [], 0)[0] == []  # neither the flow nor a worker called it
    assert_same_numbers(tmp_path / "latest", small_output / "latest")
    assert [line for line in done.stderr.splitlines() if not line.endswith(" ...")] == []


def test_strict_fails_the_flow_with_status_3_and_publishes_nothing(shell, small_input, tmp_path):
    arguments = ["run", small_input, "--out", tmp_path / "output", "--draws", 0, "--as-of", "2024-12-31", "--strict"]
    done = shell.run("python", "-c", WITH_A_SERIOUS_ALERT, *arguments, status=3)

    assert "Far out, with 2024 the last year." in done.stdout
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "output").exists()
    with closing(sqlite3.connect(shell.folder / "prefect" / "prefect.db")) as prefect:
        assert prefect.execute("SELECT count(*) FROM artifact WHERE data LIKE '%Far out%'").fetchall() == [(1,)]
