"""What the steps of a run hand to each other."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Applies a function to each piece of work and gives the results in order: ``map``, or the same over a cluster."""


@dataclass(frozen=True)
class Results:
    """Tables named as in ``sql/tables``, without their ``run_id``, and what the user should be told."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def __or__(self, other: "Results") -> "Results":
        return Results({**self.tables, **other.tables}, tuple(dict.fromkeys(self.warnings + other.warnings)))
