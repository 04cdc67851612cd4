"""Read the cells of a follow-up file. Python reads each distinct text once, and SQL applies the result to all rows."""

import datetime as dt
import math
import re
from collections import Counter
from collections.abc import Callable, Mapping

import pyarrow as pa

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import SPREADSHEET_ERROR, counted, fold, listed, not_given, quoted, tidy, word_key
from ...reading.dates import ORDERS, is_no_date, possible_dates, read_dates
from ...reading.numbers import MILE, UNITS, number
from ...reading.periods import period
from ...reading.sheet import FAILED_LOOKUP, Sheet
from ...settings.tires import MAX_RETREADS
from ..database import Connection, run
from ..ids import VehicleIds, is_rounded, plain_id
from ..names import Names
from ..terms import AXLES, EVENTS, LIFE_COLUMNS, LIFE_WORDS, NO, STILL_ON, YES
from .amounts import Parsed, read_depths, read_prices
from .factors import level
from .layout import Layout
from .wheels import Chassis, Wheel, axle_kinds, numbered_wheel

FIRST_YEAR = 1950  # an earlier date is what a program writes for none
UNKNOWN_AXLE = "the axle is unknown"
WHEEL_WORDS = {"axle", "wheel", "position", "left", "right", "inner", "outer", "inside", "outside", "front", "rear"}


