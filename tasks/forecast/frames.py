"""From arrays to the rows of a table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from mrpmodel.tires.model import AXLES

AXLE = pd.Index(AXLES, name="axle")


def rows(axes: Sequence[pd.Index], where: np.ndarray | bool = True, **columns: np.ndarray) -> pd.DataFrame:
    """Return one row for each element that ``where`` marks. Arrays have the given axes, or broadcast to them."""
    shape = tuple(len(axis) for axis in axes)
    cells = np.nonzero(np.broadcast_to(where, shape))
    names = {
        name: axis.get_level_values(level).array.take(index)
        for axis, index in zip(axes, cells, strict=True)
        for level, name in enumerate(axis.names)
    }
    values = {name: np.broadcast_to(array, shape)[cells] for name, array in columns.items()}
    return pd.DataFrame(names | values, copy=False)
