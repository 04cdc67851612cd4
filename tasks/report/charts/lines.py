"""Line charts with their labels on the lines."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import wording
from .canvas import COLOURS, GREY, RULE, WASH, Canvas, Pen, round_ticks, text_width
from .labels import Array, Trace, place_labels

PANEL, SMALL_PANEL = (370, 230), (310, 220)
PENS = {  # by a line's style. The style "dots" has none.
    "solid": Pen(2.2),
    "broad": Pen(4.5, alpha=0.45),
    "thin": Pen(1.1),
    "dashed": Pen(1.6, dashes=(4, 2)),
    "dotted": Pen(1.8, dashes=(1, 1.5)),
    "steps": Pen(1),
}
KEY_WIDTHS = {"dashed": 20, "dotted": 18}

Scale = Callable[[Any], Array]


@dataclass(frozen=True)
class Line:
    """One series of a line chart. ``values`` is indexed by x, and so are the lower and upper edges of each band."""

    label: str
    values: pd.Series
    colour: str
    style: str = "solid"
    bands: Sequence[tuple[pd.Series, pd.Series]] = ()

    @property
    def label_width(self) -> float:
        if not self.label or self.style == "dots":
            return 0
        key = KEY_WIDTHS.get(self.style)
        return key + text_width(self.label) if key else 1.1 * text_width(self.label)  # the others may be bold


def product_lines(values: pd.DataFrame) -> list[Line]:
    """Return a line in the product's colour for each column of ``values``."""
    return [Line(wording.PRODUCTS[product], values[product], COLOURS[product]) for product in values.columns]


def panel(in_a_row: int) -> tuple[int, int]:
    """Return the width and height for each of so many charts in a row, at which their text stays readable."""
    return SMALL_PANEL if in_a_row > 2 else PANEL


def line_chart(
    lines: Sequence[Line],
    unit: str,
    *,
    x_unit: str = "",
    forecast_from: int | None = None,
    write: Callable[[float], str] = wording.tick,
    write_x: Callable[[float], str] = "{:.0f}".format,
    x_ticks: Sequence[float] = (),
    y_reach: Sequence[float] = (0,),
    size: tuple[int, int] = PANEL,
) -> Canvas:
    """Draw the lines. x is the calendar year unless ``x_unit`` names it, and the y axis takes in ``y_reach``."""
    lines = [line for line in lines if line.values.notna().any()]
    xs = np.concatenate([line.values.dropna().index.to_numpy(float) for line in lines])
    edges = [edge for line in lines for band in line.bands for edge in band]
    ys = np.concatenate([y_reach, *(y.dropna().to_numpy(float) for y in [*edges, *(line.values for line in lines)])])
    y_limits, y_ticks = _y_axis(ys.min(), ys.max(), most_ticks=size[1] // 38 + 1)
    margin = 0.5 if xs.min() == xs.max() else 0
    width, height = size
    left = int(max(text_width(write(tick)) for tick in y_ticks)) + 8
    right, bottom, top = width - 16, 40 if x_unit else 24, height - 28

    def to_x(values: Any) -> Array:
        return np.interp(np.asarray(values, float), (xs.min() - margin, xs.max() + margin), (left, right))

    def to_y(values: Any) -> Array:
        return np.interp(np.asarray(values, float), y_limits, (bottom, top))

    canvas = Canvas(width, height, f"{unit}: {', '.join(line.label for line in lines if line.label)}")
    # The key for circles goes beside the unit, because inside the chart it would look like a data point.
    heading = "\N{EM SPACE}".join([unit, *(f"○ {line.label}" for line in lines if line.style == "dots" and line.label)])
    canvas.write(0, height - 9, heading)
    if forecast_from is not None and xs.min() < forecast_from <= xs.max():
        start = float(to_x(forecast_from - 0.5))
        canvas.area([start, right], bottom, height, WASH)
        canvas.write(min(max(start, text_width(heading)) + 6, right - text_width("Forecast")), height - 9, "Forecast")
    for tick, y in zip(y_ticks, to_y(y_ticks), strict=True):
        canvas.rule([left, right], [y, y], GREY if tick == 0 else RULE)
        canvas.write(left - 6, y, write(tick), align="right")
    for tick in x_ticks or _x_ticks(xs, right - left):
        x = float(to_x(tick))
        canvas.rule([x, x], [bottom, bottom - 4], GREY)
        canvas.write(x, bottom - 13, wording.tick(tick) if x_unit else write_x(tick), align="center")
    if x_unit:
        canvas.write((left + right) / 2, 9, x_unit, align="center")

    traces = [_draw(canvas, line, to_x, to_y) for line in lines]
    if y_limits[0] < 0:
        zero = np.full(width + 1, to_y(0))
        traces.append(Trace(0, zero, zero, 0))
    labelled = [line for line in lines if line.label_width]
    for line, (x, y) in zip(labelled, place_labels(traces, left + 2, right, bottom, top + 12), strict=True):
        _label(canvas, line, x, y)
    return canvas


def _y_axis(low: float, high: float, most_ticks: int) -> tuple[tuple[float, float], Array]:
    """Return the y limits, with room for a label beyond the outermost line, and the ticks between them."""
    high = high if high - low > 1e-9 else low + 1
    room = 0.1 * (high - low)
    low, high = low - room if low else 0, high + room
    return (low, high), round_ticks(low, high, most_ticks)


def _x_ticks(xs: Array, room: float) -> list[float]:
    whole = bool((xs == np.round(xs)).all())
    if xs.min() == xs.max():
        return [xs.min()]
    return round_ticks(xs.min(), xs.max(), int(room / 42), whole).tolist()


def _draw(canvas: Canvas, line: Line, to_x: Scale, to_y: Scale) -> Trace:
    values = line.values.dropna()
    x, y = to_x(values.index), to_y(values)
    columns = np.arange(canvas.size[0] + 1)

    def along(x: Array, y: Array) -> Array:
        return np.where((columns >= x[0] - 4) & (columns <= x[-1] + 4), np.interp(columns, x, y), np.nan)

    thickness = 3 if line.style == "dots" else 1
    low, high = along(x, y) - thickness, along(x, y) + thickness
    for lower, upper in ((lower.dropna(), upper.dropna()) for lower, upper in line.bands if lower.notna().any()):
        band_x = to_x(lower.index)
        band_x = band_x if len(band_x) > 1 else band_x + np.array([-4, 4])
        band_low, band_high = np.broadcast_to(to_y(lower), band_x.shape), np.broadcast_to(to_y(upper), band_x.shape)
        canvas.area(band_x, band_low, band_high, line.colour, alpha=0.16)
        low, high = np.fmin(low, along(band_x, band_low)), np.fmax(high, along(band_x, band_high))
    if line.style == "dots" or len(x) == 1:
        canvas.mark(x, y, line.colour, "white" if line.style == "dots" else line.colour)
    elif line.style == "steps":
        canvas.line(np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1], line.colour, PENS["steps"])
    else:
        canvas.line(x, y, line.colour, PENS[line.style])
    return Trace(line.label_width, low, high, wanted_at=x[np.argmax(np.abs(values.to_numpy()))])


def _label(canvas: Canvas, line: Line, x: float, y: float) -> None:
    """Write a line's label. A dashed or dotted line gets a sample of its stroke in front."""
    left = x - line.label_width / 2
    if key := KEY_WIDTHS.get(line.style, 0):
        canvas.line([left, left + key - 4], [y, y], line.colour, PENS[line.style])
        canvas.write(left + key, y, line.label, line.colour)
    else:
        canvas.write(x, y, line.label, line.colour, "center", bold=line.style in ("solid", "broad"))
