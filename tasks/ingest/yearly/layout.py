"""Which columns hold figures, and what the header says about each: its year, its class, what it counts."""

import re
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import NamedTuple

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import fold, not_given, word_key
from ...reading.header import Form, label_keys
from ...reading.periods import is_period, part_of_year
from ...reading.sheet import Sheet
from ..names import Names, says_total
from ..terms import FLEET_ACTIVITY, KEYWORDS, NAMES

PERIOD_NAMES = ("year", "date", "month", "quarter", "week")
FLOWS = ("new_registrations", "tires")  # the measures that add up over time
LEVELS = ("index", "value")  # those that are averaged over time, and never add up over regions
DETAILS = ("item", "customer")  # the dimensions that only own sales have
OWN_DEFAULTS = {"product": "new", "channel": "replacement"}  # for own sales with no such column
ACROSS = ' If regions run across the columns, set across = "region".'
SAYS_IN_USE = re.compile(r"in use|in operation|in service|\bstock\b|\bparc\b|end of|year.end|bestand|circulante|保有")
SAYS_NEW = re.compile(r"\bnew|first time|first reg|\bsales|\bsold|neuzulass|licenciament|matricula|新規|新車")


class Spec(NamedTuple):
    """The specification of a table of figures by period (such as registrations): its dimensions and measures."""

    table: str
    dimensions: tuple[str, ...]
    measures: tuple[str, ...]
    needed: tuple[str, ...]  # the dimensions that have no default
    known: Mapping[str, Names] = {}  # the names that a dimension may take, where another table lists them
    scope: str | None = None  # of sales whose rows do not say, if the settings state it or there are no vehicles
    by: tuple[str, ...] = ()  # those of DETAILS by which own sales are kept apart
    own: bool = False  # set to name the rows of own sales, which may have names that no other table knows

    @property
    def of_one_fleet(self) -> bool:
        """Return whether rows may name a fleet's vehicles. Its zeros are then parked vehicles, not missing data."""
        return "vehicle_id" in self.dimensions and bool(self.known.get("vehicle_id", Names()).all)

    @property
    def form(self) -> Form:
        names = FLEET_ACTIVITY if self.of_one_fleet else NAMES[self.table]
        return Form(names, (*PERIOD_NAMES, *self.dimensions), partial(_lacking, self), ACROSS)

    def name(self, dimension: str, text: str) -> str | None:
        """Return the standard keyword or known name that the text matches in this dimension, or None."""
        if dimension in KEYWORDS:
            return next((KEYWORDS[dimension][key] for key in label_keys(text) if key in KEYWORDS[dimension]), None)
        return self.known[dimension].find(text) if dimension in self.known else None


Facets = dict[str, str]
"""What a column's header says of its figures, under 'year', 'month', 'measure' and the names of the dimensions."""


def years_run_down(sheet: Sheet) -> bool:
    """Return whether the periods are in a column, one to a row, and not across the header."""
    across = (is_period(text) for label in sheet.labels for text in label[-1:])
    return sheet.has("year", "date") or (sheet.has("month", "quarter", "week") and not any(across))


def figure_columns(yearly: Spec, sheet: Sheet) -> dict[int, Facets]:
    """Map the index of each column of figures to what its header says of it, such as a year, class or measure."""
    _tell_vehicles_from_classes(yearly, sheet)
    _take_amount_for_quantity(sheet)
    _find_unnamed_keys(yearly, sheet)
    keys = {index for name in (*PERIOD_NAMES, *yearly.dimensions, "measure") for index in sheet.columns.get(name, [])}
    found = {index: _facets(yearly, sheet, index) for index in range(len(sheet.labels)) if index not in keys}
    for name in (*yearly.measures, "value"):
        if name in sheet.settings.columns:  # the user has said which columns count: no other is guessed at
            named = {index for other in (*yearly.measures, "value") for index in sheet.columns.get(other, [])}
            found = {index: facets for index, facets in found.items() if index in named}
    found = {index: facets for index, facets in found.items() if facets}
    if not years_run_down(sheet):
        found = {index: facets for index, facets in found.items() if "year" in facets}
    for name in ("measure", *yearly.dimensions):
        if any(name in facets for facets in found.values()):
            if name == "measure" and all(len(facets) == 1 for facets in found.values() if name in facets):
                fuller = {index: facets for index, facets in found.items() if facets.keys() - {"measure", "value"}}
                if fuller and not all(map(sheet.has, yearly.needed)):
                    found = fuller  # classes across, beside a total that goes by the measure's name
                    continue
            found = {index: facets for index, facets in found.items() if name in facets}
    return found


