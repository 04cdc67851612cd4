"""Convert the arguments of public functions to checked arrays."""

import datetime
from collections.abc import Iterable, Iterator, Set, ValuesView
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .distributions import Array


def as_array(values: Any) -> NDArray:
    """Convert values to an array. Unlike ``np.asarray``, this unpacks a generator, a set or a dict's values."""
    return np.asarray(list(values) if isinstance(values, Iterator | Set | ValuesView) else values)


def numbers(values: Any, name: str) -> Array:
    """Convert values to floats. Dates and durations raise ``ValueError``, since numpy would choose their unit."""
    array = as_array(values)
    objects: Iterable = array.flat if array.dtype == object else ()
    dated = (datetime.timedelta, datetime.date, np.timedelta64, np.datetime64)
    if array.dtype.kind in "mM" or any(isinstance(value, dated) for value in objects):
        raise ValueError(
            f"{name} holds durations or dates, and needs plain numbers in one unit; "
            'for days, divide the durations by np.timedelta64(1, "D")'
        )
    return np.asarray(array, float)
