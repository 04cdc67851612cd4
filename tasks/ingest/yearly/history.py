"""Screen each series against its own history: mend what it settles, and report the rest."""

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from .dated import DatedFigures
from .findings import FAR_OUT, MENDED, ODD, ODD_COUNT, SHORT_END, ZERO_KEPT, Findings, series_name
from .layout import FLOWS, LEVELS
from .series import Series
from .slips import Slip, breaks, ends_short, slips
from .zeros import false_zeros

WEIGHTY = 0.2  # a doubtful figure is serious if it moves its table's total for the year by this share
FELT_YEARS = {"new_registrations": 10}  # for how long it then bears on the forecast; other measures have 3


def against_history(
    periods: pd.DataFrame, figures: DatedFigures, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    """The periods without false zeros and wild counts, and with slips of a digit mended. A plan is never changed."""
    plan = first_year if first_year and figures.yearly.table in ("registrations", "activity") else np.inf
    first, months, values = (periods[name].to_numpy(copy=True) for name in ("first", "months", "value"))
    vouched, kept = ~periods["rows"].map(figures.vouched_for.isdisjoint).to_numpy(bool), np.ones(len(periods), bool)
    for key, places in periods.groupby(keys).indices.items():
        names, places = tuple(np.array(key, str).tolist()), np.asarray(places)
        for at, kind in false_zeros(Series(names, first[places], months[places], values[places]), plan).items():
            if not periods["trusted"].iloc[places[at]]:
                findings.add(kind, names, [first[places[at]] // 12])
                kept[places[at]] = kind == ZERO_KEPT
        rest = places[kept[places]]
        series = Series(names, first[rest], months[rest], values[rest])
        for slip in slips(series):
            if not vouched[place := rest[slip.place]]:
                kind = _verdict(slip, series, periods.iloc[place], periods, plan)
                findings.add_figure(kind, _described(slip, series, figures.at(periods["rows"].iloc[place]), kind))
                values[place] /= 10.0**slip.digits if kind == MENDED else 1
                kept[place] = kind != ODD_COUNT
        series = series._replace(values=values[rest])
        if ends_short(series) and series.years[-1] < plan and not periods["trusted"].iloc[rest[-1]]:
            findings.add(SHORT_END, names, [series.years[-1]])
        for at, kind in breaks(series):
            findings.add(kind, names, [] if vouched[rest[at]] else [series.years[at]])
    return periods.assign(value=values)[kept]


def _verdict(slip: Slip, series: Series, row: pd.Series, periods: pd.DataFrame, plan: float) -> Alert:
    if row["year"] < plan and slip.digits:
        return MENDED
    if row["year"] < plan and series.measure == "in_use" and 0 < slip.place < len(series.values) - 1:
        return ODD_COUNT
    if series.years[-1] - row["year"] >= FELT_YEARS.get(series.measure, 3):
        return ODD
    if series.measure in LEVELS:
        return FAR_OUT
    when = "year" if series.measure in FLOWS else "first"
    alike = [when, *(name for name in ("measure", "scope") if name in row)]
    total = periods.loc[(periods[alike] == row[alike]).all(axis=1), "value"].sum()
    excess = row["value"] - slip.expected
    return FAR_OUT if (excess if series.measure in FLOWS else abs(excess)) > WEIGHTY * (total - excess) else ODD


def _described(slip: Slip, series: Series, place: str, kind: Alert) -> str:
    value, (year, month) = series.values[slip.place], divmod(series.first[slip.place], 12)
    when = f"{year}" if series.months[slip.place] == 12 else f"{year}-{month + 1:02}"
    read = f", and is read as {value / 10.0**slip.digits:,.10g}" if kind == MENDED else ""
    usual = float(f"{slip.expected:.2g}")
    return f"{place}: {series_name(series.names)} for {when} is {value:,.10g} where about {usual:,.10g} is usual{read}"
