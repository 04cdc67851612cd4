"""Which failures are worth another try, and what to tell the user about them."""

import time
from collections.abc import Callable, Iterator
from itertools import takewhile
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
    for cause in takewhile(lambda cause: not isinstance(cause, InputError), _causes(error)):
        is_disk_fault = isinstance(cause, duckdb.Error) and permanent_fault(cause)
        if is_disk_fault or isinstance(cause, OSError | duckdb.IOException):
            return cause
    return None


def is_passing(error: BaseException | None) -> bool:
    """Whether waiting may cure an error. It may cure a network share that drops out, but not a full disk."""
    cause = io_cause(error)
    return cause is not None and not permanent_fault(cause) and not is_ctrl_c(error)


def explain(error: BaseException) -> str | None:
    """What to tell the user of a failure that is not the program's fault. None for one that needs its traceback."""
    if isinstance(error, InputError | BusyError | SeriousAlertError):
        return str(error)
    if cause := io_cause(error):
        return f"Stopped: {describe_error(cause)}. Earlier runs are untouched."
    if status := http_status(error):
        return f"Stopped: the Prefect server answered {status}. Check it and its password, or use --direct."
    return None


def http_status(error: BaseException) -> int | None:
    """Return the status with which Prefect's server refused a request, if that is behind a failure."""
    answers = (getattr(cause, "response", None) for cause in _causes(error))
    return next(filter(None, (getattr(answer, "status_code", None) for answer in answers)), None)


def is_ctrl_c(error: BaseException | None) -> bool:
    """Return whether Ctrl-C is behind a failure. DuckDB swallows the KeyboardInterrupt, and raises its own error."""
    return any(
        isinstance(cause, KeyboardInterrupt) or (isinstance(cause, RuntimeError) and str(cause) == "Query interrupted")
        for cause in _causes(error)
    )


def _causes(error: BaseException | None) -> Iterator[BaseException]:
    """Yield an error, and then each one that led to it."""
    while error:
        yield error
        error = error.__cause__ or error.__context__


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
