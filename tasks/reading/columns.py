"""Rows of text held as columns, so that each distinct text is read once, however many rows have it."""

from collections.abc import Callable, Iterable
from itertools import islice

import numpy as np
import pandas as pd

from .grid import Row

BATCH = 2048  # rows; few enough for their lists to be freed before the garbage collector walks them


def as_columns(rows: Iterable[Row], width: int) -> tuple[pd.Series, pd.DataFrame]:
    """Return the rows' line numbers, and a table of their first ``width`` cells. Both of its axes count from 0."""
    lines, rows = list[int](), iter(rows)
    columns, seen = [list[str]() for _ in range(width)], dict[str, str]()
    while batch := list(islice(rows, BATCH)):
        numbers, cells = zip(*batch, strict=True)
        lines += numbers
        for column, texts in zip(columns, zip(*cells, strict=False), strict=False):
            column += map(seen.setdefault, texts, texts)  # equal texts share their memory
    return pd.Series(lines, dtype=int), pd.DataFrame(dict(enumerate(columns)), range(len(lines)), dtype=object)


def by_text(texts: pd.Series, function: Callable[[str], object], dtype: type = object) -> pd.Series:
    """Return ``function`` of each text, calling it once for each distinct one."""
    codes, distinct = pd.factorize(texts)
    results = np.fromiter(map(function, distinct.tolist()), dtype, len(distinct))
    return pd.Series(results[codes], texts.index, dtype)
