"""Checks of the arguments that the command line and tirecast.predict share."""

from contextlib import suppress
from datetime import date

from ..tasks.common.errors import InputError


def as_of_day(value: object) -> date | None:
    """The day of an ISO text, a date, a datetime or a pandas Timestamp."""
    if value is None:
        return None
    with suppress(ValueError):
        if isinstance(value, date):
            return date.fromisoformat(value.isoformat()[:10])
        if isinstance(value, str):
            return date.fromisoformat(value.strip())
    raise InputError(f"The as-of date {value!r} is not a day. Give year, month and day, as in '2020-12-31'.")
