"""Line and bar charts, drawn with matplotlib and set in the page as SVG."""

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
