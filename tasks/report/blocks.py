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
class ValueFormat:
    """How one kind of value is written on the page, and its number format in the workbook."""

    on_page: Callable[[Any], str]
    number_format: str

    @property
    def in_workbook(self) -> dict[str, Any]:
        return {"num_format": self.number_format}


TEXT = ValueFormat(str, "@")
WRITTEN = ValueFormat(str, "@")  # text that is aligned right, like a number
PLAIN = ValueFormat(lambda value: f"{value:.0f}", "0")
COUNT = ValueFormat(wording.count, "#,##0")
FIGURE = ValueFormat(wording.figure, "[>=1000]#,##0;0.00#")
TENTHS = ValueFormat("{:.1f}".format, "0.0")
DAY = ValueFormat(lambda day: f"{day.day} {day:%b %Y}", "d mmm yyyy")
MONTH = ValueFormat("{:%b %Y}".format, "yyyy-mm")
SHORT = ValueFormat(lambda value: f"{round(value, 2):z,.10g}", "General")
SHARE = ValueFormat(wording.share, "0.0%")
SIGNED = ValueFormat(lambda value: f"{value:+,.0f}".replace("-", "−") if round(value) else "0", "+#,##0;-#,##0;0")
CHANGE = ValueFormat(wording.signed, "+0.0%;-0.0%;0.0%")


class Column:
    """A table's column. ``notes`` are set small under the values, ``product`` colours it, and ``minor`` greys it."""

    def __init__(
        self,
        heading: str,
        values: Iterable[Any],
        form: ValueFormat | Sequence[ValueFormat] = TEXT,
        notes: Iterable[str] = (),
        product: str = "",
        minor: bool = False,
    ) -> None:
        self.heading, self.product, self.minor = heading, product, minor
        self.values = [None if pd.isna(value) or value in (float("inf"), -float("inf")) else value for value in values]
        self.forms = [form] * len(self.values) if isinstance(form, ValueFormat) else form
        self.notes = list(notes)

    @property
    def is_text(self) -> bool:
        return all(form is TEXT for form in self.forms)

    @cached_property
    def classes(self) -> str:
        prose = self.is_text and any(text_width(str(text)) > WIDEST_NAME for text in [*self.values, *self.notes])
        applies = {"text": self.is_text, "prose": prose, "minor": self.minor}
        return " ".join(name for name in applies if applies[name])

    def text(self, row: int) -> str:
        return "–" if self.values[row] is None else self.forms[row].on_page(self.values[row])


@dataclass(frozen=True)
class Table:
    """A table, shown without its empty columns. ``marked`` lists the rows to highlight, and ``id`` is the HTML id."""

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

    def folded(self, title: str = "") -> "Fold":
        return Fold(title or self.title, [replace(self, title="")])


@dataclass(frozen=True)
class Chart:
    """A chart with its title and note. Any ``phone_figure`` replaces ``figure`` on a narrow screen."""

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
