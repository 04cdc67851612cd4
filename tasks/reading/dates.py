"""Dates as people write them. Whether the day or the month comes first is judged from the whole column."""

import contextlib
import datetime as dt
import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from ..common.words import unmarked, vocabulary, word_key
from .numbers import OUTVOTED, AmbiguousError

# Japanese eras by name or initial, each with the Western year before its first
ERAS = {"明治": 1867, "大正": 1911, "昭和": 1925, "平成": 1988, "令和": 2018, "s": 1925, "h": 1988, "r": 2018}
ERA_YEAR = re.compile(rf"^({'|'.join(ERAS)})\.? ?(\d{{1,2}}|元)(?!\d|[-/ ]\d{{4}})")  # H1 2024 is a half year
MONTH_NAMES = vocabulary(
    jan="january,janeiro,enero,ene,januar,janvier,janv,gennaio,gen,januari,jän",
    feb="february,fevereiro,fev,febrero,februar,février,févr,febbraio,februari",
    mar="march,março,marzo,märz,mrz,mars,maart,mrt",
    apr="april,abril,abr,avril,avr,aprile",
    may="maio,mai,mayo,maggio,mag,mei",
    jun="june,junho,junio,juni,juin,giugno,giu",
    jul="july,julho,julio,juli,juillet,juil,luglio,lug",
    aug="august,agosto,ago,août,augustus",
    sep="september,sept,setembro,set,septiembre,septembre,settembre",
    oct="october,outubro,out,octubre,oktober,okt,octobre,ottobre,ott",
    nov="november,novembro,noviembre,novembre",
    dec="december,dezembro,dez,diciembre,dic,dezember,décembre,dicembre",
)
MONTHS = list(dict.fromkeys(MONTH_NAMES.values()))
TIME = re.compile(
    r"(?:[ ,t]+| at )(\d{1,2})[:時](\d\d)分?(?::?(\d\d)秒?(?:[.,]\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:z|utc|"
    r"gmt)?(?: ?[-+]\d\d(?::?\d\d)?)?$"
)
FILLER = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? |(?<=\d)(?:st|nd|rd|th)\b|\b(?:de|of) |\(\w\)$")
ISO = re.compile(r"(\d{4})-(\d\d)-(\d\d)", re.ASCII)
SERIAL = re.compile(r"[1-7]\d{4}([.,]\d+)?", re.ASCII)  # a spreadsheet's count of days
EPOCH = re.compile(r"[12]\d{12}|[3-9]\d{8}000", re.ASCII)  # milliseconds since 1970, as JSON often has them
STRAY = dt.timedelta(days=5 * 365)  # a serial number this far from every written date is taken for a slip
EXCEL_ZERO = dt.datetime(1899, 12, 30)
UTC = re.compile(r"(?:z|utc|gmt|\+00(?::?00)?)$", re.IGNORECASE)
NO_DATE = re.compile(r"[-0/. :]+|.*(?<!\d)(9999|1899|1900|2999|2099|1753)(?!\d).*|(9999|1899|1900)\d{4}")
ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


def western(text: str) -> str:
    """Return the text in lower case without footnote marks, and with a Japanese era year turned into a Western one."""
    return ERA_YEAR.sub(lambda era: str(ERAS[era[1]] + (1 if era[2] == "元" else int(era[2]))), unmarked(text))


def month_named(text: str) -> int | None:
    name = MONTH_NAMES.get(word_key(text))
    return MONTHS.index(name) + 1 if name else None


def full_year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else int(digits) + (2000 if int(digits) < 50 else 1900)


