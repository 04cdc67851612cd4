"""Detect missing years, and incomplete first or last years that would look like a collapse."""

import datetime
from typing import NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array

from ...common.alerts import Alert
from .findings import COLLAPSED, ENDED, LOW, MISSING, PLACEHOLDER, SHORT, SHORT_START, ZERO_PLAN, Findings
from .layout import FLOWS
from .periods import source_keys
from .series import SIZEABLE, usual_step

# A last year is judged against those before it. These are rules of thumb, not fitted to any series.
SHORT_SHARE = 0.78  # below this, three months or more may be missing
LOW_SHARE = 0.87  # below this, two may be
SUDDEN = 5  # either fall counts only if it is this many times the series' usual step
LEAST_STEP, FEW_YEARS_STEP = 0.02, 0.06  # that step is taken as at least the first, or the second in a short history
DEEP_SHARE = 0.65  # of the least of the three years before: a fall below it counts in any table
COLLAPSED_SHARE = 0.5  # below this it is left out, unless the fall had begun a year earlier
STEADY_SHARE = 0.75  # the fall had begun if the year before was under this share of its predecessor
SLUMPS = (2009, 2020)  # road transport fell nearly everywhere, so a low figure is not taken for a partial year
LARGE_PART = 0.25  # of its table, or of its product in sales, for one series' short year to be serious


class _Figures(NamedTuple):
    """Some rows of a yearly table as arrays, which at each backtest origin are quicker than a DataFrame."""

    indices: np.ndarray
    series: np.ndarray  # a number for each
    years: np.ndarray
    values: Array
    products: np.ndarray  # in sales, and else the measures

    def where(self, chosen: np.ndarray) -> "_Figures":
        return _Figures(*(column[chosen] for column in self))


Flagged = list[tuple[Alert, _Figures]]


