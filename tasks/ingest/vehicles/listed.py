"""Read a list of vehicles."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...common.errors import InputError
from ...common.words import counted, not_given, suggestion, word_key
from ...reading.dates import ORDERS, is_no_date, read_dates
from ...reading.grid import Row
from ...reading.header import Form
from ...reading.periods import period
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..account import RowCounts
from ..follow_up.factors import PREFIX, factor_columns, level
from ..follow_up.frames import DATE
from ..ids import is_rounded, plain_id
from ..names import Names, says_total
from ..passed_over import state_alerts
from ..terms import STILL_ON, VEHICLES

TYPES = {"vehicle_id": "str", "vehicle_class": "str", "region": "str", "in_service": DATE, "out_of_service": DATE}
NO_VEHICLES = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
NEEDED = ("vehicle_id", "vehicle_class", "in_service")
FORM = Form(
    VEHICLES,
    ("vehicle_id", "in_service"),
    lambda sheet: [name for name in NEEDED if not sheet.has(name)],
    unnamed="vehicle_id",
)
FIRST_YEAR, LAST_YEAR = 1902, 2098  # beyond these lie the dates that programs write for none
EPOCH = dt.date(1970, 1, 1)  # and this is one too, as the end of a later vehicle
LONGEST_PLAN = 10  # years ahead; a later purchase with a year of two digits was made in the last century
LONGEST_PAUSE = 5  # years; a planned purchase this long after the one before it may be a slip


def read_vehicles(
    sheets: Sequence[Sheet], classes: Names | None, factors: Sequence[str]
) -> tuple[pd.DataFrame, list[RowCounts]]:
    """Read and check the vehicle list. Return its rows by id, with a column per factor, and each file's row counts."""
    problems, accounts = Problems(), []
    vehicles: dict[str, tuple[Sheet, str, tuple[Any, ...]]] = {}
    for sheet in sheets:
        used = repeated = 0
        with problems.noting():
            for place, row in _rows(sheet, classes, factors, problems):
                first_sheet, first, known = vehicles.setdefault(row[0], (sheet, place, row))
                if known is row or (sheet.settings.later_file_wins and first_sheet is not sheet):
                    vehicles[row[0]], used = (sheet, place, row), used + 1
                elif known == row:
                    repeated += 1
                else:
                    advice = "Keep one row for each vehicle, and give each vehicle an id of its own."
                    problems.add(f"{place}: '{row[0]}' has other values in {first}. {advice}", "twice")
        accounts.append(RowCounts(sheet, used, repeated))
    problems.stop_if_any()
    if not vehicles:
        raise InputError(f"{sheets[0].grid.name} has no rows. Give one row for each vehicle.")
    types = TYPES | {PREFIX + name: "str" for name in factors}
    frame = pd.DataFrame([row for *_, row in vehicles.values()], columns=list(types)).astype(types)
    for column in ("vehicle_class", "region", *list(types)[len(TYPES) :]):
        names = Names(frame[column].dropna())
        frame[column] = frame[column].map({text: names.find(text) for text in frame[column].dropna().unique()})
    return frame.astype(types).sort_values("vehicle_id", ignore_index=True), accounts


def _rows(
    sheet: Sheet, classes: Names | None, factors: Sequence[str], problems: Problems
) -> Iterator[tuple[str, tuple[Any, ...]]]:
    """Yield each valid row as its file and line, and its id, class, region, two dates and factor levels."""
    sheet.columns |= {name: indices for name in factors if (indices := factor_columns(sheet, name))}
    getters, rows = [sheet.getter(name) for name in (*TYPES, *factors)], []
    picked = list[list[str]]()
    for line, cells in sheet.rows():
        name, kind, _, first, *_ = texts = [get(cells) for get in getters]
        if sum(bool(cell.strip()) for cell in cells) == 1 and (" " in name or not any(map(str.isdigit, name))):
            sheet.passed_over["note"] += 1
        elif not first and (says_total(name) or says_total(kind)):
            sheet.passed_over["total"] += 1
        elif sheet.overflows(cells):
            advice = "Put quotes around a value with a separator."
            problems.add(f"{sheet.grid.at(line)}: the row has more cells than the header. {advice}", "wide")
        elif sheet.picked(cells):
            rows.append((line, texts))
            picked.append(cells)
    dates = _dates(sheet, rows)
    staying = [cells for cells, (_, left) in zip(picked, dates, strict=True) if not left]
    remedy = "If those vehicles have left the fleet, give the day in out_of_service. "
    sheet.alerts += state_alerts(sheet, lambda index: Counter(cells[index] for cells in staying), remedy)
    kinds = {kind: classes.find(kind) if classes else kind for kind in {texts[1] for _, texts in rows}}
    for (line, (name, kind, region, first, last, *levels)), days in zip(rows, dates, strict=True):
        place = sheet.grid.at(line)
        if fault := _name_fault(name, kind, classes if not kinds[kind] else None) or _date_fault(first, last, *days):
            problems.add(f"{place}: {fault[1]}", fault[0])
        else:
            region = "all" if not_given(region) and not region.isalpha() else region
            yield place, (plain_id(name), kinds[kind], region, *days, *map(level, levels))


