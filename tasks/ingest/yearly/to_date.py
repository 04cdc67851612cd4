"""The months that a label such as '2025 (Jan-Oct)' or 'YTD August' stands for."""

import re

from ...common.words import fold
from ...reading.dates import month_named, possible_dates
from ...reading.periods import Period


def months_to_date(year: int, label: str) -> Period | None:
    """Return the months of ``year`` that a label such as 'Jan-Oct' or 'YTD August' covers. None if it gives no end."""
    numbered = re.search(r"(?<!\d)(\d\d?) ?[-~–] ?(\d\d?)(?:月|$)", label)
    if numbered and ("月" in numbered[0] or not possible_dates(label)):
        months = [int(month) for month in numbered.groups()]
    elif found := re.fullmatch(rf"{year}-(\d\d)-\d\d.*|\d\d[./](\d\d)[./]{year}|(\d\d?)/\d\d/{year}", label):
        months = [int(next(filter(None, found.groups())))]
    else:
        months = [month for word in re.findall(r"[^\W\d]{3,}", fold(label)) if (month := month_named(word))]
    first, last = [1, *months][-2:] if 0 < len(months) < 3 else (1, 0)
    return Period(year, first, last - first + 1) if 1 <= first <= last <= 12 else None
