"""Choosing and adding up cells by their names. Cells are a MultiIndex, whose levels may be any columns."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

KIND = ["product", "channel"]
CELL = [*KIND, "tire_group", "region"]
"""The names that tell one cell of a market's demand from another."""


class Sums(NamedTuple):
    """A set of labelled sums over cells, held as a sparse matrix of 0 and 1."""

    labels: pd.MultiIndex
    matrix: sparse.csr_array  # [sum, cell]: 1 where the cell counts

    @classmethod
    def by(cls, cells: pd.MultiIndex, *levels: Sequence[str]) -> "Sums":
        """Return the sums of cells grouped by each list of columns in ``levels``. A column summed over is null."""
        names, labels, matrices = cells.to_frame(index=False), [], []
        for columns in levels:
            groups = names.groupby(list(columns))
            labels.append(groups.size().index.to_frame(index=False))
            matrices.append(sparse.csr_array((np.ones(len(cells)), (groups.ngroup(), np.arange(len(cells))))))
        return cls(pd.MultiIndex.from_frame(pd.concat(labels)), sparse.csr_array(sparse.vstack(matrices)))

    def of(self, values: np.ndarray) -> np.ndarray:
        """Add up ``values[..., cell]``, and return [..., sum]."""
        flat = values.reshape(-1, values.shape[-1])
        return (self.matrix @ flat.T).T.reshape(*values.shape[:-1], len(self.labels))


def named(cells: pd.MultiIndex, names: Mapping[Any, Any]) -> np.ndarray:
    """Mark the cells that have these names. A column that ``names`` lacks, or that is null there, stands for all."""
    marks = np.ones(len(cells), dtype=bool)
    for level, codes in zip(cells.levels, cells.codes, strict=True):
        if isinstance(name := names.get(level.name), str):
            marks &= name in level and codes == level.get_loc(name)
    return marks


def selected(names: pd.Index, name: object) -> np.ndarray:
    """Mark that name among ``names``, or all of them for a null."""
    return names.to_numpy() == name if isinstance(name, str) else np.ones(len(names), dtype=bool)
