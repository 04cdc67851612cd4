"""The report and the workbook. A module for each section turns tables into ``blocks``, which ``page`` sets as HTML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .page import render
from .run import Run
from .workbook import write_workbook

__all__ = ["write_report"]


def write_report(
    folder: Path, tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None
) -> None:
    """Write report.html and forecast.xlsx into a run's folder. ``previous`` is the folder of the run before."""
    run = Run(folder, tables, manifest, previous)
    (folder / "report.html").write_text(render(run), encoding="utf-8")
    write_workbook(run, folder / "forecast.xlsx")
