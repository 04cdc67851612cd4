"""From months and quarters to years. Counts add up, a stock is that of the last month, and an index is the mean."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .findings import CUMULATIVE, HOLES, PARTIAL, PLACEHOLDER, UNEQUAL, Findings

USUAL = 20  # a count that usually reaches this does not fall to zero by chance
CUMULATIVE_POWER = 0.7  # totals to date grow as the months gone by to the power 1, and plain figures to the power 0


def to_years(figures: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """One row for each series and year, with ``rows``: the labels of the figures that went into it."""
    figures = figures.dropna(subset="value")
    whole, parts = figures[figures["months"] == 12], figures[figures["months"].between(1, 11)]
    years = whole[[*keys, "year", "value", "trusted"]].assign(rows=whole.index.to_series().map(lambda label: [label]))
    if len(whole) == len(figures):
        return years
    known = {tuple(row[:-1]): row[-1] for row in whole[[*keys, "year", "value"]].itertuples(index=False)}
    parts = parts.assign(first=12 * parts["year"] + parts["month"] - 1).sort_values(["first", "day"])
    parts, summed = _without_placeholders(parts, keys, findings), []
    covered = range(parts["first"].min(), parts["first"].max() + 1) if len(parts) else range(0)
    for names, periods in parts.groupby(keys, sort=False):
        series = tuple(map(str, names))
        to_date = series[-1] != "in_use" and _is_cumulative(periods)
        if to_date:
            findings.add(CUMULATIVE, series, periods["year"].unique())
        for year, value, share, rows in _years(periods, "in_use" if to_date else series[-1], covered):
            if (*series, year) in known:
                if share == 1 and abs(value - known[*series, year]) > value / 100:
                    findings.add(UNEQUAL, series, [year])
            elif share:
                if share < 1:
                    findings.add(HOLES, series, [year])
                summed.append((*series, year, value, True, rows))
                known[*series, year] = value
            else:
                findings.add(PARTIAL, series, [year])
    for *series, year in figures.loc[figures["months"] == 0, [*keys, "year"]].itertuples(index=False):
        if (*series, year) not in known:
            findings.add(PARTIAL, tuple(series), [year])
    return pd.concat([years, pd.DataFrame(summed, columns=years.columns)], ignore_index=True) if summed else years


def _without_placeholders(parts: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """Drop the last zeros after usual counts: in all series together, or in the last 12 months of one series."""
    for by, longest in ((["measure"], np.inf), (keys, 12)):
        for _, periods in parts.groupby(by):
            sums = periods.groupby("first")["value"].sum()
            filled = sums[sums > 0]
            if not len(filled) or not 0 < sums.index[-1] - filled.index[-1] <= longest:
                continue
            if sums.loc[: filled.index[-1]].tail(12).median() >= USUAL or periods["measure"].iloc[0] == "index":
                zeros = periods[(periods["first"] > filled.index[-1]) & ~periods["trusted"]]
                for *series, year in zeros[[*keys, "year"]].drop_duplicates().itertuples(index=False):
                    findings.add(PLACEHOLDER, tuple(series), [year])
                parts = parts.drop(zeros.index)
    return parts


def _is_cumulative(periods: pd.DataFrame) -> bool:
    """Whether figures are totals to date: they never fall within a year, and grow with the months gone by."""
    value, year, gone = (
        periods["value"].to_numpy(),
        periods["year"].to_numpy(),
        (periods["month"] + periods["months"] - 1).to_numpy(),
    )
    within = np.diff(year) == 0
    if within.sum() < 9 or (np.diff(value)[within] < 0).any() or value.max() < USUAL or periods["day"].any():
        return False
    growth = value[1:][within].sum() / max(value[:-1][within].sum(), 1)
    return growth > (gone[1:][within].sum() / gone[:-1][within].sum()) ** CUMULATIVE_POWER


def _years(periods: pd.DataFrame, measure: str, covered: range) -> Iterator[tuple[int, float, float, list[int]]]:
    """Each year of a series, its figure, the share of it with data (0 if too little), and the rows used."""
    columns = [periods.index.to_numpy(), *(periods[name].to_numpy() for name in ("year", "first", "months", "value"))]
    begins, ends = columns[2][0], columns[2][-1]
    sparse = np.median(columns[4]) < USUAL  # a small count needs no row for a month with none
    for year in np.unique(columns[1]).tolist():
        rows, _, first, months, value = (column[columns[1] == year] for column in columns)
        length = max(set(months), key=lambda length: (length * len(set(first[months == length])), -length))
        rows, first, value = (column[months == length] for column in (rows, first, value))
        slots = range(12 * year, 12 * year + 12, length)
        if measure == "in_use":
            yield year, value[-1], float(ends >= slots[-1]), list(rows)
        elif measure == "index":
            yield year, value.mean(), 1, list(rows)
        else:
            share = len({*first, *(slot for slot in slots if sparse and slot in covered)}) / len(slots)
            inside = share == 1 or (begins <= slots[0] and slots[-1] <= ends and share > 0.5)
            yield year, value.sum() / share, share * inside, list(rows)
