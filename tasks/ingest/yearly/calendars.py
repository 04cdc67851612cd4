"""The period of each figure, in whatever calendar the file keeps: months, weeks, a fiscal year or 13 periods."""

import calendar
import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise

import pandas as pd

from ...common.alerts import Alert
from ...common.limits import FIRST_YEAR, LAST_YEAR
from ...common.words import fold
from ...reading.columns import by_text
from ...reading.dates import possible_dates
from ...reading.periods import Period, fiscal_year, iso_week, part_of_year, period, read_periods, weekly
from ...reading.problems import Problems
from ...reading.sheet import Sheet
from ..names import says_total
from .layout import FLOWS
from .lines import DOCUMENT
from .to_date import months_to_date

PERIOD = list(Period._fields)
FISCAL = re.compile(r"fiscal|financial|\bfy|geschäftsjahr|wirtschaftsjahr|exercice|ejercicio|boekjaar|年度")
WEEK_ENDS = re.compile(r"\bend|\bw/?e\b|until|\bbis\b")
WEEK_STARTS = re.compile(r"start|begin|commenc|\bw/?c\b|\bof\b|\bfrom\b")
NUMBERED = re.compile(r"(?:(\d{4})[-/. _]*)?(?:p|m|period)? ?0?(\d\d?)(?:\.0)?")  # as 13, P13 or 2025-13
LAST_CLOSING = 16  # accounting systems have up to four periods after the twelfth
# Against a usual period, the 13th is a correction below the first of these, and the year's total above the second.
MOST_CLOSING, LEAST_TOTAL = 0.6, 6

Periods = dict[tuple[str, str], Period | None]
"""By the texts of the year and of its part."""


def with_periods(sheet: Sheet, figures: pd.DataFrame, problems: Problems) -> pd.DataFrame:
    """Parse the figures' year and month texts into the columns of Period. A total over all years gets year 0."""
    pairs = figures.groupby(["year", "month"], sort=False).ngroup()
    distinct = figures.loc[~pairs.duplicated(), ["line", "year", "month"]]
    years = _years(sheet, set(distinct["year"]), any(name in FLOWS for name in figures["measure"].unique()))
    found = {(year, month): _period(sheet, years[year], year, month) for _, year, month in distinct.to_numpy()}
    closing = _past_the_twelfth(sheet, figures, found)
    found = _in_calendar_years(sheet, figures, found | closing)
    for line, year, month in distinct.to_numpy():
        if not ((one := found[year, month]) and (one.year == 0 or FIRST_YEAR <= one.year <= LAST_YEAR)):
            text, found[year, month] = f"{year} {month}".strip(), None
            cause = (
                f"'{text}' is not a year, a quarter or a month from {FIRST_YEAR} to {LAST_YEAR}" if text else "no year"
            )
            advice = "Write it as 2025, 2025-Q3, 2025-07 or 2025-W07"
            problems.add(f"{sheet.grid.at(line)}: {cause}. {advice}.", (sheet.grid.name, "year"))
    table = pd.DataFrame([one or Period(-1) for one in found.values()], columns=PERIOD, dtype="int32")
    figures = figures.assign(**{name: table[name].to_numpy()[pairs] for name in PERIOD})
    return figures if all(found.values()) else figures[figures["year"] >= 0]


def is_fiscal(sheet: Sheet, years: Iterable[str]) -> bool:
    """Return whether the headers of the periods, or these texts of years, say that the years are fiscal ones."""
    named = (fiscal_year(year, with_part=True) or "年度" in year for year in years)
    return bool(FISCAL.search(_header(sheet, "year", "month", "quarter")) or any(named))


def _caution(sheet: Sheet, message: str) -> None:
    sheet.alerts.append(Alert.caution("file_calendar", sheet.grid.name, f"{sheet.grid.name}: {message}"))


def _header(sheet: Sheet, *names: str) -> str:
    labels = (sheet.label(index) for name in names for index in sheet.columns.get(name, []))
    return fold(" ".join(labels)).replace("_", " ")


