import shutil

import pandas as pd
import pytest

from tirecast.tasks.publish.results import read_table
from tirecast.tasks.publish.runs import run_ids

CELL = {"region": "North", "tire_group": "11R22.5", "item": "all", "customer": "all", "channel": "replacement"}


def forecast(**tires):
    """The same tires in each month of 2025 and 2026, by scenario, at 400 each."""
    months = pd.date_range("2025-01-01", "2026-12-01", freq="MS")
    rows = pd.concat(pd.DataFrame({"month": months, "scenario": name, "tires": tires[name]}) for name in tires)
    return {"forecast": rows.assign(scope="own", product="new", amount=400 * rows.tires, is_actual=False, **CELL)}


def test_later_runs_keep_the_plan_of_the_budget_which_is_not_pruned(publish, command, out, warehouse):
    first = publish(tables=forecast(baseline=10.0, plan=12.0, slump=5.0)).run
    assert read_table(first, "budget").empty
    assert "has no budget" in command("budget")[1]
    assert f"The budget is the plan of run {first.id}" in command("budget", "latest")[1]
    publish(keep=1)
    last = publish(tables=forecast(baseline=11.0), keep=1).run

    assert run_ids(out) == [first.id, last.id]
    query = "SELECT budget_run_id, scenario, count(*), sum(tires), sum(amount) FROM latest_budget GROUP BY ALL"
    assert warehouse(query) == [(first.id, "plan", 12, 144, 57_600)]
    assert f"Before  {first.id}" in command("compare", "budget", "latest")[1]

    assert "the baseline of run" in command("budget", last.id)[1]
    assert "has no budget" in command("budget", "none")[1]
    assert read_table(publish(keep=1).run, "budget").empty
    assert len(run_ids(out)) == 1
    assert "no run here is the budget" in command("compare", "budget")[2]


def test_the_budget_travels_to_a_destination_and_back(publish, command, out, tmp_path, monkeypatch):
    monkeypatch.setattr("tirecast.tasks.publish.destination.RECENT_RUNS", 1)
    url, first, last = f"file://{tmp_path / 'store'}", publish(tables=forecast(baseline=10.0)).run, publish().run
    assert command("budget", first.id, "--publish-to", url)[0] == 0
    shutil.rmtree(out)
    assert command("fetch", url)[0] == 0
    assert first.id in command("budget")[1]

    shutil.rmtree(out)  # as on a worker, which takes only the newest runs
    assert command("budget", "none", "--publish-to", url)[0] == 0
    assert run_ids(out) == [first.id, last.id]
    (out / "budget.json").write_text(f'{{"named": "2001-01-01", "run_id": "{first.id}"}}')
    command("fetch", url)
    assert "has no budget" in command("budget")[1]


@pytest.mark.parametrize("file", ["budget.json", "runs/*/forecast.parquet", "runs/*/manifest.json"])
def test_a_damaged_budget_is_an_alert_and_the_run_is_published(publish, command, out, file):
    publish(tables=forecast(baseline=10.0))
    command("budget", "latest")
    next(out.glob(file)).write_text("[1")
    published = publish()
    assert any(text.startswith("run_budget_damaged") and "tirecast budget" in text for text in published.warnings)
    assert read_table(published.run, "budget").empty


def test_a_run_without_months_or_from_elsewhere_is_refused(publish, command, out, tmp_path):
    run = publish().run
    assert "too old" in command("budget", "latest")[2]
    publish()
    assert "is not one of the runs" in command("budget", run.folder.rename(tmp_path / "moved"))[2]
    assert not (out / "budget.json").exists()
