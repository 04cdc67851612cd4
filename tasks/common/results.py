"""What the steps of a run hand to each other."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from .alerts import Alert, by_severity


@dataclass(frozen=True)
class Results:
    """A step's output: its alerts, and its tables by their output names, without the column ``run_id``."""

    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    alerts: tuple[Alert, ...] = ()

    def __or__(self, other: "Results") -> "Results":
        return Results({**self.tables, **other.tables}, by_severity(self.alerts + other.alerts))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Return the alerts' messages, most severe first, as the manifest stores them."""
        return tuple(alert.message for alert in by_severity(self.alerts))
