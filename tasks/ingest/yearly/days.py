"""From rows by day, such as invoices, to months."""

import pandas as pd

from .findings import PART_MONTH, Findings
from .layout import FLOWS, LEVELS

QUIET_DAYS = 4  # a long weekend: a whole month may have no rows for this many days at either end
QUIET_IN_DECEMBER = 14  # many firms close for the last two weeks of the year


def by_month(parts: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """Combine the rows by day into a row per month, marked ``daily``. Incomplete first and last months are dropped."""
    days = parts[parts["day"] > 0].sort_values(["first", "day"])
    parts = parts[parts["day"] == 0].assign(daily=False)
    if days.empty:
        return parts
    for _, rows in days[days["measure"].isin(FLOWS)].groupby([name for name in keys if name in ("measure", "scope")]):
        cut = rows[rows["first"].isin(_incomplete_months(rows)) & ~rows["trusted"]]
        findings.add_rows(PART_MONTH, cut, keys)
        days = days.drop(cut.index)
    grouped = days.assign(label=days.index).groupby([*keys, "year", "first", "months"])
    months = grouped["value"].agg(["sum", "mean", "last"])
    months = months.assign(rows=grouped["label"].agg(list), trusted=grouped["trusted"].all()).reset_index()
    value = months["sum"].where(months["measure"].isin(FLOWS), months["last"])
    months = months.assign(value=value.mask(months["measure"].isin(LEVELS), months["mean"]), daily=True)
    return pd.concat([parts, months], ignore_index=True)


def _incomplete_months(days: pd.DataFrame) -> list[int]:
    """Return the first and last month if incomplete: their days start later or stop sooner than in other months."""
    months = days.groupby("first")["day"].agg(["min", "max"])
    first, last = months.index[0], months.index[-1]
    usual_start = months["min"].iloc[1:13].max() if len(months) > 1 else 1
    usual_end = months["max"].iloc[-13:-1].min() if len(months) > 1 else 28
    late = months["min"].iloc[0] > usual_start + QUIET_DAYS
    quiet = QUIET_IN_DECEMBER if last % 12 == 11 else QUIET_DAYS
    early = months["max"].iloc[-1] < min(usual_end - 1, 31 - quiet - 1)
    return [month for month, cut in ((first, late), (last, early)) if cut]
