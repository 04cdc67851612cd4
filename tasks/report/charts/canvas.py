"""A matplotlib figure that is measured in points and written as SVG.

Lines and text are drawn straight on the figure, without an Axes. Making an Axes takes several times as long as
drawing one of these charts, and a report has dozens of them.
"""

import html
import io
import re
import unicodedata
import warnings
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon
from matplotlib.text import Text
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

# Blue and vermilion from Okabe and Ito's palette, which stay apart under every common kind of colour blindness.
COLOURS = {"new": "#0072b2", "retread": "#c85200"}
INK, GREY, RULE, WASH = "#1c2733", "#5f6b78", "#e1e5ea", "#f3f5f8"
ZOOM = 1.2  # the most that a chart is enlarged to fill its place
FONT_SIZE = 12
FONTS = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"


def text_width(text: str) -> float:
    """The width of a text in points. It errs on the wide side, because the reader's browser chooses the font."""
    ems = (
        1.05 if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%○\N{EM SPACE}"
        else 0.72 if letter.isupper()
        else 0.36 if letter in " .,:;'ijlt"
        else 0.6
        for letter in text
    )  # fmt: skip
    return FONT_SIZE * sum(ems)


class Canvas(Figure):
    """A figure to draw on in points: x runs to the right and y upward, from the lower left corner.

    It is not registered with pyplot, so it is freed like any other object. ``description`` is read by screen readers.
    """

    def __init__(self, width: float, height: float, description: str) -> None:
        super().__init__((width / 72, height / 72), dpi=72, facecolor="white", edgecolor="none")
        self.set_layout_engine("none")  # whatever the user's matplotlibrc says
        self.size, self.description = (width, height), description
        self.points = Affine2D().scale(1 / width, 1 / height) + self.transFigure

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, **style: Any) -> None:
        style = {"linestyle": "-", "marker": "", **style}
        self.add_artist(Line2D(x, y, color=colour, transform=self.points, **style))

    def area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, alpha: float = 1) -> None:
        x, low, high = np.broadcast_arrays(x, low, high)
        outline = np.column_stack([np.r_[x, x[::-1]], np.r_[low, high[::-1]]])
        self.add_artist(Polygon(outline, fc=colour, lw=0, alpha=alpha, transform=self.points))

    def write(self, x: float, y: float, text: str, colour: str = GREY, align: str = "left", bold: bool = False) -> None:
        """One line of text, centred on ``y``, and never read as a formula."""
        style: dict[str, Any] = {"ha": align, "weight": "bold" if bold else "normal", "size": FONT_SIZE}
        style |= {"family": "DejaVu Sans", "parse_math": False, "usetex": False, "transform": self.points}
        self.add_artist(Text(x, y - 0.35 * FONT_SIZE, text, color=colour, **style))

    def svg(self) -> str:
        """The ``<svg>`` element. Text is kept as text, so that the browser's fonts can show any language."""
        stream = io.StringIO()
        with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": self.description}), warnings.catch_warnings():
            # matplotlib's font only measures the text here, so a letter that it lacks is still shown.
            warnings.filterwarnings("ignore", r"Glyph \d+ .*missing from|Matplotlib currently does not support")
            FigureCanvasSVG(self).print_svg(stream)
        drawing = stream.getvalue().partition("</defs>")[2]
        width, height = self.size
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width:g} {height:g}" role="img" '
            f'width="{ZOOM * width:g}" height="{ZOOM * height:g}" '
            f'aria-label="{html.escape(self.description)}" font-family="{FONTS}" stroke-linejoin="round">'
            + re.sub(r"<[^>]+>", _tidy_tag, re.sub(r">\s*\n\s*<", "><", drawing))
        )

    _repr_svg_ = svg  # how Jupyter shows a figure when pyplot has not been imported


def _tidy_tag(tag: re.Match[str]) -> str:
    """Remove ids that every chart would repeat, matplotlib's font name, and decimals past the second."""
    text = re.sub(r' id="\w+_\d+"|font-family: [^;"]+;? ?|xlink:| transform="rotate\(-?0 [^"]+"', "", tag[0])
    return re.sub(r"(\.\d\d)\d+", r"\1", text).replace("\n", "")
