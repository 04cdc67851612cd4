import re
import shutil

import pytest

from tirecast import load
from tirecast.flows import pipeline
from tirecast.flows.alerts import as_markdown
from tirecast.tasks.common.alerts import Alert
from tirecast.tasks.common.results import Results

NOTE = Alert.note("a_note", "fleet", "By the way.")
CAUTION = Alert.caution("a_caution", "fleet", "Check `this`.")
SERIOUS = Alert.serious("a_serious", "fleet", "Far out.")


@pytest.fixture
def raising(monkeypatch):
    """Makes a step of the run raise these alerts too."""
    step = pipeline.tire_life
    return lambda *alerts: monkeypatch.setattr(pipeline, "tire_life", lambda *given: step(*given) | Results({}, alerts))


def test_serious_alerts_come_before_the_forecast_cautions_after_and_notes_are_counted(
    raising, small_input, tmp_path, tirecast
):
    raising(NOTE, CAUTION, SERIOUS)
    status, printed, _ = tirecast("run", small_input, "--direct", "--draws", 0, "--out", tmp_path)
    run = load(tmp_path)

    assert status == 0
    assert re.search(r"(?s)Far out\. \[a_serious\].*\n2026 .*Check `this`.*have .*\d+ notes? about", printed)
    assert NOTE.message not in printed
    assert tuple(run.alerts.iloc[0, 1:5]) == SERIOUS[:4]
    assert list(run.alerts.severity.drop_duplicates()) == ["serious", "caution", "note"]
    assert run.manifest["warnings"] == list(run.alerts.message)
    assert all("but this may be far out." in text for text in (printed, repr(run)))
    checked = tirecast("check", small_input)[1]
    assert NOTE.message in checked
    assert "may be far out" in checked.splitlines()[-1]
    assert "ready to run" not in checked


def test_strict_prints_the_alerts_publishes_nothing_and_exits_3(
    raising, small_input, small_output, tmp_path, tirecast, contents
):
    raising(NOTE, SERIOUS)
    out = shutil.copytree(small_output, tmp_path / "out")
    run = ["run", "--direct", "--draws", 0, "--out"]
    for command in (["check"], [*run, out], [*run, tmp_path / "new"]):
        status, printed, message = tirecast(*command, small_input, "--strict")
        assert status == 3
        assert printed.index(SERIOUS.message) < printed.index(NOTE.message)
        assert "1 serious alert (a_serious)" in message
    assert contents(out) == contents(small_output)
    assert not (tmp_path / "new").exists()


def test_strict_lets_a_caution_pass(raising, small_input, tmp_path, tirecast):
    raising(CAUTION)
    assert tirecast("run", small_input, "--direct", "--draws", 0, "--strict", "--out", tmp_path)[0] == 0
    assert "a_caution" in list(load(tmp_path).alerts.code)


def test_markdown_keeps_a_message_as_text():
    lines = as_markdown([NOTE, CAUTION, SERIOUS], "serious", "caution").splitlines()
    assert [line for line in lines if line.startswith("-")] == ["- ` Far out. `", "- `` Check `this`. ``"]
