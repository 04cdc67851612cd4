"""Which failures are worth another try, and what to tell the user about them."""

import time
from collections.abc import Callable
from typing import Any, TypeVar

import duckdb

from ..tasks.common.errors import InputError
from ..tasks.publish.faults import describe_error, permanent_fault
from ..tasks.publish.folder import BusyError
from .cli.alerts import SeriousAlertError
from .cli.terminal import note, working

T = TypeVar("T")

DELAYS_SECONDS = [1.0, 4.0, 15.0]


def io_cause(error: BaseException | None) -> BaseException | None:
    """The I/O error behind a failure, which a library may have wrapped in one of its own. Bad input has none."""
    while error and not isinstance(error, InputError):
        is_disk_fault = isinstance(error, duckdb.Error) and permanent_fault(error)
        if is_disk_fault or isinstance(error, OSError | duckdb.IOException):
            return error
        error = error.__cause__ or error.__context__
    return None


def is_passing(error: BaseException | None) -> bool:
    """Whether waiting may cure an error. It may cure a network share that drops out, but not a full disk."""
    cause = io_cause(error)
    return cause is not None and not permanent_fault(cause)


def explain(error: BaseException) -> str | None:
    """What to tell the user of a failure that is not the program's fault. None for one that needs its traceback."""
    if isinstance(error, InputError | BusyError | SeriousAlertError):
        return str(error)
    if cause := io_cause(error):
        return f"Stopped: {describe_error(cause)}. Earlier runs are untouched."
    return None


def direct_step(label: str, function: Callable[..., T], /, *arguments: Any) -> T:
    """Call a step without Prefect, with the same retries as a task has."""
    with working(label):
        for delay in DELAYS_SECONDS:
            try:
                return function(*arguments)
            except Exception as error:
                if not is_passing(error):
                    raise
                note(f"{describe_error(io_cause(error) or error)}. Trying again in {delay:g} s.")
                time.sleep(delay)
        return function(*arguments)