class CellParser:
    """Parses each distinct text in the view ``cells`` into the lookup tables ``*_words``, which SQL then joins."""

    def __init__(
        self,
        connection: Connection,
        sheet: Sheet,
        layout: Layout,
        groups: Names,
        vehicles: VehicleIds,
        chassis: Mapping[str, Chassis],
    ) -> None:
        self.connection, self.sheet, self.layout, self.groups = connection, sheet, layout, groups
        self.vehicles, self.chassis = vehicles, chassis
        self.hints: dict[str, str] = {}  # for each fault, the words that have it and the setting that mends them
        self.km_per_unit = 1.0

    def read(self) -> None:
        self._fill("tire_id", _tire_id, self._distinct("tire_id", "NOT plain_id(tire_id)"))
        self._fill("vehicle_id", self._vehicle_id, self._distinct("vehicle_id", self._vehicles_to_parse()))
        self._fill("event", self._event, self._distinct("event"))
        self._fill("axle", _axle, self._distinct("axle"))
        self._wheels()
        self._numbered_axles()
        self._fill("tire_group", self._group(), self._distinct("tire_group"))
        self._fill("clock", _clock, self._distinct("clock"))
        self._dates()
        self._retreads()
        self._distances()
        self._amounts("price", read_prices)
        self._amounts("tread_mm", lambda *column: read_depths(*column, in_miles=self.km_per_unit == MILE))

    def levels(self, role: str) -> None:
        """Fill the lookup table level_words with the factor level of each distinct text in the column ``role``."""
        self._fill(role, lambda text: (level(text), None), self._distinct(role), "level")

    def _wheels(self) -> None:
        """Fill the lookup table wheel_words from the raw cells, ignoring settings that translate them to axles."""
        cells = self._distinct("wheel")
        table = pa.table({"text": list(cells), "meaning": list(map(_wheel, cells)), "fault": [None] * len(cells)})
        self.connection.execute("DELETE FROM wheel_words")
        if cells:
            self.connection.from_arrow(table).insert_into("wheel_words")

    def _numbered_axles(self) -> None:
        """Fill the lookup table numbered_axles. The code may be in one cell, or be an axle's number and a wheel."""
        self.connection.execute("DELETE FROM numbered_axles")
        if UNKNOWN_AXLE not in self.hints:
            return
        rows, counts = run(self.connection, "wheels_by_vehicle").fetchall(), Counter[tuple[str, Wheel]]()
        wheels = {}
        for axle, wheel in {row[2:4] for row in rows}:
            codes = [axle, f"{axle} {wheel}", wheel]
            wheels[axle, wheel] = next(filter(None, map(numbered_wheel, codes)), None)
        for _, vehicle, axle, wheel, count in rows:
            if found := wheels[axle, wheel]:
                counts[vehicle, found] += count
        kinds, table = axle_kinds(counts, self.chassis), []
        for cell, vehicle, axle, wheel, _ in rows:
            if (found := wheels[axle, wheel]) and (kind := kinds.get((vehicle, found.axle))):
                table.append((cell, axle, wheel, found.axle, kind))
        if not table:
            return
        self.connection.from_arrow(pa.table(list(zip(*table, strict=True)), names=list("vawnk"))).insert_into(
            "numbered_axles"
        )
        if left := {row[2] for row in rows} - {row[1] for row in table}:
            advice = f"Say what is meant with values.{self._column('axle')} {self.sheet.section}"
            self.hints[UNKNOWN_AXLE] = f"{quoted(sorted(left), 5)}. {advice}"
        self.sheet.notes.append("a numbered wheel's kind of axle follows from its vehicle")
        if guessed := sorted({vehicle for vehicle, _ in kinds if not self.chassis.get(vehicle, Chassis("")).tires}):
            message = (
                f"{self.sheet.grid.name}: no class gives the axles of {quoted(guessed, 3)}, so their wheel codes say "
                "which are steer, drive or trailer. To be sure of it, list them in vehicles with their classes."
            )
            self.sheet.alerts.append(Alert.note("follow_up_axles_inferred", self.sheet.grid.name, message))

    def _amounts(self, role: str, read: Callable[[Sheet, list[str], set[str]], dict[str, Parsed]]) -> None:
        names = [name for name in self.layout.columns(role) if self.sheet.has(name)]
        cells = self._distinct(role) if names else Counter[str]()
        meanings = read(self.sheet, names, set(self._texts(role, cells).values())) if names else {}
        self._fill(role, meanings.__getitem__, cells)

    def _distinct(self, role: str, condition: str = "true") -> Counter[str]:
        query = f"SELECT {role}, count(*) FROM cells WHERE {condition} GROUP BY ALL"
        return Counter(dict(self.connection.execute(query).fetchall()))

    def _column(self, role: str) -> str:
        """Return Tirecast's name for the column that has this role in the file's layout."""
        name = (self.layout.columns(role) or [role])[-1]
        return role if role == "axle" and name not in self.sheet.settings.values else name

    def _texts(self, role: str, cells: Mapping[str, int]) -> dict[str, str]:
        """Map each cell to its text after the settings ``values`` and ``constants`` are applied."""
        name = self._column(role)
        meaning, constant = self.sheet.translation(name, role), self.sheet.settings.constants.get(name, "")
        return {cell: meaning(cell) or constant for cell in cells}

    def _fill(self, role: str, read: Callable[[str], Parsed], cells: Counter[str], words: str = "") -> None:
        table_name = f"{words or role}_words"
        broken: Parsed = None, f"the {self._column(role)} is the error of a formula"
        texts = self._texts(role, cells).items()
        if failed := sum(cells[cell] for cell, text in texts if text == FAILED_LOOKUP):
            self.sheet.failed_lookup(self._column(role), role in ("event", "date") and failed > cells.total() / 20)
        meanings = {cell: broken if SPREADSHEET_ERROR.fullmatch(text) else read(text) for cell, text in texts}
        values, faults = [value for value, _ in meanings.values()], [fault for _, fault in meanings.values()]
        self.connection.execute(f"DELETE FROM {table_name}")
        if meanings:
            table = pa.table({"text": list(meanings), "meaning": values, "fault": faults})
            self.connection.from_arrow(table).insert_into(table_name)
        for fault in sorted(set(filter(None, faults))):
            faulty = [cell for cell in sorted(cells) if meanings[cell][1] == fault and tidy(cell)]
            shown = self.hints[fault] = quoted(sorted(faulty, key=lambda cell: -cells[cell]), 5)
            if role in ("event", "axle", "tire_group"):
                self.hints[fault] += f". Say what is meant with values.{self._column(role)} {self.sheet.section}"
            if (
                words
                or role in ("price", "tread_mm", "vehicle_id")
                or (role in ("km", "retreads") and self.layout.dated)
            ):
                cells_lost = counted(sum(cells[cell] for cell in faulty), "cell")
                message = f"{self.sheet.grid.name}: in {cells_lost}, {fault} ({shown}). The events count without it."
                self.sheet.alerts.append(Alert.caution("follow_up_cells_unread", self.sheet.grid.name, message))

    def _vehicles_to_parse(self) -> str:
        """Return the SQL condition for the vehicle ids to parse: all, if the settings or a list may respell them."""
        return "true" if self.vehicles or "vehicle_id" in self.sheet.settings.values else "NOT plain_id(vehicle_id)"

    def _vehicle_id(self, text: str) -> Parsed:
        if is_rounded(text):
            return None, "a spreadsheet has rounded the vehicle_id"
        plain = plain_id(text)
        return plain and self.vehicles.find(plain), None

    def _event(self, text: str) -> Parsed:
        key = word_key(text)
        if self.layout.columns("event") == ["scrapped"]:
            if key in YES or EVENTS.get(key) == "scrap" or (len(key) > 3 and possible_dates(text)):
                return "scrap", None
            return None, None if key in NO or not_given(text) else "scrapped is neither yes nor no"
        if not_given(text) and key != "x":
            return None, None
        if self.layout.kind != "events" and (key in STILL_ON or key == "new"):
            return None if self.layout.kind != "fitments" else "fit", None
        if key in ("running", "stillon"):
            return "inspect", None
        return EVENTS.get(key), None if key in EVENTS else "the event is unknown"

    def _group(self) -> Callable[[str], Parsed]:
        known = self.groups.all
        usual = known[0] if len(known) == 1 else None
        if not self.sheet.has("tire_group") and not usual:
            if not (usual := self.groups.find("default")):
                raise InputError(
                    f"{self.sheet.grid.name} has no column tire_group, and vehicle_classes has {listed(known)}. "
                    f'Add the column, or set constants.tire_group = "{known[0]}" {self.sheet.section}.'
                )
            self.sheet.notes.append("every tire is of the group 'default'")

        def read(text: str) -> Parsed:
            if found := self.groups.find(text):
                return found, None
            return (usual, None) if not_given(text) else (None, "no vehicle class has this tire_group")

        return read

    def _dates(self) -> None:
        cells = self._distinct("date")
        with self.sheet.locating_ambiguity():
            moments, order = read_dates(set(self._texts("date", cells).values()), self.sheet.date_order)
        if order:
            self.sheet.notes.append(f"dates have the {ORDERS[order]}")

        def read(text: str) -> Parsed:
            if not_given(text) or (self.layout.kind == "fitments" and word_key(text) in STILL_ON):
                return None, None
            moment = moments[text] or _middle(text)
            if moment.year < FIRST_YEAR if moment else is_no_date(text):
                return None, "the date is a placeholder"
            return moment, None if moment else "the date cannot be read"

        self._fill("date", read, cells)

    def _retreads(self) -> None:
        """Fill the lookup table of retread counts. In a column of life numbers, 1 is the new tread unless 0 occurs."""
        cells = self._distinct("retreads")
        numbers = {text: number(text, "," if "," in text else ".") for text in self._texts("retreads", cells).values()}
        lives = self.layout.columns("retreads") == ["life"] and self.sheet.has("life")
        offset = int(lives and 0 not in numbers.values())
        if lives:
            self.sheet.notes.append(f"life {offset} is the new tread")

        def read(text: str) -> Parsed:
            if name := LIFE_WORDS.get({"n": "new", "l1": "new"}.get(word_key(text), word_key(text))):
                return LIFE_COLUMNS.index(name), None
            value = numbers[text]
            if value is not None and math.isnan(value):
                return None, None
            usable = value is not None and value - offset in range(MAX_RETREADS + 1)
            return (int(value or 0) - offset, None) if usable else (None, f"the retreads are not 0 to {MAX_RETREADS}")

        self._fill("retreads", read, cells)

    def _distances(self) -> None:
        names = [name for name in self.layout.columns("km", "km_before") if name in self.sheet.columns]
        cells, plain = Counter({"": 0, "0": 0}), set[str]()
        for role in ("km", "km_before") if names else ():
            cells.update(self._distinct(role, f"NOT plain_number({role})"))
            sample = f"SELECT {role} FROM cells WHERE plain_number({role}) LIMIT 20000"
            plain |= {text for (text,) in self.connection.execute(sample).fetchall()}
        stated = [name for name in (*names, "odometer_km", "distance_km") if name in self.sheet.settings.units]
        name = (stated or names or ["odometer_km"])[0]
        unit = self.sheet.distance_unit(name, [index for name in names for index in self.sheet.columns[name]])
        texts = set(self._texts("km", cells).values())
        values = self.sheet.numbers(name, texts | (plain if any(map(tidy, texts - {"0"})) else set()), "count", unit)
        self.km_per_unit = UNITS[unit]

        def read(text: str) -> Parsed:
            value = values[text]
            if value is None or value < 0 or value > 1e9:
                return None, "the distance cannot be read"
            return None if math.isnan(value) else value, None

        self._fill("km", read, cells)


