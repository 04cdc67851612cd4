"""The table overrides: what a planner knows and the model cannot, such as a tender or a plant stop."""

import datetime
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..common.alerts import Alert
from ..common.words import not_given, suggestion, word_key
from ..reading.dates import read_dates
from ..reading.header import Form
from ..reading.periods import Period, part_of_year, period
from ..reading.problems import Problems
from ..reading.sheet import Sheet
from ..settings import Settings
from .account import RowCounts
from .decisions import check_columns
from .finder import TableFinder
from .names import Names
from .overlaps import SLICE, check_conflicts
from .terms import KEYWORDS, OVERRIDES, TOTALS
from .yearly.unit_column import row_units

PLAN = "plan"
"""The scenario that the overrides make."""
QUANTITIES = ["tires", "factor", "change"]
TYPES = {
    **{"scope": "str", "year": int, "month": int, "months": int},  # the first month, and the length from it
    **dict.fromkeys(["from_month", "to_month"], "datetime64[s]"),  # only where the row states them
    **dict.fromkeys(SLICE, "str"),
    **dict.fromkeys(QUANTITIES, float),
    **{"reason": "str", "made_on": "datetime64[s]", "place": "str"},
}
NO_OVERRIDES = pd.DataFrame(columns=list(TYPES)).astype(TYPES)
MOST_FACTOR = 10  # a larger one is a percentage, or a number of tires
ENDLESS = 12 * 400  # the months of an override with no to_month: from any accepted year, past any forecast


def _lacking(sheet: Sheet) -> list[str]:
    needed = {
        "year or from_month": ["year", "from_month"],
        "reason": ["reason"],
        "tires or factor or change": QUANTITIES,
    }
    return [words for words, names in needed.items() if not sheet.has(*names)]


_FORM = Form(OVERRIDES, ("year", "product", "channel"), _lacking)


def read_overrides(
    finder: TableFinder, known: Mapping[str, Names], scopes: set[str], settings: Settings
) -> tuple[pd.DataFrame, list[RowCounts]]:
    """Read and check the table overrides. Return its rows, where a null name means all, and each file's row counts.

    ``scopes`` are those in tire_sales. A row with no scope is about own sales if there are any, else the market.
    """
    problems, accounts, found = Problems(), [], {}
    for sheet in finder.sheets("overrides", _FORM):
        with problems.noting():
            rows, before = list(_rows(sheet, known, problems)), len(found)
            if len(scopes) > 1 and any(row["scope"] is None for row in rows):
                message = (
                    f"{sheet.grid.name}: the overrides with no scope are taken to be about your own sales, and not the "
                    'market. Give each the scope "own" or "market".'
                )
                sheet.alerts.append(Alert.caution("override_scope_assumed", sheet.grid.name, message))
            for row in rows:
                row["scope"] = row["scope"] or ("own" if "own" in scopes else "market")
                found.setdefault(tuple(value for name, value in row.items() if name != "place"), row)
            accounts.append(RowCounts(sheet, len(found) - before, len(rows) - len(found) + before))
    overrides = pd.DataFrame(list(found.values()), columns=list(TYPES)).astype(TYPES)
    check_conflicts(overrides, problems)
    for name in settings.scenarios:
        if found and word_key(name) == PLAN:
            problems.add(f"tirecast.toml, scenarios.{name}: the overrides make the scenario {PLAN}. Rename this one.")
    problems.stop_if_any()
    return overrides, accounts


def overrides_until(overrides: pd.DataFrame, day: datetime.date, first_year: int) -> pd.DataFrame:
    """Return the overrides that reach ``first_year`` and were made by ``day``: at made_on, or else the period's end."""
    if overrides.empty:
        return overrides
    after = (
        np.datetime64("0000-01") + (12 * overrides["year"] + overrides["month"] + overrides["months"] - 1).to_numpy()
    )
    dated = overrides["made_on"].fillna(pd.Series(after.astype("datetime64[D]") - 1, overrides.index))
    return overrides[(dated <= pd.Timestamp(day)) & (after > np.datetime64(f"{first_year}-01"))]


