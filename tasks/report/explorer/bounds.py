"""The 90% ranges of one scope, as arrays by scenario, slice and period. They are copied, and never added up."""

from typing import Any

import numpy as np
import pandas as pd

from ...forecast.levels import SLICE
from .packing import Packer
from .series import Series, month_numbers, numbered, positions

COLUMNS = {"tires": ("p05", "p95"), "amount": ("amount_p05", "amount_p95")}
BYTES_A_BOUND = 2.5
"""About what a bound takes in the page, as measured on the random ones of benchmarks/explorer.py."""
FEWEST_SLICES = 200
"""So many of the largest slices keep their ranges, however large the page is."""


def pack_bounds(series: Series, ranges: pd.DataFrame, space: float, packer: Packer) -> dict[str, Any] | None:
    """Pack a scope's ranges, or return None if it has none. Beyond ``space`` bytes, the smallest slices go without.

    In ``slices``, a slice is the index of its first series, and a bit for each column in which its series agree.
    So two choices that select the same series find the same range.
    """
    rows = ranges[ranges["p05"].notna()]
    start, length = month_numbers(rows["period"]), rows["months"].to_numpy(int)
    is_shown = np.isin(start, series.edges) & np.isin(start + length, series.edges)
    rows, start, length = rows[is_shown], start[is_shown], length[is_shown]
    if rows.empty:
        return None
    periods, period = np.unique(100 * start + length, return_inverse=True)
    named, labels = numbered(rows, SLICE)
    keys, sizes = _identify(series, labels)
    slices, first, slice_of = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(-sizes[first], kind="stable")
    rank = np.argsort(order)[slice_of[named]]

    measures = [name for name in series.values if rows[COLUMNS[name][0]].notna().any()]
    room = max(FEWEST_SLICES, int(space / (BYTES_A_BOUND * 2 * len(measures) * len(series.scenarios) * len(periods))))
    scenario = positions(rows["scenario"], series.scenarios)
    fits = (rank < room) & (scenario >= 0)

    def packed(column: str) -> dict[str, Any]:
        values = np.full((len(series.scenarios), min(room, len(slices)), len(periods)), np.nan)
        values[scenario[fits], rank[fits], period[fits]] = rows[column].to_numpy(float, na_value=np.nan)[fits]
        decimals = int(column in COLUMNS["tires"])
        return packer.add(np.where(np.abs(values) < 10, values, values.round()), decimals)  # as the page shows them

    return {
        "periods": [divmod(int(key), 100) for key in periods],
        "slices": [divmod(int(key), 2 ** len(SLICE)) for key in slices[order]],
        "values": {name: [*map(packed, COLUMNS[name])] for name in measures},
    }


def _identify(series: Series, slices: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    """Return a number for each slice that says which series it selects, negative if none, and its tires."""
    both = pd.concat([series.labels, slices])
    codes = np.column_stack([pd.factorize(both[name])[0] for name in SLICE])
    own, asked = np.split(codes, [len(series.labels)])
    keys, sizes = np.zeros(len(asked), int), np.zeros(len(asked))
    tires = series.values["tires"].sum(axis=(0, 2))
    for level in np.unique(asked >= 0, axis=0):
        at_level = ((asked >= 0) == level).all(axis=1)
        groups, group = np.unique(np.vstack([own, asked[at_level]])[:, level], axis=0, return_inverse=True)
        member, wanted = np.split(group, [len(own)])
        first, agree = np.full(len(groups), -1), np.ones((len(groups), len(SLICE)), bool)
        held, index = np.unique(member, return_index=True)
        first[held] = index
        np.logical_and.at(agree, member, own == own[first[member]])
        keys[at_level] = (first * 2 ** len(SLICE) + agree @ 2 ** np.arange(len(SLICE)))[wanted]
        sizes[at_level] = np.bincount(member, tires, len(groups))[wanted]
    return keys, sizes
