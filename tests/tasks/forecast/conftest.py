import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest


@pytest.fixture(scope="session")
def registrations():
    """Two regions with a business cycle, planned to 2030."""
    years = np.arange(1985, 2031)
    new = 1.015 ** (years - 2025) * (1 + 0.25 * np.sin(years / 1.3))
    return pd.concat(
        pd.DataFrame(
            {"year": years, "region": region, "vehicle_class": "truck", "new_registrations": (size * new).round()}
        )
        for region, size in (("east", 5000), ("west", 40))
    )


@pytest.fixture(scope="session")
def stated():
    """Settings that leave nothing about the tire to the defaults."""

    def stated(life=2.6, sent=0.5):
        road = "".join(
            f'[tires.default.{kind}{axle}]\nsojourn = {{ family = "weibull", mean = {mean}, sd = {0.3 * mean} }}\n'
            f"next = {{ retreading = {sent} }}\n"
            for kind, mean in (("", life), ("retread_", 0.8 * life))
            for axle in ("steer", "drive", "trailer")
        )
        plant = 'sojourn = { family = "gamma", mean = 0.2, sd = 0.1 }\n'
        plant += "next = { retread_drive = 0.5, retread_trailer = 0.3 }"
        return f"[tires.default]\nmax_retreads = 1\n{road}[tires.default.retreading]\n{plant}\n"

    return stated


@pytest.fixture(scope="session")
def horizon():
    return "[forecast]\nfirst_year = 2026\nyears = 5\n"


@pytest.fixture(scope="session")
def inputs_of(registrations, tmp_path_factory):
    """Inputs from frames, for 2026 to 2030. The fleet is that of ``registrations`` up to 2025, unless one is given."""
    classes = pd.DataFrame([{"vehicle_class": "truck", "steer_tires": 2, "drive_tires": 6, "trailer_tires": 4}])
    fleet = {"registrations": registrations.query("year < 2026"), "vehicle_classes": classes}

    def inputs_of(settings=None, **tables):
        settings = {"forecast": {"years": 5}} | (settings or {})
        return ingest(None, tmp_path_factory.mktemp("scratch"), fleet | tables, settings)

    return inputs_of


@pytest.fixture(scope="session")
def baseline_of(inputs_of):
    return lambda **given: forecast(inputs_of(**given))


@pytest.fixture(scope="session")
def untested(baseline_of):
    """The results of a forecast without its backtest, which takes most of the time."""

    def untested(draws=0, **given):
        baseline = baseline_of(**given)
        return baseline.estimate.results | forecast_tables(baseline, Results(), draws)

    return untested
