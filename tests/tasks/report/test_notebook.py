"""The headline and the main chart on their own, as a notebook shows them."""

import io
import json
import tarfile
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from tirecast.tasks.report import demand_chart, headline
from tirecast.tasks.report.charts.figure import ChartFigure


def test_the_headline_needs_no_folder(market):
    assert headline(*market()) == "In 2026 the fleet will need about 2,800 new tires and 1,200 retreads."


def test_a_notebook_shows_the_chart_of_the_report_and_pyplot_holds_nothing(market, plain):
    open_figures = plt.get_fignums()
    figure = ChartFigure(demand_chart(*market()))
    assert isinstance(figure, Figure)
    assert figure._repr_svg_() in plain.page.html
    assert plt.get_fignums() == open_figures


@pytest.mark.parametrize("options", [{"dpi": 72}, {"dpi": 200}, {"dpi": 200, "bbox_inches": "tight"}])
def test_the_saved_chart_fills_its_image_at_any_resolution(market, options):
    file = io.BytesIO()
    ChartFigure(demand_chart(*market())).savefig(file, format="png", **options)
    file.seek(0)
    inked = (plt.imread(file)[..., :3] < 0.9).any(axis=2)
    assert all(np.ptp(places) > 0.9 * size for places, size in zip(inked.nonzero(), inked.shape, strict=True))


def test_a_run_of_format_1_has_a_headline_and_a_chart(tmp_path):
    with tarfile.open(Path(__file__).parents[2] / "data" / "format_1.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    file = max(tmp_path.glob("**/runs/*/manifest.json"))
    tables = {table.stem: pd.read_parquet(table) for table in file.parent.glob("*.parquet")}
    manifest = json.loads(file.read_text(encoding="utf-8"))
    assert headline(tables, manifest).startswith(f"In {manifest['first_year']} the fleet will need about ")
    assert ">New tires</text>" in demand_chart(tables, manifest).svg()
