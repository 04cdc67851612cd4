"""Read all the tables of decisions."""

from collections.abc import Mapping

import pandas as pd

from ...reading.problems import Problems
from ...settings import Settings
from ..account import RowCounts
from ..finder import TableFinder
from ..names import Names
from ..overrides import OVERRIDES, read_overrides
from .events import SALES_EVENTS, read_events
from .prices import PRICES, read_prices
from .rows import Rows
from .slices import Slices
from .stock import STOCK, read_stock
from .supply import SUPPLY, read_supply


def read_decisions(
    finder: TableFinder, known: Mapping[str, Names], sales: pd.DataFrame, settings: Settings
) -> tuple[dict[str, pd.DataFrame], list[RowCounts]]:
    """Return each table's checked rows by its name, and each file's row counts. Raise InputError with all problems.

    ``known`` has the names in the vehicles' tables, and ``sales`` the periods of tire_sales in every scope.
    """
    slices, problems = Slices(known, sales[sales["scope"] == "own"], settings.sales.by), Problems()
    tables = SALES_EVENTS, PRICES, STOCK, SUPPLY, OVERRIDES
    events, prices, stock, supply, overrides = read = [
        Rows(finder, table, list(slices.known.values()), problems) for table in tables
    ]
    frames = {  # launches come first, since they add names that the other tables may use
        "sales_events": read_events(events, slices),
        "prices": read_prices(prices, slices),
        "stock": read_stock(stock, slices),
        "supply": read_supply(supply, slices),
        "overrides": read_overrides(overrides, slices, set(sales["scope"]), settings),
    }
    problems.stop_if_any()
    return frames, [account for rows in read for account in rows.accounts]
