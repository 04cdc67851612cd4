"""Empty frames and groups of rows. pandas takes milliseconds for each, and every origin of a backtest needs many."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd


def empty_frame(types: Mapping[str, Any]) -> pd.DataFrame:
    return _empty_frame(*types.items()).copy(deep=False)


@lru_cache(maxsize=64)
def _empty_frame(*types: tuple[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types})


def group_numbers(frame: pd.DataFrame, columns: Iterable[str]) -> np.ndarray:
    """Numbers the rows from 0, alike where those columns are, and in their sorted order. Nulls come last."""
    numbers = np.zeros(len(frame), int)
    for column in columns:
        codes, names = frame[column].array.factorize()
        ranks = np.append(np.argsort(np.argsort(np.asarray(names))), len(names))
        numbers = numbers * len(ranks) + ranks[codes]
    return np.unique(numbers, return_inverse=True)[1]


def groups(numbers: np.ndarray) -> list[np.ndarray]:
    """The places of each number that is there, from the least number on."""
    order = np.argsort(numbers, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1) if len(numbers) else []