def without_false_collapse(
    years: pd.DataFrame, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    """Drop last years that look incomplete or are placeholder zeros, and incomplete first years of market sales.

    Each measure is judged in total, and then series by series. A low year from ``first_year`` on is a plan, and stays.
    """
    columns = (years[name].to_numpy() for name in ("year", "value", "product" if "product" in keys else "measure"))
    table = _Figures(np.arange(len(years)), years.groupby(keys).ngroup().to_numpy(), *columns)
    measures = years["measure"].to_numpy()
    of_market = years["scope"].to_numpy() == "market" if "scope" in keys else np.zeros(len(years), bool)
    judged, kept = years["stated"].to_numpy(bool) & ~years["trusted"].to_numpy(bool), np.ones(len(years), bool)
    counted, plan = table.years[(measures == "in_use") & (table.values > 0)], first_year or np.inf
    for indices in map(np.asarray, years.groupby(source_keys(keys)).indices.values()):
        figures, measure = table.where(indices), measures[indices[0]]
        if measure == "value" and not _is_amount(pd.Series(figures.values)):
            continue
        together = _flag_total(figures, measure, plan)
        apart = _flag_each_series(figures, measure, plan, bool(of_market[indices[0]]))
        last = figures.years[figures.values > 0].max(initial=0)
        own_zeros = [(kind, rows) for kind, rows in apart if not rows.values.any() and rows.years.min() <= last]
        for kind, flagged in together + own_zeros if together else apart:
            rows = flagged.where(judged[flagged.indices])
            closed = kind == COLLAPSED and (measure == "value" or np.isin(rows.years, counted).all())
            findings.add_rows(LOW if closed else kind, years.iloc[rows.indices], keys)  # a count shows a year is over
            if kind in (PLACEHOLDER, COLLAPSED) and not closed:
                kept[rows.indices] = False
    if starts := [index for index in _short_starts(table.where(of_market & kept)) if judged[index]]:
        findings.add_rows(SHORT_START, years.iloc[starts], keys)
        kept[starts] = False
    return years if kept.all() else years[kept]


def _each_series(figures: _Figures) -> list[_Figures]:
    """Split the figures into their series, each sorted by year."""
    order = np.lexsort((figures.years, figures.series))
    return [figures.where(rows) for rows in np.split(order, np.flatnonzero(np.diff(figures.series[order])) + 1)]


def _short_starts(market: _Figures) -> list[int]:
    """Return the row index of each series' first year that is so far below the next ones that it looks incomplete."""
    return [
        series.indices[0]
        for series in _each_series(market)
        if len(series.years) > 3 and _classify_fall(series.values[::-1], series.years[0], "tires") in (COLLAPSED, SHORT)
    ]


def _is_amount(values: pd.Series) -> bool:
    """Return whether a driver stays well above 0, unlike a rate or a balance."""
    return bool(values.min() >= 0 and values[values > 0].iloc[:-1].min() >= values.median() / 4)


def _flag_total(figures: _Figures, measure: str, plan: float) -> Flagged:
    years, rows = np.unique(figures.years, return_inverse=True)
    sums, stock = np.bincount(rows, figures.values), measure == "in_use"
    if not len(filled := sums[sums > 0]):
        return []
    last, suspect = years[sums > 0][-1], {}
    if len(filled) >= 3 and (filled[-3:].min() >= SIZEABLE or measure == "value"):
        zeros = years[years > last].tolist()
        if zeros and zeros[-1] >= plan and not stock:
            suspect = {year: ZERO_PLAN for year in zeros if year >= plan}
        elif zeros and (len(zeros) <= 3 or zeros[-1] >= datetime.date.today().year or stock):
            suspect = dict.fromkeys(zeros, PLACEHOLDER)
    table = np.full((len(years), figures.series.max() + 1), np.nan)  # [year, series]
    table[rows, figures.series] = figures.values
    table = table[years <= last]
    alike = table[:, ~np.isnan(table[-4:]).any(axis=0) & (table[-1] > 0)].sum(axis=1)
    if last < plan and (kind := _classify_fall(alike[~np.isnan(alike)], last, measure)):
        suspect[last] = kind
    return [(kind, figures.where(figures.years == year)) for year, kind in suspect.items()]


def _flag_each_series(figures: _Figures, measure: str, plan: float, of_market: bool) -> Flagged:
    end, found = figures.years.max(), Flagged()
    for series in _each_series(figures):
        filled = np.flatnonzero(series.values > 0)
        if len(filled) < 2 or series.years[-1] >= plan:
            continue
        last = filled[-1]
        history, zeros = series.values[: last + 1], np.arange(last + 1, len(series.values))
        if len(zeros) and (history[-3:].min() >= SIZEABLE or measure == "value") and not series.values[zeros].any():
            if len(zeros) == 1 or of_market or measure == "value":
                found.append((PLACEHOLDER, series.where(zeros)))
            elif len(zeros) <= 3:
                found.append((ENDED, series.where(zeros)))
        elif series.years[last] == end and (kind := _classify_fall(history, end, measure)):
            peers = (figures.years == series.years[last - 1]) & (figures.products == series.products[0])
            large = history[-2] >= LARGE_PART * figures.values[peers].sum()
            found.append((SHORT if large and kind != LOW else LOW, series.where(filled[-1:])))
    return found


def _classify_fall(values: Array, year: int, measure: str) -> Alert | None:
    """Return the finding if the last value is a suspicious fall from those before, else None. Never for in_use."""
    before = values[-13:-1]
    least = 5 * SIZEABLE if measure in FLOWS else np.finfo(float).tiny
    if measure == "in_use" or not len(before) or before[-3:].min() < least or values[-1] <= 0:
        return None
    steps = np.diff(np.log(np.maximum(before, least / 100)))
    growth = float(np.median(steps)) if len(steps) >= 3 else 0.0
    usual = max(usual_step(steps - growth), LEAST_STEP if len(steps) >= 3 else FEW_YEARS_STEP)
    usual = np.hypot(usual, np.sqrt(2 / before[-1]) if measure in FLOWS else 0)
    expected = min(before[-1], np.median(before[-3:]) * np.exp(growth)) * np.exp(min(growth, usual))
    share, of_least = values[-1] / expected, values[-1] / before[-3:].min()
    sudden, deep = -np.log(share) > SUDDEN * usual, len(before) >= 3 and of_least < DEEP_SHARE
    if year in SLUMPS:
        return LOW if deep else None
    if sudden and deep and of_least < COLLAPSED_SHARE and before[-1] > STEADY_SHARE * before[-2]:
        return COLLAPSED
    if sudden and share < SHORT_SHARE:
        return SHORT
    return LOW if deep or (sudden and share < LOW_SHARE) else None


def note_missing(years: pd.DataFrame, dimensions: list[str], past: int, findings: Findings) -> None:
    """Add findings for the years before ``past`` that a series lacks after its start, and gaps in new registrations."""
    given: dict[tuple[str, ...], tuple[set[int], set[int]]] = {}
    columns = (years[name].tolist() for name in [*dimensions, "measure", "year"])
    for *series, measure, year in zip(*columns, strict=True):
        every, new = given.setdefault(tuple(series), (set(), set()))
        every.add(year)
        if measure == "new_registrations":
            new.add(year)
    for series, (every, new) in given.items():
        findings.add(MISSING, series, set(range(min(every), max(*every, past))) - every)
        findings.add(MISSING, series, set(range(min(new, default=0), max(new, default=0))) - new)
