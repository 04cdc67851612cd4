"""A chart as a list of marks, measured in points, which the page sets as SVG."""

import math
import unicodedata
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from numpy.typing import ArrayLike

# Blue and vermilion from Okabe and Ito's palette, which stay apart under every common kind of colour blindness.
COLOURS = {"new": "#0072b2", "retread": "#c85200"}
INK, GREY, RULE, WASH = "#1c2733", "#5f6b78", "#e1e5ea", "#f3f5f8"
ZOOM = 1.2  # the most that a chart is enlarged to fill its place
FONT_SIZE, DOT_SIZE, DOT_EDGE = 12, 5, 1.4
FONTS = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def text_width(text: str) -> float:
    """Estimate a text's width in points. It errs on the wide side, because the browser chooses the font."""
    ems = (
        1.05 if unicodedata.east_asian_width(letter) in "WF" or letter in "MWmw@%○\N{EM SPACE}"
        else 0.72 if letter.isupper()
        else 0.36 if letter in " .,:;'ijlt"
        else 0.6
        for letter in text
    )  # fmt: skip
    return FONT_SIZE * sum(ems)


def round_ticks(low: float, high: float, most: int, whole: bool = False) -> np.ndarray:
    """Return axis ticks between the limits: at most ``most`` steps of 1, 2 or 5 times a power of ten."""
    least = max((high - low) / most, float(whole))
    power = 10.0 ** math.floor(math.log10(least))
    step = next(size * power for size in (1, 2, 5, 10) if size * power >= least * (1 - 1e-9))
    return np.round(np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step, 12)


class Pen(NamedTuple):
    width: float
    alpha: float = 1
    dashes: tuple[float, ...] = ()  # the lengths of a dash and of a gap, in widths


class Polyline(NamedTuple):
    """A line through some points. Without a pen, it is the outline of an area."""

    points: np.ndarray  # [point, x or y]
    colour: str
    pen: Pen | None
    alpha: float = 1


class Dots(NamedTuple):
    points: np.ndarray
    colour: str
    fill: str


class Label(NamedTuple):
    x: float
    y: float  # of its baseline
    text: str
    colour: str
    align: str
    bold: bool


class Canvas:
    """A chart's drawing, with x and y measured from its lower left corner. ``description`` is for screen readers.

    Areas and rules lie under the lines, those under the dots, and those under the labels.
    """

    def __init__(self, width: float, height: float, description: str) -> None:
        self.size, self.description = (width, height), description
        self.ground, self.lines, self.dots, self.labels = (
            list[Polyline](),
            list[Polyline](),
            list[Dots](),
            list[Label](),
        )

    def rule(self, x: ArrayLike, y: ArrayLike, colour: str) -> None:
        self.ground.append(Polyline(np.column_stack([x, y]), colour, Pen(0.8)))

    def area(self, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, alpha: float = 1) -> None:
        x, low, high = np.broadcast_arrays(x, low, high)
        self.ground.append(Polyline(np.transpose([[*x, *x[::-1]], [*low, *high[::-1]]]), colour, None, alpha))

    def line(self, x: ArrayLike, y: ArrayLike, colour: str, pen: Pen) -> None:
        self.lines.append(Polyline(np.column_stack([x, y]), colour, pen, pen.alpha))

    def mark(self, x: ArrayLike, y: ArrayLike, colour: str, fill: str) -> None:
        self.dots.append(Dots(np.column_stack([x, y]), colour, fill))

    def write(self, x: float, y: float, text: str, colour: str = GREY, align: str = "left", bold: bool = False) -> None:
        """Add one line of text, centred on ``y``."""
        self.labels.append(Label(x, y - 0.35 * FONT_SIZE, text, colour, align, bold))

    def svg(self) -> str:
        """Return the ``<svg>`` element. Text stays text, so that the browser's fonts can show any language."""
        width, height = self.size
        frame = {"viewBox": f"0 0 {width:g} {height:g}", "width": f"{ZOOM * width:g}", "height": f"{ZOOM * height:g}"}
        svg = Element("svg", frame, xmlns="http://www.w3.org/2000/svg", role="img")
        svg.attrib |= {"aria-label": self.description, "font-family": FONTS, "font-size": str(FONT_SIZE)}
        svg.attrib |= {"stroke-linejoin": "round"}
        for shape in [*self.ground, *self.lines]:
            outline = "L".join(f"{x:.2f} {height - y:.2f}" for x, y in shape.points.tolist())
            SubElement(svg, "path", d=f"M{outline}", style=_style(shape))
        for dots in self.dots:
            group = SubElement(svg, "g", style=f"fill:{dots.fill};stroke:{dots.colour};stroke-width:{DOT_EDGE}")
            for x, y in dots.points.tolist():
                SubElement(group, "circle", cx=f"{x:.2f}", cy=f"{height - y:.2f}", r=f"{DOT_SIZE / 2}")
        for label in self.labels:
            style = f"fill:{label.colour};text-anchor:{_ANCHORS[label.align]}" + ";font-weight:700" * label.bold
            SubElement(svg, "text", x=f"{label.x:.2f}", y=f"{height - label.y:.2f}", style=style).text = label.text
        return tostring(svg, encoding="unicode")


def _style(shape: Polyline) -> str:
    opacity = f";opacity:{shape.alpha}" if shape.alpha < 1 else ""
    if not (pen := shape.pen):
        return f"fill:{shape.colour}{opacity}"
    dashes = ",".join(f"{length * pen.width:g}" for length in pen.dashes)
    ends = f"stroke-dasharray:{dashes}" if dashes else "stroke-linecap:square"
    return f"fill:none;stroke:{shape.colour};stroke-width:{pen.width};{ends}{opacity}"
