"""The table supply: how long an order takes, in what lots it comes, and how seldom stock may run out."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

import pandas as pd

from ...common.errors import InputError
from ...common.words import fold
from ...reading.sheet import Sheet
from .rows import DecisionTable, Line, Numbers, Rows, read_factors
from .slices import SLICE, Slices, check_one_row_each

TERMS = ["lead_days", "service_level", "pack", "min_order"]
LONGEST_LEAD_DAYS = 730
SERVICE_LEVELS = 0.5, 0.9999  # below the first, it is likelier the chance of running out


def _read_days(sheet: Sheet, name: str, texts: Collection[str], beside: Collection[str]) -> Numbers:
    for label in map(sheet.label, sheet.columns.get(name, [])):
        if re.search(r"week|wk|month|hour|work|business|woche|monat|semana|semaine", fold(label)):
            raise InputError(
                f"{sheet.grid.at(sheet.header[0])}: '{label}' is not in calendar days. Convert it to them."
            )
    bare = {text: re.sub(r" ?(days?|d)$", "", fold(text)) for text in texts}
    values = sheet.numbers(name, set(bare.values()), "small", "ones", beside)
    return {text: None if re.search(r"[a-df-z%]", bare[text]) else values[bare[text]] for text in texts}


def _read_levels(sheet: Sheet, name: str, texts: Collection[str], beside: Collection[str]) -> Numbers:
    """Parse service levels, where 95 can only mean 95%."""
    values = read_factors(sheet, name, texts, beside)
    return {text: value and (round(value / 100, 9) if value > 1 else value) for text, value in values.items()}


SUPPLY = DecisionTable(
    "supply",
    {**dict.fromkeys(SLICE, "str"), **dict.fromkeys(TERMS, float)},
    needs=("lead_days",),
    counts=("pack", "min_order"),
    numbers={"lead_days": _read_days, "service_level": _read_levels},
)


def read_supply(rows: Rows, slices: Slices) -> pd.DataFrame:
    """Return the checked terms of supply. One that a row leaves empty is NaN."""
    supply = rows.parsed(partial(_terms, slices))
    check_one_row_each(supply, SLICE, "terms for the same tires", rows.problems)
    return supply


def _terms(slices: Slices, line: Line) -> dict[str, Any]:
    least, most = SERVICE_LEVELS
    return {
        **slices.of(line),
        "lead_days": line.number(
            "lead_days",
            lambda days: 0 <= days <= LONGEST_LEAD_DAYS,
            f"Give the days from an order to its delivery, 0 to {LONGEST_LEAD_DAYS}",
            needed=True,
        ),
        "service_level": line.number(
            "service_level",
            lambda level: least <= level <= most,
            f"Give the chance that an order lasts until the next arrives, {least} to {most}",
        ),
        "pack": line.whole("pack", 1),
        "min_order": line.whole("min_order", 0),
    }