def possible_dates(text: str) -> dict[str, dt.datetime]:
    """Return each date that the text could mean, keyed by order ("dmy", "mdy", "ymd"), or by "" if unambiguous."""
    if iso := ISO.fullmatch(text):  # by far the most common form, so it is spared the rest
        return _valid({"": (iso[1], iso[2], iso[3])})
    text = western(text)
    if SERIAL.fullmatch(text):
        return {"": EXCEL_ZERO + dt.timedelta(seconds=round(float(text.replace(",", ".")) * 86400))}
    if EPOCH.fullmatch(text):
        return {"": dt.datetime(1970, 1, 1) + dt.timedelta(seconds=int(text) // 1000)}
    text = re.sub(r"^(\d{8})t?(\d\d)(\d\d)(\d\d)$", r"\1 \2:\3:\4", text)
    seconds = 0
    if time := TIME.search(text):
        hour = int(time[1]) % 12 + 12 * (time[4] == "p") if time[4] else int(time[1])
        seconds, text = min(3600 * hour + 60 * int(time[2]) + int(time[3] or 0), 86399), text[: time.start()]
    return {order: day + dt.timedelta(seconds=seconds) for order, day in _possible_days(text).items()}


@lru_cache(maxsize=1 << 16)
def _possible_days(text: str) -> dict[str, dt.datetime]:
    text = FILLER.sub("", text).strip()
    if digits := re.fullmatch(r"(\d{8})(\.0+)?", text):
        text = digits[1]
        if found := _valid({"": (text[:4], text[4:6], text[6:])}):
            return found
        return _valid({"dmy": (text[4:], text[2:4], text[:2]), "mdy": (text[4:], text[:2], text[2:4])})
    parts = re.findall(r"[0-9]+|[^\W\d_年月日년월일]+", text)
    if len(parts) != 3:
        return {}
    a, b, c = parts
    if month := month_named(a):
        return _valid({"": (c, str(month), b)})
    if month := month_named(b):
        return _valid({"": (a, str(month), c) if len(a) == 4 else (c, str(month), a)})
    if len(a) == 4 or "年" in text:
        return _valid({"": (a, b, c)})
    return _valid({"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)})


def _valid(orders: dict[str, tuple[str, str, str]]) -> dict[str, dt.datetime]:
    found = {}
    for order, (year, month, day) in orders.items():
        with contextlib.suppress(ValueError):
            if len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2 and 1900 <= full_year(year) <= 2200:
                found[order] = dt.datetime(full_year(year), int(month), int(day))
    return found


def read_dates(cells: Collection[str], order: str | None) -> tuple[dict[str, dt.datetime | None], str | None]:
    """Parse a column's cells as dates (None if not one). Also return the day-month-year order, if it mattered."""
    options = {cell: possible_dates(cell) for cell in sorted(cells)}
    open_to_order = {cell: found for cell, found in options.items() if found and "" not in found}
    if open_to_order:
        _check_not_half_converted(options)
        order = order or _infer_order(open_to_order)
    moments = {cell: found.get("", found.get(order or "")) for cell, found in options.items()}
    written = [moment for cell, moment in moments.items() if moment and not SERIAL.fullmatch(cell)]
    if 2 * len(written) > len(moments):  # among written dates, a number far from them all is a slip
        first, last = min(written) - STRAY, max(written) + STRAY
        moments = {cell: moment if moment and first <= moment <= last else None for cell, moment in moments.items()}
    return moments, order if open_to_order else None


def at_local_midnight(moments: Mapping[str, dt.datetime | None]) -> dict[str, dt.datetime | None]:
    """Return the moments moved to the next midnight if they are all one zone's midnights written in UTC, else as is.

    They then have one time of day, or two an hour apart for summer time. With one, they must end months or say UTC.
    """
    timed = {cell: moment for cell, moment in moments.items() if moment and ":" in cell}
    waits = {cell: (dt.datetime.min - moment) % dt.timedelta(1) for cell, moment in timed.items()}
    offsets = {wait / dt.timedelta(hours=1) for wait in waits.values()}
    if len(timed) < 2 or not 0 < max(offsets) <= 14 or any(hours * 4 % 1 for hours in offsets):
        return dict(moments)
    moved = {cell: moment + waits[cell] for cell, moment in timed.items()}
    summer = (len(offsets) == 2 and max(offsets) - min(offsets) == 1) or min(offsets) == max(offsets) == 1
    says_utc = all(UTC.search(cell) for cell in timed)
    signs = summer or says_utc or (12 not in offsets and all(moment.day == 1 for moment in moved.values()))
    return {**moments, **moved} if signs and (summer or len(offsets) == 1) else dict(moments)


def is_no_date(text: str) -> bool:
    """Return whether a cell holds what programs write for no date: zeros, or the first or last day that they know."""
    if NO_DATE.fullmatch(text):
        return True
    numbers = re.findall(r"\d+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", TIME.sub("", western(text))))
    years, rest = [int(one) for one in numbers if len(one) == 4], {int(one) for one in numbers if len(one) != 4}
    return len(years) == 1 and not 1901 < years[0] < 2099 and rest in ({1}, {31}, {12, 31})


def _infer_order(options: dict[str, dict[str, dt.datetime]]) -> str:
    """Return the day-month-year order that parses the most cells. Raise AmbiguousError if no order clearly wins."""
    this_year = dt.date.today().year
    past = {
        cell: {order for order, day in found.items() if day.year <= this_year} or set(found)
        for cell, found in options.items()
    }
    reads = {order: {cell for cell in options if order in past[cell]} for order in ORDERS}
    best, *others = sorted(ORDERS, key=lambda order: -len(reads[order]))
    for other in others:
        setting = "day_first or year_first" if "ymd" in (best, other) else "day_first"
        ours, theirs = sorted(reads[best] - reads[other]), sorted(reads[other] - reads[best])
        if theirs and len(ours) < OUTVOTED * len(theirs):
            cause = f"'{theirs[0]}' has the {ORDERS[other]} and '{ours[0]}' the {ORDERS[best]}"
            raise AmbiguousError(theirs[0], cause, f"the dates in one order, or {setting}")
        differ = [cell for cell in sorted(reads[other]) if not ours and options[cell][best] != options[cell][other]]
        if differ:
            one, two = (f"{day.day} {day:%B %Y}" for day in (options[differ[0]][best], options[differ[0]][other]))
            cause = f"'{differ[0]}' could be {one} or {two}, and no date in the column settles it"
            raise AmbiguousError(differ[0], cause, setting)
    return best


def _check_not_half_converted(options: dict[str, dict[str, dt.datetime]]) -> None:
    """Raise AmbiguousError if a spreadsheet seems to have swapped day and month up to the 12th, and left the rest."""
    converted = {found[""].date() for found in options.values() if "" in found}
    left = {cell: found for cell, found in options.items() if found and "" not in found}
    only_late_days = not any("dmy" in found and "mdy" in found for found in left.values())
    if min(len(converted), len(left)) >= 8 and only_late_days and all(day.day <= 12 for day in converted):
        cell = next(iter(left))
        cause = (
            f"'{cell}' and every other date after the 12th is text, and the rest are not: a spreadsheet has "
            "probably swapped their days and months. Export the file again without opening it"
        )
        raise AmbiguousError(cell, cause, "")
