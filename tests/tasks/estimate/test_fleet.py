import math

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.common.errors import InputError

STATED_LIFE = "vehicle_class,steer_tires,drive_tires,trailer_tires,mean_life_years,life_shape\ntruck,2,6,4,13,3\n"


@pytest.fixture(scope="module")
def fleet():
    """1960 to 2035, counted vehicle by vehicle: lives of 13 years on average, with shape 3."""
    rng, years = np.random.default_rng(0), np.arange(1960, 2036)
    new = np.round(3000 * 1.02 ** (years - 2000) * (1 + 0.25 * np.sin(years / 1.3))).astype(int)
    born = np.repeat(years, new) + rng.random(new.sum())
    gone = born + rng.weibull(3, len(born)) * 13 / math.gamma(4 / 3)
    in_use = [np.sum((born < year + 1) & (gone >= year + 1)) for year in years]
    return pd.DataFrame({"year": years, "vehicle_class": "truck", "new_registrations": new, "in_use": in_use})


def by_year(table, column):
    return table.set_index("year")[column]


def warned(results, words):
    return any(words in warning for warning in results.warnings)


def test_vehicle_life_and_earlier_cohorts_come_from_a_record_that_starts_late(forecast_from, fleet):
    known = fleet[fleet.year >= 2005].assign(in_use=fleet.in_use.where(fleet.year <= 2025))
    results = forecast_from("[forecast]\nfirst_year = 2026", registrations=known)
    life = results.tables["vehicle_lives"].iloc[0]
    assert (life.mean_life_years, life.source) == (pytest.approx(13, rel=0.02), "estimated")
    assert life.life_shape == pytest.approx(3, rel=0.15)
    in_use, truth = by_year(results.tables["fleet"], "in_use"), by_year(fleet, "in_use")
    assert in_use.loc[:2025].values == pytest.approx(truth.loc[2005:2025].values, rel=1e-6)
    assert in_use.loc[2026:].values == pytest.approx(truth.loc[2026:].values, rel=0.015)
    assert not warned(results, "break")


def test_registrations_are_derived_from_vehicles_in_use(forecast_from, fleet):
    counts = fleet[fleet.year.between(1990, 2025)].drop(columns="new_registrations")
    table = (
        forecast_from(registrations=counts, vehicle_classes=STATED_LIFE).tables["fleet"].query("2000 <= year <= 2025")
    )
    assert set(table.source) == {"derived"}
    assert table.new_registrations.values == pytest.approx(
        by_year(fleet, "new_registrations").loc[2000:2025].values, rel=0.06
    )


def test_gaps_in_either_series_are_bridged(forecast_from, fleet):
    known = fleet[fleet.year.between(2000, 2025) & (fleet.year != 2010)]
    known = known.assign(
        in_use=known.in_use.where(~known.year.isin([2014, 2015])),
        new_registrations=known.new_registrations.where(known.year != 2020),
    )
    table = forecast_from(registrations=known).tables["fleet"].query("year <= 2025")
    assert by_year(table, "source")[[2010, 2014, 2020]].tolist() == ["interpolated", "observed", "derived"]
    assert table.in_use.values == pytest.approx(by_year(fleet, "in_use").loc[2000:2025].values, rel=0.015)


def test_a_change_in_the_way_of_counting_is_a_warning_and_bends_no_life(forecast_from, fleet):
    known = fleet[fleet.year.between(2000, 2025)]
    results = forecast_from(
        registrations=known.assign(in_use=(known.in_use * np.where(known.year < 2023, 1, 0.88)).round())
    )
    assert warned(results, "break that registrations and ageing do not explain: truck, 2023 (-12%)")
    assert results.tables["vehicle_lives"].mean_life_years[0] == pytest.approx(13, rel=0.04)


