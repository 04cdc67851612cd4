import numpy as np
import pandas as pd
import pytest

SCENARIOS = """
[scenarios.slump]
registrations = 0.9
[scenarios.later]
from_year = 2028
tire_life = 1.2
retread_rate = 1.1
vehicle_life = 1.1
activity = 0.9
max_retreads = 2
"""
BOUNDS = ["p05", "p10", "p90", "p95"]


@pytest.fixture(scope="module")
def run(forecast_from, registrations, horizon):
    sales = "year,product,channel,tires\n2025,new,replacement,250000\n2025,new,original,55000\n"

    def run(draws, more=""):
        costs = "[tires.default]\ncosts = { new = 400, retread = 150 }\n"
        return forecast_from(
            horizon + more + costs + SCENARIOS, draws, registrations=registrations, tire_sales=sales
        ).tables

    return run


@pytest.fixture(scope="module")
def tables(run):
    return run(50)


def by_scenario(tables, query):
    return tables["demand"].query(query).pivot_table("tires", "year", "scenario", "sum")


def test_nine_tenths_of_the_registrations_lowers_original_demand_by_exactly_a_tenth(tables):
    original = by_scenario(tables, "channel == 'original' and year >= 2026")
    assert original.slump.values == pytest.approx(0.9 * original.baseline.values, rel=1e-12)


@pytest.mark.parametrize(("scenario", "start"), [("slump", 2026), ("later", 2028)])
def test_a_scenario_leaves_earlier_years_alone(tables, scenario, start):
    tires = by_scenario(tables, "product == 'new'")
    assert tires[scenario].loc[: start - 1].values == pytest.approx(tires.baseline.loc[: start - 1].values, rel=1e-12)
    assert tires[scenario][start] < 0.99 * tires.baseline[start]


def test_a_row_of_the_sensitivity_table_is_that_scenario(tables):
    rows = tables["sensitivity"].query("parameter == 'registrations' and factor == 0.9 and product == 'new'")
    new = by_scenario(tables, "product == 'new' and year >= 2026")
    assert rows.tires.values == pytest.approx(new.slump.values)
    assert rows.change.values == pytest.approx((new.slump / new.baseline - 1).values)


@pytest.mark.parametrize("name", ["demand_totals", "demand_by_product", "demand_by_region", "demand_by_tire_group"])
def test_totals_are_the_sums_of_demand_and_lie_within_their_intervals(tables, name):
    totals = tables[name]
    keys = [column for column in totals if column not in ("tires", *BOUNDS)]
    sums = tables["demand"].groupby(keys).tires.sum()
    assert totals.set_index(keys).tires.sort_index().values == pytest.approx(sums.values)
    ahead = totals[totals.year >= 2026]
    assert (np.diff(ahead[["p05", "p10", "tires", "p90", "p95"]], axis=1) >= 0).all()
    assert totals.loc[totals.year < 2026, BOUNDS].isna().all(axis=None)


def test_spend_is_replacement_tires_at_their_prices(tables):
    spend = tables["spend"].query("scenario == 'baseline' and year == 2027").set_index("item").spend
    tires = (
        tables["demand"]
        .query("scenario == 'baseline' and year == 2027 and channel == 'replacement'")
        .groupby("product")
        .tires.sum()
    )
    assert spend.to_dict() == pytest.approx({"new": 400 * tires.new, "retread": 150 * tires.retread, "disposal": 0})


def test_the_initial_vector_is_the_share_of_positions(tables):
    shares = tables["initial_vector"].query("year == 2026").set_index("state").probability
    assert shares.to_dict() == pytest.approx({"steer": 2 / 12, "drive": 6 / 12, "trailer": 4 / 12})


def test_no_draws_leaves_out_the_intervals_and_changes_nothing_else(run, tables):
    for name, table in run(0).items():
        bounds = [column for column in BOUNDS if column in table]
        assert table[bounds].isna().all(axis=None)
        pd.testing.assert_frame_equal(table.drop(columns=bounds), tables[name].drop(columns=bounds), check_exact=True)


def test_the_seed_moves_the_intervals_alone(run, tables):
    one, other = tables["demand_totals"], run(50, "seed = 7\n")["demand_totals"]
    assert one.tires.equals(other.tires)
    assert not one.p95.equals(other.p95)


@pytest.mark.parametrize(("to_steer", "grows"), [(0.9, True), (0.1, False)])
def test_a_growing_stock_of_ready_retreads_is_a_warning(forecast_from, registrations, horizon, stated, to_steer, grows):
    settings = stated().replace("retread_drive = 0.5, retread_trailer = 0.3", f"retread_steer = {to_steer}")
    results = forecast_from(horizon + settings, registrations=registrations)
    assert any("stock of ready retreads keeps growing" in warning for warning in results.warnings) == grows


def test_default_retreads_suit_the_axles_of_each_region(forecast_from, registrations, horizon):
    classes = "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,6,0\ntrailer,0,0,6\n"
    apart = registrations.assign(vehicle_class=np.where(registrations.region == "east", "truck", "trailer"))
    casings = (
        forecast_from(horizon, registrations=apart, vehicle_classes=classes).tables["casings"].query("year == 2030")
    )
    assert casings.waiting.tolist() == pytest.approx([0, 0], abs=1e-6)
    assert (casings.rejected / casings.sent).tolist() == pytest.approx([0.1, 0.1], rel=0.03)


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("from_year = 2020", "changes past years too"),
        ("from_year = 2040", "after the forecast ends"),
        ("max_retreads = 3", "not stated: retread_steer 0.10 (default)"),
    ],
)
def test_a_scenario_that_may_surprise_is_a_warning(forecast_from, registrations, horizon, scenario, words):
    results = forecast_from(f"{horizon}[scenarios.odd]\n{scenario}", registrations=registrations)
    assert any(words in warning for warning in results.warnings)
