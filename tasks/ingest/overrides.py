"""The table overrides: what a planner knows and the model cannot, such as a tender or a plant stop."""

import datetime
import math
import re
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..common.alerts import Alert
from ..common.words import suggestion, word_key
from ..reading.periods import part_of_year, period
from ..settings import Settings
from .decisions.rows import DAY, YEARS, DecisionTable, Line, Rows, read_factors
from .decisions.slices import SLICE, SPLITS, Slices, means_all
from .overlaps import check_conflicts
from .terms import SCOPES

PLAN = "plan"
"""The scenario that the overrides make."""
QUANTITIES = ["tires", "factor", "change"]
OVERRIDES = DecisionTable(
    "overrides",
    {
        **{"scope": "str", "year": int, "month": int, "months": int},  # the first month, and the length from it
        **dict.fromkeys(["from_month", "to_month"], DAY),  # only where the row states them
        **dict.fromkeys(SLICE, "str"),
        **dict.fromkeys(QUANTITIES, float),
        **{"reason": "str", "made_on": DAY},
    },
    needs=("year or from_month", "reason", "tires or factor or change"),
    counts=("tires", "change"),
    numbers={"factor": read_factors},
    months=("month", "from_month", "to_month"),
    days=("made_on",),
    filled=(*QUANTITIES, "reason"),
)
MOST_FACTOR = 10  # a larger one is a percentage, or a number of tires
ENDLESS = 12 * 400  # the months of an override with no to_month: from any accepted year, past any forecast


def read_overrides(rows: Rows, slices: Slices, scopes: set[str], settings: Settings) -> pd.DataFrame:
    """Return the checked overrides, where a null name means all.

    ``scopes`` are those in tire_sales. A row with no scope is about own sales if there are any, else the market.
    """
    for sheet in rows.sheets:
        if len(scopes) > 1 and any(line.sheet is sheet and not line.has("scope") for line in rows.lines):
            message = (
                f"{sheet.grid.name}: the overrides with no scope are taken to be about your own sales, and not the "
                'market. Give each the scope "own" or "market".'
            )
            sheet.alerts.append(Alert.caution("override_scope_assumed", sheet.grid.name, message))
    _add_unsold_names(rows, slices)
    overrides = rows.parsed(partial(_override, slices))
    check_conflicts(overrides, rows.problems)
    for name in settings.scenarios:
        if len(overrides) and word_key(name) == PLAN:
            cause = f"the overrides make the scenario {PLAN}. Rename this one"
            rows.problems.add(f"tirecast.toml, scenarios.{name}: {cause}.")
    return overrides


def overrides_until(overrides: pd.DataFrame, day: datetime.date, first_year: int) -> pd.DataFrame:
    """Return the overrides that reach ``first_year`` and were made by ``day``: at made_on, or else the period's end."""
    if overrides.empty:
        return overrides
    after = (
        np.datetime64("0000-01") + (12 * overrides["year"] + overrides["month"] + overrides["months"] - 1).to_numpy()
    )
    dated = overrides["made_on"].fillna(pd.Series(after.astype("datetime64[D]") - 1, overrides.index))
    return overrides[(dated <= pd.Timestamp(day)) & (after > np.datetime64(f"{first_year}-01"))]


def _add_unsold_names(rows: Rows, slices: Slices) -> None:
    """Make known, with a caution, each size or item not yet sold to which an override of own sales gives tires."""
    for line in rows.lines:
        gives_tires = any((line.numbers[name] or 0) > 0 for name in ("tires", "change"))
        is_own = slices.has_own_sales and SCOPES.get(word_key(line.texts["scope"]), "own") == "own"
        for column in ("tire_group", "item") if gives_tires and is_own else ():
            if slices.is_new(column, text := line.texts[column]):
                known = slices.known[column].all
                message = (
                    f"{line.place}: you have not sold the {column} '{text}', so the plan adds it as a new one. If it "
                    f"is misspelt, correct it. {suggestion(text, known) if known else ''}"
                )
                line.sheet.alerts.append(Alert.caution("override_name_unsold", "overrides", message.strip()))
                slices.add(column, [text])


def _override(slices: Slices, line: Line) -> dict[str, Any]:
    made_on, when = line.day("made_on"), _span(line) if line.has("from_month", "to_month") else _period(line)
    scope, names = slices.name(line, "scope") or ("own" if slices.has_own_sales else "market"), slices.of(line)
    for column in SPLITS:
        if names[column] and scope != "own":
            raise line.fault(column, f'The market is not forecast by {column}. Give the scope "own", or leave it empty')
    return {"scope": scope, **when, **names, **_quantity(line), "reason": line.texts["reason"], "made_on": made_on}


def _period(line: Line) -> dict[str, int]:
    """Parse a row's year, first month and length in months, or raise ValueError. A month may be a quarter or a date."""
    year = period(line.texts["year"])
    if not year or not year.months or year.year not in YEARS:
        raise line.fault("year", "Give one year, such as 2027, or a from_month in its place")
    month, months = year.month, year.months
    if not means_all(line.texts["month"]):
        if (dated := line.period("month")) and dated.year == year.year and dated.months:
            part = dated.month, dated.months
        elif not (part := part_of_year(line.texts["month"])):
            raise line.fault("month", f"Give a month of {year.year} from 1 to 12, a quarter such as Q3, or none")
        month, months = part
    if line.has("months"):
        months = int(found[1]) if (found := re.fullmatch(r"(\d\d?)([.,]0+)?", line.texts["months"])) else 0
        if not 1 <= months <= 13 - month:
            raise line.fault("months", f"Give 1 to {13 - month}, or use from_month and to_month")
    return {"year": year.year, "month": month, "months": months}


def _span(line: Line) -> dict[str, Any]:
    """Parse from_month and to_month, with the year, first month and length that they give, or raise ValueError."""
    if both := [name for name in ("year", "month", "months") if line.has(name)]:
        raise ValueError(f"from_month and to_month take the place of {both[0]}. Leave {both[0]} empty, or both of them")
    first, last = line.span()
    if last is None and line.has("tires", "change"):
        raise ValueError("tires and change are for a whole period, and this has no end. Give a to_month, or a factor")
    return {
        "year": first.year,
        "month": first.month,
        "months": ENDLESS if last is None else last.ordinal - first.ordinal + 1,
        "from_month": first.start_time,
        "to_month": None if last is None else last.start_time,
    }


def _quantity(line: Line) -> dict[str, float]:
    texts = line.texts
    values = {
        "tires": line.number(
            "tires",
            lambda tires: tires >= 0 and not texts["tires"].startswith("+") and "%" not in texts["tires"],
            "Give the slice's total, and not a change, which has its own column",
        ),
        "factor": line.number(
            "factor",
            lambda factor: 0 <= factor <= MOST_FACTOR and not texts["factor"].startswith("+"),
            f"Give 0 to {MOST_FACTOR}: 1.1 is 10% more, and 0.9 is 10% less",
        ),
        "change": line.number(
            "change", lambda _: "%" not in texts["change"], "Give the tires to add, such as 1500 or -200, or use factor"
        ),
    }
    given = [name for name, value in values.items() if not math.isnan(value)]
    if len(given) != 1:
        found = f"both {' and '.join(given[:2])} are" if given else "neither tires nor factor nor change is"
        raise ValueError(f"{found} given. Give one of them, or delete the row")
    if not texts["reason"]:
        raise ValueError("reason is empty. Say why the forecast is changed, so that the report can")
    return values
