"""Places each line's label beside it, clear of the other lines and labels."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .canvas import FONT_SIZE

Array = NDArray[np.float64]
GAP = 3
HEIGHT = FONT_SIZE + 2
FORBIDDEN = 1e4


@dataclass(frozen=True)
class Trace:
    """The lower and upper edge of something drawn, at each whole x of the chart; NaN where it is not."""

    label_width: float  # 0 without a label
    low: Array
    high: Array
    wanted_at: float


def place_labels(
    traces: Sequence[Trace], left: int, right: int, bottom: float, top: float
) -> list[tuple[float, float]]:
    """Return the centre of the label of each trace that has one, avoiding overlaps. Earlier traces choose first."""
    lows, highs = np.array([trace.low for trace in traces]), np.array([trace.high for trace in traces])
    placed: list[tuple[float, float, float]] = []
    for index, trace in enumerate(traces):
        if not trace.label_width:
            continue
        half = int(min(trace.label_width, right - left) / 2)
        starts = np.arange(left, right - 2 * half + 1, 4)
        under = starts[:, None] + np.linspace(0, 2 * half, 16).astype(int)  # (place, sample)
        above = np.fmax.reduce(trace.high[under], axis=1) + GAP + HEIGHT / 2
        below = np.fmin.reduce(trace.low[under], axis=1) - GAP - HEIGHT / 2
        # Try three rows on each side, since the row next to the line may be taken by other labels.
        y = np.concatenate([side for row in range(3) for side in (above + row * HEIGHT, below - row * HEIGHT)])
        x, under = np.tile(starts + half, 6), np.tile(under, (6, 1))

        distance = np.maximum(lows[:, under] - y[:, None], y[:, None] - highs[:, under]) - HEIGHT / 2
        distance = np.nan_to_num(distance, nan=60)  # (trace, place, sample)
        others = np.delete(distance, index, axis=0).min(axis=0, initial=60)
        # A good place is near its line and near wanted_at, and clear of other lines. The weights were set by eye.
        cost = 2 * distance[index].min(axis=1) + 0.5 * distance[index].mean(axis=1) + 0.06 * np.abs(x - trace.wanted_at)
        cost += 12 * (others < 0).sum(axis=1) + 3 * np.clip(14 - others.min(axis=1), 0, 14)
        cost += FORBIDDEN * ((y < bottom + HEIGHT / 2) | (y > top - HEIGHT / 2))
        for other_x, other_y, other_half in placed:
            cost += FORBIDDEN * ((np.abs(x - other_x) < half + other_half + GAP) & (np.abs(y - other_y) < HEIGHT + 2))
        best = np.argmin(np.nan_to_num(cost, nan=np.inf))
        placed.append((float(x[best]), float(y[best]), half))
    return [(x, y) for x, y, _ in placed]
