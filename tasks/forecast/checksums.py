"""Checksums of all that a forecast as of a past day depends on, by which a backtest reuses earlier work."""

import hashlib
from datetime import date
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import scipy

import mrpmodel

from ..ingest.inputs import Inputs

_NEVER_READ = ("overrides", "stock", "supply")  # by a backtest
_WHERE_READ = ["series", "line", "place"]  # columns that say where a row came from
_WHERE_FROM = {"path", "url", "query"}  # the settings that say the same of a file


class Checksums:
    """Gives a checksum of the inputs as they were on any day. Later rows, scenarios and overrides do not change it."""

    def __init__(self, inputs: Inputs) -> None:
        settings, figures = inputs.settings, [table.figures for table in inputs.yearly.values() if table.figures.files]
        self._dated = [
            (one.rows["last_day"], _hashes(one.rows, _hashes(one.names)[one.rows["series"]])) for one in figures
        ]
        self._dated += [
            (rows["from_month"].fillna(pd.Timestamp.min.ceil("D")), _hashes(rows))
            for rows in (inputs.sales_events, inputs.prices)
        ]
        files = inputs.reading.tables["input_files"][["table_name", "sha256"]].to_numpy().tolist()
        undated = [
            (table, checksum, [one.model_dump(exclude=_WHERE_FROM) for one in getattr(settings.files, table)])
            for table, checksum in files
            if table not in (*inputs.yearly, "sales_events", "prices", *_NEVER_READ)
        ]
        stated = settings.model_dump(
            exclude={
                "scenarios": True,
                "plant": True,
                "runs": True,
                "files": True,
                "forecast": {"first_year", "years", "draws"},
            }
        )
        trusted = [(one.states("trust_figures"), one.states("units")) for one in figures]
        self._rest = ascii([undated, stated, trusted, date.today().year, _program()])  # screening knows this year

    def as_of(self, day: pd.Timestamp, *more: object) -> str:
        """Return the checksum of the inputs up to that day, and of anything ``more`` that the work depends on."""
        sums = [int(hashes[np.asarray(days <= day)].sum()) for days, hashes in self._dated]
        return hashlib.sha256(ascii([self._rest, sums, str(day), more]).encode()).hexdigest()[:20]


def _hashes(rows: pd.DataFrame, names: np.ndarray | int = 0) -> np.ndarray:
    """Return a number for each row that stands for its content."""
    return pd.util.hash_pandas_object(
        rows.drop(columns=_WHERE_READ, errors="ignore").assign(_names=names), index=False
    ).to_numpy()


@cache
def _program() -> list[str]:
    """Return a checksum of the source, which in a checkout changes under one version, and the libraries' versions."""
    tasks, source = Path(__file__).parents[1], hashlib.sha256()
    for folder, pattern in ((tasks, "*.py"), (Path(mrpmodel.__file__).parent, "*.py"), (tasks.parent / "sql", "*.sql")):
        for file in sorted(folder.rglob(pattern)):
            source.update(file.read_bytes())
    return [source.hexdigest(), *(library.__version__ for library in (duckdb, np, pd, scipy))]
