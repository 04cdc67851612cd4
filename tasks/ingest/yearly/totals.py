"""Totals among the figures, known by their name or, in any language, by being the sum of others."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from ...reading.sheet import picks
from ..names import says_total

FEWEST_SUMS = 3  # different sums that must agree before a name that could be a real one is taken for a total


def find_totals(
    figures: pd.DataFrame,
    dimension: str,
    others: list[str],
    real: Collection[str],
    closed: bool,
    stated: tuple[str, ...] | None,
) -> dict[str, bool]:
    """The names that are totals, each with whether only arithmetic shows it.

    A ``real`` name is never one. Where the real names are a ``closed`` list, any other is a total or a mistake,
    so a single sum is proof enough.
    """
    names = list(figures[dimension].unique())
    suspects = [name for name in names if name not in real]
    if stated is not None:
        return {name: False for name in suspects if stated and picks(stated, name)}
    totals = {name: False for name in suspects if says_total(name) and (len(names) > 1 or closed)}
    if len(names) > 1 and len(totals) < len(suspects):
        table = figures.pivot_table("value", others, dimension, "first", sort=False).reindex(columns=names)
        table = table.drop(columns=list(totals))
        for name in table.mean().sort_values(kind="stable").index:  # subtotals go before the totals that hold them
            if name in suspects and _is_sum(table, name, closed):
                totals[name] = not closed
                table = table.drop(columns=name)
    return totals


def _is_sum(table: pd.DataFrame, name: str, closed: bool) -> bool:
    rows = table[table[name].notna()]
    whole, parts = rows[name].to_numpy(), rows.drop(columns=name).fillna(0).to_numpy()
    given = parts.any(axis=1)
    whole, parts = whole[given], parts[given]
    if not whole.any():
        return False
    step = next(
        (10.0**power for power in range(6, -3, -1) if np.allclose(rows.fillna(0) / 10.0**power % 1, 0, atol=1e-9)), 0
    )
    for chosen in _subsets(whole, parts, list(table.columns).index(name)):
        terms = int(parts[:, chosen].any(axis=0).sum())
        error = np.abs(parts[:, chosen].sum(axis=1) - whole)
        agrees = error <= np.minimum(step * (terms + 1) / 2, 0.01 * whole) + 1e-9 * whole  # each figure may be rounded
        every = chosen.all() and agrees.all() and len(whole) >= FEWEST_SUMS
        proof = closed or (terms > 1 and (every or len(set(whole[agrees])) >= FEWEST_SUMS))
        if terms and proof and agrees.mean() >= 0.9:
            return True
    return False


def _subsets(whole: np.ndarray, parts: np.ndarray, place: int) -> Iterator[np.ndarray]:
    """All the others; the neighbours on either side that come nearest to the sum; and those that least squares picks."""
    order = np.arange(parts.shape[1])
    yield np.ones(len(order), dtype=bool)
    for side in (order[place:], order[:place][::-1]):
        if len(side):
            count = np.abs(np.cumsum(parts.sum(axis=0)[side]) - whole.sum()).argmin() + 1
            yield np.isin(order, side[:count])
    smaller = (parts <= whole[:, None]).all(axis=0)
    if 1 < smaller.sum() < len(whole) - FEWEST_SUMS and len(order) <= 300:
        yield np.isin(order, order[smaller][np.linalg.lstsq(parts[:, smaller], whole)[0] > 0.5])
