"""The one reader of every table of decisions: from its files to lines of text, numbers and dates, and then to rows."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from ...common.words import not_given
from ...reading.dates import read_dates
from ...reading.grid import Row
from ...reading.header import Form
from ...reading.periods import Period, part_of_year, period
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..account import RowCounts
from ..finder import TableFinder
from ..names import Names
from ..terms import NAMES
from ..yearly.unit_column import row_units
from .columns import check_columns

DAY = "datetime64[s]"
YEARS = range(1900, 2201)
Numbers = Mapping[str, float | None]
"""The value of each text: NaN if it is empty, and None if it is no number."""
NumberReader = Callable[[Sheet, str, Collection[str], Collection[str]], Numbers]
"""Parses a column, given its name, its distinct texts, and the texts of the sheet's other numbers."""


@dataclass(frozen=True)
class DecisionTable:
    """What a table of decisions holds."""

    name: str
    types: Mapping[str, Any]  # of the columns of its checked rows, besides place
    needs: tuple[str, ...]  # the columns that it must have, with "a or b" for a choice
    counts: tuple[str, ...] = ()  # the columns of tires, which may be in thousands
    numbers: Mapping[str, NumberReader] = field(default_factory=dict)  # the other columns of numbers
    months: tuple[str, ...] = ()
    days: tuple[str, ...] = ()
    filled: tuple[str, ...] = ()  # if any are named, a row with none of them is a blank of a form, and is passed over

    @property
    def form(self) -> Form:
        def lacking(sheet: Sheet) -> list[str]:
            return [choice for choice in self.needs if not sheet.has(*choice.split(" or "))]

        # Every column is a key, so that a first row with few cells is not taken for a second line of the header.
        return Form(NAMES[self.name], tuple(dict.fromkeys(NAMES[self.name].values())), lacking)

    def frame(self, rows: Iterable[Mapping[str, Any]] = ()) -> pd.DataFrame:
        types = {**self.types, "place": "str"}
        return pd.DataFrame(list(rows), columns=list(types)).astype(types)


class Line(NamedTuple):
    """One row of a file. Its methods raise ValueError with the cause and the remedy."""

    sheet: Sheet
    place: str
    cells: tuple[str, ...]
    texts: Mapping[str, str]
    numbers: Numbers  # by column
    dates: Mapping[str, datetime.datetime | None]  # by text

    def has(self, *names: str) -> bool:
        return not all(not_given(self.texts[name]) for name in names)

    def fault(self, name: str, remedy: str) -> ValueError:
        found = f"'{self.texts[name]}'" if self.texts[name] else "empty"
        return ValueError(f"{name} is {found}. {remedy}")

    def number(self, name: str, is_valid: Callable[[float], bool], remedy: str, needed: bool = False) -> float:
        """Return the number in a column, or NaN if the cell is empty and not ``needed``."""
        value = self.numbers[name]
        if value is None or (needed if math.isnan(value) else not is_valid(value)):
            raise self.fault(name, remedy)
        return value

    def whole(self, name: str, least: int, needed: bool = False) -> float:
        """Return the whole number of tires in a column, or NaN if the cell is empty and not ``needed``."""
        return self.number(
            name,
            lambda tires: least <= tires < 1e12 and tires.is_integer() and "%" not in self.texts[name],
            f"Give a whole number of tires, {least} or more",
            needed,
        )

    def day(self, name: str) -> datetime.datetime | None:
        if not self.has(name):
            return None
        if not (found := self.dates[self.texts[name]]):
            raise ValueError(f"{name} is '{self.texts[name]}', which is no date. Write it as 2026-03-31")
        return found.replace(hour=0, minute=0, second=0)

    def period(self, name: str) -> Period | None:
        """Return the year, quarter or month in a column, or None. A date stands for its month."""
        day = self.dates.get(self.texts[name])
        return Period(day.year, day.month, 1) if day else period(self.texts[name])

    def months(self, name: str) -> tuple[pd.Period, pd.Period]:
        """Return the first and the last month of the period in a column."""
        found = self.period(name)
        if not found or not found.months or found.year not in YEARS:
            raise self.fault(name, "Give a month with its year, such as 2026-07")
        first = pd.Period(year=found.year, month=found.month, freq="M")
        return first, first + (found.months - 1)

    def span(self) -> tuple[pd.Period, pd.Period | None]:
        """Return from_month, and to_month or None."""
        first, last = self.months("from_month")[0], self.months("to_month")[1] if self.has("to_month") else None
        if last is not None and last < first:
            raise ValueError(f"to_month ({last}) is before from_month ({first}). Correct one of them")
        return first, last


