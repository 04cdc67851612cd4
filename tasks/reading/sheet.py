"""A table under its header: which column is which, and how to read each."""

import fnmatch
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial

import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import SPREADSHEET_ERROR, Translation, counted, fold, listed, name_key, not_given, quoted, tidy
from ..settings.files import FileSettings
from .columns import by_text
from .grid import Grid, Row
from .numbers import AmbiguousError, decimal_mark, number, units_named
from .sources import Source

NOTE = re.compile(r"[#*†] \D|(sources?|notes?|quelle|fonte|fuente|出典|資料|注) ?\d?[:：]", re.IGNORECASE)
UNIT_COLUMN = re.compile(r"unit|uom|measure|meter type|einheit|unidad|単位")
DISTANCE_UNITS: dict[str, str] = dict.fromkeys(("mi", "mile", "miles", "millas", "milhas", "meilen"), "miles")
DISTANCE_UNITS |= dict.fromkeys(("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"), "km")
HOURS = re.compile(r"(?:engine |operating )?(?:h|hrs?|hours?)\.?(?: ?meter)?|std\.?|\w*stunden|bh|horas?|heures?|時間")
UNIT_CELL = "|".join([*DISTANCE_UNITS, HOURS.pattern, "%|per ?cent|index.*|factor|mm|32nds|each|ea|pcs?"])
FAILED_LOOKUP = "#N/A"
LONGEST_SEARCH = 100_000  # rows, for the line of a cell that a message quotes


