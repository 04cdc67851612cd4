"""From figures by day, month, quarter or year to the finest periods of each series that do not overlap."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby
from statistics import median, mode
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...common.limits import LAST_YEAR
from .cumulative import without_totals_to_date
from .dated import DatedFigures
from .days import by_month
from .findings import PARTIAL, PLACEHOLDER, UNEQUAL, Findings, SeriesNames
from .layout import FLOWS, LEVELS
from .series import SIZEABLE

SAME_SUM = 0.01  # the share by which rounded months may miss their year


class Span(NamedTuple):
    first: int  # its first month, counted from January of the year 0
    months: int
    value: float
    row: int = -1  # the label of its largest figure
    trusted: bool = False
    amount: float = np.nan  # these two are MONEY
    priced: float = np.nan

    @property
    def end(self) -> int:
        return self.first + self.months

    @property
    def year(self) -> int:
        return self.first // 12


def to_periods(figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Return a row for each series and non-overlapping period, the finest given: series, year, month, Span's fields.

    The rows are sorted by series and then by time.
    """
    rows = figures.rows.assign(row=figures.rows.index).reindex(
        columns=["series", *Span._fields, "day", "days", "closing", "sheet"]
    )
    rows = rows[rows["value"].notna()]
    parts = by_month(rows[rows["months"].between(1, 11)], figures, findings)
    parts = without_totals_to_date(_without_placeholders(_in_order(parts), figures, findings), figures, findings)
    columns, years = ["series", *Span._fields], rows[rows["months"] == 12]
    periods = [years[columns], parts[columns], *_market_zeros(parts, years, figures)]
    periods = _finest(_in_order(pd.concat(periods, ignore_index=True)), figures, findings)
    periods = periods.assign(year=periods["first"] // 12, month=periods["first"] % 12 + 1)
    if len(undated := rows[rows["months"] == 0]):
        dated = set(zip(periods["series"], periods["year"], strict=True))
        alone = [pair not in dated for pair in zip(undated["series"], undated["first"] // 12, strict=True)]
        findings.add_series(PARTIAL, undated[alone], figures.names)
    return periods


def _in_order(rows: pd.DataFrame) -> pd.DataFrame:
    series, first, months = (rows[name].to_numpy() for name in ("series", "first", "months"))
    return rows.take(((12 * (LAST_YEAR + 2) * series + first) * 13 + months).argsort()).reset_index(drop=True)


def _without_placeholders(parts: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Drop trailing zeros that follow sizeable counts, in all series together or in one series' last 12 months.

    One series of own sales that ends in zeros has ended, so these are judged only together.
    """
    if parts["value"].all():
        return parts
    sources = figures.names.groupby(source_keys(list(figures.names.columns))).ngroup().to_numpy()
    for together in (True, False):
        rows = parts if together else parts[~figures.of_series(parts, "scope", ["own"])]
        for _, periods in rows.groupby(sources[rows["series"]] if together else "series"):
            sums = periods["value"].abs().groupby(periods["first"]).sum()
            filled = sums[sums > 0]
            if not len(filled) or not 0 < sums.index[-1] - filled.index[-1] <= (np.inf if together else 12):
                continue
            before, is_level = sums.loc[: filled.index[-1]], figures.of_series(periods, "measure", LEVELS)[0]
            if before.all() if is_level else before.tail(12).median() >= SIZEABLE:
                zeros = periods[(periods["first"] > filled.index[-1]) & ~periods["trusted"]]
                findings.add_series(PLACEHOLDER, zeros, figures.names)
                parts = parts.drop(zeros.index)
    return parts


def source_keys(keys: list[str]) -> list[str]:
    """Return those of the keys that separate sources of data, which may end in different months."""
    return [name for name in keys if name in ("measure", "scope", "driver")]


def _market_zeros(parts: pd.DataFrame, years: pd.DataFrame, figures: DatedFigures) -> Iterator[pd.DataFrame]:
    """Yield rows of 0 for the periods in which a missing count means none. Own sales need no such rows."""
    parts = parts[figures.of_series(parts, "measure", FLOWS) & ~figures.of_series(parts, "scope", ["own"])]
    if parts.empty:
        return
    names, whole = figures.names, {number: _spans(rows) for number, rows in years.groupby("series")}
    totals = [names[name] == "" for name in names.columns]  # a total may cover other years than its parts do
    kinds = names.groupby([*source_keys(list(names.columns)), *totals]).ngroup().to_numpy()
    for _, alike in parts.groupby(kinds[parts["series"]]):
        filled = {month for span in _spans(alike) for month in range(span.first, span.end)}
        for number, rows in alike[~alike["differenced"]].groupby("series"):
            if zeros := _implied_zeros(_spans(rows), whole.get(number, []), filled, bool(rows["daily"].any())):
                yield pd.DataFrame(zeros).assign(series=number)


def _finest(periods: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Return the sorted periods with those of one series that overlap reduced to the finest that cover them."""
    series, first, months = (periods[name].to_numpy() for name in ("series", "first", "months"))
    overlapping = np.isin(series, series[1:][(np.diff(series) == 0) & (np.diff(first) < months[:-1])])
    if not overlapping.any():
        return periods
    names = list(figures.names.itertuples(index=False, name=None))
    rows = zip(series[overlapping].tolist(), _spans(periods[overlapping]), strict=True)
    chosen = [
        (number, *span)
        for number, group in groupby(rows, lambda row: row[0])
        for span in _without_overlap([span for _, span in group], names[number], findings)
    ]
    finest = pd.DataFrame(chosen, columns=periods.columns).astype(periods.dtypes)
    return _in_order(pd.concat([periods[~overlapping], finest]))


def _spans(rows: pd.DataFrame) -> list[Span]:
    return list(map(Span, *(rows[name].tolist() for name in Span._fields)))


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
    return [Span(first, length, 0.0) for first in slots if own.isdisjoint(range(first, first + length))]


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
