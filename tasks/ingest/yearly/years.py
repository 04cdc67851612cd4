"""From months and quarters to years, leaving out what only looks like a collapse."""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ...reading.words import listed

USUAL = 20  # a count that usually reaches this does not fall to zero by chance
Series = tuple[str, ...]


@dataclass
class Findings:
    """For each kind of finding, the series and the years that it concerns."""

    kinds: dict[str, dict[Series, set[int]]] = field(default_factory=lambda: defaultdict(lambda: defaultdict(set)))

    def add(self, kind: str, series: Series, *years: int) -> None:
        if years:
            self.kinds[kind][series].update(map(int, years))

    def told(self, table: str) -> Iterator[str]:
        for kind, found in self.kinds.items():
            names = dict.fromkeys(" ".join(name for name in series if name and name != "all") for series in found)
            yield f"{table}, {spans(set().union(*found.values()))} ({listed(names, 3)}): {kind.format(table=table)}"


TRUST = "If the figures are true, set trust_last_rows = true under [files.{table}] in tirecast.toml."
PARTIAL = "the year is partial, so it is left out. Give all its months, or a figure for the whole year."
PLACEHOLDER = f"zeros are taken for placeholders, and left out. {TRUST}"
LOW = f"under half of any of the three years before, so it is taken for a partial year and left out. {TRUST}"
LOWISH = "far below the years before. If the year is partial, delete its rows."
ZERO_PLAN = "the plan is zero, so no vehicles are added then. If the zeros are placeholders, delete them."
HOLES = "some months or quarters have no figure, and are taken at the mean of the year's others."
MISSING = "no figure is given, so it is filled in from the years around it. Add rows, with 0 if there were none."
UNEQUAL = "the year's own figure is not the sum of its months or quarters, and is used in their place."


def spans(years: set[int]) -> str:
    """'1999, 2004-2006 and 2010'."""
    starts, ends = sorted(years - {year + 1 for year in years}), sorted(years - {year - 1 for year in years})
    return listed(str(start) if start == end else f"{start}-{end}" for start, end in zip(starts, ends, strict=True))


def to_years(figures: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """One row for each series and year, with ``rows``: the labels of the figures that went into it."""
    whole = figures[(figures["months"] == 12) & figures["value"].notna()]
    years = whole[[*keys, "year", "value", "trusted"]].assign(rows=[[label] for label in whole.index])
    stated = dict(zip(zip(*(whole[name] for name in [*keys, "year"]), strict=True), whole["value"], strict=True))
    summed = []
    parts = figures[figures["months"] < 12]
    covered = set(12 * parts["year"] + parts["month"] - 1)
    for series, own in parts.groupby(keys, sort=False):
        for year, value, rows in _from_parts(own, tuple(map(str, series)), covered, stated, findings):
            summed.append((*series, year, value, True, rows))
    return pd.concat([years, pd.DataFrame(summed, columns=years.columns)], ignore_index=True) if summed else years


def _from_parts(
    own: pd.DataFrame, series: Series, covered: set[int], stated: dict[tuple, float], findings: Findings
) -> Iterator[tuple[int, float, list[int]]]:
    """Counts add up, a stock is that of the year's last month, and an index is the mean."""
    measure = series[-1]
    findings.add(
        PARTIAL, series, *(year for year in own.loc[own["months"] == 0, "year"] if (*series, year) not in stated)
    )
    own = own[own["months"] > 0].sort_values(["year", "month", "day"])
    counts = own["value"].dropna()
    last = np.flatnonzero(counts.to_numpy()).max(initial=-1)
    if (
        not own["trusted"].all()
        and 0 <= last < len(counts) - 1
        and (measure == "index" or counts.iloc[: last + 1].tail(12).median() >= USUAL)
    ):
        findings.add(PLACEHOLDER, series, *own.loc[counts.index[last + 1 :], "year"])
        own = own.drop(counts.index[last + 1 :])
    usual = own["value"].median() >= USUAL or own["value"].isna().any()
    first, given = 12 * own["year"] + own["month"] - 1, own["value"].notna()
    columns = [own.index.to_numpy(), *(own[name].to_numpy() for name in ("year", "month", "months", "day", "value"))]
    for year in own["year"].unique():
        rows, _, month, months, day, value = (column[(columns[1] == year) & given.to_numpy()] for column in columns)
        if not len(rows):
            continue
        length = max(set(months), key=lambda length: (length * len(set(month[months == length])), -length))
        rows, month, day, value = (column[months == length] for column in (rows, month, day, value))
        present, slots = set(month), range(1, 13, length)
        if not usual and measure not in ("in_use", "index"):  # a small count has no row for a month with none
            present |= {slot for slot in slots if min(covered) <= 12 * year + slot - 1 <= max(covered)}
        starts = 1 in present or first[given].min() < 12 * year
        ends = slots[-1] in present or first[given].max() >= 12 * (year + 1)
        if measure == "in_use":
            total, complete = value[-1], ends
        elif measure == "index":
            total, complete = value.mean(), True
        else:
            total, complete = value.sum() * len(slots) / len(present), starts and ends and 2 * len(present) > len(slots)
        if (*series, year) in stated:
            if complete and len(present) == len(slots) and not np.isclose(total, stated[*series, year], rtol=0.01):
                findings.add(UNEQUAL, series, year)
        elif complete:
            if len(present) < len(slots) and measure != "in_use":
                findings.add(HOLES, series, year)
            yield int(year), float(total), list(rows)
        else:
            findings.add(PARTIAL, series, year)


def without_false_collapse(
    years: pd.DataFrame, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    """Drops the last years where every series of a measure is suddenly zero or tiny, unless they are the plan."""
    for measure, own in years.groupby("measure"):
        sums = own.groupby("year")["value"].sum()
        filled = sums[sums > 0]
        if len(filled) < 3 or filled.tail(3).min() < USUAL:
            continue
        zeros = [year for year in sums.index if year > filled.index[-1] or (measure == "in_use" and not sums[year])]
        planned = [year for year in zeros if measure != "in_use" and first_year and year >= first_year]
        plausible = len(zeros) <= 3 or zeros[-1] >= datetime.date.today().year or measure == "in_use"
        doubtful = {year: PLACEHOLDER for year in zeros if plausible and not planned}
        last, recent = filled.index[-1], own[own["year"].between(filled.index[-1] - 3, filled.index[-1])]
        table = recent.pivot_table("value", "year", keys).dropna(axis=1)
        if (
            len(table) == 4
            and not (first_year and last >= first_year)
            and table.iloc[:3].sum(axis=1).min() >= 5 * USUAL
        ):
            fall = table.iloc[3].sum() / table.iloc[:3].sum(axis=1).min()
            steady = table.iloc[2].sum() > 0.75 * table.iloc[1].sum()
            doubtful |= {last: LOW if fall < 0.5 and steady else LOWISH} if fall < 0.65 else {}
        for year, kind in (doubtful | dict.fromkeys(planned, ZERO_PLAN)).items():
            rows = own[(own["year"] == year) & ~own["trusted"].astype(bool)]
            for series in rows[keys].itertuples(index=False):
                findings.add(kind, tuple(series), year)
            if kind in (PLACEHOLDER, LOW):
                years = years.drop(rows.index)
    return years


def note_missing(years: pd.DataFrame, keys: list[str], findings: Findings) -> None:
    """Years inside a series of registrations for which there is neither a count of new vehicles nor of those in use."""
    for series, own in years.groupby(keys):
        given = set(own["year"])
        findings.add(MISSING, tuple(map(str, series)), *(set(range(min(given), max(given))) - given))