@dataclass
class Sheet:
    source: Source
    grid: Grid
    header: Row
    labels: list[tuple[str, ...]]  # of each column: the level above, where there is one, and then its own
    titles: list[str]
    columns: dict[str, list[int]]  # from each of Tirecast's names to the indices of its columns, counted from 0
    picks: list[tuple[int, tuple[str, ...]]] = field(default_factory=list)  # from the setting ``rows``
    footnotes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # how it was read
    alerts: list[Alert] = field(default_factory=list)
    passed_over: Counter[str] = field(default_factory=Counter)  # how many rows are no data, by kind
    also_read: set[int] = field(default_factory=set)  # columns of figures or units that ``columns`` does not name
    understood: set[str] = field(default_factory=set)  # cells of unread columns that are allowed for, as 'Refund'
    cells: pd.DataFrame = field(default_factory=pd.DataFrame, compare=False)  # of a table of figures, while it is read

    @property
    def settings(self) -> FileSettings:
        return self.source.settings

    @property
    def section(self) -> str:
        return f"under [files.{self.source.table}] in tirecast.toml"

    @property
    def date_order(self) -> str | None:
        return "ymd" if self.settings.year_first else {True: "dmy", False: "mdy", None: None}[self.settings.day_first]

    def has(self, *names: str) -> bool:
        return any(name in self.columns or name in self.settings.constants for name in names)

    def unknown_columns(self) -> list[int]:
        """Return the indices of the columns that have a header, but none of Tirecast's names."""
        taken = {index for indices in self.columns.values() for index in indices}
        return [index for index, label in enumerate(self.labels) if label and index not in taken]

    def unread_columns(self) -> list[int]:
        """Return the indices of the columns that have a header, and that nothing reads."""
        read = self.also_read | {index for index, _ in self.picks}
        return [index for index in self.unknown_columns() if index not in read]

    def first_cells(self, index: int) -> list[str]:
        """Return the filled cells of a column in the first rows under the header."""
        below = (cells for line, cells in self.grid.head if line > self.header[0] and len(cells) > index)
        return [tidy(cells[index]) for cells in below if not not_given(cells[index])]

    def holds_units(self, index: int) -> bool:
        """Return whether a column's first cells are all units of measure, as under a header 'Unit' they may be."""
        cells = self.first_cells(index)
        return bool(cells) and all(re.fullmatch(UNIT_CELL, fold(cell)) for cell in cells)

    def label(self, index: int) -> str:
        return " ".join(self.labels[index]) or f"column {index + 1}"

    def column_index(self, name: str) -> int | None:
        """Return the index of the column with this name, or None. Raise InputError if there are two."""
        first, *others = self.columns.get(name) or [None]
        if first is not None and others:
            both = listed(f"{index + 1} ('{self.label(index)}')" for index in self.columns[name])
            raise InputError(
                f"{self.grid.at(self.header[0])}: columns {both} could each be {name}. "
                f"Set columns.{name} {self.section} to the name or the number of the right one."
            )
        return first

    def getter(self, name: str) -> Callable[[list[str]], str]:
        """Return a function that gives a row's text in this column, after the settings ``values`` and ``constants``."""
        index, constant = self.column_index(name), self.settings.constants.get(name, "")
        meaning = cache(self._meaning(name))
        return (lambda _: constant) if index is None else lambda cells: meaning(cells[index]) or constant

    def texts(self, name: str, cells: pd.DataFrame) -> pd.Series:
        """Return what ``getter`` would for every row of ``cells``, which has a column for each of the sheet's."""
        index, constant = self.column_index(name), self.settings.constants.get(name, "")
        if index is None:
            return pd.Series(constant, cells.index, object)
        meaning = self._meaning(name)
        return by_text(cells[index], lambda cell: meaning(cell) or constant)

    def _meaning(self, name: str) -> Callable[[str], str]:
        translate = self.translation(name)

        def meaning(cell: str) -> str:
            if SPREADSHEET_ERROR.fullmatch(text := translate(cell)):
                with self.locating_ambiguity():
                    raise AmbiguousError(cell, f"{name} is '{text}', the error of a formula. Correct the formula", "")
            if text == FAILED_LOOKUP:
                self.failed_lookup(name)
            return text

        return meaning

    def failed_lookup(self, name: str, serious: bool = False) -> None:
        """Add an alert that the column has #N/A, which may mean no value or a spreadsheet lookup that failed."""
        message = (
            f"{self.grid.name}: {name} has '{FAILED_LOOKUP}', which is read as not given. If a lookup has failed, "
            f'correct it. If not, set values.{name} = {{ "{FAILED_LOOKUP}" = "" }} {self.section}.'
        )
        if serious:
            self.alerts.append(Alert.serious("file_lookup_failed", self.grid.name, message))
        else:
            self.alerts.append(Alert.caution("file_lookup_failed", self.grid.name, message))

    def translation(self, *names: str) -> Callable[[str], str]:
        """Return a function that maps a text by the setting ``values`` of the first of these columns that has it."""
        translate = Translation(next(filter(None, map(self.settings.values.get, names)), {}))
        return lambda text: tidy(translate(text))

    def rows(self) -> Iterator[Row]:
        """Yield the rows under the header, padded to its width, skipping repeated headers and footnotes."""
        self.passed_over.clear()
        header, width = [fold(cell) for cell in self.header[1]], len(self.labels)
        last = max((index for index, cell in enumerate(header) if cell), default=0)
        ending = self.header[1][last].strip().lower() if header else None
        for line, cells in self.grid.filled():
            if line <= self.header[0]:
                continue
            if len(cells) < width:
                cells = cells + [""] * (width - len(cells))
            if cells[last].strip().lower() == ending and list(map(fold, cells[: len(header)])) == header:
                self.passed_over["repeated header"] += 1
            elif NOTE.match(cells[0]) or (cells[0].startswith("#") and not any(cells[1:])):
                self.add_footnote(cells)
            else:
                yield line, cells

    def add_footnote(self, cells: list[str]) -> None:
        self.passed_over["note"] += 1
        self.footnotes.append(" ".join(cells))

    def picked(self, cells: list[str]) -> bool:
        if all(picks(patterns, cells[index]) for index, patterns in self.picks):
            return True
        self.passed_over["unpicked row"] += 1
        return False

    def picked_rows(self, cells: pd.DataFrame) -> pd.Series:
        """Return what ``picked`` would for every row of ``cells``."""
        picked = pd.Series(True, cells.index)
        for index, patterns in self.picks:
            picked &= by_text(cells[index], partial(picks, patterns), bool)
        self.passed_over["unpicked row"] += int((~picked).sum())
        return picked

    def overflows(self, cells: list[str]) -> bool:
        """Return whether a text line has filled cells beyond the header, as when a separator splits a number."""
        return bool(self.grid.text and not self.settings.last_column and "".join(cells[len(self.labels) :]).strip())

    def unit(self, name: str, indices: Collection[int], allowed: Collection[str], titles: bool = False) -> str | None:
        """Return a column's unit from the settings, else its header, else a title or footnote. None if unstated."""
        if name in self.settings.units:
            return self.settings.units[name]
        headers = [self.labels[index][-1] for index in indices if self.labels[index]]
        around = [text for index in indices for text in self.labels[index][:-1]]
        for text in [" ".join(headers), *around, *(self.titles + self.footnotes[:50] if titles else [])]:
            if named := [unit for unit in units_named(text) if unit in allowed]:
                if text != " ".join(headers) and named[0] in ("thousands", "millions"):
                    message = (
                        f"{self.grid.name}: {name} is read in {named[0]}, since the file says '{tidy(text)[:80]}'. "
                        f"If that is wrong, set units.{name} {self.section}."
                    )
                    self.alerts.append(Alert.caution("file_unit_from_title", self.grid.name, message))
                return "thousand miles" if named[:2] == ["thousands", "miles"] else named[0]
        return None

    def distance_unit(self, name: str, indices: Collection[int]) -> str:
        """Return a distance's unit from the settings, a unit column or the header, else km. Refuse a bare 'mileage'."""
        beside = self._unit_beside_distances() if indices and name not in self.settings.units else None
        unit = beside or self.unit(name, indices, ("miles", "km", "thousands"))
        if unit is None and (vague := [index for index in indices if "mileage" in fold(self.label(index))]):
            raise InputError(
                f"{self.grid.at(self.header[0])}: '{self.label(vague[0])}' could be in miles or in kilometres. "
                f'Set units.{name} = "miles" or "km" {self.section}.'
            )
        return unit or "km"

    def _unit_beside_distances(self) -> str | None:
        """Return the distance unit in a column such as 'Odometer UOM', or None. Raise InputError if rows disagree."""

        def words(rows: Iterable[Row], index: int) -> set[str]:
            below = (cells for line, cells in rows if line > self.header[0] and len(cells) >= len(self.labels))
            picked = (cells for cells in below if all(picks(patterns, cells[at]) for at, patterns in self.picks))
            return {fold(text) for text in {cells[index] for cells in picked}} & DISTANCE_UNITS.keys()

        for index, label in enumerate(map(self.label, range(len(self.labels)))):
            in_sight = (cells[index] for _, cells in self.grid.head if len(cells) > index)
            if UNIT_COLUMN.search(fold(label)) and any(fold(text) in DISTANCE_UNITS for text in in_sight):
                units = {DISTANCE_UNITS[word] for word in words(self.grid.filled(), index)}
                if len(units) > 1:
                    raise InputError(
                        f"{self.grid.name}: '{label}' gives some distances in miles and some in kilometres. Convert "
                        f"them, or list the file twice under [[files.{self.source.table}]] in tirecast.toml, and pick "
                        f'one unit each time, as in rows."{label}" = "km".'
                    )
                self.also_read.add(index)
                return next(iter(units), None)
        return None

    def numbers(
        self, name: str, cells: Collection[str], kind: str, unit: str, beside: Iterable[str] = ()
    ) -> dict[str, float | None]:
        """Parse a column's cells, inferring the decimal mark. Map each to its value, NaN if empty, or None if bad."""
        with self.locating_ambiguity():
            mark = self.settings.decimal or decimal_mark(sorted(cells), beside, self.grid.separator, kind, unit)
        if FAILED_LOOKUP in cells:
            self.failed_lookup(name)
        marked = next((cell for cell in sorted(cells) if "," in cell or (mark == "," and "." in cell)), None)
        if marked and (value := number(marked, mark)) is not None:
            self.notes.append(f"'{tidy(marked)}' is {value:.12g}")
        bare = (number(cell, mark) or 0 for cell in cells if unit == "percent" and "%" not in cell)
        if 0 < (most := max((value for value in bare if value > 0), default=0)) < 1:
            message = (
                f"{self.grid.name}: {name} is in percent, so {most:g} is read as {most:g}%. "
                f'If it means {100 * most:g}%, set units.{name} = "ones" {self.section}.'
            )
            self.alerts.append(Alert.caution("file_percent_small", self.grid.name, message))
        if unit not in ("ones", "km"):
            self.notes.append(f"{name} is in {unit}")
        return {cell: number(cell, mark, unit) for cell in cells}

    @contextmanager
    def locating_ambiguity(self) -> Iterator[None]:
        """Turn an AmbiguousError in the block into an InputError that names the line and the setting to state."""
        try:
            yield
        except AmbiguousError as error:
            rows = zip(self.grid.filled(), range(LONGEST_SEARCH), strict=False)
            lines = (line for (line, cells), _ in rows if line >= self.header[0] and error.cell in "\t".join(cells))
            place = self.grid.at(line) if (line := next(lines, None)) else self.grid.name
            remedy = f" Set {error.setting} {self.section}." if error.setting else ""
            raise InputError(f"{place}: {error}.{remedy}") from None

    def how_read(self) -> str:
        renamed = [
            f"'{self.label(indices[0])}' is {name}"
            for name, indices in self.columns.items()
            if len(indices) == 1 and self.label(indices[0]) != name
        ]
        constants = [f"{name} is '{value}' where not given" for name, value in self.settings.constants.items()]
        header = f"header on {self.grid.unit} {self.header[0]}" if self.header[0] else ""
        skipped = listed(counted(count, noun) for noun, count in self.passed_over.items() if count)
        unread = self.unread_columns()
        others = [self.label(index) for index, label in enumerate(self.labels) if label and index not in unread]
        columns = [
            f"reads {quoted(others, 12)}" * bool(others),
            f"does not read {quoted(map(self.label, unread), 30)}" * bool(unread),
        ]
        parts = [self.grid.form, header, *columns, ", ".join(renamed), *constants, *self.notes]
        return "; ".join(filter(None, dict.fromkeys([*parts, skipped and f"passed over {skipped}"]))) + "."


@lru_cache(maxsize=1 << 14)
def picks(patterns: tuple[str, ...], cell: str) -> bool:
    """Return whether a cell passes these patterns, where * and ? are wildcards and a leading ! excludes."""

    def matches(pattern: str) -> bool:
        return name_key(cell) == name_key(pattern) or fnmatch.fnmatchcase(fold(cell), fold(pattern))

    wanted = [pattern for pattern in patterns if not pattern.startswith("!")]
    unwanted = [pattern[1:] for pattern in patterns if pattern.startswith("!")]
    return (not wanted or any(map(matches, wanted))) and not any(map(matches, unwanted))
