"""A file or a sheet as rows of text, whatever its format."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path

from ..common import limits
from ..common.alerts import Alert
from ..common.errors import InputError

Row = tuple[int, list[str]]
"""The line or row number that the user sees, and the cells."""

HEAD_ROWS = 200  # searched for the header
LONGEST_CELL = 500  # characters; more is a remark, and is cut
EXACT_BELOW = 2**53  # a float holds every whole number up to here


@dataclass(frozen=True)
class Grid:
    name: str  # for messages: the path from the input folder, and the sheet where a workbook has several
    form: str  # "UTF-8 text separated by commas"
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    text: Path | None = None  # the same as plain UTF-8, which DuckDB can read
    lines: int = 0  # in ``text``, up to the last that is not empty
    parquet: Path | None = None
    alerts: tuple[Alert, ...] = ()

    @cached_property
    def head(self) -> list[Row]:
        """Return the first HEAD_ROWS rows that are not empty."""
        return list(islice(self.filled(), HEAD_ROWS))

    def filled(self) -> Iterator[Row]:
        for line, cells in self.rows():
            if len(text := "".join(cells)) > LONGEST_CELL:
                cells = [cell.strip()[:LONGEST_CELL] for cell in cells]
            if text.strip():
                yield line, cells

    @property
    def unit(self) -> str:
        return "line" if self.text else "row"

    def at(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"


def check_columns(place: str, count: int) -> None:
    if count > limits.MAX_COLUMNS:
        raise InputError(f"{place}: over {limits.MAX_COLUMNS:,} columns, the limit. Leave some out.")


def cell_text(value: object, decimal: str | None = None) -> str:
    """Format a typed cell as text that parses back to exactly that value with the given ``decimal`` mark.

    A number that has lost its last digits is written as 1.2E+18, so that it is not taken for an id.
    """
    match value:
        case None:
            return ""
        case float() if value.is_integer():
            return str(int(value)) if abs(value) < EXACT_BELOW else _with_decimal_mark(f"{value:.16E}", decimal)
        case float():
            return _with_decimal_mark(str(value), decimal)
        case Decimal() if not value.is_finite() or abs(value.adjusted()) > 80:
            return str(value)
        case Decimal() if "E+" in str(value):
            return cell_text(float(value), decimal)
        case Decimal():
            text = f"{value:f}"
            return _with_decimal_mark(text.rstrip("0").removesuffix(".") if "." in text else text, decimal)
        case datetime.datetime():
            return value.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")
        case bytes():
            text = value.decode("utf-8", "replace")
            return value.hex() if "\ufffd" in text else text  # a binary id stays distinct
    return str(value)


def _with_decimal_mark(number: str, decimal: str | None) -> str:
    if number[-4:-3] == "." and "e" not in number:  # 2.284 could be read as 2284, and 2.2840 cannot
        number += "0"
    return number.replace(".", decimal or ".")