def _rows(sheet: Sheet, known: Mapping[str, Names], problems: Problems) -> Iterator[dict[str, Any]]:
    get, rows, picked = {name: sheet.getter(name) for name in TYPES if name != "place"}, [], []
    for line, cells in sheet.rows():
        texts = {name: get[name](cells) for name in get}
        if not any(texts[name] for name in [*QUANTITIES, "reason"]):
            sheet.passed_over["unfilled row"] += 1
        elif sheet.overflows(cells):
            cause = "the row has more cells than the header. Put quotes around a value with a separator"
            problems.add(f"{sheet.grid.at(line)}: {cause}.", "overflow")
        elif sheet.picked(cells):
            rows.append((sheet.grid.at(line), texts))
            picked.append((line, cells))
    check_columns(sheet, _FORM, picked, known.values(), problems)
    distinct = {name: {texts[name] for _, texts in rows if not not_given(texts[name])} for name in get}
    counts = [*sheet.columns.get("tires", []), *sheet.columns.get("change", [])]
    units = [] if "tires" in sheet.settings.units else row_units(sheet, counts, picked)
    tires, changes = (_counts(sheet, name, [texts for _, texts in rows], units) for name in ("tires", "change"))
    unit = sheet.unit("factor", sheet.columns.get("factor", []), ["percent"]) or "ones"
    factors = sheet.numbers("factor", distinct["factor"], "small", unit, distinct["tires"])
    with sheet.locating_ambiguity():
        months = distinct["month"] | distinct["from_month"] | distinct["to_month"]
        dated = {text for text in months if not (text.isdigit() or part_of_year(text) or period(text))}
        days = read_dates(dated | distinct["made_on"], sheet.date_order)[0]
    for (place, texts), total, change in zip(rows, tires, changes, strict=True):
        try:
            if not (made_on := days.get(texts["made_on"])) and texts["made_on"] in days:
                raise ValueError(f"made_on is '{texts['made_on']}', which is no date. Write it as 2026-03-31")
            is_span = not (not_given(texts["from_month"]) and not_given(texts["to_month"]))
            yield {
                **(_parse_span(texts, days) if is_span else _parse_period(texts, days.get(texts["month"]))),
                **{name: _parse_name(name, texts[name], known) for name in ["scope", *SLICE]},
                **_quantity(texts, total, factors.get(texts["factor"], math.nan), change),
                **{
                    "reason": texts["reason"],
                    "made_on": made_on and made_on.replace(hour=0, minute=0, second=0),
                    "place": place,
                },
            }
        except ValueError as error:
            problems.add(f"{place}: {error}.", str(error))


def _counts(sheet: Sheet, name: str, rows: Sequence[Mapping[str, str]], units: Sequence[str]) -> list[float | None]:
    """Parse each row's tires in this column, in the row's unit or else the column's. NaN is empty, and None is bad."""
    cells, factors = ({row[column] for row in rows if not not_given(row[column])} for column in (name, "factor"))
    if not cells:
        return [math.nan] * len(rows)
    stated = sheet.settings.units.get("tires")
    unit = stated or sheet.unit(name, sheet.columns.get(name, []), ("thousands", "millions"), titles=True) or "ones"
    units = [own if own in ("ones", "thousands", "millions") else unit for own in units] or [unit] * len(rows)
    numbers = {unit: sheet.numbers(name, cells, "count", unit, factors) for unit in set(units)}
    return [numbers[unit].get(row[name], math.nan) for row, unit in zip(rows, units, strict=True)]


def _means_all(text: str) -> bool:
    return not_given(text) or word_key(text) in TOTALS


