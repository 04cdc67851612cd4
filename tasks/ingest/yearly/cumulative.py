"""Detect counts by month or quarter that are totals to date, and turn them into each period's own."""

import numpy as np
import pandas as pd

from .amounts import MONEY
from .dated import DatedFigures
from .findings import CUMULATIVE, RISING, Findings
from .layout import FLOWS
from .series import SIZEABLE

POWER = 0.7  # totals to date grow as the months gone by to the power 1, and plain figures to the power 0
FEWEST_STEPS = 9  # from one period to the next of the same year, to judge a series by
FEWEST_ALIKE = 3  # series of one file that must all rise, where none has yet started again in January


def without_totals_to_date(parts: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Return the periods, which are sorted by series and time, with totals to date ``differenced``.

    A launch rises from month to month too. So a series must also start again in January, or else rise together with
    most of its file. Own sales need both, since one of many may do anything by chance.
    """
    series, first, months, value = (parts[name].to_numpy() for name in ("series", "first", "months", "value"))
    if len(parts) <= FEWEST_STEPS:
        return parts.assign(differenced=False)
    follows, gone = np.append(False, np.diff(series) == 0), first % 12 + months
    step = follows & (first // 12 == np.roll(first, 1) // 12)

    def total(weights: np.ndarray) -> np.ndarray:
        return np.bincount(series, weights, len(figures.names))

    def growth(values: np.ndarray) -> np.ndarray:
        return total(step * values) / np.maximum(total(step * np.roll(values, 1)), 1)

    barred = parts["daily"].to_numpy(bool) | ~figures.of_series(parts, "measure", FLOWS)
    judged = (total(step) >= FEWEST_STEPS) & (total(barred) == 0) & (total(value >= SIZEABLE) > 0)
    falls = value < np.roll(value, 1)
    rising = judged & (total(step & (falls | (first < np.roll(first + months, 1)))) == 0)
    rising &= growth(value) > growth(gone) ** POWER
    rising &= total(figures.is_trusted(parts["row"])) == 0
    if not rising.any():
        return parts.assign(differenced=False)
    restarts, own = total(follows & ~step & falls) > 0, total(figures.of_series(parts, "scope", ["own"])) > 0
    source = np.zeros(len(own), int)
    source[series] = 2 * parts["sheet"].to_numpy(int) + own[series]
    alike, peers = (np.bincount(source, chosen)[source] for chosen in (rising, judged))
    with_most = (2 * alike > peers) & ((alike >= FEWEST_ALIKE) | (np.bincount(source, rising & restarts)[source] > 0))
    cumulative = rising & (with_most | (restarts & ~own))
    findings.add_series(CUMULATIVE, parts[chosen := cumulative[series]], figures.names)
    findings.add_series(RISING, parts[(rising & ~cumulative & (alike == peers))[series]], figures.names)
    start = np.where(step, np.roll(first + months, 1), first - first % 12)
    counts = {name: parts[name] - parts[name].shift().where(chosen & step, 0) for name in ("value", *MONEY)}
    start = np.where(chosen, start, first)
    return parts.assign(first=start, months=first + months - start, differenced=chosen, **counts)