def _years(sheet: Sheet, texts: set[str], flows: bool) -> dict[str, Period | None]:
    """Return the period of each text of the first column of periods. For ``flows``, weekly dates are weeks."""
    trusted = sheet.settings.trust_figures
    with sheet.locating_ambiguity():
        found = read_periods(texts, sheet.date_order, local=not trusted)
        if not trusted and any(":" in text for text in texts) and found != read_periods(texts, sheet.date_order):
            _caution(
                sheet,
                f"times such as '{min(text for text in texts if ':' in text)}' look like midnight in another time "
                f"zone, so each is read as the next day. Export local dates, or set trust_figures = true "
                f"{sheet.section} to read them as they stand.",
            )
    header = _header(sheet, "year", "date", "week")
    if sheet.has("week") and not sheet.has("year", "date", "month", "quarter"):  # 202507 is then no July
        weeks = {text: re.fullmatch(r"(\d{4})[-/. ]?(\d\d?)|(\d\d?)[-/. ](\d{4})", text) for text in texts}
        found |= {text: iso_week(int(one[1] or one[4]), int(one[2] or one[3])) for text, one in weeks.items() if one}
    days = {text: one.first_day for text, one in found.items() if one and one.day and not one.days}
    said = bool(re.search(r"week|woche|seman|semaine|週|\bw/[ce]\b", header))
    invoices = any(DOCUMENT.search(fold(sheet.label(index))) for index in sheet.unknown_columns())
    if not flows or not weekly(set(days.values())) or (not said and (invoices or trusted)):
        return found
    ends = bool(WEEK_ENDS.search(header)) or (not WEEK_STARTS.search(header) and min(days.values()).weekday() >= 4)
    how = f"the dates are a week apart, so each is read as the {'last' if ends else 'first'} day of a week"
    if WEEK_ENDS.search(header) or WEEK_STARTS.search(header):
        sheet.notes.append(how)
    else:
        _caution(sheet, f"{how}. To settle it, head the column 'Week starting' or 'Week ending'.")
    return found | {text: Period.of_days(day - dt.timedelta(6 * ends), 7) for text, day in days.items()}


def _period(sheet: Sheet, whole: Period | None, year: str, month: str) -> Period | None:
    found = whole or (Period(0) if says_total(year) else None)
    if not found and month and (fiscal := fiscal_year(year)):
        found = Period(fiscal[0])
    if found and month and not says_total(month):
        plain = f"{float(month):g}" if re.fullmatch(r"\d\.\d+[eE]\+?0?[01]", month) else month  # as in 1.0E+01
        if part := part_of_year(plain):
            return Period(found.year, *part)
        if week := period(f"{found.year} {month}"):
            return week if week.days else None
        dated = period(month) or read_periods([month], sheet.date_order)[month]
        found = (
            (dated if dated.days else Period(found.year, *dated[1:3])) if dated else months_to_date(found.year, month)
        )
    if found and not found.months:
        found = months_to_date(found.year, f"{year} {month}".strip()) or found
    return found


def _past_the_twelfth(sheet: Sheet, figures: pd.DataFrame, found: Periods) -> Periods:
    """Return the periods that a number past 12 stands for, and with 13 equal periods the other twelve too."""
    numbered = {}
    for year, month in found:
        if (one := NUMBERED.fullmatch(fold(month or year))) and (named := one[1] or (month and year)):
            whole = period(named) or Period((fiscal_year(named) or (0,))[0])
            numbered |= {(year, month): (whole.year, int(one[2]))} if whole.year else {}
    extra = {
        pair: (year, nth) for pair, (year, nth) in numbered.items() if 12 < nth <= LAST_CLOSING and not found[pair]
    }
    if not extra or not {year for year, _ in extra.values()} <= {year for year, nth in numbered.values() if nth == 12}:
        return {}
    sums = figures["value"].abs().groupby([figures["year"], figures["month"]]).sum()
    usual = sums[[pair for pair, (_, nth) in numbered.items() if nth <= 12]].median()
    size = sums[list(extra)].median() / usual if usual else 0
    if size > LEAST_TOTAL or not figures["measure"].isin(FLOWS).any():
        _caution(sheet, "period 13 is read as the figure of the whole year. If it is not, correct it.")
        return {pair: Period(year) for pair, (year, _) in extra.items()}
    if size > MOST_CLOSING and {nth for _, nth in extra.values()} == {13}:
        _caution(sheet, "the year has 13 periods of like size, so each is read as four weeks. Give dates if it is not.")
        return {pair: _thirteenth(year, nth) for pair, (year, nth) in numbered.items() if 1 <= nth <= 13}
    _caution(sheet, "period 13 is taken for corrections at the year's end, and added to period 12. Move them if not.")
    return {pair: Period(year, 12, 1, closing=nth) for pair, (year, nth) in extra.items()}


def _thirteenth(year: int, nth: int) -> Period:
    start = dt.date(year, 1, 1) + dt.timedelta(28 * (nth - 1))
    return Period.of_days(start, 28 if nth < 13 else (dt.date(year + 1, 1, 1) - start).days)


