"""Small inputs that each have one trait of real exports, held to what their own checker expects."""

import importlib.util
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from tirecast.tasks.common.results import Results

SHARED = Path(__file__).resolve().parents[3] / "shared"
CASES = [
    f"{kind}/{file.parent.name}"
    for kind in ("field", "exports", "company/cases")
    for file in (SHARED / kind).glob("*/expect.toml")
]


@pytest.fixture(scope="module")
def checker(shared):
    spec = importlib.util.spec_from_file_location("check_field", shared / "field" / "check_field.py")
    module = importlib.util.module_from_spec(spec)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "dont_write_bytecode", True)
        spec.loader.exec_module(module)
    return module


@pytest.mark.parametrize("name", sorted(CASES))
def test_a_field_case_gives_the_right_value_or_names_the_cause(checker, tirecast, monkeypatch, name):
    """The checker's command runs in this process, without the report and the backtest, which no case reads."""

    def run(command, cwd, **_):
        monkeypatch.chdir(cwd)
        return subprocess.CompletedProcess(command, *tirecast(*command[1:]))

    monkeypatch.setattr("tirecast.flows.pipeline.write_report", lambda *_: None)
    monkeypatch.setattr("tirecast.flows.pipeline.backtest", lambda *_: Results())
    monkeypatch.setattr(checker, "subprocess", SimpleNamespace(run=run))
    assert checker.fault(SHARED / name) is None
