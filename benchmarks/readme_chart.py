"""Draws the main chart of the bundled example's report as docs/forecast.svg, for the README."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tirecast.flows import pipeline
from tirecast.tasks.report.answer import main_chart
from tirecast.tasks.report.run import Run

ROOT = Path(__file__).resolve().parents[1]

if __name__ == "__main__":
    with TemporaryDirectory() as out:
        pipeline.run(ROOT / "data" / "example", Path(out), draws=None)
        folder = Path(out) / "latest"
        tables = {file.stem: pd.read_parquet(file) for file in folder.glob("*.parquet")}
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        chart = main_chart(Run(folder, tables, manifest, previous=None))
    (ROOT / "docs" / "forecast.svg").write_text(chart.svg + "\n", encoding="utf-8")
    print("Wrote docs/forecast.svg")
