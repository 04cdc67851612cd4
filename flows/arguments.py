"""Checks of the arguments that the command line and tirecast.predict share."""

from contextlib import suppress
from datetime import date
from numbers import Integral

from ..tasks.common.errors import InputError
from ..tasks.settings.forecast import MAX_DRAWS


def check_draws(draws: object, name: str) -> None:
    if draws is not None and not (isinstance(draws, Integral) and 0 <= int(draws) <= MAX_DRAWS):
        raise InputError(f"{name} {draws!r}: give a whole number from 0 to {MAX_DRAWS}.")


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
