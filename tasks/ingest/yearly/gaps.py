"""Years that are missing, and last years that only look like a collapse."""

import datetime

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array

from ...common.alerts import Alert
from .findings import COLLAPSED, ENDED, LOW, MISSING, PLACEHOLDER, SHORT, SHORT_START, ZERO_PLAN, Findings
from .layout import FLOWS
from .series import USUAL, usual_step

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


def without_false_collapse(
    years: pd.DataFrame, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    """All series of a measure are judged together, and then each by itself. A plan stands."""
    counted = set(years.loc[(years["measure"] == "in_use") & (years["value"] > 0), "year"])
    numbered = years.assign(series=years.groupby(keys).ngroup())
    for _, figures in numbered.groupby([name for name in keys if name in ("scope", "driver", "measure")]):
        measure, plan = figures["measure"].iloc[0], first_year or np.inf
        if measure == "value" and not _is_amount(figures["value"]):
            continue
        together, apart = _together(figures, measure, plan), _apart(figures, keys, measure, plan)
        last = figures.loc[figures["value"] > 0, "year"].max()
        own_zeros = [(kind, rows) for kind, rows in apart if not rows["value"].any() and rows["year"].min() <= last]
        for kind, doubted in together + own_zeros if together else apart:
            rows = doubted[doubted["stated"] & ~doubted["trusted"]]
            closed = kind == COLLAPSED and (measure == "value" or rows["year"].isin(counted).all())
            findings.add_rows(LOW if closed else kind, rows, keys)  # a count at its end shows that a year is over
            if kind in (PLACEHOLDER, COLLAPSED) and not closed:
                years = years.drop(rows.index, errors="ignore")
    return _without_short_starts(years, keys, findings) if "scope" in keys else years


def _without_short_starts(years: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """A market's sales may begin within their first year. That year is judged as a last one is, with time reversed."""
    market = years[years["scope"] == "market"].sort_values("year", ascending=False)
    values, dates = market["value"].to_numpy(), market["year"].to_numpy()
    starts = [
        places[-1]
        for places in market.groupby(keys).indices.values()
        if len(places) > 3 and _fall(values[places], dates[places[-1]], "tires") in (COLLAPSED, SHORT)
    ]
    rows = market.iloc[starts].query("stated and not trusted")
    findings.add_rows(SHORT_START, rows, keys)
    return years.drop(rows.index)


def _is_amount(values: pd.Series) -> bool:
    """Whether a driver is never near 0, as a rate or a balance may be."""
    return bool(values.min() >= 0 and values[values > 0].iloc[:-1].min() >= values.median() / 4)


def _together(figures: pd.DataFrame, measure: str, plan: float) -> list[tuple[Alert, pd.DataFrame]]:
    sums = figures.groupby("year")["value"].sum()
    filled, stock = sums[sums > 0], measure == "in_use"
    if filled.empty:
        return []
    last, doubtful = filled.index[-1], {}
    if len(filled) >= 3 and (filled.tail(3).min() >= USUAL or measure == "value"):
        zeros = [year for year in sums.index if year > last]
        if zeros and zeros[-1] >= plan and not stock:
            doubtful = {year: ZERO_PLAN for year in zeros if year >= plan}
        elif zeros and (len(zeros) <= 3 or zeros[-1] >= datetime.date.today().year or stock):
            doubtful = dict.fromkeys(zeros, PLACEHOLDER)
    table = np.full((len(sums), figures["series"].max() + 1), np.nan)  # [year, series]
    table[np.searchsorted(sums.index, figures["year"]), figures["series"]] = figures["value"]
    table = table[sums.index <= last]
    alike = table[:, ~np.isnan(table[-4:]).any(axis=0) & (table[-1] > 0)].sum(axis=1)
    if last < plan and (kind := _fall(alike[~np.isnan(alike)], last, measure)):
        doubtful[last] = kind
    return [(kind, figures[figures["year"] == year]) for year, kind in doubtful.items()]


def _apart(figures: pd.DataFrame, keys: list[str], measure: str, plan: float) -> list[tuple[Alert, pd.DataFrame]]:
    figures, found = figures.sort_values("year"), []
    years, values = figures["year"].to_numpy(), figures["value"].to_numpy()
    products = figures["product" if "product" in keys else "measure"].to_numpy()
    end, market = years.max(), "scope" in keys and figures["scope"].iloc[0] == "market"
    for places in figures.groupby("series").indices.values():
        filled = np.flatnonzero(values[places] > 0)
        if len(filled) < 2 or years[places[-1]] >= plan:
            continue
        history, zeros = places[: filled[-1] + 1], places[filled[-1] + 1 :]
        if len(zeros) and (values[history[-3:]].min() >= USUAL or measure == "value") and not values[zeros].any():
            if len(zeros) == 1 or market or measure == "value":
                found.append((PLACEHOLDER, figures.iloc[zeros]))
            elif len(zeros) <= 3:
                found.append((ENDED, figures.iloc[zeros]))
        elif years[history[-1]] == end and (kind := _fall(values[history], end, measure)):
            peers = (years == years[history[-2]]) & (products == products[history[-2]])
            large = values[history[-2]] >= LARGE_PART * values[peers].sum()
            found.append((SHORT if large and kind != LOW else LOW, figures.iloc[history[-1:]]))
    return found


def _fall(values: Array, year: int, measure: str) -> Alert | None:
    """What to say of the last of these years. A count of vehicles in use cannot be partial."""
    before = values[-13:-1]
    least = 5 * USUAL if measure in FLOWS else np.finfo(float).tiny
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
    """Note the years before ``past`` with no figure after a series has begun, and the gaps in its new registrations."""
    given: dict[tuple[str, ...], tuple[set[int], set[int]]] = {}
    for *series, measure, year in years[[*dimensions, "measure", "year"]].itertuples(index=False):
        every, new = given.setdefault(tuple(series), (set(), set()))
        every.add(year)
        if measure == "new_registrations":
            new.add(year)
    for series, (every, new) in given.items():
        findings.add(MISSING, series, set(range(min(every), max(*every, past))) - every)
        findings.add(MISSING, series, set(range(min(new, default=0), max(new, default=0))) - new)
