"""An alert's effect against the change in a whole forecast whose parameter is really that far out."""

import pandas as pd
import pytest

from tirecast.tasks.common.alerts import Alert, Doubt
from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.alert_effects import with_effects
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.supply import supply_tables
from tirecast.tasks.forecast.tables import solve
from tirecast.tasks.ingest import ingest

COUNTS = {"A": 3000, "B": 1000}
VEHICLES = {
    "registrations": pd.DataFrame(
        [(year, size, count) for year in range(1990, 2026) for size, count in COUNTS.items()],
        columns=["year", "vehicle_class", "new_registrations"],
    ),
    "vehicle_classes": pd.DataFrame(
        {"vehicle_class": [*COUNTS], "tire_group": [*COUNTS], "steer_tires": 0, "drive_tires": 4, "trailer_tires": 0}
    ),
}
SALES = pd.DataFrame(
    [(year, size, "own", count) for year in range(2021, 2026) for size, count in COUNTS.items()],
    columns=["year", "tire_group", "scope", "tires"],
)


@pytest.fixture(scope="module")
def fit(tmp_path_factory):
    def fit(tables, life_of_b=2.0, retreaded=0.0, **settings):
        tires = {
            size: {
                "drive": {
                    "sojourn": {"family": "gamma", "mean": life, "sd": life / 4},
                    "next": {"retreading": retreaded},
                }
            }
            for size, life in (("A", 2.0), ("B", life_of_b))
        }
        settings |= {"forecast": {"years": 1}, "tires": tires}
        return forecast(ingest(None, tmp_path_factory.mktemp("scratch"), tables, settings))

    return fit


def effect(baseline, *doubts):
    results = supply_tables(baseline, solve(baseline)[0]) | Results({}, (Alert.caution("x", "", "").doubting(*doubts),))
    return next(alert.effect for alert in with_effects(results, baseline).alerts if alert.code == "x")


def test_a_markets_effect_is_what_that_error_does_to_its_forecast(fit):
    usual, longer = fit(VEHICLES), fit(VEHICLES, life_of_b=2.2)
    before, after = (one.forecasts["market"].tires[one.axes.months.year == 2026].sum() for one in (usual, longer))
    assert effect(usual, Doubt("tire_life", 0.1, "B")) == pytest.approx(1 - after / before, rel=0.1)
    assert effect(usual, Doubt("tire_life", 0.1, "A")) == pytest.approx(3 * (1 - after / before), rel=0.1)
    assert effect(usual) is None


def test_a_fleets_effect_counts_the_tires_that_are_already_on_its_wheels(fit):
    bought = pd.date_range("2016-01-01", "2025-12-01", periods=40).date
    vehicles = pd.DataFrame({"vehicle_id": range(40), "vehicle_class": "B", "in_service": bought})
    tables = {"vehicles": vehicles, "vehicle_classes": VEHICLES["vehicle_classes"]}
    usual, longer = fit(tables), fit(tables, life_of_b=2.2)
    before, after = (one.forecasts["fleet"].tires[one.axes.months.year == 2026].sum() for one in (usual, longer))
    assert 0.5 < effect(usual, Doubt("tire_life", 0.1, "B")) / (1 - after / before) < 2


def test_a_companys_sales_hardly_depend_on_the_model_but_its_casings_do(fit):
    tables, rate = VEHICLES | {"tire_sales": SALES}, Doubt("retread_rate", 0.1, "B")
    assert effect(fit(tables, retreaded=0.5), rate, Doubt("tire_life", 0.1), Doubt("vehicle_life", 0.1)) < 0.005
    # B is a quarter of the tires, and its casings are in proportion to its retread rate.
    assert effect(fit(tables, retreaded=0.5, plant={"collected": 1}), rate) == pytest.approx(0.1 / 4, rel=0.1)


def test_the_default_tire_matters_more_in_the_larger_size(tmp_path):
    baseline = forecast(ingest(None, tmp_path, VEHICLES, {"forecast": {"years": 1}}))
    alerts = with_effects(baseline.results, baseline).alerts
    effects = {alert.subject: alert.effect for alert in alerts if alert.code == "tire_defaults_used"}
    assert effects["A"] == pytest.approx(3 * effects["B"], rel=0.01)
    assert effects["A"] > 0.05
