"""Reusing an earlier run's backtest. It is most of a run's time, and no scenario or override changes it."""

import hashlib
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any

import duckdb
import numpy as np
import pandas as pd
import scipy
from pyarrow import ArrowException

import mrpmodel

from ..common.alerts import Alert
from ..common.results import Results
from ..ingest.inputs import Inputs
from .results import read_frame
from .runs import StoredRun


def backtest_key(inputs: Inputs, as_of: date | None, draws: int) -> str:
    """Return a checksum of all that a backtest depends on. That includes today's date, by which inputs are screened."""
    files = inputs.reading.tables["input_files"][["table_name", "file", "sha256"]].to_numpy().tolist()
    read, settings = (
        [file for file in files if file[0] not in ("overrides", "stock", "supply")],
        inputs.settings.model_dump(exclude={"scenarios", "plant"}),
    )
    return hashlib.sha256(ascii([read, settings, as_of, draws, date.today(), _program()]).encode()).hexdigest()


def backtest_entry(key: str, tested: Results) -> dict[str, Any]:
    """Return what a manifest keeps of a backtest. The rest is in the run's tables."""
    return {
        "key": key,
        "tables": sorted(tested.tables),
        "alerts": [list(alert) for alert in tested.alerts],
    }


def stored_backtest(run: StoredRun | None, key: str) -> Results | None:
    """Return the run's backtest, if it has that key and can still be read."""
    if not run or (entry := run.manifest.get("backtest", {})).get("key") != key:
        return None
    try:
        tables = {name: read_frame(run.tables[name]).drop(columns="run_id") for name in entry["tables"]}
    except (KeyError, OSError, ArrowException):
        return None
    return Results(tables, tuple(map(Alert._make, entry["alerts"])))


@cache
def _program() -> list[str]:
    """Return a checksum of the source, which in a checkout changes under one version, and the libraries' versions."""
    tasks, source = Path(__file__).parents[1], hashlib.sha256()
    for folder, pattern in ((tasks, "*.py"), (Path(mrpmodel.__file__).parent, "*.py"), (tasks.parent / "sql", "*.sql")):
        for file in sorted(folder.rglob(pattern)):
            source.update(file.read_bytes())
    return [source.hexdigest(), *(library.__version__ for library in (duckdb, np, pd, scipy))]
