"""The 90% ranges of one scope, as arrays by scenario, slice and period. They are copied, and never added up."""

from typing import Any

import numpy as np
import pandas as pd

from ...forecast.levels import SLICE
from .packing import Packer
from .series import Series, month_numbers, numbered, positions

COLUMNS = {"tires": ("p05", "p95"), "amount": ("amount_p05", "amount_p95")}
FEWEST_SLICES = 200
"""So many of the largest slices keep their ranges, however large the page is."""
_SAMPLED = 10  # one slice in so many is packed on trial, to learn how many fit
_DECIMALS = {"tires": 1, "amount": 0}


def pack_bounds(series: Series, ranges: pd.DataFrame, space: float, packer: Packer) -> dict[str, Any] | None:
    """Pack a scope's ranges, or return None if it has none. Beyond ``space`` bytes, the smallest slices go without.

    In ``slices``, a slice is the index of its first series, and a bit for each column in which its series agree.
    So two choices that select the same series find the same range.
    """
    rows = ranges[ranges["p05"].notna() & ranges["scenario"].isin(series.scenarios)]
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

    scenario = positions(rows["scenario"], series.scenarios)

    def array(column: str) -> np.ndarray:
        values = np.full((len(series.scenarios), len(slices), len(periods)), np.nan)
        values[scenario, rank, period] = rows[column].to_numpy(float, na_value=np.nan)
        return np.where(np.abs(values) < 10, values, values.round())  # as the page shows them

    bounds = {name: [*map(array, COLUMNS[name])] for name in series.values if rows[COLUMNS[name][0]].notna().any()}

    def pack(kept: slice, into: Packer) -> dict[str, Any]:
        return {name: [into.add(one[:, kept], _DECIMALS[name]) for one in pair] for name, pair in bounds.items()}

    sample = Packer()
    pack(slice(None, None, _SAMPLED), sample)
    room = int(len(slices) * space / (_SAMPLED * sample.size))
    return {
        "periods": [divmod(int(key), 100) for key in periods],
        "slices": [divmod(int(key), 2 ** len(SLICE)) for key in slices[order]],
        "values": pack(slice(max(room, FEWEST_SLICES)), packer),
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
