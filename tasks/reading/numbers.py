"""Numbers as people write them. Which mark is the decimal one is judged from the whole column."""

import math
import re
from collections.abc import Collection, Iterable

from ..common.words import not_given, unmarked

MILE = 1.609344  # kilometres
OUTVOTED = 20  # cells in one convention are slips only if the other has this many times more
UNITS = {
    "ones": 1,
    "thousands": 1e3,
    "millions": 1e6,
    "percent": 0.01,
    "km": 1,
    "miles": MILE,
    "thousand miles": 1e3 * MILE,
}
NO_AMOUNT = r"(?<!\d )(?<!\d)(?<!\ba )(?<!\bone )"  # '2 million km' in a title is no unit
UNIT_OPENING = r"(?:[x×] ?|(?<=[(\[:])|(?<=: )|(?<=\bin )|(?<=\D['’])|^['’]?)"
THOUSAND = rf"{UNIT_OPENING}(?:1[ .,']?)?000s?(?![\d.,]| ?(?:kg|lb|cc))|(?<![\d.,])000s"
OTHER_THOUSANDS = "milhares|miles de|milliers|migliaia|tausend|tsd|duizend(?:en)?|tusen(?:tal)?|tuhatta|tys|ezer|тыс"
UNIT_WORDS = {
    "thousands": rf"{NO_AMOUNT}(?:thousands?|{OTHER_THOUSANDS})|千台|千本|千辆|{THOUSAND}",
    "millions": rf"{NO_AMOUNT}(?:millions?|milhões|millones|milioni|millionen|mio|mln|млн)|百万台|百万本",
    "miles": r"miles?|mi|milhas|millas",
    "km": r"kms?|kilomet(?:er|re)s?",
    "percent": r"%|percent|per cent",
}
# A statistical office's flag (provisional, estimated, break), or the word for what is counted. Never k or m.
SUFFIX = re.compile(r"(?<=\d)(?: ?[bcdenprsu]{1,3}| ?(?:台|本|years?|yrs?|units?|vehicles?|t[iy]res?))$")
DISTANCE = {"km": re.compile(r" ?kms?$"), "miles": re.compile(r" ?mi(les)?$")}


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    grouped = rf"(?![^e]*e)(?:{grouped})"  # 5.037E+03 has no thousands mark
    return re.compile(rf"([-+]?)(\d+|{grouped}|(?=[{decimal}]\d))(?:[{decimal}](\d*))?(e[-+]?\d{{1,3}})?(%?)", re.ASCII)


FORMS = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}


class AmbiguousError(ValueError):
    """Raised when a column can be read in two ways. It holds an example cell, and the setting that would decide."""

    def __init__(self, cell: str, cause: str, setting: str) -> None:
        super().__init__(cause)
        self.cell, self.setting = cell, setting


def units_named(text: str) -> list[str]:
    """Return the units, such as thousands or miles, that a header or a title mentions."""
    words = unmarked(f"{text.replace('_', ' ')} .")
    return [unit for unit, word in UNIT_WORDS.items() if re.search(rf"(?<![a-z])(?:{word})(?![a-z])", words)]


def number(text: str, decimal: str, unit: str = "ones") -> float | None:
    """Parse a cell as a number scaled by ``unit``. Return NaN if it is empty or missing, None if it is no number."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        return float(text) * UNITS[unit]
    if not_given(text):
        return math.nan
    bare = SUFFIX.sub("", unmarked(text)).replace("−", "-").replace(" %", "%")
    if not (found := FORMS[decimal].fullmatch(DISTANCE.get(unit, DISTANCE["km"]).sub("", bare))):
        return None
    sign, whole, fraction, exponent, percent = found.groups("")
    value = float(f"{sign}{re.sub(r'[^0-9]', '', whole)}.{fraction}0{exponent}")
    if (factor := UNITS["percent" if percent else unit]) != 1:
        value = round(value * factor, 9)  # so that 7% is 0.07, and not 0.07000000000000001
    return value if math.isfinite(value) else None


def signed(text: str) -> str:
    """Rewrite an accountant's negative number, (120) or 120-, as -120. Other text is unchanged."""
    found = re.fullmatch(r"\((\d[\d., ]*)\)|(\d[\d., ]*)-", text)
    return f"-{found[1] or found[2]}" if found else text


def _by_decimal_mark(cells: Iterable[str], unit: str) -> tuple[dict[str, list[str]], list[str]]:
    """Return the cells that parse with only one decimal mark, by that mark, and those whose value depends on it."""
    only: dict[str, list[str]] = {".": [], ",": []}
    either = []
    for cell in cells:
        if cell.isdigit():
            continue
        point, comma = number(cell, ".", unit), number(cell, ",", unit)
        if point is None or comma is None:
            if point is not comma:
                only["," if point is None else "."].append(cell)
        elif point != comma and not math.isnan(point):
            either.append(cell)
    return only, either


def decimal_mark(cells: Collection[str], beside: Iterable[str], separator: str | None, kind: str, unit: str) -> str:
    """Infer a column's decimal mark from its cells and the file's other numbers, or raise AmbiguousError.

    Where only cells like 2.284 have a mark, the ``kind`` of number settles it: a "small" one is never in the
    thousands, and a "count" has no fraction unless its unit is thousands or more.
    """
    only, either = _by_decimal_mark(cells, unit)
    mark, other = sorted(only, key=lambda mark: -len(only[mark]))
    if only[other] and len(only[mark]) < OUTVOTED * len(only[other]):
        cause = f"'{only[other][0]}' and '{only[mark][0]}' have different decimal marks"
        raise AmbiguousError(only[other][0], cause, "decimal")
    if not either:
        return mark
    seen = "." if "." in unmarked(either[0]) else ","
    grouping = "," if seen == "." else "."
    if only[mark]:
        # One stray 12.5 among many like 2.284 is likelier a slip than proof that all the counts are fractions.
        if kind == "small" or mark != seen or len(either) < 30 * len(only[mark]):
            return mark
    elif all(seen in cell for cell in either):
        if kind == "small":
            return seen
        marks = [mark for mark, found in _by_decimal_mark(beside, "ones")[0].items() if found]
        usual = {",": ".", ";": ","}.get(separator or "")
        if UNITS[unit] >= 1e3:
            if marks == [seen] or usual == seen:
                return seen
        elif marks == [grouping] or usual == grouping:
            return grouping
        elif marks != [seen]:
            unmarked_counts = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 16]
            if max(unmarked_counts, default=0) < 1000 and (usual is None or (any(unmarked_counts) and len(either) > 3)):
                return grouping
    low, high = number(either[0], seen), number(either[0], grouping)
    cause = f"'{either[0]}' could be {low:g} or {high:.0f}, and no number in the column settles it"
    raise AmbiguousError(either[0], cause, 'decimal = "." or ","')
