"""The plan of a simulated haulier with 15 real habits at once, against the mean of its futures."""

import runpy


def test_a_fleet_with_all_habits_is_within_its_limits(shared, monkeypatch):
    monkeypatch.syspath_prepend(shared / "habits")
    monkeypatch.setattr("sys.dont_write_bytecode", True)
    score = runpy.run_path(str(shared / "habits" / "score.py"))
    holds, scores = score["verdict"](score["summary"]([score["errors"](score["simulate"].ALL, 1)], 12, 7, 0.9))
    assert holds, scores
