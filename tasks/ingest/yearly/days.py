"""From rows by day, such as invoices, to months."""

import numpy as np
import pandas as pd

from .amounts import MONEY
from .dated import DatedFigures
from .findings import PART_MONTH, Findings
from .layout import FLOWS, LEVELS

QUIET_DAYS = 4  # a long weekend: a whole month may have no rows for this many days at either end
QUIET_IN_DECEMBER = 14  # many firms close for the last two weeks of the year


def by_month(parts: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Combine the rows by day into a row per month, marked ``daily``. Incomplete first and last months are dropped."""
    if not (daily := parts["day"] > 0).any():
        return parts.assign(daily=False)
    days, parts = parts[daily], parts[~daily].assign(daily=False)
    flow, own = figures.of_series(days, "measure", FLOWS), figures.of_series(days, "scope", ["own"])
    cut = np.zeros(len(days), bool)
    for source in filter(np.any, (flow & own, flow & ~own)):
        cut |= source & days["first"].isin(_incomplete_months(days[source])) & ~days["trusted"]
    findings.add_series(PART_MONTH, days[cut], figures.names)
    grouped = days[~cut].sort_values("day", kind="stable").groupby(["series", "first", "months"])
    values = grouped["value"].agg(["sum", "mean", "last", "idxmax"])
    months = grouped[list(MONEY)].sum(min_count=1).assign(row=values["idxmax"], trusted=grouped["trusted"].all())
    months = months.assign(sheet=grouped["sheet"].first(), daily=True).reset_index()
    kinds = [figures.of_series(months, "measure", measures) for measures in (FLOWS, LEVELS)]
    months["value"] = np.select(kinds, [values["sum"], values["mean"]], values["last"])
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
