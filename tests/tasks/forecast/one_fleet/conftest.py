from functools import cached_property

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

    def by_month(self, scenario="baseline", channel="replacement"):
        rows = self.demand_monthly.query("scenario == @scenario and channel == @channel")
        return rows.pivot_table("tires", pd.to_datetime(rows["month"]), "product", "sum")


@pytest.fixture(scope="session")
def plan(tmp_path_factory):
    return lambda tables, **settings: Plan(tmp_path_factory.mktemp("fleet"), tables, **settings)


@pytest.fixture(scope="session")
def operator():
    return Operator(300, end="2025-08-31", recorded_years=2, later_years=3, km_decline=0.06)


@pytest.fixture(scope="session")
def played(operator):
    return play_fleet(operator, seed=3)


@pytest.fixture(scope="session")
def small():
    return play_fleet(Operator(25, recorded_years=2, later_years=3), seed=1)