def test_used_imports_outside_the_registrations_do_not_make_the_fleet_fall_after_its_last_count(forecast_from, fleet):
    truth = by_year(fleet, "in_use") * 1.25
    known = fleet[fleet.year >= 2000].assign(in_use=(1.25 * fleet.in_use).round().where(fleet.year <= 2025))
    results = forecast_from("[forecast]\nfirst_year = 2026", registrations=known, vehicle_classes=STATED_LIFE)
    assert by_year(results.tables["fleet"], "in_use").loc[2026:2030].values == pytest.approx(
        truth.loc[2026:2030].values, rel=0.03
    )


@pytest.mark.parametrize(("since", "too_short"), [(2015, True), (1980, False)])
def test_a_fleet_that_starts_empty_warns_until_that_has_washed_out(forecast_from, fleet, since, too_short):
    results = forecast_from(registrations=fleet[fleet.year.between(since, 2025)].drop(columns="in_use"))
    assert warned(results, "The fleet starts empty") == too_short
    assert warned(results, "default mean_life_years, 16, for truck")


def test_registrations_are_projected_from_their_recent_level_and_a_plan_is_kept(forecast_from):
    years = np.arange(1990, 2028)
    known = pd.DataFrame(
        {"year": years, "vehicle_class": "truck", "new_registrations": np.where(years < 2015, 500, 800)}
    )
    table = forecast_from("[forecast]\nfirst_year = 2026", registrations=known).tables["fleet"].query("year >= 2026")
    assert table.source.tolist() == ["planned"] * 2 + ["projected"] * 8
    assert table.new_registrations.values == pytest.approx(np.full(10, 800), rel=0.1)


def test_one_planned_year_is_enough(forecast_from):
    settings = "[forecast]\nfirst_year = 2026\nyears = 1"
    results = forecast_from(settings, 20, registrations="year,vehicle_class,new_registrations\n2026,truck,100\n")
    assert results.tables["demand_totals"].query("channel == 'original'").tires.tolist() == [1200]


def test_a_first_year_before_the_file_is_refused(forecast_from, fleet):
    with pytest.raises(InputError, match=r"forecast\.first_year: 1950 is before 1960"):
        forecast_from("[forecast]\nfirst_year = 1950", registrations=fleet)


def test_counts_that_are_years_apart_give_a_smooth_fleet_that_keeps_its_level(forecast_from):
    years = np.arange(1990, 2026)
    census = {
        "year": years,
        "vehicle_class": "truck",
        "new_registrations": 1000,
        "in_use": np.where(years % 5, None, 16_000),
    }
    table = forecast_from(registrations=pd.DataFrame(census), vehicle_classes=STATED_LIFE).tables["fleet"]
    assert by_year(table, "in_use").loc[2010:2030].values == pytest.approx(np.full(21, 16_000), rel=0.02)


@pytest.mark.parametrize(
    ("since", "words"), [(2020, "cannot follow in_use for truck in 2020"), (1996, "far from the last in_use")]
)
def test_a_fleet_that_registrations_cannot_explain_is_a_warning(forecast_from, since, words):
    years = np.arange(1996, 2026)
    used_only = {"year": years, "vehicle_class": "truck", "new_registrations": 0, "in_use": 500 * (years >= since)}
    settings = "[files.registrations]\ntrust_last_rows = true"
    assert warned(forecast_from(settings, registrations=pd.DataFrame(used_only), vehicle_classes=STATED_LIFE), words)


def test_a_count_below_one_years_registrations_leaves_every_interval_a_number(forecast_from):
    years = np.arange(1996, 2026)
    tiny = {"year": years, "vehicle_class": "truck", "new_registrations": np.where(years == 2004, 3, 1), "in_use": 2}
    totals = forecast_from(draws=10, registrations=pd.DataFrame(tiny), vehicle_classes=STATED_LIFE).tables[
        "demand_totals"
    ]
    assert np.isfinite(totals.query("year >= 2026")[["tires", "p05", "p95"]]).all(axis=None)


def test_a_shape_that_the_record_says_nothing_of_is_called_a_default(forecast_from):
    results = forecast_from(registrations="year,vehicle_class,new_registrations,in_use\n2025,truck,100,1600\n")
    assert results.tables["vehicle_lives"].shape_source.tolist() == ["default"]
    assert warned(results, "life_shape, 2.5, for truck")
