"""Events in a history of sales, and what each does to the fit. Stated and recognised ones act in the same way."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .panel import Panel, window_sums

Finding = Literal["ended", "launch", "replaced", "step", "dip", "spike", "pulled_forward"]

AROUND = 12  # the months on each side of a step that measure it
LONGEST_DIP = 6  # months
# These are assumptions.
_LONGEST_RAMP = 36  # months from a launch to its level
_RAMP_KEPT = 0.85  # a launch that is still climbing keeps this much of its monthly rise from one month to the next
LAUNCH_SD = 0.3  # of the log level that a launch will reach. It shrinks as the launch gets there.
_RAMP_PROOF = 6  # by how much a ramp must lower twice the log-likelihood of an even start
_MAY_LAST = 0.25  # the chance that a dip or spike in the very last months is a lasting step, or the reverse


class Event(NamedTuple):
    finding: Finding
    series: np.ndarray  # their indices
    first: int  # month
    last: int | None = None  # of a launch, the month in which it is at its level. None if that is to be estimated.
    grouping: int | None = None  # that it was recognised in. None if it is stated.


@dataclass(frozen=True)
class History:
    """Sales as the fit should see them."""

    panel: Panel  # without the periods that say nothing of demand
    course: Array  # [month, series], with the months ahead: factors from events, and 0 while a series is not sold
    risk: Array  # [series]: a variance of the log level that the fit cannot see
    events: tuple[Event, ...] = ()

    def after(self, events: Iterable[Event], shape: Array) -> "History":
        """Return the history with these events allowed for. ``shape[month, series]`` has the season and the like."""
        course, risk, panel, events = self.course.copy(), self.risk.copy(), self.panel, tuple(events)
        months, is_left_out = np.arange(len(course)), np.zeros(panel.sold.shape, dtype=bool)
        sold, sizes = panel.by_month(course * shape), panel.usual(course * shape)
        for finding, series, first, last, grouping in events:
            expected = (course[: panel.end, series] * shape[: panel.end, series] * sizes[series]) * (
                panel.is_known[:, series] & ~is_left_out[:, series]
            )
            given, expected = (sold[:, series] * (expected > 0)).sum(axis=1), expected.sum(axis=1)
            during = slice(max(first, 0), max(first if last is None else last, -1) + 1)
            if finding == "ended":
                course[max(first, 0) :, series] = 0
            elif finding == "launch":
                ramp = _fitted_ramp(given, expected, first, months) if last is None else rise(months, first, last)
                course[:, series] *= ramp[:, None]
                risk[series] += LAUNCH_SD**2 * (1 - min(ramp[panel.end - 1] / ramp[-1], 1)) ** 0.5
            elif finding == "replaced":
                course[:, series] *= 1 - rise(months, first, first if last is None else last)[:, None]
            elif finding == "step":
                factor, variance = _step(given, expected, first)
                course[: max(first, 0), series] /= factor
                is_young = grouping is not None and panel.end - first <= LONGEST_DIP  # it may yet prove to be one
                risk[series] += variance + is_young * _MAY_LAST * min(np.log(factor) ** 2, 1)
            elif finding == "pulled_forward":
                index = np.maximum(ratio(given[during], expected[during], 0), 0.05)
                course[during, series] *= (index / index.mean())[:, None]
            else:
                is_left_out[during, series] = True
                if grouping is not None and during.stop == panel.end:
                    risk[series] += _MAY_LAST * min(np.log(_step(given, expected, first)[0]) ** 2, 1)
        return replace(self, panel=panel.without(is_left_out), course=course, risk=risk, events=self.events + events)


def rise(months: np.ndarray, first: int, last: int | np.ndarray) -> Array:
    """Return a launch's share of its level in each month: it rises in a straight line from ``first`` to ``last``."""
    return np.clip((months - first + 1) / (last - first + 1), 0, 1)


def _fitted_ramp(sold: Array, expected: Array, first: int, months: np.ndarray) -> Array:
    """Return the rise that best fits a launch's sales. One that is not over yet goes on, ever more slowly."""
    past = np.flatnonzero((expected > 0) & (months[: len(sold)] >= first))
    if len(past) < 4:
        return rise(months, first, first)
    lasts = first + np.arange(min(_LONGEST_RAMP, past[-1] - first + 1))
    used = past[past <= lasts[-1] + AROUND]
    shapes = rise(used, first, lasts[:, None]) * expected[used]
    fitted = shapes * max(sold[used].sum(), 0) / shapes.sum(axis=1, keepdims=True)
    misfits = len(used) * np.log(((np.sqrt(np.maximum(sold[used], 0)) - np.sqrt(fitted)) ** 2).mean(axis=1) + 0.25)
    last = int(lasts[misfits.argmin()]) if misfits.min() < misfits[0] - _RAMP_PROOF else first
    longer = _LONGEST_RAMP - len(lasts)  # the ramps that are not over yet, which all fit alike
    if last == first or not longer or misfits[-1] > misfits.min() + 2 * np.log(longer):
        return rise(months, first, last)
    more = _RAMP_KEPT * (1 - _RAMP_KEPT ** np.maximum(months - past[-1], 0)) / (1 - _RAMP_KEPT)
    return rise(months, first, past[-1]) + more / (past[-1] - first + 1)


def _step(sold: Array, expected: Array, first: int) -> tuple[float, float]:
    """Return the level after a month over the level before it, and the variance of the log of the later level."""
    if not 0 < first < len(sold):
        return 1, 0
    before, after = (
        ratio(window_sums(sold, *months), window_sums(expected, *months), np.nan)[first]
        for months in ((-AROUND, -1), (0, AROUND - 1))
    )
    if not (before > 0 and after >= 0):
        return 1, 0
    later = ratio(sold, expected, 0)[first:][expected[first:] > 0]
    variance = later.var() / max(len(later) - 1, 1) / max(after, 1e-9) ** 2 if len(later) < AROUND else 0
    return max(after / before, 0.01), min(variance, 1)