class Rows:
    """Reads one table of decisions from all its files, and keeps the count of their rows."""

    def __init__(self, finder: TableFinder, table: DecisionTable, known: Iterable[Names], problems: Problems) -> None:
        self.table, self.problems = table, problems
        self.sheets: list[Sheet] = []
        self.lines: list[Line] = []
        self._repeated: Counter[int] = Counter()
        with problems.noting():
            self.sheets = finder.sheets(table.name, table.form)
        for sheet in self.sheets:
            with problems.noting():
                self.lines += self._lines(sheet, known)

    def parsed(self, parse: Callable[[Line], dict[str, Any]], keep_repeats: bool = False) -> pd.DataFrame:
        """Return the checked rows, each with its ``place``. A ValueError from ``parse`` becomes a problem there."""
        found: dict[object, dict[str, Any]] = {}
        for number, line in enumerate(self.lines):
            try:
                row = parse(line)
            except ValueError as error:
                self.problems.add(f"{line.place}: {error}.", re.split(r"['.(]", str(error))[0])
                continue
            key = number if keep_repeats else tuple(None if pd.isna(value) else value for value in row.values())
            self._repeated[id(line.sheet)] += key in found
            found.setdefault(key, row | {"place": line.place})
        return self.table.frame(found.values())

    @property
    def accounts(self) -> list[RowCounts]:
        read, repeated = Counter(id(line.sheet) for line in self.lines), self._repeated
        return [RowCounts(sheet, read[id(sheet)] - repeated[id(sheet)], repeated[id(sheet)]) for sheet in self.sheets]

    def _lines(self, sheet: Sheet, known: Iterable[Names]) -> list[Line]:
        table, rows, texts = self.table, list[Row](), list[dict[str, str]]()
        get = {name: sheet.getter(name) for name in table.form.keys}
        for line, cells in sheet.rows():
            row = {name: get[name](cells) for name in get}
            if table.filled and not any(row[name] for name in table.filled):
                sheet.passed_over["unfilled row"] += 1
            elif sheet.overflows(cells):
                cause = "the row has more cells than the header. Put quotes around a value with a separator"
                self.problems.add(f"{sheet.grid.at(line)}: {cause}.", "overflow")
            elif sheet.picked(cells):
                rows.append((line, cells))
                texts.append(row)
        check_columns(sheet, table.form, rows, known, self.problems)
        distinct = {name: {text for text in {row[name] for row in texts} if not not_given(text)} for name in get}
        numbers, dates = _numbers(sheet, table, rows, texts, distinct), _dates(sheet, table, distinct)
        return [
            Line(sheet, sheet.grid.at(line), tuple(cells), row, {name: numbers[name][at] for name in numbers}, dates)
            for at, ((line, cells), row) in enumerate(zip(rows, texts, strict=True))
        ]


def read_factors(sheet: Sheet, name: str, texts: Collection[str], beside: Collection[str]) -> Numbers:
    """Parse a column of factors or shares, which its header may put in percent."""
    unit = sheet.unit(name, sheet.columns.get(name, []), ["percent"]) or "ones"
    return sheet.numbers(name, texts, "small", unit, beside)


def _numbers(
    sheet: Sheet,
    table: DecisionTable,
    rows: Sequence[Row],
    texts: Sequence[Mapping[str, str]],
    distinct: Mapping[str, set[str]],
) -> dict[str, list[float | None]]:
    """Parse each column of numbers, row by row. Tires are in their row's unit, or else in their column's."""
    indices = [index for name in table.counts for index in sheet.columns.get(name, [])]
    stated = sheet.settings.units.get("tires")
    of_rows = row_units(sheet, indices, rows) if table.counts and not stated else [""] * len(rows)
    names, found = [*table.counts, *table.numbers], {}
    for name in names:
        beside = set[str]().union(*(distinct[other] for other in names if other != name))
        units = [""] * len(rows)
        if not distinct[name]:
            values = {"": {}}
        elif name in table.numbers:
            values = {"": table.numbers[name](sheet, name, distinct[name], beside)}
        else:
            usual = stated or sheet.unit(name, sheet.columns.get(name, []), ("thousands", "millions"), titles=True)
            units = [unit if unit in ("ones", "thousands", "millions") else usual or "ones" for unit in of_rows]
            values = {unit: sheet.numbers(name, distinct[name], "count", unit, beside) for unit in set(units)}
        found[name] = [values[unit].get(row[name], math.nan) for row, unit in zip(texts, units, strict=True)]
    return found


def _dates(sheet: Sheet, table: DecisionTable, distinct: Mapping[str, set[str]]) -> dict[str, datetime.datetime | None]:
    """Parse the days, and the months that are written as days. All share one order of day and month."""
    months = (text for name in table.months for text in distinct[name])
    dated = {text for text in months if not (text.isdigit() or part_of_year(text) or period(text))}
    with sheet.locating_ambiguity():
        return read_dates(dated.union(*(distinct[name] for name in table.days)), sheet.date_order)[0]
