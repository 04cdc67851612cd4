"""Checks of the arguments that the command line and tirecast.predict share."""

import os
import re
from contextlib import suppress
from datetime import date
from numbers import Integral
from os import PathLike
from pathlib import Path

from ..tasks.common.errors import InputError
from ..tasks.common.urls import check_no_password, is_url
from ..tasks.settings.forecast import MAX_DRAWS


def check_draws(draws: object, name: str) -> None:
    if draws is not None and not (isinstance(draws, Integral) and 0 <= int(draws) <= MAX_DRAWS):
        raise InputError(f"{name} {draws!r}: give a whole number from 0 to {MAX_DRAWS}.")


def folder_or_url(value: str | PathLike[str]) -> Path | str:
    """An input as a Path, or as text if it is a URL. Path would turn s3:// into s3:/, which is undone here."""
    text = re.sub(r"^(?!file)([a-z][a-z0-9+]+):/(?!/)", r"\1://", os.fspath(value))
    return _checked_url(text, "INPUT") if is_url(text) else Path(value)


def destination_url(value: str | None) -> str | None:
    """The URL that --publish-to gives. A plain path, as of a share, stands for its file:// URL."""
    if not value:
        return None
    return _checked_url(value, "--publish-to") if is_url(value) else f"file://{Path(value).resolve().as_posix()}"


def _checked_url(url: str, name: str) -> str:
    try:
        return check_no_password(url)
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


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