def _tell_vehicles_from_classes(yearly: Spec, sheet: Sheet) -> None:
    """Take a fleet's column 'Vehicle' for the class if it names classes, and a column 'Unit' of units for neither."""
    if yearly.of_one_fleet and "vehicle_id" not in sheet.settings.columns:
        for index in sheet.columns.get("vehicle_id", [])[:1]:
            meant = map(sheet.translation("vehicle_class"), sheet.first_cells(index))
            has_classes = not sheet.has("vehicle_class") and any(yearly.name("vehicle_class", cell) for cell in meant)
            if sheet.holds_units(index):
                del sheet.columns["vehicle_id"]
            elif word_key(sheet.label(index)) == "vehicle" and has_classes:
                sheet.columns["vehicle_class"] = sheet.columns.pop("vehicle_id")


def _take_amount_for_quantity(sheet: Sheet) -> None:
    """Take a column 'Amount' for the tires if the sales have no other quantity."""
    indices = [] if "amount" in sheet.settings.columns or sheet.has("tires") else sheet.columns.get("amount", [])
    if indices and all("amount" in chain(*map(label_keys, sheet.labels[index])) for index in indices):
        sheet.columns["tires"] = sheet.columns.pop("amount")


def _find_unnamed_keys(yearly: Spec, sheet: Sheet) -> None:
    """Map unrecognised columns to year, class or the like in ``sheet.columns`` if their cells hold such values."""
    below = [cells for line, cells in sheet.grid.head if line > sheet.header[0]][:30]
    across = any(label and is_period(text) for label in sheet.labels for text in label)
    for name in (*yearly.measures, "value"):  # 'fleet' may head the fleets' names
        for index in sheet.columns.get(name, []) if name not in sheet.settings.columns else []:
            cells = [cells[index] for cells in below[1:] if len(cells) > index and not not_given(cells[index])]
            if cells and not re.search(r"\d", "".join(cells)) and word_key(name) not in label_keys(sheet.label(index)):
                sheet.columns.pop(name, None)
                sheet.labels[index] = ()
    if not below or sheet.settings.across or len(sheet.labels) < 2:
        return
    for index in range(min(3, len(sheet.labels))):
        if any(index in indices for indices in sheet.columns.values()) or _facets(yearly, sheet, index):
            continue
        cells = [cells[index] for cells in below if len(cells) > index and cells[index].strip()]
        if not across and not years_run_down(sheet):
            if cells and sum(map(is_period, cells)) > 0.8 * len(cells):
                sheet.columns["year"] = [index]
        elif (across or not sheet.labels[index]) and (name := _key_column_of(yearly, sheet, cells)):
            sheet.columns[name] = [index]


def _key_column_of(yearly: Spec, sheet: Sheet, cells: list[str]) -> str | None:
    """Return the name of the missing key column whose known values are among these cells. Any word may be a driver."""
    listed = [name for name in yearly.dimensions if name in yearly.known]
    for name in (*yearly.needed, *(["measure"] if len(yearly.measures) > 1 else []), *listed):
        meaning = sheet.translation(name)
        known = any(yearly.name(name, meaning(cell)) for cell in cells)
        if not sheet.has(name) and (known or (name == "driver" and re.search(r"[^\W\d]{3}", " ".join(cells[:1])))):
            return name
    return None


def _facets(yearly: Spec, sheet: Sheet, index: int) -> Facets:
    facets = next(({"measure": name} for name in yearly.measures if index in sheet.columns.get(name, [])), {})
    facets |= {"value": ""} if index in sheet.columns.get("value", []) else {}
    open_names = [name for name in yearly.dimensions if not sheet.has(name) and name not in ("scope", *DETAILS)]
    open_names += ["measure"] if len(yearly.measures) > 1 else []
    for text in reversed(sheet.labels[index]):
        names = [name for name in open_names if name != "vehicle_id" or years_run_down(sheet) or not is_period(text)]
        if said := _names_in(yearly, sheet, text, names):
            facets = said | facets
        elif "year" not in facets and is_period(text) and not years_run_down(sheet):
            facets["year"] = text
        elif not sheet.has("month", "quarter") and not text.isdigit() and part_of_year(text):
            facets.setdefault("month", text)
        elif sheet.settings.across and text == sheet.labels[index][0 if "measure" in facets else -1]:
            facets.setdefault(sheet.settings.across, sheet.translation(sheet.settings.across)(text))
    if "driver" in open_names and not facets and years_run_down(sheet) and _holds_numbers(sheet, index):
        facets["driver"] = sheet.translation("driver")(sheet.label(index))
    if facets.get("product") == "retread" and "channel" in open_names:
        facets.setdefault("channel", "replacement")
    return facets


