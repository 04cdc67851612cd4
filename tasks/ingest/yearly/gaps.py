"""Years that are missing, and last years that only look like a collapse."""

import datetime

import pandas as pd

from ...common.alerts import Alert
from .findings import COLLAPSED, LOW, MISSING, PLACEHOLDER, ZERO_PLAN, Findings
from .periods import USUAL

# A last year is judged against the least of the three before it. These are rules of thumb, not fitted to any series.
LOW_SHARE = 0.65  # below this it gets an alert: four months or more may be missing
COLLAPSED_SHARE = 0.5  # below this it is left out, unless the fall had begun a year earlier
STEADY_SHARE = 0.75  # the fall had begun if the year before was under this share of its predecessor


def without_false_collapse(
    years: pd.DataFrame, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    for (*_, measure), figures in years.groupby([name for name in keys if name in ("scope", "measure")]):
        for year, kind in _doubtful(figures, keys, measure == "in_use", first_year).items():
            rows = figures[(figures["year"] == year) & figures["stated"] & ~figures["trusted"]]
            findings.add_rows(kind, rows, keys)
            if kind in (PLACEHOLDER, COLLAPSED):
                years = years.drop(rows.index)
    return years


def _doubtful(figures: pd.DataFrame, keys: list[str], stock: bool, first_year: int | None) -> dict[int, Alert]:
    """The last years in which all series of a measure together are suddenly zero or tiny. A plan stands as it is."""
    sums = figures.groupby("year")["value"].sum()
    filled = sums[sums > 0]
    if len(filled) < 3 or filled.tail(3).min() < USUAL:
        return {}
    last, plan = filled.index[-1], first_year or float("inf")
    zeros = [year for year in sums.index if year > last or (stock and not sums[year])]
    if zeros and zeros[-1] >= plan and not stock:
        doubtful = {year: ZERO_PLAN for year in zeros if year >= plan}
    elif zeros and (len(zeros) <= 3 or zeros[-1] >= datetime.date.today().year or stock):
        doubtful = dict.fromkeys(zeros, PLACEHOLDER)
    else:
        doubtful = {}
    recent = figures[figures["year"].between(last - 3, last)]
    recent = recent[recent.groupby(keys)["year"].transform("count") == 4].groupby("year")["value"].sum().tolist()
    if recent and last < plan and min(recent[:3]) >= 5 * USUAL and recent[3] < LOW_SHARE * min(recent[:3]):
        sudden = recent[3] < COLLAPSED_SHARE * min(recent[:3]) and recent[2] > STEADY_SHARE * recent[1]
        doubtful[last] = COLLAPSED if sudden else LOW
    return doubtful


def note_missing(years: pd.DataFrame, dimensions: list[str], first_year: int | None, findings: Findings) -> None:
    """Note the past years with no figure after a series has begun, and the gaps in its new registrations."""
    past = first_year or years["year"].max() + 1
    given: dict[tuple[str, ...], tuple[set[int], set[int]]] = {}
    for *series, measure, year in years[[*dimensions, "measure", "year"]].itertuples(index=False):
        every, new = given.setdefault(tuple(series), (set(), set()))
        every.add(year)
        if measure == "new_registrations":
            new.add(year)
    for series, (every, new) in given.items():
        findings.add(MISSING, series, set(range(min(every), max(*every, past))) - every)
        findings.add(MISSING, series, set(range(min(new, default=0), max(new, default=0))) - new)
