"""The headline and the main chart on their own, as a notebook shows them."""

import io

import matplotlib.pyplot as plt
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

from tirecast import load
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


def test_a_run_of_format_1_has_a_headline_and_a_chart(old_output):
    run = load(old_output)
    assert f"In {run.manifest['first_year']} the fleet will need about " in repr(run)
    assert "New tires" in [text.get_text() for text in run.plot().findobj(Text)]
