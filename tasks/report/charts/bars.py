"""Bars of new and retread demand, each under its name."""

import pandas as pd

from .. import wording
from .canvas import COLOURS, INK, Canvas, text_width
from .lines import PANEL

LINE_HEIGHT, BAR_HEIGHT = 15, 12
MOST_LINES = 3


def bar_chart(tires: pd.DataFrame, unit: str) -> Canvas:
    """Draw one stacked bar for each row of ``tires``, which has a column for each product."""
    width = PANEL[0]
    names = [_wrap(str(name), width - 8) for name in tires.index]
    height = 24 + sum(len(lines) * LINE_HEIGHT + BAR_HEIGHT + 8 for lines in names)
    canvas = Canvas(width, height, f"{unit}: {', '.join(map(str, tires.index))}")
    canvas.write(0, height - 9, unit)
    x = width - 2.0
    for product in reversed(tires.columns):
        canvas.write(x, height - 9, f"■ {wording.PRODUCTS[product]}", COLOURS[product], "right", bold=True)
        x -= text_width(wording.PRODUCTS[product]) + 26

    scale = (width - 50) / (tires.sum(axis=1).max() or 1)
    y = height - 24.0
    for lines, (_, row) in zip(names, tires.iterrows(), strict=True):
        for text in lines:
            canvas.write(0, y - LINE_HEIGHT / 2, text, INK)
            y -= LINE_HEIGHT
        x = 0.0
        for product in tires.columns:
            canvas.area([x, x + scale * row[product]], y - BAR_HEIGHT - 1, y - 1, COLOURS[product])
            x += scale * row[product] + 1
        canvas.write(x + 4, y - 1 - BAR_HEIGHT / 2, wording.brief(row.sum()))
        y -= BAR_HEIGHT + 8
    return canvas


def _wrap(name: str, room: float) -> list[str]:
    """Break a name into lines that fit. textwrap will not do: it counts letters, and Japanese ones are wider."""
    lines = [""]
    for letter in name.replace("\n", " "):
        if text_width(lines[-1] + letter) <= room:
            lines[-1] += letter
        elif len(lines) == MOST_LINES:
            return [*lines[:-1], lines[-1][:-2] + "…"]
        else:
            head, _, tail = lines[-1].rpartition(" ")
            lines[-1:] = [head, tail + letter] if head else [lines[-1], letter]
    return lines
