"""Frames without rows. pandas takes milliseconds to make one, and every origin of a backtest needs many."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import pandas as pd


def empty_frame(types: Mapping[str, Any]) -> pd.DataFrame:
    return _empty_frame(*types.items()).copy(deep=False)


@lru_cache(maxsize=64)
def _empty_frame(*types: tuple[str, Any]) -> pd.DataFrame:
    return pd.DataFrame({name: pd.Series(dtype=kind) for name, kind in types})