def _in_calendar_years(sheet: Sheet, figures: pd.DataFrame, found: Periods) -> Periods:
    """Return the periods with the months and quarters of fiscal years moved to where they lie in the calendar."""
    dated = {pair for pair, one in found.items() if one and pair[1] and period(pair[1])}  # these name their own year
    numbered = not sheet.has("year", "date") and bool(sheet.settings.fiscal_start or is_fiscal(sheet, ()))  # as 2025-03
    parts = {pair: one for pair, one in found.items() if one and one.year and 0 < one.months < 12}
    parts = {
        pair: one
        for pair, one in parts.items()
        if pair[1] or "fy" in fold(pair[0]) or (numbered and not possible_dates(pair[0]))
    }
    header, start = _header(sheet, "year", "month", "quarter"), sheet.settings.fiscal_start
    named = [fiscal_year(year, with_part=True) for year, month in parts if month or "fy" in fold(year)]
    split = any(one and one[1] for one in named)
    if not parts or start == 1:
        return found
    seen = _first_month(figures, parts)
    if not (start or is_fiscal(sheet, [year for year, _ in parts])):
        if seen not in (None, 1):
            _caution(
                sheet,
                f"the years run from {calendar.month_name[seen]}, and are read as calendar years. If they are fiscal "
                f"ones, set fiscal_start = {seen} {sheet.section}, and else fiscal_start = 1.",
            )
        return found
    own_dates = {pair: one for pair in dated if (one := period(pair[1])) and one.months < 12}
    if len(own_dates) == len(parts):
        return found | own_dates
    counted = {pair for pair in parts if _is_counted(pair[1] or pair[0], parts[pair], header, seen)}
    if not start and seen in (None, 1):
        message = (
            f"{sheet.grid.name}: the years are fiscal, and nothing shows when they start, so they are read as calendar "
            f"years. Set fiscal_start {sheet.section} to the number of their first month."
        )
        doubt = Alert.serious("file_calendar", "", message) if split else Alert.caution("file_calendar", "", message)
        sheet.alerts.append(doubt._replace(subject=sheet.grid.name))
        return found
    start, japanese = start or seen or 1, "年度" in header + "".join(year for year, _ in parts)
    by_end = not split and (sheet.settings.fiscal_named_by or ("start" if japanese else "end")) == "end"
    first = min(one.year for one in parts.values())
    how = f"the fiscal year {first} is read as starting in {calendar.month_name[start]} {first - by_end}"
    if (sheet.settings.fiscal_start or seen) and (split or sheet.settings.fiscal_named_by):
        sheet.notes.append(how)
    else:
        _caution(sheet, f'{how}. Set fiscal_named_by = "start" or "end" {sheet.section} to settle it.')
    moved = {}
    for pair, one in parts.items():
        months = start - 1 + (one.month - 1 if pair in counted or one.days or one.closing else (one.month - start) % 12)
        moved[pair] = one.moved_to(12 * (one.year - by_end) + months)
    return found | moved | own_dates


def _is_counted(text: str, part: Period, header: str, seen: int | None) -> bool:
    """Return whether a part is counted from the start of the fiscal year, as Q1 or P1 is, and no calendar month."""
    if part.months > 1 or re.search(r"p(eriod)? ?\d", fold(text)):
        return True
    return (
        bool(NUMBERED.fullmatch(text)) and seen in (None, 1) and bool(re.search(r"period|fiscal month", header) or seen)
    )


def _first_month(figures: pd.DataFrame, parts: dict[tuple[str, str], Period]) -> int | None:
    """Return the month with which the years begin: the one that follows the last of the year before in the file."""
    votes, wraps = Counter[int](), []
    months = {
        f"{year}\t{month}": 12 * one.year + one.month - 1
        for (year, month), one in parts.items()
        if one.months == 1 and not one.days and not one.closing
    }
    rows = figures.drop_duplicates(["year", "month"])
    rows = rows.assign(at=by_text(rows["year"] + "\t" + rows["month"], lambda text: months.get(text, -1), int))
    for order in (["line", "column"], ["column", "line"]):
        listed = rows[rows["at"] >= 0].sort_values(order)["at"].tolist()
        for one, two in pairwise(listed):
            earlier, later = sorted((one, two))
            if later // 12 == earlier // 12 + 1 and later % 12 == (earlier + 1) % 12 and later - earlier in (1, 13):
                votes[later % 12 + 1] += 1
            elif one - two == 11 and two % 12 == 0:  # January follows December within one year
                wraps.append(listed[0] % 12 + 1)
    return votes.most_common(1)[0][0] if votes else wraps[0] if len(set(wraps)) == 1 else None
