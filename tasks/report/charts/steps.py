"""A bridge: bars that each start where the one before ended, and so add up to a whole change."""

import numpy as np
import pandas as pd

from .. import wording
from .canvas import GREY, INK, Canvas, text_width

ROW_HEIGHT, BAR_HEIGHT = 36, 12


def step_chart(steps: pd.Series, whole: str, colour: str, width: int) -> Canvas:
    """Draw a waterfall of ``steps``, indexed by name, and of their sum, named ``whole``. Falls are grey."""
    ends = np.append(steps.cumsum(), steps.sum())
    starts = np.array([0, *ends[:-2], 0])
    low, high = min(0, ends.min()), max(0, ends.max())
    height, room = ROW_HEIGHT * len(ends) + 4, text_width("+00.0k") + 10
    canvas = Canvas(width, height, f"{whole}: {', '.join(steps.index)}")
    xs = 2 + (np.array([starts, ends]) - low) * (width - room - 4) / ((high - low) or 1)
    for row, (name, change, (start, end)) in enumerate(zip([*steps.index, whole], ends - starts, xs.T, strict=True)):
        is_whole, top = row == len(steps), height - ROW_HEIGHT * row - 20
        canvas.write(0, top + 9, name, INK, bold=is_whole)
        left, right = min(start, end), max(start, end, min(start, end) + 1)
        canvas.area([left, right], top - BAR_HEIGHT, top, INK if is_whole else colour if change > 0 else GREY)
        canvas.write(right + 5, top - BAR_HEIGHT / 2, wording.difference(change), bold=is_whole)
    return canvas
