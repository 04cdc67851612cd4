import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.ticker import MaxNLocator

from tirecast.tasks.report import wording
from tirecast.tasks.report.charts.bars import bar_chart
from tirecast.tasks.report.charts.canvas import COLOURS, round_ticks
from tirecast.tasks.report.charts.lines import Line, line_chart


def points(svg, colour):
    """(shape, point, x or y) of what is drawn in a colour."""
    paths = [path for path in ElementTree.fromstring(svg).iterfind(".//{*}path") if colour in path.get("style", "")]
    return np.array([re.findall(r"([\d.]+) ([\d.]+)", path.attrib["d"]) for path in paths], float)


def test_a_line_passes_through_its_values_as_the_axes_label_them():
    svg = line_chart([Line("New", pd.Series({2020: 2000.0, 2021: 4000, 2024: -2000}), COLOURS["new"])], "Tires").svg()
    texts = {text.text: text.attrib for text in ElementTree.fromstring(svg).iterfind(".//{*}text")}
    ((x, y),) = points(svg, COLOURS["new"]).transpose(0, 2, 1)
    assert x == pytest.approx([float(texts[year]["x"]) for year in ("2020", "2021", "2024")], abs=0.05)
    ticks = [float(texts[tick]["y"]) for tick in ("2k", "4k", "−2k")]
    assert y == pytest.approx(np.array(ticks) - 4.2, abs=0.05)  # a label's baseline is below its middle


def test_bars_are_as_long_as_their_values():
    svg = bar_chart(pd.DataFrame({"new": [600.0, 150], "retread": [300.0, 75]}, ["a", "b"]), "Tires").svg()
    lengths = np.concatenate([np.ptp(points(svg, colour)[..., 0], axis=1) for colour in COLOURS.values()])
    assert lengths / lengths[0] == pytest.approx([1, 1 / 4, 1 / 2, 1 / 8], abs=1e-3)


@settings(max_examples=60)
@given(st.integers(-50, 2000), st.integers(1, 999), st.integers(-3, 6), st.integers(5, 20))
def test_ticks_are_those_that_matplotlib_would_choose(start, length, digits, most):
    low, high = (start + 0.013) * 10.0**digits, (start + length + 0.107) * 10.0**digits
    theirs = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    assert round_ticks(low, high, most) == pytest.approx(theirs[(theirs >= low) & (theirs <= high)])


def test_a_name_with_markup_stays_text_in_a_chart():
    name = '<b a="&">'
    svg = ElementTree.fromstring(bar_chart(pd.DataFrame({"new": [1.0]}, [name]), "Tires").svg())
    assert name in svg.attrib["aria-label"]
    assert name in [text.text for text in svg.iterfind("{*}text")]


@pytest.mark.parametrize(
    ("write", "value", "text"),
    [
        (wording.about, 999_600, "1.00 million"),
        (wording.about, 45_678, "45,700"),
        (wording.about, 1.1e12, "1.10 trillion"),
        (wording.brief, 54_012, "54.0k"),
        (wording.tick, -2500, "−2.5k"),
        (wording.percent, 12, "1,200%"),
        (wording.signed, -0.0004, "0.0%"),
        (wording.count, -0.2, "0"),
    ],
)
def test_numbers_are_written_as_a_planner_would(write, value, text):
    assert write(value) == text
