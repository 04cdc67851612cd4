"""Detect totals among the figures by arithmetic: columns that are the sum of others."""

from collections.abc import Collection, Iterator
from itertools import islice

import numpy as np
import pandas as pd

FEWEST_SUMS = 3  # different sums that must agree before a name that could be a real one is taken for a total
SURE_SUMS = 6  # the same for a size, an item or a customer, which seldom has subtotals
UNMISTAKABLE = 100  # two counts of this size are seldom equal by chance
FIXED_SHARES = 0.01  # columns are in fixed proportions if their shares' coefficient of variation is below this
MOST_FOR_LEAST_SQUARES = 100  # columns, past which that search is too slow
ROUNDING = 0.005  # the share by which a rounded total may differ from the sum of its parts
MOST_ROWS = 0.9  # the share of the rows in which a sum must agree, which allows for a few slips


def sums_of_others(table: pd.DataFrame, named_total: pd.Series, suspects: Collection[str], closed: bool) -> list[str]:
    """Return the suspect columns that are the sum of other columns. Each row is one period of one series.

    Where the real names are a ``closed`` list, a suspect is either a total or a mistake, and less proof is needed.
    Columns in fixed proportions agree in every row if they do in one, so there a subtotal needs a total to bear it out.
    """
    if not suspects:
        return []
    found = _search(table, suspects, closed, subtotals=True)
    shares = table.div(table.sum(axis=1), axis=0)
    if closed or not found or (shares.std() / shares.mean()).median() > FIXED_SHARES:
        return found
    parts = table.drop(columns=found).sum(axis=1)
    if any(
        ((total - parts).abs() <= ROUNDING * parts).mean() >= MOST_ROWS for total in (named_total, table[found[-1]])
    ):
        return found
    return _search(table, suspects, closed, subtotals=False)


def sums_in_own_sales(
    table: pd.DataFrame, named_total: pd.Series, suspects: Collection[str], subtotals: bool
) -> list[str]:
    """Return the suspect columns that are surely sums of others, as one of many small series may be by chance.

    Without ``subtotals``, only the sum of all other columns counts, in many periods and not by fixed shares.
    """
    if len(table.columns) < 3:
        return []
    if subtotals and len(table.columns) <= MOST_FOR_LEAST_SQUARES:
        sizeable = {name for name in suspects if name in table and table[name].median() >= UNMISTAKABLE}
        return sums_of_others(table, named_total, sizeable, closed=False)
    largest = str(table.sum().idxmax())
    whole, parts = table[largest].fillna(0), table.drop(columns=largest).fillna(0)
    if largest not in suspects or whole.nunique() < SURE_SUMS or not np.allclose(whole, parts.sum(axis=1)):
        return []
    shares = parts[whole > 0].div(whole[whole > 0], axis=0)
    return [largest] if (shares.std() / shares.mean()).max() > FIXED_SHARES else []


def _search(table: pd.DataFrame, suspects: Collection[str], closed: bool, subtotals: bool) -> list[str]:
    names, values, found = list(table.columns), table.to_numpy(float), []
    steps = (10.0**power for power in range(6, -3, -1))
    rounding = next((step for step in steps if not (np.nan_to_num(values / step).round(6) % 1).any()), 0)
    for name in table.mean().sort_values(kind="stable").index:  # subtotals go before the totals that hold them
        index = names.index(name)
        if name in suspects and _is_sum(values, index, rounding, closed, subtotals):
            found.append(names.pop(index))
            values = np.delete(values, index, axis=1)
    return found


def _is_sum(values: np.ndarray, index: int, rounding: float, closed: bool, subtotals: bool) -> bool:
    whole, parts = values[:, index], np.nan_to_num(np.delete(values, index, axis=1))
    given = ~np.isnan(whole) & parts.any(axis=1)
    whole, parts = whole[given], parts[given]
    for chosen in islice(subsets(whole, parts, index), None if subtotals else 1) if whole.any() else ():
        terms = int((parts.any(axis=0) & chosen).sum())
        agrees = np.abs(parts @ chosen - whole) <= np.minimum(rounding * (terms + 1) / 2, 0.01 * whole) + 1e-9 * whole
        varied, throughout = len(set(whole[agrees])) >= FEWEST_SUMS, chosen.all() and given.all() and agrees.all()
        if closed:
            proof = terms > 0 and (varied or (throughout and terms > 1))
        else:
            proof = terms > 1 and (varied or (throughout and len(whole) >= FEWEST_SUMS))
        if proof and agrees.mean() >= MOST_ROWS:
            return True
    return False


def subsets(whole: np.ndarray, parts: np.ndarray, index: int) -> Iterator[np.ndarray]:
    """Yield masks of columns that may sum to ``whole``: all, the neighbours on each side, and a least-squares pick."""
    order, sums = np.arange(parts.shape[1]), parts.sum(axis=0)
    yield np.ones(len(order), dtype=bool)
    for side in (order[index:], order[:index][::-1]):
        if len(side):
            yield np.isin(order, side[: np.abs(np.cumsum(sums[side]) - whole.sum()).argmin() + 1])
    smaller = (parts <= whole[:, None]).all(axis=0)
    if 1 < smaller.sum() < len(whole) - FEWEST_SUMS and len(order) <= MOST_FOR_LEAST_SQUARES:
        yield np.isin(order, order[smaller][np.linalg.lstsq(parts[:500, smaller], whole[:500])[0] > 0.5])
