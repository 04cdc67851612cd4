"""Periods as tables write them: years, quarters, months, weeks and days, each of which is a span of days."""

import datetime as dt
import re
from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from ..common.words import fold, unmarked
from .dates import at_local_midnight, full_year, month_named, possible_dates, read_dates, western
from .numbers import AmbiguousError

UNFINISHED = re.compile(
    r"ytd|to date|partial|parcial|so far|\b[a-z]{3,9}\.? ?(-|–|to) ?(?!de[cz])[a-z]{3,9}\b|\d ?[-~] ?\d+月"
)
YEAR = re.compile(
    r"(?:[fc]?y|year|yr|jahr|ano|año)?[ _]?(\d{4})(?:[.,]0+| ?(?:年度?末?|년|[pefr]|total|計|年計)| ?\(.*\))?"
)
SPLIT_YEAR = re.compile(r"(?:fy ?)?(\d{4}) ?[-/–] ?(\d\d|\d{4})")  # 2019/20 goes by the year in which it starts


SHORT_SPLIT = re.compile(r"(\d{4}|\d\d) ?[-/–] ?(\d{4}|\d\d)")  # 24/25 is a year only beside its months
FISCAL_YEAR = re.compile(r"(?:fy|gj)[ '-]?(\d{4}|\d\d)(?: ?[-/–] ?(\d{4}|\d\d)(?!\d))?")
WEEK = re.compile(r"(?:(\d{4})[-/. _]*)?(?:w|wk|cw|kw|week|woche|semana|semaine)[. _-]*(\d\d?)(?:[-/., _]+(\d{4}))?")
FEWEST_WEEKS = 6  # dates in a row that are a week apart by design, and not by chance


class Period(NamedTuple):
    """A span of days: whole ``months`` from the start of ``month``, or else ``days`` from a ``day`` of that month."""

    year: int
    month: int = 1  # the first
    months: int = 12  # 0 marks a year that its label calls unfinished
    day: int = 0  # where a month has several rows
    days: int = 0  # of a span that need not end with a month, such as a week. 0 with a ``day`` is that day alone.
    closing: int = 0  # the number of a period of corrections, such as 13, which belongs to this month

    @classmethod
    def of_days(cls, first: dt.date, days: int) -> "Period":
        return cls(first.year, first.month, 1, first.day, days)

    @property
    def first_day(self) -> dt.date:
        return dt.date(self.year, self.month, self.day or 1)

    @property
    def last_day(self) -> dt.date:
        if self.day:
            return self.first_day + dt.timedelta(max(self.days - 1, 0))
        years, month = divmod(self.month - 1 + (self.months or 12), 12)
        return dt.date(self.year + years, month + 1, 1) - dt.timedelta(1)

    @property
    def middle(self) -> dt.date:
        """Return the day that stands for the period where a table needs one: the 15th of a month."""
        if self.months == 1 and not self.day:
            return self.first_day.replace(day=15)
        return self.first_day + (self.last_day - self.first_day) / 2

    def moved_to(self, first: int) -> "Period":
        """Return the period moved to begin in the month ``first``, counted from January of the year 0."""
        year, month = first // 12, first % 12 + 1
        if self.day:
            return self.of_days(dt.date(year, month, 1) + dt.timedelta(self.day - 1), self.days)
        moved = self._replace(year=year, month=month)
        if (month - 1) % self.months:  # a quarter that is none of the calendar's
            return self.of_days(moved.first_day, (moved.last_day - moved.first_day).days + 1)
        return moved


def iso_week(year: int, week: int) -> Period | None:
    """Return a numbered week as ISO 8601 counts them, from Monday, or None if the year has no such week."""
    try:
        return Period.of_days(dt.date.fromisocalendar(year, week, 1), 7) if year > 1 else None
    except ValueError:
        return None


def weekly(days: Collection[dt.date]) -> bool:
    """Return whether the days all fall on one weekday, and most of them in the week after another."""
    gaps = [(two - one).days for one, two in pairwise(sorted(days))]
    return len(days) >= FEWEST_WEEKS and not any(gap % 7 for gap in gaps) and 2 * gaps.count(7) > len(gaps)


def fiscal_year(text: str, with_part: bool = False) -> tuple[int, bool] | None:
    """Parse 'FY25' or '2024/25' as the first year that it names, and whether it names two. None for anything else.

    ``with_part`` allows more text around a year with 'FY', as in 'Q1 FY25'.
    """
    text = western(text)
    found = (FISCAL_YEAR.search if with_part else FISCAL_YEAR.fullmatch)(text) or SHORT_SPLIT.fullmatch(text)
    if not found or (found[2] and (int(found[1]) + 1) % 100 != int(found[2]) % 100):
        return None
    return full_year(found[1]), bool(found[2])


