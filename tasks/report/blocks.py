"""The blocks that a report is made of. Their text is never markup: the page and the workbook escape it."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from . import wording
from .charts.canvas import Canvas, text_width

WIDEST_NAME = 125  # points; in a column with a wider text, the browser may break lines inside words


@dataclass(frozen=True)
class Kind:
    """How one kind of value is written on the page, and its number format in the workbook."""

    on_page: Callable[[Any], str]
    number_format: str

    @property
    def in_workbook(self) -> dict[str, Any]:
        return {"num_format": self.number_format}


TEXT = Kind(str, "@")
WRITTEN = Kind(str, "@")  # text that is aligned right, like a number
PLAIN = Kind(lambda value: f"{value:.0f}", "0")
COUNT = Kind(wording.count, "#,##0")
FIGURE = Kind(wording.figure, "[>=1000]#,##0;0.00#")
TENTHS = Kind("{:.1f}".format, "0.0")
DAY = Kind(lambda day: f"{day.day} {day:%b %Y}", "d mmm yyyy")
SHORT = Kind(lambda value: f"{round(value, 2):z,.10g}", "General")
SHARE = Kind(wording.share, "0.0%")
CHANGE = Kind(wording.signed, "+0.0%;-0.0%;0.0%")


class Column:
    """``notes`` are set small under the values, ``product`` colours the heading, and a ``minor`` column is grey."""

    def __init__(
        self,
        heading: str,
        values: Iterable[Any],
        kind: Kind | Sequence[Kind] = TEXT,
        notes: Iterable[str] = (),
        product: str = "",
        minor: bool = False,
    ) -> None:
        self.heading, self.product, self.minor = heading, product, minor
        self.values = [None if pd.isna(value) or value in (float("inf"), -float("inf")) else value for value in values]
        self.kinds = [kind] * len(self.values) if isinstance(kind, Kind) else kind
        self.notes = list(notes)

    @property
    def is_text(self) -> bool:
        return all(kind is TEXT for kind in self.kinds)

    @cached_property
    def classes(self) -> str:
        prose = self.is_text and any(text_width(str(text)) > WIDEST_NAME for text in [*self.values, *self.notes])
        applies = {"text": self.is_text, "prose": prose, "minor": self.minor}
        return " ".join(name for name in applies if applies[name])

    def text(self, row: int) -> str:
        return "–" if self.values[row] is None else self.kinds[row].on_page(self.values[row])


@dataclass(frozen=True)
class Table:
    """A column with no values is left out. ``marked`` lists the rows to highlight, and ``id`` is the HTML id."""

    title: str
    columns: Sequence[Column]
    note: str = ""
    marked: Collection[int] = ()
    id: str = ""

    @property
    def shown(self) -> list[Column]:
        return [column for column in self.columns if any(value is not None for value in column.values)]

    @property
    def rows(self) -> range:
        return range(len(self.columns[0].values) if self.columns else 0)

    def folded(self) -> "Fold":
        return Fold(self.title, [replace(self, title="")])


@dataclass(frozen=True)
class Chart:
    """``phone_figure``, where there is one, stands in for ``figure`` on a narrow screen."""

    title: str
    figure: Canvas
    note: str = ""
    phone_figure: Canvas | None = None


@dataclass(frozen=True)
class Row:
    """Charts and tables side by side, as far as there is room."""

    items: Sequence[Chart | Table]


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Points:
    """A box of short statements. A ``severity`` of serious or caution gives it that colour."""

    title: str
    items: Sequence[str]
    severity: str = ""


@dataclass(frozen=True)
class Fold:
    """Detail that opens on a click, and is always printed."""

    title: str
    blocks: Sequence["Block"]


Block = str | Heading | Points | Table | Chart | Row | Fold
"""A ``str`` is a paragraph."""
