import numpy as np
import pandas as pd
import pytest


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
