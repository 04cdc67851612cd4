"""From figures by day, month, quarter or year to the finest periods of each series that do not overlap."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby, pairwise
from statistics import median, mode
from typing import NamedTuple

import numpy as np
import pandas as pd

from .days import by_month
from .findings import CUMULATIVE, PARTIAL, PLACEHOLDER, UNEQUAL, Findings, SeriesNames
from .layout import FLOWS, LEVELS
from .series import SIZEABLE

CUMULATIVE_POWER = 0.7  # totals to date grow as the months gone by to the power 1, and plain figures to the power 0
SAME_SUM = 0.01  # the share by which rounded months may miss their year


class Span(NamedTuple):
    first: int  # its first month, counted from January of the year 0
    months: int
    value: float
    rows: list[int]  # the labels of the figures that went into it
    trusted: bool = False

    @property
    def end(self) -> int:
        return self.first + self.months

    @property
    def year(self) -> int:
        return self.first // 12


def to_periods(figures: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """Return a row for each series and non-overlapping period, the finest given: keys, year, month, Span's fields."""
    year, month, months, value = (figures[name].to_numpy() for name in ("year", "month", "months", "value"))
    rows, given = pd.Series([[row] for row in figures.index], figures.index, object), pd.notna(value)
    figures, columns = figures.assign(first=12 * year + month - 1, rows=rows), [*keys, *Span._fields]
    periods = figures[columns][given & (months == 12)]
    if (is_part := given & (months > 0) & (months < 12)).any():
        parts = _without_placeholders(by_month(figures[is_part], keys, findings), keys, findings)
        split = pd.MultiIndex.from_frame(periods[keys]).isin(pd.MultiIndex.from_frame(parts[keys]))
        finest = pd.DataFrame(_finest(parts, periods[split], keys, findings), columns=columns)
        periods = pd.concat([periods[~split], finest.astype(periods.dtypes)], ignore_index=True)
    first = periods["first"].to_numpy(int)
    periods = periods.assign(year=first // 12, month=first % 12 + 1)
    if (is_undated := given & (months == 0)).any():
        undated, dated = (
            set(frame[[*keys, "year"]].itertuples(index=False, name=None)) for frame in (figures[is_undated], periods)
        )
        for *series, its_year in sorted(undated - dated):
            findings.add(PARTIAL, tuple(series), [its_year])
    return periods.sort_values([*keys, "first"], ignore_index=True)


def _without_placeholders(parts: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """Drop trailing zeros that follow sizeable counts, in all series together or in one series' last 12 months."""
    for by, longest in ((source_keys(keys), np.inf), (keys, 12)):
        for _, periods in parts.groupby(by) if (parts["value"] == 0).any() else ():
            sums = periods["value"].abs().groupby(periods["first"]).sum()
            filled = sums[sums > 0]
            if not len(filled) or not 0 < sums.index[-1] - filled.index[-1] <= longest:
                continue
            before = sums.loc[: filled.index[-1]]
            if before.all() if periods["measure"].iloc[0] in LEVELS else before.tail(12).median() >= SIZEABLE:
                zeros = periods[(periods["first"] > filled.index[-1]) & ~periods["trusted"]]
                findings.add_rows(PLACEHOLDER, zeros, keys)
                parts = parts.drop(zeros.index)
    return parts


def source_keys(keys: list[str]) -> list[str]:
    """Return those of the keys that separate sources of data, which may end in different months."""
    return [name for name in keys if name in ("measure", "scope", "driver")]


def _finest(
    parts: pd.DataFrame, years: pd.DataFrame, keys: list[str], findings: Findings
) -> Iterator[tuple[object, ...]]:
    whole = {names: _spans(rows) for names, rows in years.groupby(keys)}
    totals = [parts[name] == "" for name in keys]  # a total may cover other years than its parts do
    for _, alike in parts.groupby([*source_keys(keys), *totals]):
        filled = {month for span in _spans(alike) for month in range(span.first, span.end)}
        for names, rows in alike.groupby(keys):
            series, spans, stated = tuple(map(str, names)), _spans(rows), whole.get(names, [])
            if series[-1] in FLOWS and not rows["daily"].any() and _is_cumulative(spans):
                findings.add(CUMULATIVE, series, rows["year"].unique())
                spans = list(_differenced(spans))
            elif series[-1] in FLOWS:
                spans += _implied_zeros(spans, stated, filled, bool(rows["daily"].any()))
            yield from ((*series, *span) for span in _without_overlap([*spans, *stated], series, findings))


def _spans(rows: pd.DataFrame) -> list[Span]:
    return sorted(map(Span, *(rows[name].tolist() for name in Span._fields)))


def _is_cumulative(spans: Sequence[Span]) -> bool:
    """Return whether the figures are year-to-date totals: they never fall within a year, and grow with the months."""
    steps = [(one, two) for one, two in pairwise(spans) if one.year == two.year]
    if len(steps) < 9 or any(two.value < one.value or two.first < one.end for one, two in steps):
        return False
    before, after = np.sum([[(span.value, span.end - 12 * span.year) for span in step] for step in steps], axis=0)
    grows = after[0] / max(before[0], 1) > (after[1] / before[1]) ** CUMULATIVE_POWER
    return grows and max(span.value for span in spans) >= SIZEABLE


def _differenced(spans: Sequence[Span]) -> Iterator[Span]:
    for year, group in groupby(spans, lambda span: span.year):
        for before, span in pairwise([Span(12 * year, 0, 0, []), *group]):
            yield span._replace(first=before.end, months=span.end - before.end, value=span.value - before.value)


def _implied_zeros(spans: Sequence[Span], years: Sequence[Span], filled: Collection[int], daily: bool) -> list[Span]:
    """Return spans of 0 for the periods with no row, where that means none: in small counts, and in daily data.

    ``filled`` holds the months in which any series of the file has a row.
    """
    length, own = mode(span.months for span in spans), {m for span in spans for m in range(span.first, span.end)}
    if median(abs(span.value) for span in spans) < SIZEABLE and length in (1, 3, 6):
        covered = {month // 12 for month in filled} - ({span.year for span in years} - {span.year for span in spans})
        slots = range(12 * spans[0].year, max(filled) + 1, length)
        slots = [first for first in slots if first // 12 in covered and first + length > min(filled)]
    else:
        slots = [first for first in range(min(own), max(own)) if first in filled] if daily else []
    return [Span(first, length, 0.0, []) for first in slots if own.isdisjoint(range(first, first + length))]


def _without_overlap(spans: Sequence[Span], series: SeriesNames, findings: Findings) -> Iterator[Span]:
    last_year = max(span.year for span in spans)
    for year, group in groupby(sorted(spans), lambda span: span.year):
        chosen: list[Span] = []
        for span in sorted(group, key=lambda span: span.months):
            inner = sorted(other for other in chosen if other.first < span.end and span.first < other.end)
            if inner:
                chosen = [other for other in chosen if other not in inner]
            chosen += _reconciled(span, inner, year == last_year, series, findings) if inner else [span]
        yield from chosen


def _reconciled(outer: Span, inner: list[Span], last: bool, series: SeriesNames, findings: Findings) -> list[Span]:
    """Choose the spans to keep for a period given both whole and in parts. ``last`` says if it is in the last year."""
    measure, covered, total = series[-1], sum(span.months for span in inner), sum(span.value for span in inner)
    complete, opening = covered == outer.months, inner[-1].end == outer.first + covered
    if measure == "value":  # a driver's year may be the sum of its months, or their mean
        return inner if complete else [outer]
    if measure == "index" and not complete:  # the longer period's index holds in the months that have none
        given = {month for span in inner for month in range(span.first, span.end)}
        return sorted(
            [*inner, *(outer._replace(first=m, months=1) for m in range(outer.first, outer.end) if m not in given)]
        )
    figure = total if measure in FLOWS else inner[-1].value if measure == "in_use" else total / len(inner)
    agrees = abs(figure - outer.value) <= SAME_SUM * abs(figure)
    if complete and not agrees:
        findings.add(UNEQUAL, series, [outer.year])
    elif measure in FLOWS and complete:
        return [span._replace(value=span.value * (outer.value / total)) for span in inner] if total else inner
    elif measure in FLOWS and opening and agrees and last:  # a total of the months so far
        return inner
    elif measure in FLOWS and opening and outer.months < 12:
        return [*inner, outer._replace(first=inner[-1].end, months=outer.months - covered, value=outer.value - total)]
    return [outer]
