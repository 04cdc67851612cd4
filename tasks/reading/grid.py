"""A file or a sheet as rows of text, whatever its format."""

import datetime
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import islice
from pathlib import Path

from ..common.alerts import Alert

Row = tuple[int, list[str]]
"""The line or row number that the user sees, and the cells."""

HEAD_ROWS = 200  # searched for the header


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
        """The first rows that are not empty."""
        return list(islice(self.filled(), HEAD_ROWS))

    def filled(self) -> Iterator[Row]:
        return (row for row in self.rows() if "".join(row[1]).strip())

    @property
    def unit(self) -> str:
        return "line" if self.text else "row"

    def at(self, line: int) -> str:
        return f"{self.name}, {self.unit} {line}"


def cell_text(value: object, decimal: str | None = None) -> str:
    """A typed cell as text that reads back as exactly that value, given the ``decimal`` mark of the settings."""
    match value:
        case None:
            return ""
        case Decimal():
            return cell_text(float(value), decimal)
        case float() if value.is_integer():
            return str(int(value))
        case float():
            text = str(value)
            if text[-4:-3] == "." and "e" not in text:  # 2.284 could be read as 2284, and 2.2840 cannot
                text += "0"
            return text.replace(".", decimal or ".")
        case datetime.datetime():
            return value.replace(tzinfo=None).isoformat(" ").removesuffix(" 00:00:00")
        case bytes():
            return value.decode("utf-8", "replace")
    return str(value)
