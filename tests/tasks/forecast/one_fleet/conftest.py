from functools import cached_property

import numpy as np
import pandas as pd
import pytest

from tirecast.data.fleet import Operator, play_fleet
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest


class Plan:
    """A fleet's forecast, with its tables as attributes."""

    def __init__(self, scratch, tables, draws=0, **settings):
        self.baseline = forecast(ingest(None, scratch, tables, {"forecast": {"years": 3}} | settings))
        self.draws = draws

    @cached_property
    def results(self):
        return self.baseline.estimate.results | forecast_tables(self.baseline, Results(), self.draws)

    def __getattr__(self, name):
        return self.results.tables[name]

    @property
    def codes(self):
        return {alert.code for alert in self.results.alerts}

    def alert(self, code):
        (found,) = (alert for alert in self.results.alerts if alert.code == code)
        return found

    def by_month(self, scenario="baseline", channel="replacement"):
        rows = self.demand_monthly.query("scenario == @scenario and channel == @channel")
        return rows.pivot_table("tires", pd.to_datetime(rows["month"]), "product", "sum")


@pytest.fixture(scope="session")
def plan(tmp_path_factory):
    return lambda tables, **settings: Plan(tmp_path_factory.mktemp("fleet"), tables, **settings)


class Trailers:
    """Simulated trailers of six wheels that are never sold. Each tire that wears out is scrapped and replaced that day.

    Lives are gamma, in years, and exponential by default. ``season`` has a factor on removals for each month.
    A share ``bought`` of the replacements are a dealer's retreads. With ``tread``, depth falls by 12 mm in each life.
    """

    def __init__(self, count, mean=1.0, shape=1, end="2025-12-31", season=(1,) * 12, bought=0, tread=False):
        rng, days, rows = np.random.default_rng(1), pd.date_range("2023-01-16", end), []
        clock, ids = np.cumsum(np.array(season)[days.month - 1]) / 365.25, [f"V{n}" for n in range(count)]
        for vehicle in np.repeat(ids, 6):
            on, time = 0, 0.0
            while on < len(days):
                tire, life = (
                    (f"T{len(rows)}", vehicle, int(on and rng.random() < bought)),
                    rng.gamma(shape, mean / shape),
                )
                off = max(np.searchsorted(clock, time + life), on + 1)
                seen = [(on, "fit"), *((day, "inspect") for day in range(on + 90, off, 90) if tread), (off, "scrap")]
                for day, event in (one for one in seen if one[0] < len(days)):
                    rows.append((*tire, days[day], event, round(15 - 12 * (day - on) / 365.25 / life, 1)))
                on, time = off, time + life
        events = pd.DataFrame(rows, columns=["tire_id", "vehicle_id", "retreads", "date", "event", "tread_mm"])
        self.events = events.assign(axle="trailer").drop(columns=[] if tread else "tread_mm")
        self.vehicles = pd.DataFrame({"vehicle_id": ids, "vehicle_class": "trailer", "in_service": days[0]})
        self.classes = pd.DataFrame({"vehicle_class": ["trailer"], "steer_tires": 0, "drive_tires": 0}).assign(
            trailer_tires=6, mean_life_years=100, life_shape=20
        )
        self.follow_up = {"start": "2023-01-01", "end": end}

    @property
    def tables(self):
        return {"vehicles": self.vehicles, "vehicle_classes": self.classes, "tire_events": self.events}

    @staticmethod
    def stated(mean, unit="years"):
        """The settings of an exponential tire that is never retreaded."""
        law = {"family": "exponential", "mean": mean, "unit": unit}
        return {"default": {"max_retreads": 0, "trailer": {"sojourn": law}}}


@pytest.fixture(scope="session")
def trailers():
    return Trailers


@pytest.fixture(scope="session")
def operator():
    return Operator(300, end="2025-08-31", recorded_years=2, later_years=3, km_decline=0.06)


@pytest.fixture(scope="session")
def played(operator):
    return play_fleet(operator, seed=3)


@pytest.fixture(scope="session")
def small():
    return play_fleet(Operator(25, recorded_years=2, later_years=3), seed=1)
