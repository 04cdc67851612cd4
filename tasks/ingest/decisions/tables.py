"""Read all the tables of decisions."""

from collections.abc import Mapping
from functools import partial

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
    readers = [  # events come first, since launches add names that the other tables may use
        (SALES_EVENTS, read_events),
        (PRICES, read_prices),
        (STOCK, read_stock),
        (SUPPLY, read_supply),
        (OVERRIDES, partial(read_overrides, scopes=set(sales["scope"].unique()), settings=settings)),
    ]
    frames, accounts = {}, []
    for table, read in readers:
        rows = Rows(finder, table, list(slices.known.values()), problems)
        frames[table.name] = read(rows, slices) if rows.lines else table.frame()
        accounts += rows.accounts
    problems.stop_if_any()
    return frames, accounts
