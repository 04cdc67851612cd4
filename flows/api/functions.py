"""The two ways to get a Run: forecast it, or open a stored one."""

from collections.abc import Mapping
from datetime import date
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ...tasks.common.errors import InputError
from ...tasks.common.words import suggestion
from ...tasks.publish.runs import find_run, read_run
from ...tasks.publish.snapshot import Snapshot
from ...tasks.schema import TABLES
from ...tasks.settings.files import Files
from .. import pipeline
from ..arguments import as_of_day, check_draws, folder_or_url
from .run import Run

_BACKTESTS_KEPT = 8
_backtests: list[pd.DataFrame] = []  # of the latest calls


def predict(
    folder: str | PathLike[str] | None = None,
    *,
    settings: Mapping[str, Any] | None = None,
    as_of: str | date | None = None,
    draws: int | None = None,
    **tables: pd.DataFrame,
) -> Run:
    """Forecast from an input folder, from DataFrames, or from both. Nothing is printed, and no file is left.

    The backtest reuses each origin of a recent call whose inputs up to that day are the same.

    Args:
        folder: An input folder, or its URL.
        settings: The sections of tirecast.toml as a dict. They are merged over the folder's, key by key.
        as_of: Drop every fact dated after this day, such as "2020-12-31", and forecast from there.
        draws: Draws behind the intervals, in place of the setting. 0 leaves the intervals out.
        tables: Input tables by name, such as ``registrations=frame``. Each replaces that table of the folder.

    Raises:
        InputError: The message names the place, the cause and the remedy.
    """
    _check_inputs(folder, settings, tables)
    check_draws(draws, "draws")
    source, day = None if folder is None else folder_or_url(folder), as_of_day(as_of)
    source = source.resolve() if isinstance(source, Path) else source
    draws = None if draws is None else int(draws)  # numpy's integers cannot be written to the manifest
    with TemporaryDirectory(prefix="tirecast-") as scratch:
        given = {"frames": tables, "settings": settings}
        staged, fitted = pipeline.compute(
            source, Path(scratch), draws, day, pipeline.quiet_step, map, _backtests, **given
        )
        del _backtests[:-_BACKTESTS_KEPT]
        return Run(Snapshot.of(staged), fitted)


def load(out: str | PathLike[str], run_id: str | None = None) -> Run:
    """Open a stored run.

    Args:
        out: An output folder, or the folder of one run.
        run_id: Which run of an output folder: its id, or the start of it. By default, the newest.
    """
    stored = read_run(Path(out))
    if stored is None or not stored.id.startswith(run_id or ""):
        stored = find_run(Path(out), run_id or "latest")
    snapshot = Snapshot.of(stored)
    if not set(TABLES) <= set(stored.tables):
        with TemporaryDirectory(prefix="tirecast-") as scratch:  # staging adds the tables that an older run lacks
            snapshot = Snapshot.of(snapshot.stage(Path(scratch)))
    return Run(snapshot)


def _check_inputs(folder: object, settings: object, tables: Mapping[str, object]) -> None:
    if folder is None and not tables and not (isinstance(settings, Mapping) and settings.get("files")):
        raise InputError(
            "predict needs an input folder, or DataFrames as tire_sales=, or registrations= and vehicle_classes=."
        )
    if not isinstance(folder, str | PathLike | None):
        raise InputError(
            f"The first argument of predict is a folder's path, not a {type(folder).__name__}. "
            "Give each table by its name, as in registrations=frame."
        )
    for name, table in tables.items():
        if name not in Files.model_fields:
            known = [*Files.model_fields, "folder", "settings", "as_of", "draws"]
            raise InputError(f"predict has no table or argument named '{name}'. {suggestion(name, known)}")
        if not isinstance(table, pd.DataFrame):
            raise InputError(
                f"{name} must be a pandas DataFrame, not a {type(table).__name__}. "
                "Make one with pandas.DataFrame or pandas.read_csv, or put the file in an input folder."
            )
    if not isinstance(settings, Mapping | None):
        raise InputError("settings must be a dict of tirecast.toml's sections, such as {'forecast': {'years': 5}}.")
