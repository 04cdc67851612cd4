"""The report, the explorer and the workbook, which show a run's tables and decide nothing.

``sections`` turns the tables into text, tables and ``charts``. ``page`` writes those as HTML, and ``workbook`` writes
the Excel file. ``explorer`` writes a page of its own, straight from the tables.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from .charts.canvas import Canvas
from .explorer import write_explorer
from .page import render
from .run_tables import RunTables
from .sections import answer
from .workbook import write_workbook

__all__ = ["demand_chart", "headline", "write_report"]


def write_report(
    folder: Path, tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any], previous: Path | None
) -> None:
    """Write report.html, explore.html and forecast.xlsx into a run's folder. ``previous`` is the run before's."""
    run = RunTables(tables, manifest, folder, previous)
    (folder / "report.html").write_text(render(run), encoding="utf-8")
    write_explorer(folder, tables, manifest, previous)
    write_workbook(run, folder / "forecast.xlsx")


def headline(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> str:
    """Return the report's opening sentence."""
    return answer.headline(RunTables(tables, manifest))


def demand_chart(tables: Mapping[str, pd.DataFrame], manifest: Mapping[str, Any]) -> Canvas:
    """Draw the report's main chart: tires by year, of the company if it has sales, or else of the market or fleet."""
    run = RunTables(tables, manifest)
    return answer.main_chart(run.own or run).figure
