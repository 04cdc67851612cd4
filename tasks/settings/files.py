"""[files.*] and [follow_up]: where the tables are, how to read them, and what they cover."""

import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from ..common.urls import check_no_password, is_url
from .section import Section


def as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | float) else value


Text = Annotated[str, BeforeValidator(_as_text)]
Texts = Annotated[tuple[Text, ...], BeforeValidator(as_list)]
Unit = Literal["ones", "thousands", "millions", "percent", "km", "miles", "thousand miles", "mm", "32nds"]


class FollowUpSettings(Section):
    start: datetime.date | None = None
    end: datetime.date | None = None
    max_rejected_share: float = Field(default=0.05, ge=0, le=1)
    max_km_per_day: float = Field(default=1500, gt=0)  # an odometer that gains more has jumped
    removals_dated: Literal["day", "month", "inspection"] | None = None  # None: as the dates show
    factors: Texts | None = None  # columns that may change a tire's life; None: make, if tire_events has it

    @field_validator("start", "end", mode="before")
    @classmethod
    def _refuse_numbers(cls, value: Any) -> Any:
        if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
            raise ValueError(f"{value} is not a date. Write it as 2025-12-31")
        return value

    @model_validator(mode="after")
    def _starts_before_it_ends(self) -> Self:
        if self.start and self.end and self.start > self.end:
            raise ValueError(f"start ({self.start}) is after end ({self.end}). Correct one of them")
        return self


class FileSettings(Section):
    """One source of a table. The mappings are keyed by Tirecast's column names, and ``rows`` by the file's."""

    path: Texts = ()
    url: str | None = Field(default=None, min_length=1)  # of a database, for ``query``
    query: str | None = Field(default=None, min_length=1)
    sheet: Texts = ()
    header_row: int | None = Field(default=None, ge=0, le=10_000)  # 0: the file has no header
    last_column: str | None = Field(default=None, pattern="^[A-Za-z]{1,3}$")
    encoding: str | None = None
    separator: str | None = Field(default=None, pattern='^[^"\r\n]$')
    decimal: Literal[".", ","] | None = None
    day_first: bool | None = None
    year_first: bool = False
    fiscal_start: int | None = Field(default=None, ge=1, le=12)  # the month in which the file's years begin
    fiscal_named_by: Literal["start", "end"] | None = None  # the calendar year that gives a fiscal one its number
    columns: dict[str, str | Annotated[int, Field(ge=1)]] = Field(default_factory=dict)
    values: dict[str, dict[str, Text]] = Field(default_factory=dict)
    rows: dict[str, Texts] = Field(default_factory=dict)
    constants: dict[str, Text] = Field(default_factory=dict)
    units: dict[str, Unit] = Field(default_factory=dict)
    measure: Literal["new_registrations", "in_use"] | None = None
    across: Literal["region", "vehicle_class", "tire_group"] | None = None
    totals: Texts | None = None
    sum_rows: bool = False
    later_file_wins: bool = False
    trust_last_rows: bool = False
    trust_figures: bool = False

    @model_validator(mode="after")
    def _is_a_path_or_a_query(self) -> Self:
        for url in (self.url or "", *self.path):
            check_no_password(url)
        if self.url and not is_url(self.url):
            raise ValueError("url is no database URL. Write it as postgresql://user:${PASSWORD}@host/database")
        if bool(self.url) != bool(self.query) or (self.url and self.path):
            raise ValueError("give url and query for a database, or else path for files, which may be a URL")
        return self

    @field_validator("encoding")
    @classmethod
    def _is_an_encoding(cls, name: str) -> str:
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"'{name}' is not an encoding. Use a name such as utf-8, cp1252 or cp932") from None
        return name


Sources = Annotated[tuple[FileSettings, ...], BeforeValidator(as_list), Field(min_length=1)]


class Files(Section):
    """The sources of each input table. ``[files.<table>]`` is one source, and ``[[files.<table>]]`` one of several."""

    registrations: Sources = (FileSettings(),)
    vehicles: Sources = (FileSettings(),)
    vehicle_classes: Sources = (FileSettings(),)
    tire_events: Sources = (FileSettings(),)
    tire_sales: Sources = (FileSettings(),)
    activity: Sources = (FileSettings(),)
    drivers: Sources = (FileSettings(),)
    overrides: Sources = (FileSettings(),)
    size_mix: Sources = (FileSettings(),)
    sales_events: Sources = (FileSettings(),)
    prices: Sources = (FileSettings(),)
    stock: Sources = (FileSettings(),)
    supply: Sources = (FileSettings(),)
