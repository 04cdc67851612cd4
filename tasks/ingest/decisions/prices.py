"""The table prices: list prices, and past or planned changes of them."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...common.words import fold, listed, quoted
from ...reading.sheet import Sheet
from ..follow_up.amounts import CURRENCY, without_currency
from .rows import DAY, DecisionTable, Line, Numbers, Rows, read_factors
from .slices import SLICE, Slices, check_one_row_each

FACTORS = 0.2, 10  # outside these, a factor is a percentage or a price
USUAL_FACTOR = 1.5  # a list price seldom moves more at once


def _read_money(sheet: Sheet, name: str, texts: Collection[str], beside: Collection[str]) -> Numbers:
    bare = {text: without_currency(text) for text in texts}
    unit = sheet.unit(name, sheet.columns.get(name, []), ["thousands"]) or "ones"
    values = sheet.numbers(name, set(bare.values()), "count", unit, beside)
    return {text: values[bare[text]] for text in texts}


PRICES = DecisionTable(
    "prices",
    {"price": float, "factor": float, "from_month": DAY, **dict.fromkeys(SLICE, "str")},
    needs=("price or factor",),
    numbers={"price": _read_money, "factor": read_factors},
    months=("from_month",),
)


def read_prices(rows: Rows, slices: Slices) -> pd.DataFrame:
    prices = rows.parsed(partial(_price, slices))
    check_one_row_each(prices, ["from_month", *SLICE], "prices for the same tires and month", rows.problems)
    _check_one_currency(rows)
    if far := prices.loc[(prices["factor"] > USUAL_FACTOR) | (prices["factor"] < 1 / USUAL_FACTOR), "place"].tolist():
        message = (
            f"{listed(far, most=3)}: factor moves the price by a third or more. It multiplies the price before it, "
            "so write 1.03 for a rise of 3%."
        )
        rows.sheets[0].alerts.append(Alert.caution("price_factor_large", "prices", message))
    return prices


def _price(slices: Slices, line: Line) -> dict[str, Any]:
    price = line.number(
        "price",
        lambda price: 0 < price < 1e12 and "%" not in line.texts["price"] and line.texts["price"][0] != "+",
        "Give the whole price of one tire, above 0. A change goes in the column factor",
    )
    factor = line.number(
        "factor",
        lambda factor: FACTORS[0] <= factor <= FACTORS[1] and line.texts["factor"][0] != "+",
        f"Give {FACTORS[0]} to {FACTORS[1]}: 1.05 is a rise of 5%, and 0.9 a cut of 10%",
    )
    if line.has("price") == line.has("factor"):
        found = "both price and factor are" if line.has("price") else "neither price nor factor is"
        raise ValueError(f"{found} given. Give one of them, or delete the row")
    month = line.months("from_month")[0].start_time if line.has("from_month") else None
    return {"price": price, "factor": factor, "from_month": month, **slices.of(line)}


def _check_one_currency(rows: Rows) -> None:
    """Add a problem if the column currency, or the signs beside the prices, show more than one currency."""
    stated = {fold(line.texts["currency"]): line for line in rows.lines if line.has("currency")}
    signs = ((re.search(rf"^{CURRENCY}|{CURRENCY}$", fold(line.texts["price"])), line) for line in rows.lines)
    for found in (stated, {sign[0]: line for sign, line in signs if sign}):
        if len(found) > 1:
            rows.problems.add(
                f"{list(found.values())[1].place}: prices are in several currencies, "
                f"{quoted(name.upper() for name in found)}. Convert them all to that of your sales."
            )
