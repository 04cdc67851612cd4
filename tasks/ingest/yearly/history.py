"""Screen each series against its own history: correct clear errors of a digit, and report other outliers."""

import numpy as np
import pandas as pd

from ...common.alerts import Alert
from .dated import DatedFigures
from .findings import CORRECTED, FAR_OUT, ODD, ODD_COUNT, SHORT_END, ZERO_KEPT, Findings, series_name
from .layout import FLOWS, LEVELS
from .outliers import Outlier, breaks, ends_short, outliers
from .series import SIZEABLE, Series
from .zeros import false_zeros

SERIOUS_SHARE = 0.2  # an outlier is serious if it moves its table's total for the year by this share
LEAP = np.log(5)  # a digit too many makes a larger step than this from the month before
MOST_SERIES = 20  # of own sales that are searched for such a slip: those whose leap stands out most
INFLUENCE_YEARS = {"new_registrations": 10}  # for how long it then bears on the forecast; other measures have 3


def against_history(
    periods: pd.DataFrame, figures: DatedFigures, keys: list[str], first_year: int | None, findings: Findings
) -> pd.DataFrame:
    """Return the periods without false zeros and outlying counts, and with errors of a power of ten corrected.

    Each is added to ``findings``. A plan, which is registrations or activity from ``first_year`` on, is never changed.
    """
    plan = first_year if first_year and figures.yearly.table in ("registrations", "activity") else np.inf
    first, months, values = (periods[name].to_numpy(copy=True) for name in ("first", "months", "value"))
    trusted, kept = figures.is_trusted(periods["row"]), np.ones(len(periods), bool)
    for key, indices in periods.groupby(keys).indices.items():
        names, indices = tuple(np.array(key, str).tolist()), np.asarray(indices)
        if figures.yearly.of_one_fleet and (names[keys.index("vehicle_id")] or months[indices].min() < 12):
            continue  # a single vehicle or month may well stand still, or drive a tenth as far
        for at, kind in false_zeros(Series(names, first[indices], months[indices], values[indices]), plan).items():
            if not periods["trusted"].iloc[indices[at]]:
                findings.add(kind, names, [first[indices[at]] // 12])
                kept[indices[at]] = kind == ZERO_KEPT
        rest = indices[kept[indices]]
        series = Series(names, first[rest], months[rest], values[rest])
        for outlier in outliers(series):
            if not trusted[index := rest[outlier.position]]:
                kind = _classify_outlier(outlier, series, periods.iloc[index], periods, plan)
                findings.add_figure(kind, _described(outlier, series, figures.at(periods["row"].iloc[index]), kind))
                values[index] /= 10.0**outlier.digits if kind == CORRECTED else 1
                kept[index] = kind != ODD_COUNT
        series = series._replace(values=values[rest])
        if ends_short(series) and series.years[-1] < plan and not periods["trusted"].iloc[rest[-1]]:
            findings.add(SHORT_END, names, [series.years[-1]])
        for at, kind in breaks(series):
            findings.add(kind, names, [] if trusted[rest[at]] else [series.years[at]])
    return periods.assign(value=values)[kept]


def note_own_slips(periods: pd.DataFrame, figures: DatedFigures, findings: Findings) -> None:
    """Add findings for slips of digits in own sales by month, and for a last month that is low in all of them together.

    No figure is changed: a dip or a spike is what was sold, and the forecast recognises it.
    """
    if periods.empty:
        return
    numbers, first, months, values = (periods[name].to_numpy() for name in ("series", "first", "months", "value"))
    steps = np.abs(np.diff(np.log(np.maximum(values, 1)))) * (np.diff(numbers) == 0)
    usual = np.bincount(numbers[1:], steps) / np.maximum(np.bincount(numbers[1:]), 1) if len(steps) else steps
    leaps = np.flatnonzero((steps > LEAP) & (np.minimum(values[1:], values[:-1]) >= SIZEABLE))
    starkest = pd.unique(numbers[leaps[np.argsort(usual[numbers[leaps]] / steps[leaps])]])
    for number in starkest[:MOST_SERIES]:
        rows = slice(*np.searchsorted(numbers, [number, number + 1]))
        series = Series(tuple(figures.names.loc[number]), first[rows], months[rows], values[rows])
        labels = periods["row"].iloc[rows]
        trusted = figures.is_trusted(labels)
        for outlier in outliers(series):
            if outlier.digits and not trusted[outlier.position]:
                findings.add_figure(ODD, _described(outlier, series, figures.at(labels.iloc[outlier.position]), ODD))
        for at, kind in breaks(series):
            findings.add(kind, series.names, [] if trusted[at] else [series.years[at]])
    alike = months == months[last := first.argmax()]
    sums = pd.Series(values[alike]).groupby(first[alike]).sum()
    total = Series(("own", "tires"), sums.index.to_numpy(), np.full(len(sums), months[last]), sums.to_numpy())
    if ends_short(total) and not periods["trusted"].iloc[last]:
        findings.add(SHORT_END, total.names, [total.years[-1]])


def _classify_outlier(outlier: Outlier, series: Series, row: pd.Series, periods: pd.DataFrame, plan: float) -> Alert:
    if row["year"] < plan and outlier.digits:
        return CORRECTED
    if row["year"] < plan and series.measure == "in_use" and 0 < outlier.position < len(series.values) - 1:
        return ODD_COUNT
    if series.years[-1] - row["year"] >= INFLUENCE_YEARS.get(series.measure, 3):
        return ODD
    if series.measure in LEVELS:
        return FAR_OUT
    when = "year" if series.measure in FLOWS else "first"
    alike = [when, *(name for name in ("measure", "scope") if name in row)]
    total = periods.loc[(periods[alike] == row[alike]).all(axis=1), "value"].sum()
    excess = row["value"] - outlier.expected
    return FAR_OUT if (excess if series.measure in FLOWS else abs(excess)) > SERIOUS_SHARE * (total - excess) else ODD


def _described(outlier: Outlier, series: Series, place: str, kind: Alert) -> str:
    value, (year, month) = series.values[outlier.position], divmod(series.first[outlier.position], 12)
    when = f"{year}" if series.months[outlier.position] == 12 else f"{year}-{month + 1:02}"
    read = f", and is read as {value / 10.0**outlier.digits:,.10g}" if kind == CORRECTED else ""
    usual = float(f"{outlier.expected:.2g}")
    return f"{place}: {series_name(series.names)} for {when} is {value:,.10g} where about {usual:,.10g} is usual{read}"