def _dates(sheet: Sheet, rows: Sequence[Row]) -> list[tuple[dt.date | None, dt.date | None]]:
    """Return the days on which each row's vehicle joins and leaves. A year or a month stands for its middle."""
    texts = {text for _, cells in rows for text in cells[3:5] if not is_no_date(text)}
    spans = {
        text: span for text in texts if (span := period(text)) and span.months and FIRST_YEAR <= span.year <= LAST_YEAR
    }
    with sheet.locating_ambiguity():
        moments, order = read_dates(texts - set(spans), sheet.date_order)
    if order:
        sheet.notes.append(f"dates have the {ORDERS[order]}")
    days = {text: at.date() for text, at in moments.items() if at and FIRST_YEAR <= at.year <= LAST_YEAR}
    days |= {text: span.middle for text, span in spans.items()}
    if long := sorted(text for text, span in spans.items() if span.months > 1):
        count = counted(sum(text in long for _, cells in rows for text in cells[3:5]), "date")
        message = f"{sheet.grid.name}: {count} such as '{long[-1]}' name no day, so the middle of each period is used."
        sheet.alerts.append(Alert.note("vehicles_dates_coarse", sheet.grid.name, message))
    found, this_year = [], dt.date.today().year
    for line, (_, _, _, first, last, *_) in rows:
        joined, left = days.get(first), days.get(last)
        if joined and joined.year > this_year + LONGEST_PLAN and not re.search(r"\d{4}", first):
            message = (
                f"{sheet.grid.at(line)}: in_service '{first}' is read as {joined.year - 100}, and not {joined.year}. "
                "Write the year with four digits."
            )
            sheet.alerts.append(Alert.caution("vehicles_date_doubted", sheet.grid.name, message))
            joined = joined.replace(year=joined.year - 100)
        if joined and left and left < joined:
            ends, begins = (spans[last].last_day if last in spans else left), spans.get(first)
            if left == EPOCH and "1970" in last:
                left = None
            elif ends >= (begins.first_day if begins else joined):  # both lie in one year or month
                joined = left = left if begins else joined
        found.append((joined, left))
    sheet.alerts += _stray_plans(
        sheet, sorted((joined, line) for (joined, _), (line, _) in zip(found, rows, strict=True) if joined)
    )
    return found


def _stray_plans(sheet: Sheet, purchases: Sequence[tuple[dt.date, int]]) -> Iterator[Alert]:
    """Yield an alert for a planned purchase long after all others, since until then only listed ones are made."""
    for (before, _), (day, line) in pairwise(purchases):
        if day.year - max(before.year, dt.date.today().year - LONGEST_PAUSE // 2) > LONGEST_PAUSE:
            message = (
                f"{sheet.grid.at(line)}: a purchase is planned for {day.year}, and none since {before.year}, so no "
                "vehicle is replaced until then. Correct its year, or add the purchases in between."
            )
            yield Alert.caution("vehicles_date_doubted", sheet.grid.name, message)


def _name_fault(name: str, kind: str, lacking: Names | None) -> tuple[str, str] | None:
    """Return (kind, message) if the id or class is bad, else None. ``lacking`` is passed if the class is unknown."""
    if not plain_id(name):
        return "id", "vehicle_id is empty. Give each vehicle an id, a planned one too."
    if is_rounded(name):
        return "id", f"a spreadsheet has rounded the vehicle_id to '{name}'. Export the column as text."
    if not kind:
        return "class", "vehicle_class is empty. Name the class."
    if lacking:
        return "class", f"vehicle_classes has no class '{kind}'. {suggestion(kind, lacking.all)}"
    return None


def _date_fault(first: str, last: str, joined: dt.date | None, left: dt.date | None) -> tuple[str, str] | None:
    if not joined:
        cause = "is empty" if not_given(first) else f"is '{first}', which is no day"
        return "in", f"in_service {cause}. Give the day on which the vehicle joined the fleet, such as 2021-03-15."
    if not (left or not_given(last) or word_key(last) in STILL_ON or is_no_date(last) or "1970" in last):
        return "out", f"out_of_service is '{last}', which is no day. Give one such as 2027-03-15, or leave it empty."
    if left and left < joined:
        return "order", f"out_of_service ({left}) is before in_service ({joined}). Correct one of them."
    return None
