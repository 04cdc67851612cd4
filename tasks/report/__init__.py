"""The report and the workbook, which show a run's tables and decide nothing.

``sections`` turns the tables into text, tables and ``charts``. ``page`` writes those as HTML, and ``workbook`` writes
the Excel file.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from .page import render
from .run_tables import RunTables
from .sections import answer, own
from .workbook import write_workbook

__all__ = ["demand_figure", "headline", "write_report"]


def write_report(
    folder: Path, tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None
) -> None:
    """Write report.html and forecast.xlsx into a run's folder. ``previous`` is the folder of the run before."""
    run = RunTables(tables, manifest, folder, previous)
    (folder / "report.html").write_text(render(run), encoding="utf-8")
    write_workbook(run, folder / "forecast.xlsx")


def headline(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> str:
    """The report's opening sentence."""
    return answer.headline(RunTables(tables, manifest))


def demand_figure(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> Figure:
    """The report's main chart. A notebook shows it as a cell's value, and ``savefig`` writes it to a file."""
    run = RunTables(tables, manifest)
    return (own.own_chart(run.own) if run.own else answer.main_chart(run)).figure
