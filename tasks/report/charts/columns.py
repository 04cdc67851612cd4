"""Columns of new and retread demand by month."""

import pandas as pd

from .. import wording
from .canvas import COLOURS, GREY, RULE, Canvas, round_ticks, text_width


def column_chart(tires: pd.DataFrame, unit: str, size: tuple[int, int]) -> Canvas:
    """Draw a stacked column for each row of ``tires``, which is indexed by month and has a column per product."""
    (width, height), most = size, max(tires.sum(axis=1).max(), 1)
    canvas = Canvas(width, height, f"{unit}, from {tires.index[0]:%B %Y} to {tires.index[-1]:%B %Y}")
    canvas.write(0, height - 9, unit)
    x = width - 2.0
    for product in reversed(tires.columns):
        canvas.write(x, height - 9, f"■ {wording.PRODUCTS[product]}", COLOURS[product], "right", bold=True)
        x -= text_width(wording.PRODUCTS[product]) + 26

    ticks = round_ticks(0, most, 4, whole=True)
    left, bottom = max(text_width(wording.tick(tick)) for tick in ticks) + 8, 36
    scale, room = (height - 28 - bottom) / most, (width - left - 4) / len(tires)
    for tick in ticks:
        canvas.rule([left, width], [bottom + scale * tick] * 2, RULE if tick else GREY)
        canvas.write(left - 6, bottom + scale * tick, wording.tick(tick), align="right")
    every = next(step for step in (1, 3, 6, 12) if step * room > text_width("May") or step == 12)
    named = [month for month in tires.index if (month.month - 1) % every == 0]
    for place, month in enumerate(tires.index):
        x, y = left + room * (place + 0.5), bottom
        for product, count in tires.loc[month].items():
            canvas.area([x - 0.38 * room, x + 0.38 * room], y, y + scale * count, COLOURS[str(product)])
            y += scale * count
        if month in named:
            canvas.write(x, bottom - 11, f"{month:%b}", align="center")
            if month.month == 1 or (month == named[0] and (13 - month.month) * room > text_width("2000")):
                canvas.write(x, bottom - 26, str(month.year), align="center")
    return canvas
