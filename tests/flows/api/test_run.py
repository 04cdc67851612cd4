import pickle
import re
import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from tirecast import Run, load
from tirecast.tasks.common.alerts import Alert
from tirecast.tasks.publish.alerts import with_alerts
from tirecast.tasks.publish.runs import read_run


def test_saving_publishes_what_a_direct_run_does(small_run, small_output, tmp_path, contents, assert_same_numbers):
    folder = small_run.save(tmp_path)

    assert folder == tmp_path / "runs" / small_run.manifest["run_id"]
    assert set(contents(folder)) == set(contents(small_output / "latest"))
    assert contents(tmp_path / "latest") == contents(folder)
    assert_same_numbers(folder, small_output / "latest")


def test_a_loaded_run_saved_beside_itself_gets_a_new_id_in_every_table(rerun, tmp_path, assert_same_numbers):
    out = shutil.copytree(rerun[0], tmp_path / "o'ut [1]")
    run = load(out)
    folder = run.save(out)

    assert folder.name > run.manifest["run_id"]
    assert {run_id for file in folder.rglob("*.parquet") for run_id in pd.read_parquet(file).run_id} == {folder.name}
    assert_same_numbers(folder, rerun[0] / "latest")
    assert list(load(out).alerts.query("code == 'run_same_inputs'").subject) == [run.manifest["run_id"]]
    with duckdb.connect(out / "warehouse.duckdb") as warehouse:
        assert warehouse.sql("SELECT count(*) FROM latest_registrations").fetchall() == [(48,)]
        with pytest.warns(UserWarning, match="The warehouse is behind"):
            run.save(out)


def test_a_notebook_shows_the_headline_then_serious_alerts_and_folds_notes(small_output, tmp_path):
    stored = read_run(shutil.copytree(small_output / "latest", tmp_path / "run"))
    with_alerts(
        stored, [Alert.note("a", "", "Aside"), Alert.caution("b", "", "<script>"), Alert.serious("c", "", "Far")]
    )
    run = load(stored.folder)

    assert re.search(r"2026.*Far.*&lt;script&gt;.*<details>.*Aside.*</details>", run._repr_html_())
    assert repr(run).splitlines()[2:] == ["Serious: Far", "Caution: <script>", "The table alerts has 1 note."]


def test_a_run_cannot_be_changed_by_accident_and_survives_pickling(small_run):
    demand = small_run.demand
    demand["tires"] = 0
    small_run.manifest["settings"].clear()
    copy = pickle.loads(pickle.dumps(small_run))

    assert copy.demand.tires.sum() > 0
    assert copy.manifest["settings"]
    with pytest.raises(AttributeError, match="Did you mean 'demand_totals'"):
        _ = small_run.demand_total


def test_the_examples_in_the_docs_do_what_they_say(small_input, tmp_path, monkeypatch):
    page = (Path(__file__).resolve().parents[3] / "docs/reference/python.md").read_text(encoding="utf-8")
    shutil.copytree(small_input, tmp_path / "my-market")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), made := {})

    assert isinstance(made["run"], Run)
    assert set(made["baseline"].year) == {2026, 2027, 2028}
    assert (tmp_path / "demand.png").read_bytes().startswith(b"\x89PNG")
    assert made["small"].demand.query("year == 2030 and channel == 'original'").tires.sum() == pytest.approx(6000)
    assert made["earlier"].manifest["first_year"] == 2024
    assert all(made[name].demand.equals(made["run"].demand) for name in ("newest", "by_folder", "by_id"))
    assert "Did you mean 'registrations'?" in made["message"]
