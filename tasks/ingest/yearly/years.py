"""From months and quarters to years. Counts add up, a stock is that of the last month, and an index is the mean."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from .findings import CUMULATIVE, HOLES, PARTIAL, PLACEHOLDER, UNEQUAL, Findings

USUAL = 20  # a count that usually reaches this does not fall to zero by chance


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
    for names, own in parts.groupby(keys, sort=False):
        series = tuple(map(str, names))
        to_date = series[-1] != "in_use" and _is_cumulative(own)
        if to_date:
            findings.add(CUMULATIVE, series, own["year"].unique())
        for year, value, share, rows in _years(own, "in_use" if to_date else series[-1], covered):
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
    """Zeros at the end where much was usual: of all series together, or of one series within its last year."""
    for by, longest in ((["measure"], np.inf), (keys, 12)):
        for _, own in parts.groupby(by):
            sums = own.groupby("first")["value"].sum()
            filled = sums[sums > 0]
            if not len(filled) or not 0 < sums.index[-1] - filled.index[-1] <= longest:
                continue
            if sums.loc[: filled.index[-1]].tail(12).median() >= USUAL or own["measure"].iloc[0] == "index":
                zeros = own[(own["first"] > filled.index[-1]) & ~own["trusted"]]
                for *series, year in zeros[[*keys, "year"]].drop_duplicates().itertuples(index=False):
                    findings.add(PLACEHOLDER, tuple(series), [year])
                parts = parts.drop(zeros.index)
    return parts


def _is_cumulative(own: pd.DataFrame) -> bool:
    """Never a fall within a year, and on the whole a figure in proportion to the part of the year gone by."""
    value, year, gone = own["value"].to_numpy(), own["year"].to_numpy(), (own["month"] + own["months"] - 1).to_numpy()
    within = np.diff(year) == 0
    if within.sum() < 9 or (np.diff(value)[within] < 0).any() or value.max() < USUAL or own["day"].any():
        return False
    return (
        value[1:][within].sum() / max(value[:-1][within].sum(), 1)
        > (gone[1:][within].sum() / gone[:-1][within].sum()) ** 0.7
    )


def _years(own: pd.DataFrame, measure: str, covered: range) -> Iterator[tuple[int, float, float, list[int]]]:
    """Each year of one series, its figure, the share of it that has figures (0: too little), and their labels."""
    columns = [own.index.to_numpy(), *(own[name].to_numpy() for name in ("year", "first", "months", "value"))]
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