def _parse_period(texts: Mapping[str, str], day: datetime.date | None) -> dict[str, int]:
    """Parse a row's year, first month and length in months, or raise ValueError. A month may be a quarter or a date."""
    year, text = period(texts["year"]), texts["month"]
    if not year or not year.months or not 1900 <= year.year <= 2200:
        raise ValueError(f"year is '{texts['year']}'. Give one year, such as 2027, or a from_month in its place")
    month, months = year.month, year.months
    if not _means_all(text):
        dated = Period(day.year, day.month, 1) if day else period(text)
        if dated and dated.year == year.year and dated.months:
            part = dated.month, dated.months
        elif not (part := part_of_year(text)):
            raise ValueError(
                f"month is '{text}'. Give a month of {year.year} from 1 to 12, a quarter such as Q3, or none"
            )
        month, months = part
    if not not_given(length := texts["months"]):
        months = int(found[1]) if (found := re.fullmatch(r"(\d\d?)([.,]0+)?", length)) else 0
        if not 1 <= months <= 13 - month:
            raise ValueError(f"months is '{length}'. Give 1 to {13 - month}, or use from_month and to_month")
    return {"year": year.year, "month": month, "months": months}


def _parse_span(texts: Mapping[str, str], days: Mapping[str, datetime.datetime | None]) -> dict[str, Any]:
    """Parse from_month and to_month, with the year, first month and length that they give, or raise ValueError."""

    def months(name: str) -> tuple[pd.Period, pd.Period]:
        found = Period(day.year, day.month, 1) if (day := days.get(texts[name])) else period(texts[name])
        if not found or not found.months or not 1900 <= found.year <= 2200:
            raise ValueError(f"{name} is '{texts[name]}'. Give a month with its year, such as 2026-07")
        start = pd.Period(year=found.year, month=found.month, freq="M")
        return start, start + (found.months - 1)

    if both := [name for name in ("year", "month", "months") if not not_given(texts[name])]:
        raise ValueError(f"from_month and to_month take the place of {both[0]}. Leave {both[0]} empty, or both of them")
    first, last = months("from_month")[0], None if not_given(texts["to_month"]) else months("to_month")[1]
    if last is None and not (not_given(texts["tires"]) and not_given(texts["change"])):
        raise ValueError("tires and change are for a whole period, and this has no end. Give a to_month, or a factor")
    if last is not None and last < first:
        raise ValueError(f"to_month ({last}) is before from_month ({first}). Correct one of them")
    return {
        "year": first.year,
        "month": first.month,
        "months": ENDLESS if last is None else last.ordinal - first.ordinal + 1,
        "from_month": first.start_time,
        "to_month": None if last is None else last.start_time,
    }


def _parse_name(column: str, text: str, known: Mapping[str, Names]) -> str | None:
    if column in KEYWORDS:
        found, choices = KEYWORDS[column].get(word_key(text)), list(dict.fromkeys(KEYWORDS[column].values()))
    else:
        names = known.get(column, Names())
        found, choices = names.find(text) if text else None, names.all
    if found is None and not (not_given(text) if column == "scope" else _means_all(text)):
        raise ValueError(f"there is no {column} '{text}'. {suggestion(text, choices)} Correct it, or leave it empty")
    return found


def _quantity(
    texts: Mapping[str, str], tires: float | None, factor: float | None, change: float | None
) -> dict[str, float | None]:
    if tires is None or tires < 0 or texts["tires"].startswith("+") or "%" in texts["tires"]:
        raise ValueError(
            f"tires is '{texts['tires']}'. Give the slice's total, and not a change, which has its own column"
        )
    if factor is None or factor < 0 or factor > MOST_FACTOR or texts["factor"].startswith("+"):
        raise ValueError(
            f"factor is '{texts['factor']}'. Give 0 to {MOST_FACTOR}: 1.1 is 10% more, and 0.9 is 10% less"
        )
    if change is None or "%" in texts["change"]:
        raise ValueError(f"change is '{texts['change']}'. Give the tires to add, such as 1500 or -200, or use factor")
    given = {
        name: value for name, value in zip(QUANTITIES, (tires, factor, change), strict=True) if not math.isnan(value)
    }
    if len(given) != 1:
        found = f"both {' and '.join(list(given)[:2])} are" if given else "neither tires nor factor nor change is"
        raise ValueError(f"{found} given. Give one of them, or delete the row")
    if not texts["reason"]:
        raise ValueError("reason is empty. Say why the forecast is changed, so that the report can")
    return {name: given.get(name) for name in QUANTITIES}
