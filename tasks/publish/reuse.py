"""Finding earlier backtests to reuse. A backtest is most of a run's time, and new sales change little of it."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import groupby
from typing import Any

import pandas as pd

from .results import UNREADABLE, read_frame
from .runs import StoredRun


def without_checksums(tables: Mapping[str, pd.DataFrame]) -> tuple[dict[str, pd.DataFrame], list[list[Any]]]:
    """Return the tables to store, and for the manifest each checksum of backtest_forecasts with its number of rows."""
    if (made := tables.get("backtest_forecasts")) is None:
        return dict(tables), []
    counts = [[checksum, len(list(rows))] for checksum, rows in groupby(made["checksum"].tolist())]
    return {**tables, "backtest_forecasts": made.drop(columns="checksum")}, counts


def with_checksums(stored: pd.DataFrame, manifest: Mapping[str, Any]) -> pd.DataFrame:
    """Return a run's table backtest_forecasts with the checksums from its manifest."""
    checksums = [checksum for checksum, count in manifest["backtest_checksums"] for _ in range(count)]
    return stored.drop(columns="run_id").assign(checksum=checksums)


def earlier_forecasts(run: StoredRun | None, held: Sequence[pd.DataFrame]) -> pd.DataFrame | None:
    """Return the rows of backtest_forecasts in a stored run, if they can be read, and in those ``held`` in memory."""
    tables, seen = list(held), set[str]()
    with suppress(*UNREADABLE):
        tables += [with_checksums(read_frame(run.tables["backtest_forecasts"]), run.manifest)] if run else []
    for at, table in enumerate(tables):
        tables[at] = table[~table["checksum"].isin(seen)]
        seen |= set(table["checksum"].unique())
    return pd.concat(tables) if tables else None
