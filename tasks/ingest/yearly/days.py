"""From rows by day or week, such as invoices, to months."""

import numpy as np
import pandas as pd

from .amounts import MONEY
from .dated import DatedFigures
from .findings import FILLED_MONTH, PART_MONTH, Findings
from .layout import FLOWS, LEVELS

WEEK = 7
QUIET_DAYS = 4  # a long weekend: a whole month may have no rows for this many days at either end
QUIET_IN_DECEMBER = 14  # many firms close for the last two weeks of the year


def by_month(parts: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Combine the rows by day or week into a row per month, marked ``daily``, and add closing periods to their month.

    Incomplete first and last months are dropped.
    """
    if parts["closing"].any():
        flow = figures.of_series(parts, "measure", FLOWS) & (parts["day"] == 0)
        parts = pd.concat([parts[~flow & (parts["closing"] == 0)], _combined(parts[flow], figures).assign(day=0)])
    if not (daily := parts["day"] > 0).any():
        return parts.assign(daily=False)
    days, parts = parts[daily].reset_index(drop=True), parts[~daily].assign(daily=False)
    flow, own = figures.of_series(days, "measure", FLOWS), figures.of_series(days, "scope", ["own"])
    spans, pieces = flow & (days["days"] > 0), [days[~flow]]
    for source in filter(np.any, (flow & ~spans & own, flow & ~spans & ~own)):
        cut = source & days["first"].isin(_incomplete_months(days[source])) & ~days["trusted"]
        findings.add_series(PART_MONTH, days[cut], figures.names)
        pieces.append(days[source & ~cut])
    pieces += [_shared_out(days[source], figures, findings) for source in filter(np.any, (spans & own, spans & ~own))]
    return pd.concat([parts, _combined(pd.concat(pieces), figures).assign(daily=True)], ignore_index=True)


def _combined(rows: pd.DataFrame, figures: DatedFigures) -> pd.DataFrame:
    """Return a row for each series and period: the sum of counts, the mean of levels and the last of a stock."""
    rows = rows.sort_values("day", kind="stable", ignore_index=True)
    grouped = rows.groupby(["series", "first", "months"])
    values = grouped["value"].agg(["sum", "mean", "last", "idxmax"])
    months = grouped[list(MONEY)].sum(min_count=1).assign(trusted=grouped["trusted"].all()).reset_index()
    months[["row", "sheet"]] = rows.loc[values["idxmax"], ["row", "sheet"]].to_numpy()
    kinds = [figures.of_series(months, "measure", measures) for measures in (FLOWS, LEVELS)]
    return months.assign(value=np.select(kinds, [values["sum"], values["mean"]], values["last"]))


def _shared_out(spans: pd.DataFrame, figures: DatedFigures, findings: Findings) -> pd.DataFrame:
    """Split counts over spans of days, such as weeks, between their months in proportion to the days in each.

    A first or last month is scaled up if it lacks less than a week, and else dropped.
    """

    def first_day(months: pd.Series) -> np.ndarray:
        return (np.datetime64("0000-01") + months.to_numpy(int)).astype("datetime64[D]").astype(int)

    spans = spans.assign(start=first_day(spans["first"]) + spans["day"] - 1)
    spans = spans.assign(end=spans["start"] + spans["days"])
    touched = range(int(spans["days"].max()) // 28 + 2)
    pieces = pd.concat([spans.assign(first=spans["first"] + later) for later in touched], ignore_index=True)
    opens, closes = first_day(pieces["first"]), first_day(pieces["first"] + 1)
    inside = np.minimum(pieces["end"], closes) - np.maximum(pieces["start"], opens)
    covered = np.minimum(spans["end"].max(), closes) - np.maximum(spans["start"].min(), opens)
    lacking = closes - opens - covered
    findings.add_series(PART_MONTH, pieces[(inside > 0) & (lacking >= WEEK)], figures.names)
    findings.add_series(FILLED_MONTH, pieces[(inside > 0) & (lacking > 0) & (lacking < WEEK)], figures.names)
    share = inside / pieces["days"] * (closes - opens) / np.maximum(covered, 1)
    return pieces.assign(**{name: pieces[name] * share for name in ("value", *MONEY)})[(inside > 0) & (lacking < WEEK)]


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
