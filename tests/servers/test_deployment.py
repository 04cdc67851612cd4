"""A real Prefect server, with a process worker and with Dask."""

import json
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest

STEPS = 9
FLAKY_SHARE = """
import sys
from pathlib import Path
from tirecast.flows import pipeline
from tirecast.flows.forecast import forecast

ingest, faults = pipeline.ingest, [OSError("The share has dropped out")]

def flaky(*arguments):
    if faults:
        raise faults.pop()
    return ingest(*arguments)

pipeline.ingest = flaky
forecast(*map(Path, sys.argv[1:]))
"""


@pytest.fixture(scope="module")
def site(shell):
    with shell.with_prefect_server() as site:
        yield site


def records(site, kind, **filters):
    return site.post(f"{kind}/filter", **filters)


def of_last_run(site, kind):
    (run,) = records(site, "flow_runs", sort="END_TIME_DESC", limit=1, flow_runs={"end_time": {"is_null_": False}})
    return records(site, kind, flow_runs={"id": {"any_": [run["id"]]}})


def tasks_of_last_run(site, last):
    """The server hears of tasks a moment after they end, so this waits for the one whose name starts with `last`."""
    for _ in range(120):
        tasks = of_last_run(site, "task_runs")
        if any(task["name"].startswith(last) for task in tasks) and all(task["end_time"] for task in tasks):
            return {task["name"]: (task["state_type"], task["run_count"]) for task in tasks}
        time.sleep(0.5)
    raise AssertionError(tasks)


def test_the_monthly_deployment_runs_on_a_process_worker_and_posts_its_artifacts(
    site, small_input, small_output, assert_same_numbers
):
    shutil.copy(Path(__file__).parents[2] / "prefect.yaml", site.folder)
    shutil.copytree(small_input, site.folder / "input")
    with site.background("prefect", "worker", "start", "--pool", "tirecast", "--type", "process") as worker:
        site.wait_until(lambda: records(site, "work_pools"), worker)
        site.run("prefect", "--no-prompt", "deploy", "--all")
        site.run("prefect", "deployment", "run", "tirecast/monthly", "--param", "input=input", "--watch")

    (deployment,) = records(site, "deployments")
    assert deployment["global_concurrency_limit"]["limit"] == 1
    assert [entry["schedule"]["cron"] for entry in deployment["schedules"]] == ["0 6 1 * *"]
    latest = site.folder / "output" / "latest"
    assert_same_numbers(latest, small_output / "latest")
    assert list(tasks_of_last_run(site, "Publishing").values()) == [("COMPLETED", 1)] * STEPS

    artifacts = {
        artifact["key"].partition("-output-")[0]: artifact["data"] for artifact in of_last_run(site, "artifacts")
    }
    totals = pd.read_parquet(latest / "demand_totals.parquet").query("scenario == 'baseline' and product == 'retread'")
    assert [(row["Year"], row["Retread"]) for row in json.loads(artifacts["tirecast-forecast"])] == [
        (str(row.year), f"{row.tires:,.0f}") for row in totals.query("year >= 2026").itertuples()
    ]
    alerts = pd.read_parquet(latest / "alerts.parquet")
    assert len(alerts)
    lines = artifacts["tirecast-warnings"].splitlines()
    shown = [line.removeprefix("- ` ") for line in lines if line.startswith("- ")]
    loud = alerts.query("severity != 'note' and not effect < 0.01").message  # smaller effects are folded away
    assert len(shown) == len(loud) > 0 and all(any(line.startswith(message) for line in shown) for message in loud)
    assert "about this run" in lines[-1]


def test_a_task_is_retried_after_a_passing_error_and_not_after_bad_input(site, small_input, tmp_path):
    site.run("python", "-c", FLAKY_SHARE, small_input, tmp_path / "output")
    assert sorted(tasks_of_last_run(site, "Publishing").values()) == [("COMPLETED", 1)] * (STEPS - 1) + [
        ("COMPLETED", 2)
    ]

    site.run("tirecast", "run", tmp_path, "--out", tmp_path / "output", status=2)
    assert list(tasks_of_last_run(site, "Reading").values()) == [("FAILED", 1)]


def test_two_dask_workers_share_the_work_and_give_the_numbers_of_one_process(
    site, small_input, small_output, tmp_path, assert_same_numbers
):
    from distributed import Client

    plain = ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with site.server("dask", "scheduler", *plain) as address:
        worker = ["dask", "worker", address, "--host", "127.0.0.1", "--nthreads", 1, "--no-nanny", *plain]
        with site.background(*worker), site.background(*worker), Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            site.run("tirecast", "run", small_input, "--out", tmp_path, "--dask", f"tcp://{address}")
            solved = client.run(lambda dask_worker: dask_worker.state.executed_count)

    assert len(solved) == 2
    assert min(solved.values()) > 0
    assert_same_numbers(tmp_path / "latest", small_output / "latest")


def test_a_program_written_against_the_first_release_still_calls_the_flow(site, small_input, old_output):
    site.run("python", small_input.parent / "first_release.py", "flow", old_output)
