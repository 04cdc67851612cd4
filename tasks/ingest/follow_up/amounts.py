"""Parse the prices and tread depths in tire records."""

import math
import re

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import fold
from ...reading.sheet import Sheet

Parsed = tuple[object, str | None]
"""A cell's value, and why it has none if it cannot be read."""

CURRENCY = r"(?:[a-z]{0,2}[$€£¥₹₩₺円]|usd|eur|gbp|brl|jpy|cad|aud|chf|mxn|inr|zar|sek|nok|dkk|pln|kr\.?|zł)"
MM_PER_32ND = 25.4 / 32
DEPTH_ENDINGS = {"32nds": r' ?(?:/ ?32(?:nds?)?|32nds?) ?(?:"|″|′′|”|in\.?|inch)?$', "mm": r" ?mm$"}
DEEPEST_MM = 40  # the deepest truck treads, made for quarries, have about 32 mm


def without_currency(text: str) -> str:
    return re.sub(rf"^{CURRENCY} ?| ?{CURRENCY}$|[.,]-$", "", fold(text))


def read_prices(sheet: Sheet, names: list[str], texts: set[str]) -> dict[str, Parsed]:
    """Map each text to (price, fault), ignoring currency signs. A price of 0, as of an original tire, is None."""
    bare = {text: without_currency(text) for text in texts}
    values = _numbers(sheet, names[0], set(bare.values()), "count")

    def meaning(value: float | None) -> Parsed:
        if value is None or value < 0:
            return None, "the price cannot be read" if value is None else "the price is below zero"
        return None if math.isnan(value) else value or None, None

    return {text: meaning(values[bare[text]]) for text in texts}


def read_depths(sheet: Sheet, names: list[str], texts: set[str], in_miles: bool) -> dict[str, Parsed]:
    """Map each text to (tread depth in mm, fault). A unit in the cell, as in 12/32, overrides the column's."""
    own = {text: unit for text in texts for unit, ending in DEPTH_ENDINGS.items() if re.search(ending, fold(text))}
    bare = {text: re.sub(DEPTH_ENDINGS[own[text]], "", fold(text)) if text in own else text for text in texts}
    values = _numbers(sheet, names[0], set(bare.values()), "small")
    plain = any(map(str.isdigit, "".join(texts - set(own))))
    usual = _depth_unit(sheet, names, set(own.values()), in_miles) if plain else "mm"

    def meaning(value: float | None, unit: str) -> Parsed:
        if value is None or math.isnan(value):
            return None, "the tread depth cannot be read" if value is None else None
        depth = round(value * (MM_PER_32ND if unit == "32nds" else 1), 3)
        return (depth, None) if 0 <= depth <= DEEPEST_MM else (None, f"the tread depth is not 0 to {DEEPEST_MM} mm")

    return {text: meaning(values[bare[text]], own.get(text, usual)) for text in texts}


def _depth_unit(sheet: Sheet, names: list[str], of_cells: set[str], in_miles: bool) -> str:
    """Return "mm" or "32nds": from the settings, the header or the cells, or else 32nds if distances are miles."""
    header = fold(" ".join(sheet.label(index) for name in names for index in sheet.columns.get(name, [])))
    unit = sheet.settings.units.get("tread_mm") or ("32nds" if "32" in header else "mm" if "mm" in header else None)
    if not unit and len(of_cells) == 1:
        unit = min(of_cells)
    if not unit:
        unit, other = ("32nds", "mm") if in_miles else ("mm", "32nds")
        message = (
            f"{sheet.grid.name}: the tread depths have no unit, and are read in {unit}. "
            f'If that is wrong, set units.tread_mm = "{other}" {sheet.section}.'
        )
        sheet.alerts.append(Alert.note("follow_up_depth_unit", sheet.grid.name, message))
    if unit == "32nds":
        sheet.notes.append("tread depths are in 32nds of an inch")
    return unit


def _numbers(sheet: Sheet, name: str, texts: set[str], kind: str) -> dict[str, float | None]:
    """Parse each text as a number. If the decimal mark is ambiguous, add an alert and return NaN for all."""
    try:
        return sheet.numbers(name, texts, kind, "ones")
    except InputError as error:
        message = f"{error} Until then, {name} is not used."
        sheet.alerts.append(Alert.caution("follow_up_cells_unread", sheet.grid.name, message))
        return dict.fromkeys(texts, math.nan)