def _tire_id(text: str) -> Parsed:
    if is_rounded(text):
        return None, "a spreadsheet has rounded the tire_id"
    return (plain := plain_id(text)), None if plain else "the tire_id is empty"


def _axle(text: str) -> Parsed:
    """Return the axle in a text such as 'Drive 2', or else why it is rejected. A wheel such as 1LO names no axle."""
    if not_given(text):
        return None, None
    words = [word for word in re.findall(r"[a-z]{4,}", fold(text)) if word not in WHEEL_WORDS]
    axle = AXLES.get(word_key(text), AXLES.get(words[0]) if len(words) == 1 else None)
    return axle, None if axle else UNKNOWN_AXLE


def _wheel(text: str) -> str | None:
    """Return a key for the wheel position, "spare", or None if the text is empty or only names a kind of axle."""
    if _axle(text)[0] == "spare":
        return "spare"
    return None if not_given(text) or word_key(text) in AXLES else word_key(text)


def _middle(text: str) -> dt.datetime | None:
    """Return the middle of a month or a week, such as 'April 2023' or 2023-W07, or None if the text is neither."""
    span = None if text.isdigit() and len(text) != 6 else period(text)
    is_short = span and span.months == 1 and 1900 < span.year < 2200
    return dt.datetime.combine(span.middle, dt.time()) if span and is_short else None


def _clock(text: str) -> Parsed:
    moment = possible_dates(f"2000-01-01 {text}").get("")
    return ((moment - dt.datetime(2000, 1, 1)).seconds, None) if moment else (None, "the date cannot be read")
