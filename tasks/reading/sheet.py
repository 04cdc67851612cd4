"""A table under its header: which column is which, and how to read each."""

import fnmatch
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache, lru_cache

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import SPREADSHEET_ERROR, Translation, counted, fold, listed, name_key, tidy
from ..settings.files import FileSettings
from .grid import Grid, Row
from .numbers import AmbiguousError, decimal_mark, number, units_named
from .sources import Source

NOTE = re.compile(r"[#*†] \D|(sources?|notes?|quelle|fonte|fuente|出典|資料|注) ?\d?[:：]", re.IGNORECASE)
UNIT_COLUMN = re.compile(r"unit|uom|measure|meter type|einheit|unidad|単位")
DISTANCE_UNITS: dict[str, str] = dict.fromkeys(("mi", "mile", "miles", "millas", "milhas", "meilen"), "miles")
DISTANCE_UNITS |= dict.fromkeys(("km", "kms", "kilometer", "kilometers", "kilometre", "kilometres"), "km")
FAILED_LOOKUP = "#N/A"
LONGEST_SEARCH = 100_000  # rows, for the line of a cell that a message quotes


@dataclass
class Sheet:
    source: Source
    grid: Grid
    header: Row
    labels: list[tuple[str, ...]]  # of each column: the level above, where there is one, and then its own
    titles: list[str]
    columns: dict[str, list[int]]  # from each of Tirecast's names to the places of its columns, counted from 0
    picks: list[tuple[int, tuple[str, ...]]] = field(default_factory=list)  # from the setting ``rows``
    footnotes: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # how it was read
    alerts: list[Alert] = field(default_factory=list)
    passed_over: Counter[str] = field(default_factory=Counter)  # how many rows are no data, by kind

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

    def label(self, place: int) -> str:
        return " ".join(self.labels[place]) or f"column {place + 1}"

    def place(self, name: str) -> int | None:
        """The place of the column with this name, or None. Two such columns are an error."""
        first, *others = self.columns.get(name) or [None]
        if first is not None and others:
            both = listed(f"{place + 1} ('{self.label(place)}')" for place in self.columns[name])
            raise InputError(
                f"{self.grid.at(self.header[0])}: columns {both} could each be {name}. "
                f"Set columns.{name} {self.section} to the name or the number of the right one."
            )
        return first

    def getter(self, name: str) -> Callable[[list[str]], str]:
        """A function from a row to its text in that column, after the settings ``values`` and ``constants``."""
        place, constant = self.place(name), self.settings.constants.get(name, "")
        translate = self.translation(name)

        @cache
        def meaning(cell: str) -> str:
            if SPREADSHEET_ERROR.fullmatch(text := translate(cell)):
                with self.settling():
                    raise AmbiguousError(cell, f"{name} is '{text}', the error of a formula. Correct the formula", "")
            if text == FAILED_LOOKUP:
                self.failed_lookup(name)
            return text

        return (lambda _: constant) if place is None else lambda cells: meaning(cells[place]) or constant

    def failed_lookup(self, name: str, serious: bool = False) -> None:
        """An alert that a column has #N/A, which may stand for no value or for one that a formula has lost."""
        message = (
            f"{self.grid.name}: {name} has '{FAILED_LOOKUP}', which is read as not given. If a lookup has failed, "
            f'correct it. If not, set values.{name} = {{ "{FAILED_LOOKUP}" = "" }} {self.section}.'
        )
        if serious:
            self.alerts.append(Alert.serious("file_lookup_failed", self.grid.name, message))
        else:
            self.alerts.append(Alert.caution("file_lookup_failed", self.grid.name, message))

    def translation(self, *names: str) -> Callable[[str], str]:
        """A function that applies the setting ``values`` of the first of these columns that has it."""
        translate = Translation(next(filter(None, map(self.settings.values.get, names)), {}))
        return lambda text: tidy(translate(text))

    def rows(self) -> Iterator[Row]:
        """The rows under the header that the settings pick, each at least as wide as the header."""
        self.passed_over.clear()
        header, width = [fold(cell) for cell in self.header[1]], len(self.labels)
        last = max((place for place, cell in enumerate(header) if cell), default=0)
        ending = self.header[1][last].strip().lower() if header else None
        for line, cells in self.grid.filled():
            if line <= self.header[0]:
                continue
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
        if all(picks(patterns, cells[place]) for place, patterns in self.picks):
            return True
        self.passed_over["unpicked row"] += 1
        return False

    def overflows(self, cells: list[str]) -> bool:
        """A line with more cells than the header has probably been split inside a number or a name."""
        return bool(self.grid.text and not self.settings.last_column and "".join(cells[len(self.labels) :]).strip())

    def unit(self, name: str, places: Collection[int], allowed: Collection[str], titles: bool = False) -> str | None:
        """The unit that the settings give, or else the header, or else a title or a footnote."""
        if name in self.settings.units:
            return self.settings.units[name]
        headers = [self.labels[place][-1] for place in places if self.labels[place]]
        around = [text for place in places for text in self.labels[place][:-1]]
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

    def distance_unit(self, name: str, places: Collection[int]) -> str:
        """Kilometres, unless the settings, a column of units or the header say otherwise. 'Mileage' may be either."""
        beside = self._unit_beside_distances() if places and name not in self.settings.units else None
        unit = beside or self.unit(name, places, ("miles", "km", "thousands"))
        if unit is None and (vague := [place for place in places if "mileage" in fold(self.label(place))]):
            raise InputError(
                f"{self.grid.at(self.header[0])}: '{self.label(vague[0])}' could be in miles or in kilometres. "
                f'Set units.{name} = "miles" or "km" {self.section}.'
            )
        return unit or "km"

    def _unit_beside_distances(self) -> str | None:
        """The unit in a column such as 'Odometer UOM'. The rows that are picked must agree on it."""

        def words(rows: Iterable[Row], place: int) -> set[str]:
            below = (cells for line, cells in rows if line > self.header[0] and len(cells) >= len(self.labels))
            picked = (cells for cells in below if all(picks(patterns, cells[at]) for at, patterns in self.picks))
            return {fold(text) for text in {cells[place] for cells in picked}} & DISTANCE_UNITS.keys()

        for place, label in enumerate(map(self.label, range(len(self.labels)))):
            in_sight = (cells[place] for _, cells in self.grid.head if len(cells) > place)
            if UNIT_COLUMN.search(fold(label)) and any(fold(text) in DISTANCE_UNITS for text in in_sight):
                units = {DISTANCE_UNITS[word] for word in words(self.grid.filled(), place)}
                if len(units) > 1:
                    raise InputError(
                        f"{self.grid.name}: '{label}' gives some distances in miles and some in kilometres. Convert "
                        f"them, or list the file twice under [[files.{self.source.table}]] in tirecast.toml, and pick "
                        f'one unit each time, as in rows."{label}" = "km".'
                    )
                return next(iter(units), None)
        return None

    def numbers(
        self, name: str, cells: Collection[str], kind: str, unit: str, beside: Iterable[str] = ()
    ) -> dict[str, float | None]:
        """The value of each distinct cell of a column: NaN where it gives none, None where it is no number."""
        with self.settling():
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
    def settling(self) -> Iterator[None]:
        """Turn an AmbiguousError into an InputError that names the line and the setting that settles it."""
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
            f"'{self.label(places[0])}' is {name}"
            for name, places in self.columns.items()
            if len(places) == 1 and self.label(places[0]) != name
        ]
        constants = [f"{name} is '{value}' where not given" for name, value in self.settings.constants.items()]
        header = f"header on {self.grid.unit} {self.header[0]}" if self.header[0] else ""
        skipped = listed(counted(count, noun) for noun, count in self.passed_over.items() if count)
        parts = [self.grid.form, header, ", ".join(renamed), *constants, *self.notes]
        return "; ".join(filter(None, dict.fromkeys([*parts, skipped and f"passed over {skipped}"]))) + "."


@lru_cache(maxsize=1 << 14)
def picks(patterns: tuple[str, ...], cell: str) -> bool:
    """Whether a cell is one of these, where * and ? are wild and a leading ! leaves one out."""

    def matches(pattern: str) -> bool:
        return name_key(cell) == name_key(pattern) or fnmatch.fnmatchcase(fold(cell), fold(pattern))

    wanted = [pattern for pattern in patterns if not pattern.startswith("!")]
    unwanted = [pattern[1:] for pattern in patterns if pattern.startswith("!")]
    return (not wanted or any(map(matches, wanted))) and not any(map(matches, unwanted))
