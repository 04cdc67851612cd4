import errno

import duckdb
import pytest

from tirecast.flows import failures
from tirecast.flows.pipeline import direct_step
from tirecast.tasks.common.errors import InputError


def caused_by(error, cause):
    error.__cause__ = cause
    return error


def failing(error, times):
    """Work that fails so many times, and the list of its calls."""
    calls = []

    def work():
        calls.append(None)
        if len(calls) <= times:
            raise error
        return "done"

    return work, calls


@pytest.fixture(autouse=True)
def no_waiting(monkeypatch):
    monkeypatch.setattr(failures, "DELAYS_SECONDS", [0, 0, 0])


@pytest.mark.parametrize(
    "error",
    [
        OSError(errno.EIO, "Input/output error"),
        PermissionError(errno.EACCES, "The file is open in another program"),
        duckdb.IOException("Could not read from file"),
        caused_by(RuntimeError("A library's wrapping"), TimeoutError()),
    ],
)
def test_a_passing_error_is_tried_again_three_times(error):
    assert direct_step("Step", failing(error, 3)[0]) == "done"
    with pytest.raises(type(error)):
        direct_step("Step", failing(error, 4)[0])
    assert "Earlier runs are untouched" in failures.explain(error)


@pytest.mark.parametrize(
    "error",
    [
        InputError("A negative count"),
        caused_by(InputError("No such file"), FileNotFoundError()),
        OSError(errno.ENOSPC, "No space left on device"),
        duckdb.IOException("Could not write file: No space left on device"),
        ZeroDivisionError(),
    ],
)
def test_bad_input_a_full_disk_and_a_bug_are_not(error):
    work, calls = failing(error, 1)
    with pytest.raises(type(error)):
        direct_step("Step", work)
    assert len(calls) == 1


def test_a_bug_keeps_its_traceback():
    assert failures.explain(ZeroDivisionError()) is None
