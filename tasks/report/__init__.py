"""The report and the workbook. A module for each section turns tables into ``blocks``, which ``page`` sets as HTML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from . import answer
from .page import render
from .run import Run
from .workbook import write_workbook

__all__ = ["demand_figure", "headline", "write_report"]


def write_report(
    folder: Path, tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None
) -> None:
    """Write report.html and forecast.xlsx into a run's folder. ``previous`` is the folder of the run before."""
    run = Run(tables, manifest, folder, previous)
    (folder / "report.html").write_text(render(run), encoding="utf-8")
    write_workbook(run, folder / "forecast.xlsx")


def headline(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> str:
    """The report's opening sentence."""
    return answer.headline(Run(tables, manifest))


def demand_figure(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> Figure:
    """The report's main chart. A notebook shows it as a cell's value, and ``savefig`` writes it to a file."""
    return answer.main_chart(Run(tables, manifest)).figure
