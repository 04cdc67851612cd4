"""Draws the main chart of the bundled example's report as docs/forecast.svg, for the README."""

import json
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tirecast.flows import pipeline
from tirecast.tasks.report import demand_chart

ROOT = Path(__file__).resolve().parents[1]
# A white margin, for pages with a dark theme.
CARD = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="-20 -20 1040 456">
<rect x="-20" y="-20" width="1040" height="456" rx="8" fill="#fff"/>
{}
</svg>
"""

if __name__ == "__main__":
    with TemporaryDirectory() as out:
        pipeline.run(ROOT / "data" / "example", Path(out), draws=None)
        folder = Path(out) / "latest"
        tables = {file.stem: pd.read_parquet(file) for file in folder.glob("*.parquet")}
        manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
        figure = demand_chart(tables, manifest)
    (ROOT / "docs" / "forecast.svg").write_text(CARD.format(figure.svg()), encoding="utf-8")
    print("Wrote docs/forecast.svg")
