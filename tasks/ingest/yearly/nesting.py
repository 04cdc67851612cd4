"""Detect regions that are totals of others, even with only one child or with a remainder beyond their parts."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .calendars import PERIOD
from .totals import FEWEST_SUMS, MOST_FOR_LEAST_SQUARES, MOST_ROWS, ROUNDING, UNMISTAKABLE, subsets, sums_of_others

MOST_REMAINDER = 0.1  # the share of a total that may be in none of its parts
MOST_POSSIBLE_REMAINDER = 1 / 3  # up to this share, a region that follows the sum of all others is reported, and kept
MOST_UNPUBLISHED = 2 / 3  # the same where some regions are listed with no figure
# How seldom any region of a table may follow a sum so closely by chance, for it to be taken for a total, or reported.
SURE, LIKELY = 0.003, 0.05


class Nesting(NamedTuple):
    sums: list[str]
    with_remainder: Mapping[str, list[str]] = {}  # the totals with a remainder, each with its parts
    possible: Mapping[str, list[str]] = {}  # those that only look so


def nested_totals(table: pd.DataFrame, named_total: pd.Series, suspects: Collection[str], closed: bool) -> Nesting:
    """Find the regions that are totals of others. ``table`` has a column per region, a row per series and period."""
    sums = _totals_by_code(table, suspects)
    table = table.drop(columns=sums)
    duplicates = _duplicate_columns(table, suspects)
    found = sums_of_others(table.drop(columns=duplicates), named_total, suspects, closed)
    leaves = table.drop(columns=[*duplicates, *found])
    if duplicates and not _matches_a_total(leaves.sum(axis=1), named_total, table[found]):
        duplicates, found = [], sums_of_others(table, named_total, suspects, closed)
        leaves = table.drop(columns=found)
    with_remainder, possible = dict[str, list[str]](), dict[str, list[str]]()
    for name in leaves.mean().sort_values().index if len(leaves.columns) <= MOST_FOR_LEAST_SQUARES else ():
        tried = _near_sums(leaves, name, named_total, table[found]) if name in suspects and name in leaves else ()
        p_value, parts = min(tried, default=(1, []))
        if SURE <= p_value < LIKELY:
            possible[name] = parts
        elif p_value < SURE:
            with_remainder[name] = [inner for part in parts for inner in (part, *with_remainder.get(part, ()))]
            leaves = leaves.drop(columns=parts)
    if len(leaves.columns) > 2 and (largest := str(leaves.mean().idxmax())) in suspects:
        whole, rest = leaves.loc[leaves[largest] > 0, largest], leaves[leaves[largest] > 0].drop(columns=largest)
        unpublished = bool(rest.isna().any(axis=1).mean() >= MOST_ROWS)  # these may make up what is missing
        rest = rest.loc[:, rest.sum() > 0].fillna(0)
        most = MOST_UNPUBLISHED if unpublished else MOST_POSSIBLE_REMAINDER
        near = len(rest.columns) > 1 and named_total.isna().all() and holds_a_remainder(whole, rest.sum(axis=1), most)
        if near and (unpublished or _p_value(whole, rest) < LIKELY):
            possible[largest] = list(rest.columns)
    return Nesting([*sums, *duplicates, *found], with_remainder, possible)


def holds_a_remainder(total: pd.Series, parts: pd.Series, most: float = MOST_REMAINDER) -> bool:
    shares = (parts / total)[total > 0].dropna()
    return len(shares) > 0 and shares.between(1 - most, 1 + ROUNDING).mean() >= MOST_ROWS


def _totals_by_code(table: pd.DataFrame, suspects: Collection[str], coded: bool = False) -> list[str]:
    """Return the region codes whose figures are the sum of longer codes that start with them, as DE1 of DE11, DE12.

    Once the names are known to be ``coded`` in that way, one row is proof enough.
    """
    found: list[str] = []
    for name in sorted(set(suspects) & set(table.columns), key=lambda name: (-len(name), name)):
        if children := [other for other in table.columns if other.startswith(name) and other not in (name, *found)]:
            both = table[name].notna() & table[children].notna().any(axis=1)
            whole, parts = table.loc[both, name], table.loc[both, children].sum(axis=1)
            conclusive = coded or whole.nunique() >= FEWEST_SUMS or (whole.sum() >= UNMISTAKABLE and len(children) > 1)
            if conclusive and ((whole - parts).abs() <= ROUNDING * whole * (len(children) > 1)).mean() >= MOST_ROWS:
                found.append(name)
    return _totals_by_code(table, suspects, coded=True) if found and not coded else found


def _duplicate_columns(table: pd.DataFrame, suspects: Collection[str]) -> list[str]:
    """Return the names of the suspect columns that a later column duplicates exactly."""
    repeated = table.T.duplicated(keep="last") & (table.sum() > 0)
    return [name for name in table.columns[repeated] if name in suspects]


def _matches_a_total(summed: pd.Series, named_total: pd.Series, totals: pd.DataFrame) -> bool:
    """Return whether ``summed`` equals the named total or one of ``totals``, within rounding, in most rows."""
    known = [named_total, *(totals[name] for name in totals.columns)]
    return any(((total - summed).abs() <= ROUNDING * total).mean() >= MOST_ROWS for total in known)


def _near_sums(
    leaves: pd.DataFrame, name: str, named_total: pd.Series, totals: pd.DataFrame
) -> Iterator[tuple[float, list[str]]]:
    """Yield (p-value, parts) for each set of regions of which ``name`` may be the total, plus a small remainder.

    The p-value is 0 if another total confirms it. Else it is small if the region follows their sum closely.
    """
    leaves = leaves[leaves[name] > 0]
    whole, others = leaves[name], leaves.drop(columns=name).fillna(0)
    coded = np.array([other.startswith(name) for other in others.columns], bool)
    tried = subsets(whole.to_numpy(), others.to_numpy(), list(leaves.columns).index(name)) if others.size else ()
    for chosen in (coded, *tried):
        parts = others.loc[:, chosen]
        if chosen.sum() < 2 or not holds_a_remainder(whole, parts.sum(axis=1)):
            continue
        without = whole + others.loc[:, ~chosen].sum(axis=1)
        confirmed = _matches_a_total(without, named_total[whole.index], totals.loc[whole.index])
        rivals = 1 if chosen.all() or (chosen == coded).all() else len(leaves.columns)  # that might have done so
        yield 0 if confirmed else rivals * _p_value(whole, parts), list(parts.columns)


def _p_value(whole: pd.Series, parts: pd.DataFrame) -> float:
    """Return the p-value of an F test that an unrelated region would follow the sum of ``parts`` as closely.

    The variance of a region's own movements is taken to grow with its size, as that of a count does.
    """
    series = [name for name in whole.index.names if name not in PERIOD]
    steps = np.log(parts.assign(**{"": whole}).clip(lower=1))
    steps = pd.DataFrame(steps).groupby(level=series).diff().dropna().to_numpy()
    sizes, (rows, terms) = parts.mean().to_numpy(), steps[:, :-1].shape
    common = steps[:, :-1] @ sizes / sizes.sum()
    among = ((steps[:, :-1] - common[:, None]) ** 2 @ sizes).sum() / (terms - 1)
    beside = ((steps[:, -1] - common) ** 2).sum() * sizes.sum() / 2
    conclusive = rows >= FEWEST_SUMS and among * sizes.min() > rows  # parts in fixed ratios differ only by rounding
    return float(special.fdtr(rows, rows * (terms - 1), beside / among)) if conclusive else 1.0
