"""Detect outliers in a series, such as a figure with a digit too many, and changes of unit or base."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from mrpmodel.distributions import Array

from ...common.alerts import Alert
from .findings import DRIVER_BREAK, UNIT_CHANGED
from .layout import FLOWS, LEVELS
from .series import Series, usual_step

# Rules of thumb, on changes in the logarithm. In the worst years of real fleets, registrations fell to a fifth.
FAR_ABOVE, FAR_BELOW = np.log(3), np.log(5)
STANDS_OUT = 6  # times the series' usual step
STEADY = 0.15  # in a series whose usual step is larger, a figure may be near ten times its neighbours by chance
NEAR = 0.12  # a figure with its digits corrected is at least this near its neighbours, or within 2.5 usual steps
UNHEARD_OF = np.log(5)  # a figure this far above all others of its series is suspect, however erratic or short that is
LONGEST_RUN = 3  # figures in a row with the same error
REBASED = np.log(1.2)
CUT_SHORT = np.log(0.65)  # a last month or quarter below this share of its usual size may be unfinished
TEN, TWO = np.log(10), np.log(2)


class Outlier(NamedTuple):
    position: int  # in the series
    expected: float  # from the figures on either side
    digits: int  # how many it has too many, if the series shows that clearly. Else 0.


def outliers(series: Series) -> Iterator[Outlier]:
    indices = np.flatnonzero(series.values > 0)
    if len(indices) < 3 or (series.measure in LEVELS and series.values.min() < 0):
        return
    if np.abs(np.diff(np.log(series.yearly[indices]))).max() < FAR_ABOVE:
        return
    logs = _without_season(series, indices)
    yield from (in_runs := list(_runs(series, indices, logs)))
    logs = logs - TEN * np.isin(indices, [one.position for one in in_runs])  # else their neighbours look like outliers
    steps = np.diff(logs)
    for at in np.flatnonzero(np.abs(np.append(steps[0], steps)) >= FAR_ABOVE).tolist():
        sides = [side for side in (at - 1, at + 1) if 0 <= side < len(logs)]
        beside = sides if len(sides) == 2 else [sides[0], 2 * sides[0] - at]
        away = logs[at] - logs[beside]
        if np.ptp(away) > TWO or not series.sizeable(series.values[indices[beside]]):
            continue
        off, usual = away[: len(sides)].mean(), usual_step(np.delete(steps, [min(at, side) for side in sides]))
        stands_out = len(logs) > 3 and abs(off) >= max(FAR_ABOVE, STANDS_OUT * usual)
        if not (stands_out or logs[at] - np.delete(logs, at).max() > UNHEARD_OF):
            continue
        if _could_be_true(series, indices[at], off):
            continue
        digits = round(off / TEN)
        is_clear = abs(off - digits * TEN) <= max(NEAR, 2.5 * usual) and (usual <= STEADY or abs(digits) >= 3)
        yield Outlier(
            int(indices[at]), series.values[indices[at]] / np.exp(off), digits if is_clear and stands_out else 0
        )


def _runs(series: Series, indices: np.ndarray, logs: Array) -> Iterator[Outlier]:
    """Yield the outliers in short runs of figures ten times too high. Only a run that ends can be corrected."""
    steps = np.diff(logs)
    usual = usual_step(steps)
    near = max(NEAR, 2.5 * usual)
    for at in np.flatnonzero(np.abs(steps - TEN) <= near).tolist() if usual <= STEADY else ():
        stays = np.abs(steps[at + 1 :]) < TWO
        last = at + 1 + (len(stays) if stays.all() else int(stays.argmin()))
        returns = last < len(steps) and abs(steps[last] + TEN) <= near
        ends = last == len(steps) and series.measure != "in_use"  # which may have been redefined
        begins = at > 0 and abs(steps[at - 1]) < TWO and series.sizeable(series.values[indices[at : at + 1]])
        if begins and 2 <= last - at <= LONGEST_RUN and (returns or ends):
            for index in indices[at + 1 : last + 1].tolist():
                yield Outlier(index, float(series.values[index]) / 10, int(returns))


def ends_short(series: Series) -> bool:
    """Return whether the last month or quarter looks incomplete: its change on a year earlier is suddenly far lower."""
    if series.measure not in FLOWS or not len(series.values) or series.months[-1] == 12:
        return False
    alike = (series.months == series.months[-1]) & (series.values > 0)
    first, values = series.first[alike], series.values[alike]
    paired = np.isin(first - 12, first)
    if not (alike[-1] and paired[-1] and paired.sum() > 3 and series.sizeable(values[-4:-1] / 5)):
        return False
    growth = np.log(values[paired] / values[np.searchsorted(first, first[paired] - 12)])
    fall = growth[-1] - min(np.median(growth[-4:-1]), 0)
    return bool(fall < min(CUT_SHORT, -STANDS_OUT / 2 * usual_step(np.diff(growth[:-1]))))


def _without_season(series: Series, indices: np.ndarray) -> Array:
    """Return the log yearly rates at these indices, less each month's median seasonal effect if three years give it."""
    logs, years = np.log(series.yearly[indices]), series.years[indices]
    slots = (series.first % 12 + 12 * series.months)[indices]
    over = logs - np.array([np.median(logs[years == year]) for year in years])
    season = {slot: np.median(over[slots == slot]) * ((slots == slot).sum() >= 3) for slot in np.unique(slots)}
    return logs - np.array([season[slot] for slot in slots])


def _could_be_true(series: Series, index: int, off: float) -> bool:
    """Return whether an outlier ``off`` in logs may be real: a month with little trade, or a first large purchase.

    A low year at either end may be a partial one, which is judged with the other series of its table.
    """
    if series.measure not in FLOWS:
        return False
    if off > 0:
        return index == 0 and series.measure == "new_registrations"
    at_an_end = index in (0, len(series.values) - 1)
    return series.months[index] < 12 or -off < (2.5 * TEN if at_an_end else FAR_BELOW)


def breaks(series: Series) -> Iterator[tuple[int, Alert]]:
    """Yield (index, finding) for each step at which a series changes its unit, or a driver its base."""
    if len(series.values) < 4 or series.values.min() <= 0:
        return
    logs = np.log(series.yearly)
    steps = np.diff(logs)
    for at in np.flatnonzero(np.abs(steps[1:-1]) > (REBASED if series.measure == "value" else 2 * TEN)) + 1:
        size, around = abs(steps[at]), np.abs(steps[[at - 1, at + 1]]).max()
        if around < TWO and min(abs(size - 3 * TEN), abs(size - 6 * TEN)) < TWO:
            yield int(at) + 1, UNIT_CHANGED
        elif series.measure == "value" and size > STANDS_OUT * max(usual_step(steps), around / 2):
            later = logs[at + 1 :][: max(3, 12 // series.months[at + 1])]
            if np.ptp(later) < size / 3:  # a slump goes on, or passes
                yield int(at) + 1, DRIVER_BREAK
