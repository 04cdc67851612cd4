from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mrpmodel import Stay, TireModel, sojourn
from mrpmodel.tires.model import AXLES, RETREAD_STATES
from tirecast.tasks.common.errors import InputError
from tirecast.tasks.estimate.groups import TireGroup
from tirecast.tasks.ingest.sizes import NO_MIX, fitments, wheels
from tirecast.tasks.settings import Settings
from tirecast.tasks.tire_life import tire_life

CLASSES = pd.DataFrame(
    [["tractor", "long", 2, 8, 0], ["rigid", "short", 2, 4.5, 0], ["crane", "other", 4, 8, 0]],
    columns=["vehicle_class", "tire_group", "steer_tires", "drive_tires", "trailer_tires"],
)
COSTS = {"new": 400, "retread": 150, "disposal": 20}
KM = {"steer": 100_000, "drive": 100_000, "trailer": 50_000}


def group(name="long", life=2.0, family="gamma", spread=0.3, sent=0.5, unit="years", max_retreads=2):
    tread = sojourn(family, life, spread and spread * life)
    stays = {(state, int(state in RETREAD_STATES)): Stay.of(tread, retreading=sent) for state in AXLES + RETREAD_STATES}
    stays["retreading", 0] = Stay.of(sojourn("gamma", 0.2, 0.1), retread_drive=0.8)
    return TireGroup(name, TireModel(stays, max_retreads, unit), {"steer": 0.2, "drive": 0.8, "trailer": 0.0}, None)


def run(*groups, **settings):
    return tire_life(
        SimpleNamespace(
            settings=Settings.model_validate(settings), wheels=wheels(CLASSES, fitments(CLASSES, NO_MIX), 2025)
        ),
        groups,
    )


def test_without_costs_or_a_depot_there_are_only_occupancy_and_lifetime():
    results = run(group())
    curves = results.tables["occupancy"].pivot(index="age_years", columns="state", values="probability")
    assert (set(results.tables), results.warnings) == ({"occupancy", "lifetime"}, ())
    assert curves.sum(axis=1).to_numpy() == pytest.approx(1)
    assert np.diff(curves.index).max() <= 1 / 12
    assert (curves["drive"].iloc[0], curves["disposed"].iloc[-1]) == pytest.approx((0.8, 1), abs=1e-3)


def test_a_life_that_no_casing_reaches_has_no_mean_and_the_lowest_of_equal_limits_is_best():
    tables = run(group(sent=0), tires={"long": {"costs": COSTS}}).tables
    reached = tables["lifetime"]["retreads"] == 0
    assert tables["lifetime"]["mean_years"].notna().equals(reached)
    assert tables["lifetime"]["probability"].tolist() == reached.tolist()
    assert tables["policy"].query("best")["max_retreads"].tolist() == [0, 0]


@pytest.mark.parametrize(("retread", "best"), [(150, 2), (500, 0)])
def test_long_run_cost_is_that_of_a_casing_over_its_years_on_the_road(retread, best):
    policy = run(group(), tires={"long": {"costs": COSTS | {"retread": retread}}}, forecast={"years": 7}).tables[
        "policy"
    ]
    long_run, retreads = policy[policy["horizon_years"].isna()], np.array([0, 0.4, 0.56])
    assert long_run["cost_per_tire_year"].to_numpy() == pytest.approx((420 + retread * retreads) / (2 + 2 * retreads))
    assert long_run["best"].tolist() == [limit == best for limit in range(3)]
    assert policy["horizon_years"].dropna().tolist() == [7, 7, 7]
    assert policy["sd_per_tire_year"].notna().equals(policy["horizon_years"].notna())


def test_wear_by_distance_gives_the_tables_of_the_same_wear_by_time_and_adds_kilometres():
    settings = {"tires": {"long": {"costs": COSTS}}, "workshop": {"vehicles": {"tractor": 30}}}
    by_time = run(group(), **settings).tables
    by_km = run(replace(group(life=200_000, unit="km"), annual_km=KM), **settings).tables
    lives = by_km["lifetime"].set_index(["start_state", "retreads"])
    assert lives["mean_km"].to_numpy() == pytest.approx(np.tile([200_000, 400_000, 600_000], 3))
    assert lives.loc[("trailer", 1), ["mean_years", "sd_km"]].tolist() == pytest.approx([4 + 0.2 + 2, 60_000 * 2**0.5])
    assert by_km["policy"]["cost_per_km"].to_numpy() == pytest.approx(by_time["policy"]["cost_per_tire_year"] / 1e5)
    assert by_km["workshop"]["mean_remaining_km"][0] == pytest.approx(1e5 * (1 + 0.3**2))
    for name in ("occupancy", "policy", "workshop"):
        same = by_time[name].dropna(axis=1, how="all")
        pd.testing.assert_frame_equal(by_km[name][same.columns], same, atol=1e-5)


def test_a_depot_of_tires_without_memory_is_erlangs_loss_system():
    groups = [group(name, life, "exponential", None, sent=0) for name, life in (("long", 2), ("short", 1))]
    stated = {"vehicles": {"tractor": 100, "rigid": 3}, "service_time_hours": 2, "open_hours_per_week": 42}
    long, short = run(*groups, workshop=stated).tables["workshop"].itertuples()
    load = (500 + 20) * 2 / (42 * 365.25 / 7)
    assert (long.positions, long.changes_per_year, short.positions) == pytest.approx((1000, 500, 20))
    assert (long.mean_gap_days, long.sd_gap_days) == pytest.approx((365.25 / 500, 365.25 / 500))
    assert (long.p90_gap_days, long.p10_remaining_years) == pytest.approx((365.25 / 500 * np.log(10), -2 * np.log(0.9)))
    assert long.busy_probability == short.busy_probability == pytest.approx(load / (1 + load))
    assert (long.new_stock, long.retread_stock) == (27, 0)  # the 95% point of a Poisson law with mean 19.2


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"vehicles": {"tracter": 1}}, "'tracter' is not in vehicle_classes. Did you mean 'tractor'"),
        ({"vehicles": {"crane": 1}}, "tire group 'other', which has no tire model"),
        ({"vehicles": {"tractor": 0}}, "have no tires"),
        ({"vehicles": {"tractor": 1}, "lead_time_days": 730}, "lead_time_days: 730 days"),
    ],
)
def test_a_depot_that_cannot_be_planned_is_refused_with_the_key(stated, message):
    with pytest.raises(InputError, match=message):
        run(group(life=0.001, max_retreads=0), workshop=stated)


def test_an_age_limit_below_every_life_rules_out_retreading_and_says_so_where_it_has_no_effect():
    stated = {"max_casing_age_years": 0.05}
    results = run(group(), group("short"), tires={"long": stated | {"costs": COSTS}, "short": stated})
    costs = results.tables["policy"]["cost_per_tire_year"].to_numpy()
    assert costs == pytest.approx(np.repeat(costs[[0, 3]], 3), rel=1e-5)
    [warning] = results.warnings
    assert "no effect on tire group 'short'" in warning


def test_a_table_that_misses_its_tolerance_says_so_in_the_warnings_of_the_run():
    tires = group(life=0.001, spread=0.001, max_retreads=10)
    [warning] = run(tires, tires={"long": {"costs": COSTS}}, forecast={"years": 100}).warnings
    assert "policy table of tire group 'long' is less exact" in warning
