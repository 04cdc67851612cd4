"""Detect zeros that stand for missing data: those before a series was covered, and those amid sizeable figures."""

import numpy as np

from ...common.alerts import Alert
from .findings import NOT_COVERED, ZERO_KEPT, ZERO_UNKNOWN
from .layout import FLOWS, LEVELS
from .series import SIZEABLE, Series

SUDDEN_START = 0.6  # a series that truly starts is below this share of its next figures in its first period
WHOLE_START = 0.9  # a second period at this share shows that the first was covered only in part
MOST_ZEROS = 0.25  # with a larger share of zeros, a series is one that comes and goes


def false_zeros(series: Series, plan: float) -> dict[int, Alert]:
    """Map the index of each zero that probably means missing data to its finding, in the years before ``plan``."""
    filled = np.flatnonzero(series.values)
    if len(filled) in (0, len(series.values)):
        return {}
    if series.measure == "index":  # vehicles may stand still for a year, so only a run of first zeros is left out
        zeros = np.flatnonzero((series.values == 0) & (series.years < plan)).tolist()
        return {index: NOT_COVERED if index < filled[0] > 1 else ZERO_KEPT for index in zeros}
    if series.measure in LEVELS and series.values[filled].min() < np.median(series.values[filled]) / 4:
        return {}  # a rate or a balance, which may well be 0
    found = dict.fromkeys(range(_covered_from(series, filled[0])), NOT_COVERED) | _interior_zeros(series, filled)
    begun = series.years[filled[0]] < plan
    return {index: kind for index, kind in found.items() if begun and series.years[index] < plan}


def _covered_from(series: Series, start: int) -> int:
    """Return the index at which the data begin, if the series leaps from zeros to its full level. Else 0."""
    values, rates = series.values[start : start + 5], series.yearly[start : start + 5]
    if not start or not series.sizeable(values):
        return 0
    if len(values) == 1:  # new vehicles may well start in the last year
        return start if series.measure != "new_registrations" else 0
    if rates[0] >= SUDDEN_START * np.median(rates[1:]):
        return start
    return start + 1 if series.measure in FLOWS and len(rates) > 3 and rates[1] >= WHOLE_START * rates[2:].max() else 0


def _interior_zeros(series: Series, filled: np.ndarray) -> dict[int, Alert]:
    """Map the index of each rare zero between sizeable figures to its finding. In flows, only whole years count."""
    zeros = np.setdiff1d(np.arange(filled[0], filled[-1]), filled)
    if len(zeros) > max(1, MOST_ZEROS * (filled[-1] - filled[0])):
        return {}
    found, least = {}, 0 if series.measure in LEVELS else SIZEABLE if series.measure == "in_use" else 5 * SIZEABLE
    for index, after in zip(zeros.tolist(), np.searchsorted(filled, zeros), strict=True):
        whole = series.measure not in FLOWS or series.months[index] == 12
        if whole and series.values[filled[after - 1 : after + 1]].min() >= least:
            found[index] = ZERO_KEPT if series.measure == "new_registrations" else ZERO_UNKNOWN
    return found
