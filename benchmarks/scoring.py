"""The scorer of the real markets, which lies beside the checkout, made to call any forecaster in this process."""

import contextlib
import importlib
import io
import sys
import tomllib
from collections.abc import Callable, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from timing import HERE

from tirecast.tasks.forecast.forecast import Baseline, forecast
from tirecast.tasks.ingest import ingest

FOLDER = HERE.parents[1] / "shared" / "markets"
Tables = Mapping[str, pd.DataFrame]
Forecaster = Callable[[Tables, str], pd.DataFrame]  # from tables and settings to the rows of demand_totals


def scorer(forecaster: Forecaster) -> Any:
    if not FOLDER.exists():
        print("| Real markets | not measured: their data are not beside the checkout | | |")
        sys.exit()
    sys.path.append(str(FOLDER))
    score: Any = importlib.import_module("score")
    score.run = lambda tables, settings, _: forecaster(tables, settings)
    return score


def real_markets() -> tuple[pd.DataFrame, pd.DataFrame]:
    return pd.read_csv(FOLDER / "markets.csv"), pd.read_csv(FOLDER / "sales.csv")


def scores(test: str, forecaster: Forecaster) -> dict[str, float]:
    """Each error of that test, as a share of the error of "same as last year"."""
    run_test = getattr(scorer(forecaster), test)
    with contextlib.redirect_stdout(io.StringIO()):
        return {name: ratio for name, (ratio, _) in run_test(*real_markets()).items()}


def baseline_of(tables: Tables, settings: str) -> Baseline:
    with TemporaryDirectory() as scratch:
        return forecast(ingest(None, Path(scratch), tables, tomllib.loads(settings)))
