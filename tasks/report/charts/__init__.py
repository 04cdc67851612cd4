"""Line and bar charts, which the page sets as SVG and a notebook gets as a matplotlib figure."""

from .bars import bar_chart
from .canvas import COLOURS, GREY, INK
from .lines import SMALL_PANEL, Line, line_chart, panel, product_lines
from .steps import step_chart

__all__ = [
    "COLOURS",
    "GREY",
    "INK",
    "SMALL_PANEL",
    "Line",
    "bar_chart",
    "line_chart",
    "panel",
    "product_lines",
    "step_chart",
]
