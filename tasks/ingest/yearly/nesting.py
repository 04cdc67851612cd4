"""Regions within regions, where a plain sum does not show it: a region with one child, and a total with a remainder."""

from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from .figures import PERIOD
from .totals import FEWEST_SUMS, MOST_FOR_LEAST_SQUARES, MOST_ROWS, ROUNDING, subsets, sums_of_others

MOST_REMAINDER = 0.1  # the share of a total that may be in none of its parts
MOST_DOUBTED = 1 / 3  # up to this share, a region that follows the sum of all others is doubted, and kept
# How seldom any region of a table may follow a sum so closely by chance, for it to be taken for a total, or doubted.
SURE, LIKELY = 0.003, 0.05
UNMISTAKABLE = 100  # two counts of this size are seldom equal by chance


class Nesting(NamedTuple):
    sums: list[str]
    holding_more: Mapping[str, list[str]] = {}  # the totals with a remainder, each with its parts
    doubted: Mapping[str, list[str]] = {}  # those that only look so


def nested_totals(table: pd.DataFrame, named_total: pd.Series, suspects: Collection[str], closed: bool) -> Nesting:
    """``table`` has a column for each region, and a row for each period of each series."""
    sums = _by_code(table, suspects)
    table = table.drop(columns=sums)
    twins = _twins(table, suspects)
    found = sums_of_others(table.drop(columns=twins), named_total, suspects, closed)
    leaves = table.drop(columns=[*twins, *found])
    if twins and not _is_whole(leaves.sum(axis=1), named_total, table[found]):
        twins, found = [], sums_of_others(table, named_total, suspects, closed)
        leaves = table.drop(columns=found)
    holding_more, doubted = dict[str, list[str]](), dict[str, list[str]]()
    for name in leaves.mean().sort_values().index if len(leaves.columns) <= MOST_FOR_LEAST_SQUARES else ():
        tried = _near_sums(leaves, name, named_total, table[found]) if name in suspects else ()
        chance, parts = min(tried, default=(1, []))
        if SURE <= chance < LIKELY:
            doubted[name] = parts
        elif chance < SURE:
            holding_more[name] = [inner for part in parts for inner in (part, *holding_more.get(part, ()))]
            leaves = leaves.drop(columns=parts)
    if len(leaves.columns) > 2 and (largest := str(leaves.mean().idxmax())) in suspects:
        whole, rest = leaves.loc[leaves[largest] > 0, largest], leaves[leaves[largest] > 0].drop(columns=largest)
        rest = rest.loc[:, rest.sum() > 0].fillna(0)
        near = len(rest.columns) > 1 and holds_a_remainder(whole, rest.sum(axis=1), MOST_DOUBTED)
        if near and _chance(whole, rest) < SURE:
            doubted[largest] = list(rest.columns)
    return Nesting([*sums, *twins, *found], holding_more, doubted)


def holds_a_remainder(total: pd.Series, parts: pd.Series, most: float = MOST_REMAINDER) -> bool:
    shares = (parts / total)[total > 0].dropna()
    return len(shares) > 0 and shares.between(1 - most, 1 + ROUNDING).mean() >= MOST_ROWS


def _by_code(table: pd.DataFrame, suspects: Collection[str], coded: bool = False) -> list[str]:
    """The codes that are the sum of the longer codes which they begin, as DE1 is of DE11 and DE12.

    Once the names are known to be ``coded`` in that way, one row is proof enough.
    """
    found: list[str] = []
    for name in sorted(set(suspects) & set(table.columns), key=lambda name: (-len(name), name)):
        if children := [other for other in table.columns if other.startswith(name) and other not in (name, *found)]:
            both = table[name].notna() & table[children].notna().any(axis=1)
            whole, parts = table.loc[both, name], table.loc[both, children].sum(axis=1)
            telling = coded or whole.nunique() >= FEWEST_SUMS or (whole.sum() >= UNMISTAKABLE and len(children) > 1)
            if telling and ((whole - parts).abs() <= ROUNDING * whole * (len(children) > 1)).mean() >= MOST_ROWS:
                found.append(name)
    return _by_code(table, suspects, coded=True) if found and not coded else found


def _twins(table: pd.DataFrame, suspects: Collection[str]) -> list[str]:
    """The columns that a later one repeats."""
    repeated = table.T.duplicated(keep="last") & (table.sum() > 0)
    return [name for name in table.columns[repeated] if name in suspects]


def _is_whole(summed: pd.Series, named_total: pd.Series, totals: pd.DataFrame) -> bool:
    """Whether the file has a total of just this size."""
    known = [named_total, *(totals[name] for name in totals.columns)]
    return any(((total - summed).abs() <= ROUNDING * total).mean() >= MOST_ROWS for total in known)


def _near_sums(
    leaves: pd.DataFrame, name: str, named_total: pd.Series, totals: pd.DataFrame
) -> Iterator[tuple[float, list[str]]]:
    """The sets of regions of which this one may be the total with a remainder, each after the chance that it is not.

    Either another total bears that out, or it follows their sum far more closely than they follow one another.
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
        borne_out = _is_whole(without, named_total[whole.index], totals.loc[whole.index])
        rivals = 1 if chosen.all() or (chosen == coded).all() else len(leaves.columns)  # that might have done so
        yield 0 if borne_out else rivals * _chance(whole, parts), list(parts.columns)


def _chance(whole: pd.Series, parts: pd.DataFrame) -> float:
    """An F test: the chance that a region of its own would keep so steady a ratio to the sum of ``parts``.

    The variance of a region's own movements is taken to grow with its size, as that of a count does.
    """
    series = [name for name in whole.index.names if name not in PERIOD]
    steps = np.log(parts.assign(**{"": whole}).clip(lower=1))
    steps = pd.DataFrame(steps).groupby(level=series).diff().dropna().to_numpy()
    sizes, (rows, terms) = parts.mean().to_numpy(), steps[:, :-1].shape
    common = steps[:, :-1] @ sizes / sizes.sum()
    among = ((steps[:, :-1] - common[:, None]) ** 2 @ sizes).sum() / (terms - 1)
    beside = ((steps[:, -1] - common) ** 2).sum() * sizes.sum() / 2
    telling = rows >= FEWEST_SUMS and among * sizes.min() > rows  # parts in fixed proportions differ only by rounding
    return float(special.fdtr(rows, rows * (terms - 1), beside / among)) if telling else 1.0
