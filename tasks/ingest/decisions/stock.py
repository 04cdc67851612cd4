"""The table stock: tires and casings in the store at the end of the data, and open orders."""

import datetime
from collections import Counter
from functools import partial
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...common.words import listed, not_given, word_key
from .rows import DAY, DecisionTable, Line, Rows
from .slices import Slices

NAMES = ["region", "tire_group", "item", "product"]
STOCK = DecisionTable(
    "stock",
    {**dict.fromkeys(NAMES, "str"), "tires": float, "due": DAY},
    needs=("product", "tires"),
    counts=("tires",),
    days=("due",),
)


def read_stock(rows: Rows, slices: Slices) -> pd.DataFrame:
    """Return the checked stock. Rows add up, even equal ones, since two lots or orders may be alike."""
    seen, again = Counter[tuple[str, ...]](), []
    for line in rows.lines:
        seen[line.cells] += 1
        if seen[line.cells] == 2 and line.numbers["tires"]:
            again.append(line.place)
    if again:
        message = f"{listed(again, most=3)}: an earlier row is the same, and both count. Delete one if it is a copy."
        rows.sheets[0].alerts.append(Alert.caution("stock_rows_repeated", "stock", message))
    return rows.parsed(partial(_lot, slices), keep_repeats=True)


def stock_until(
    stock: pd.DataFrame, day: datetime.date, own_sales: pd.DataFrame, records_end: datetime.date | None
) -> tuple[pd.DataFrame, tuple[Alert, ...]]:
    """Return the stock as of a day. It is that at the end of the data, so before then there is none, and a caution."""
    if stock.empty:
        return stock, ()
    end = records_end
    if len(own_sales):
        year, month = divmod(int((12 * own_sales["year"] + own_sales["month"] + own_sales["months"]).max()) - 1, 12)
        end = datetime.date(year, month + 1, 1) - datetime.timedelta(days=1)
    if end is None or day >= end:
        return stock, ()
    message = f"stock is not used: it is that of {end}, when the data end, and this run is as of {day}."
    return stock[:0], (Alert.caution("stock_after_as_of", "stock", message),)


def _lot(slices: Slices, line: Line) -> dict[str, Any]:
    names = slices.of(line, NAMES)
    for column, text in line.texts.items():
        if column in NAMES and not (names[column] or not_given(text) or word_key(text).startswith("all")):
            raise line.fault(column, "Rows of stock add up, so a total would count twice. Delete it, or leave it empty")
    if names["product"] is None:
        raise line.fault("product", "Give new, retread or casing")
    if names["tire_group"] is None and len(slices.known["tire_group"].all) > 1:
        raise line.fault("tire_group", "Give the size of these tires, since one size cannot stand in for another")
    return {**names, "tires": line.whole("tires", 0, needed=True), "due": line.day("due")}
