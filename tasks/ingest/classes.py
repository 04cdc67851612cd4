"""Read and check the table vehicle_classes."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import name_key, names_a_size, not_given
from ..reading.header import Form
from ..reading.numbers import number
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from .account import RowCounts
from .names import Names, says_total
from .terms import VEHICLE_CLASSES


class Range(NamedTuple):
    low: float
    high: float
    meaning: str


TIRES = ["steer_tires", "drive_tires", "trailer_tires"]
RANGES = {
    **dict.fromkeys(TIRES, Range(0, 200, "the tires on one vehicle, or 0")),
    "mean_life_years": Range(0.5, 100, "a vehicle's mean life in years"),
    "life_shape": Range(0.2, 50, "the Weibull shape, which is usually 2 to 4"),
    "annual_km": Range(100, 1_000_000, "the distance that a new vehicle drives in a year"),
    "km_decline": Range(0, 0.9, "a share, such as 0.05 or 5%"),
}
# Beyond these, as rules of thumb, a figure more likely has a digit too many or is in thousands.
PLAUSIBLE = {"steer_tires": (0, 8), "drive_tires": (0, 16), "trailer_tires": (0, 48), "annual_km": (1000, math.inf)}
TYPES = {"vehicle_class": "str", "tire_group": "str"} | dict.fromkeys(RANGES, float)
NO_CLASSES = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
SEVERAL = re.compile(r"[;|+&]|, | / | and | or ")
FORM = Form(
    VEHICLE_CLASSES,
    ("vehicle_class",),
    lambda sheet: [name for name in ["vehicle_class", *TIRES] if not sheet.has(name)],
    unnamed="vehicle_class",
)


def read_classes(sheets: Sequence[Sheet]) -> tuple[pd.DataFrame, list[RowCounts]]:
    problems, accounts = Problems(), []
    classes: dict[str, tuple[str, tuple[str | float | None, ...]]] = {}
    for sheet in sheets:
        used = repeated = 0
        with problems.noting():
            for place, row in _rows(sheet, problems):
                first, known = classes.setdefault(key := name_key(str(row[0])), (place, row))
                if known is row or (sheet.settings.later_file_wins and not first.startswith(f"{sheet.grid.name},")):
                    classes[key], used = (place, row), used + 1
                elif known[2:] == row[2:] and name_key(str(known[1])) == name_key(str(row[1])):
                    repeated += 1
                elif name_key(str(known[1])) != name_key(str(row[1])):
                    problems.add(
                        f"{place}: '{row[0]}' has another tire_group in {first}. Keep one row for each class, and give "
                        "its sizes in the table size_mix, with the columns vehicle_class, tire_group and share."
                    )
                else:
                    problems.add(f"{place}: '{row[0]}' has other values in {first}. Keep one row for each class.")
        accounts.append(RowCounts(sheet, used, repeated))
    problems.stop_if_any()
    if not classes:
        raise InputError(f"{sheets[0].grid.name} has no rows. Give one row for each vehicle class.")
    frame = pd.DataFrame([row for _, row in classes.values()], columns=["vehicle_class", "tire_group", *RANGES])
    frame["tire_group"] = frame["tire_group"].map(Names(frame["tire_group"]).find)
    return frame.astype(dict.fromkeys(RANGES, float)), accounts


def _rows(sheet: Sheet, problems: Problems) -> Iterator[tuple[str, tuple[str | float | None, ...]]]:
    """Yield each valid row as its file and line, and its class, tire group and numbers (None where not given)."""
    get = {name: sheet.getter(name) for name in ["vehicle_class", "tire_group", *RANGES]}
    rows = []
    for line, cells in sheet.rows():
        if not any(get[name](cells)[-1:].isdigit() for name in RANGES if name in sheet.columns) and (
            sum(bool(cell.strip()) for cell in cells) == 1 or not any(get[name](cells) for name in TIRES)
        ):
            sheet.passed_over["note"] += 1
        elif sheet.picked(cells):
            rows.append((line, cells))
    steer = [number(get["steer_tires"](cells).replace(",", "."), ".") or 0 for _, cells in rows]
    if len(rows) > 1 and says_total(get["vehicle_class"](rows[-1][1])) and not abs(sum(steer[:-1]) - steer[-1]) > 1e-6:
        sheet.passed_over["total"] += 1
        rows.pop()
    trusted = sheet.settings.trust_figures
    texts = {name: {get[name](cells) for _, cells in rows} for name in RANGES}
    values = {name: _numbers(sheet, name, texts) for name in RANGES}
    for line, cells in rows:
        place, name, group = sheet.grid.at(line), get["vehicle_class"](cells), get["tire_group"](cells)
        if sheet.overflows(cells):
            problems.add(
                f"{place}: the row has more cells than the header. Put quotes around a value with a separator."
            )
            continue
        if not name:
            problems.add(f"{place}: vehicle_class is empty. Name the class, or delete the row.")
            continue
        if sum(map(names_a_size, SEVERAL.split(group))) > 1:
            message = (
                f"{place}: the tire_group '{group}' names several sizes, which are forecast as one. To forecast each, "
                "give them in the table size_mix, with the columns vehicle_class, tire_group and share."
            )
            sheet.alerts.append(Alert.caution("fleet_sizes_together", name, message))
        numbers = []
        for column, (low, high, meaning) in RANGES.items():
            value = values[column][text := get[column](cells)]
            if value is not None and math.isnan(value):
                if column in TIRES and text.strip("-–—"):
                    problems.add(f"{place}: {column} is '{text}'. Give {meaning}.", column)
                elif column in TIRES:
                    message = f"{sheet.grid.name}: an empty {column} is taken as 0."
                    sheet.alerts.append(Alert.caution("fleet_tires_empty", sheet.grid.name, message))
                value = 0.0 if column in TIRES else None
            elif value is None or not low <= value <= high:
                cause = "which is not a number" if value is None else f"outside {low:,} to {high:,}"
                problems.add(f"{place}: {column} is '{text}', {cause}. Give {meaning}.", column)
            elif column in PLAUSIBLE and not (PLAUSIBLE[column][0] <= value <= PLAUSIBLE[column][1] or trusted):
                advice = 'set units.annual_km = "thousands"' if column == "annual_km" else "check its digits"
                message = (
                    f"{place}: {column} is '{text}', which few road vehicles have. It is used, so {advice}, or else "
                    f"set trust_figures = true {sheet.section}."
                )
                sheet.alerts.append(Alert.caution("fleet_class_unusual", name, message))
            numbers.append(value)
        if numbers[:3] == [0, 0, 0]:
            message = f"{place}: '{name}' has no tires on any axle, so it adds no demand."
            sheet.alerts.append(Alert.caution("fleet_no_tires", name, message))
        yield place, (name, "default" if not_given(group) and not group.isalpha() else group, *numbers)


def _numbers(sheet: Sheet, name: str, texts: dict[str, set[str]]) -> dict[str, float | None]:
    indices = sheet.columns.get(name, [])
    beside = [text for other in texts if other != name for text in texts[other]]
    if name == "annual_km":
        return sheet.numbers(name, texts[name], "count", sheet.distance_unit(name, indices), beside)
    return sheet.numbers(name, texts[name], "small", sheet.unit(name, indices, ["percent"]) or "ones", beside)
