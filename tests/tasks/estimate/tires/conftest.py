from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest

from mrpmodel.families import sojourn
from tirecast.tasks.estimate.tires import TireEstimate, estimate_tires, tire_tables
from tirecast.tasks.settings.tires import TireSettings

COLUMNS = ["state", "retreads", "unit", "entry", "exit", "next_state", "n"]
SHARES = {"steer": 0.2, "drive": 0.5, "trailer": 0.3}


@dataclass
class Fitted:
    estimate: TireEstimate
    tables: dict
    alerts: tuple

    @property
    def warnings(self):
        return "\n".join(alert.message for alert in self.alerts)

    def sojourn(self, state, retreads=0):
        return self.tables["sojourns"].set_index(["state", "retreads"]).loc[state, retreads]

    def transition(self, state, to, retreads=0):
        return self.tables["transitions"].set_index(["from_state", "to_state", "retreads"]).loc[state, to, retreads]


@pytest.fixture
def fit():
    """Estimates a group from frames of stays and its settings, and publishes it."""

    def fit(*frames, group="default", shares=SHARES, annual_km=None, calibrated=frozenset(), **stated):
        stays = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=COLUMNS)
        km = annual_km and dict.fromkeys(shares, annual_km)
        estimate = estimate_tires(group, stays, TireSettings(**stated), shares, km)
        results = tire_tables(estimate, estimate.model, calibrated)
        return Fitted(estimate, dict(results.tables), estimate.alerts + results.alerts)

    return fit


@pytest.fixture
def rows():
    def rows(state, exit, to, retreads=0, unit="days", entry=0, n=1):
        values = state, retreads, unit, entry, np.asarray(exit, float), to, n
        return pd.DataFrame(dict(zip(COLUMNS, values, strict=True)))

    return rows


@pytest.fixture
def whole(rows):
    """Ended stays at the quantiles of a Weibull with that mean and a third of it as sd, counted by destination."""

    def whole(state, mean, retreads=0, unit="days", **counts):
        law = sojourn("weibull", mean, mean / 3)
        lengths = {to: law.ppf((np.arange(n) + 0.5) / n).round() for to, n in counts.items()}
        return pd.concat(rows(state, exit, to, retreads, unit) for to, exit in lengths.items())

    return whole
