"""Finding earlier backtests to reuse. A backtest is most of a run's time, and new sales change little of it."""

from collections.abc import Sequence
from contextlib import suppress

import pandas as pd

from .results import UNREADABLE, read_frame
from .runs import StoredRun


def earlier_forecasts(run: StoredRun | None, held: Sequence[pd.DataFrame]) -> pd.DataFrame | None:
    """Return the rows of backtest_forecasts in a stored run, if they can be read, and in those ``held`` in memory."""
    tables, seen = list(held), set[str]()
    with suppress(*UNREADABLE):
        tables += [read_frame(run.tables["backtest_forecasts"])] if run else []
    for at, table in enumerate(tables):
        tables[at] = table[~table["checksum"].isin(seen)]
        seen |= set(table["checksum"].unique())
    return pd.concat(tables) if tables else None