def part_of_year(text: str, months: int = 1) -> tuple[int, int] | None:
    """Parse 'March', '3月', 'M03', 'Q1' or 'H2' as (first month, length), or None. A bare number is ``months`` long."""
    text = unmarked(text)
    if month := month_named(text):
        return month, 1
    text = {"i": "q1", "ii": "q2", "iii": "q3", "iv": "q4"}.get(text, text)
    found = re.fullmatch(r"([a-z第]*)\.? ?(\d\d?)(?:\.0|st|nd|rd|th|[.ºo°])? ?([a-z]*|月|월|四半期)", text, re.ASCII)
    if not found:
        return None
    word = found[3] or found[1]
    lengths = {"": months, "m": 1, "月": 1, "월": 1, "month": 1, "p": 1, "period": 1, "h": 6, "s": 6, "四半期": 3}
    length = lengths.get(word, 3 if re.fullmatch(r"q|t|k|qtr|quarter|quartal|trim(estre)?", word) else 0)
    return ((int(found[2]) - 1) * length + 1, length) if length and 1 <= int(found[2]) * length <= 12 else None


def period(text: str) -> Period | None:
    """Parse a cell as a year, half, quarter, month or week. Return None for anything else, including a full date."""
    plain = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", western(text))  # a spreadsheet's thousands mark
    if (year := re.search(r"(?<!\d)(19|20)\d\d(?!\d)", plain)) and UNFINISHED.search(fold(text)):
        return Period(int(year[0]), months=0)
    if found := YEAR.fullmatch(plain):
        return Period(int(found[1]))
    if (found := WEEK.fullmatch(plain)) and bool(found[1]) != bool(found[3]):
        return iso_week(int(found[1] or found[3]), int(found[2]))
    if (found := FISCAL_YEAR.search(plain)) and (named := fiscal_year(found[0])):
        rest = plain.replace(found[0], "").strip(" -/_.,")
        return Period(named[0], *part) if (part := part_of_year(rest) if rest else (1, 12)) else None
    if found := re.fullmatch(r"(\d{4})(?:[-/. _年]+|(?=\D|\d\d$))(.+)", plain):
        year, rest = found.groups()
    elif found := re.fullmatch(r"(.+?)(?:[-/. _']+|(?<=\D))(\d{4})|([^\W\d]+)[-/. ']+(\d\d)", plain):
        rest, year = found[1] or found[3], found[2] or found[4]
    else:
        return None
    part = part_of_year(rest.removesuffix(" de"))
    return Period(full_year(year), *part) if part else None


def is_period(text: str) -> bool:
    if (split := SPLIT_YEAR.fullmatch(western(text))) and (int(split[1]) + 1) % 100 == int(split[2]) % 100:
        return True
    found = period(text)
    return 1900 <= found.year <= 2200 if found else not text.strip().isdigit() and bool(possible_dates(text))


def read_periods(cells: Collection[str], order: str | None, local: bool = False) -> dict[str, Period | None]:
    """Map each cell to its period or None. Dates stand for years, quarters, months or days, by their spacing.

    With ``local``, times that are midnight in a zone east of UTC stand for the day that then begins.
    """
    periods = {cell: period(cell) for cell in cells}
    split = {cell: found for cell in cells if (found := SPLIT_YEAR.fullmatch(western(cell)))}
    if len(split) > 1 and all((int(found[1]) + 1) % 100 == int(found[2]) % 100 for found in split.values()):
        periods |= {cell: Period(int(found[1])) for cell, found in split.items()}
    dated = [cell for cell, found in periods.items() if found is None]
    if 2 * len(dated) <= len(periods):  # among years, 20250 is a slip, and not a spreadsheet's number for a day
        dated = [cell for cell in dated if not cell.isdigit()]
    try:
        moments = read_dates(dated, order)[0]
    except AmbiguousError:  # the first of each month, rather than the first twelve days of each January
        choices = [read_dates(dated, order)[0] for order in ("dmy", "mdy")]
        firsts = [found for found in choices if all(day.day == 1 for day in found.values() if day)]
        if not firsts:
            raise
        moments = max(firsts, key=lambda found: sum(map(bool, found.values())))
    moments = at_local_midnight(moments) if local else moments
    days = {moment.date() for moment in moments.values() if moment}
    months = sorted({12 * day.year + day.month for day in days})
    daily = len(days) > len(months)
    length = 1 if daily else next(n for n in (12, 6, 3, 1) if all((month - months[0]) % n == 0 for month in months))
    if len(days) > 2 and len({day.year for day in days}) == len(days):
        length = 12

    usual = {day.month for day in sorted(days)[:-1]}

    def spanned(day: dt.datetime) -> Period:
        if length == 12 and len(days) > 2 and usual == {12} and day.month < 12:  # year ends, and then a year to date
            return Period(day.year, months=0)
        return Period(day.year, (day.month - 1) // length * length + 1, length, day.day if daily else 0)

    return periods | {cell: spanned(moment) for cell, moment in moments.items() if moment}
