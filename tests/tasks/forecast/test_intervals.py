import numpy as np
import pandas as pd
import pytest

CLASSES = "vehicle_class,steer_tires,drive_tires,trailer_tires,mean_life_years,life_shape\ntruck,2,6,4,14,2.5\n"


@pytest.fixture(scope="module")
def widths(forecast_from, horizon):
    """Of the 90% interval, as a share of the forecast, by region, channel and year, for new tires."""

    def widths(settings, registrations):
        results = forecast_from(horizon + settings, 200, registrations=registrations, vehicle_classes=CLASSES)
        rows = (
            results.tables["demand_by_region"]
            .query("year >= 2026 and product == 'new'")
            .set_index(["region", "channel", "year"])
        )
        return ((rows.p95 - rows.p05) / rows.tires).sort_index()

    return widths


@pytest.fixture(scope="module")
def known(widths, stated, registrations):
    return widths(stated(), registrations)


def test_intervals_widen_with_the_horizon(known):
    assert (np.diff(known["east", "replacement"]) > 0).all()


def test_a_small_fleet_has_at_least_the_chance_of_a_binomial_count(known):
    chance = np.sqrt((1 - 1500 / 6000) / 1500)  # west's 6,000 positions take about 1,500 new tires a year
    assert known["west", "replacement", 2026] > 2 * 1.645 * chance > 2 * known["east", "replacement", 2026]


def test_defaults_are_far_less_certain_than_stated_values(widths, known, registrations):
    assert widths("", registrations)["east", "replacement", 2026] > 1 > 10 * known["east", "replacement", 2030]


def test_a_plan_fixes_original_demand_and_a_projection_does_not(widths, known, stated, registrations):
    projected = widths(stated(), registrations[registrations.year < 2026])
    assert known["east", "original"].max() < 1e-9
    assert projected["east", "original"].min() > 0.3
    assert projected["east", "replacement", 2030] > 1.5 * known["east", "replacement", 2030]


def test_draws_use_up_the_old_stock_of_waiting_retreads_as_the_forecast_does(forecast_from, stated):
    """Steer retreads pile up for decades. A plan then adds vehicles with steer axles alone, which use that stock."""
    years = np.arange(1960, 2031)
    fleet = pd.concat(
        pd.DataFrame({"year": years, "vehicle_class": name, "new_registrations": new})
        for name, new in (("truck", 1000), ("cart", np.where(years < 2026, 0, 60_000)))
    )
    settings = stated().replace("retread_drive = 0.5, retread_trailer = 0.3", "retread_steer = 0.9")
    tables = forecast_from(
        "[forecast]\nfirst_year = 2026\nyears = 5\n" + settings,
        40,
        registrations=fleet,
        vehicle_classes=CLASSES + "cart,2,0,0,14,2.5\n",
    ).tables
    assert tables["casings"].query("year == 2030").waiting.item() > 0
    new = tables["demand_totals"].query("year == 2030 and product == 'new' and channel == 'replacement'").iloc[0]
    # New tires go to the trucks' other axles alone: 10 positions on 14,000 trucks, at a life of 2.6 years.
    assert new.tires == pytest.approx(10 * 14_000 / 2.6, rel=0.1)
    assert new.p95 / new.p05 < 1.06