def _holds_numbers(sheet: Sheet, index: int) -> bool:
    cells = [cells[index] for line, cells in sheet.grid.head if line > sheet.header[0] and len(cells) > index]
    given = [cell for cell in cells if not not_given(cell)]
    return bool(sheet.labels[index]) and all(re.match(r"\W*\d", cell) for cell in given[1:])


def _names_in(yearly: Spec, sheet: Sheet, text: str, dimensions: list[str]) -> Facets:
    """Return the one or two names in a header by dimension, as class and measure in 'Trucks in use'."""

    def one(words: str) -> Facets:
        meant = ((name, sheet.translation(name)(words)) for name in dimensions)
        return next(({name: found} for name, text in meant if (found := yearly.name(name, text))), {})

    words = re.split(r"[\s_,:/]+| - ", text)
    cuts = range(1, len(words)) if len(words) < 8 else []
    pairs = (one(" ".join(words[:cut])) | one(" ".join(words[cut:])) for cut in cuts)
    return one(text) or next((pair for pair in pairs if len(pair) == 2), {})


def _lacking(yearly: Spec, sheet: Sheet) -> list[str]:
    columns = figure_columns(yearly, sheet)
    said = {name for facets in columns.values() for name in facets}
    lacking = [] if years_run_down(sheet) or "year" in said else ["year"]
    if "year" in said and not years_run_down(sheet) and not _is_row_of_years(sheet, columns):
        lacking = ["year"]
    for name in yearly.needed:
        only_one = name in yearly.known and len(yearly.known[name].all) == 1
        may_be_own = name in OWN_DEFAULTS and (yearly.scope == "own" or _says_own(yearly, sheet))
        if not (sheet.has(name) or name in said or only_one or may_be_own):
            lacking.append(name)
    if not (columns or sheet.has(*yearly.measures) or (lacking == ["year"] and sheet.has("value"))):
        lacking.append(" or ".join(yearly.measures))
    return lacking


def _says_own(yearly: Spec, sheet: Sheet) -> bool:
    """Return whether the first rows, or a constant, give the scope own and no other."""
    cells = [cell for index in sheet.columns.get("scope", []) for cell in sheet.first_cells(index)]
    texts = set(map(sheet.translation("scope"), cells)) or {sheet.settings.constants.get("scope", "")}
    return {yearly.name("scope", text) for text in texts} == {"own"}


def _is_row_of_years(sheet: Sheet, columns: dict[int, Facets]) -> bool:
    """Return whether the header really is a row of years, not a title or data: it holds no other number."""
    others = [label[-1] for index, label in enumerate(sheet.labels) if label and index not in columns]
    return not any(re.fullmatch(r"[\d.,]+", text) for text in others) and (len(columns) > 1 or bool(sheet.columns))


def default_measure(yearly: Spec, sheet: Sheet) -> str:
    """Return the measure where no header or column names it: from the settings, or else from the titles' words."""
    if len(yearly.measures) == 1:
        return yearly.measures[0]
    if sheet.settings.measure:
        return sheet.settings.measure
    corner = [label[-1] for label in sheet.labels[:1] if label]
    words = fold(" ".join([*sheet.titles, *corner, sheet.grid.name, sheet.grid.form]).replace("_", " "))
    in_use, new = SAYS_IN_USE.search(words), SAYS_NEW.search(words)
    measure = "in_use" if in_use and not new else "new_registrations"
    sheet.notes.append(f"the figures are {measure}")
    if in_use and new:
        raise InputError(
            f"{sheet.grid.name}: its titles speak of both new vehicles and vehicles in use. "
            f'Set measure = "new_registrations" or "in_use" {sheet.section}.'
        )
    if not new:
        message = (
            f"{sheet.grid.name}: no header says what the figures count, so they are read as {measure}. "
            f"Set measure {sheet.section} to confirm or change that."
        )
        sheet.alerts.append(Alert.caution("file_measure_assumed", sheet.grid.name, message))
    return measure


def stray_columns(sheet: Sheet, columns: dict[int, Facets]) -> list[int]:
    """Return the indices of the columns that are not read as keys or figures, and are not totals."""
    taken = {index for indices in sheet.columns.values() for index in indices} | {index for index, _ in sheet.picks}
    free = set(range(len(sheet.labels))) - {*taken, *columns}
    return [index for index in sorted(free) if not any(map(says_total, sheet.labels[index]))]
