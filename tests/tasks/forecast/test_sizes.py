import datetime

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from mrpmodel.demand.simulation import VehicleClass, Year, simulate_market
from tirecast.tasks.forecast.flow_tables import flow_tables
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.ingest import ingest

YEARS = np.arange(2000, 2031)
NEW = (1500 * (1 + 0.25 * np.sin(YEARS / 1.3))).round(-1)
TRUCK = {"vehicle_class": "truck", "steer_tires": 2, "drive_tires": 4, "trailer_tires": 0}
TRUCK |= {"mean_life_years": 10, "life_shape": 3}
SWITCH = [("old", 1, None, None), ("old", 0.4, None, 2024), ("new", 0.6, None, 2024)]


def tire(life):
    road = {"sojourn": {"family": "weibull", "mean": life, "sd": 0.25 * life}, "next": {"retreading": 0.4}}
    plant = {"sojourn": {"family": "gamma", "mean": 0.2, "sd": 0.1}, "next": {"retread_drive": 0.8}}
    return {"max_retreads": 1, "steer": road, "drive": road, "retread_drive": road, "retreading": plant}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    def solve(mix=(), tires=None, classes=(TRUCK,), shares=None, **frames):
        registrations = [
            pd.DataFrame({"year": YEARS, "vehicle_class": name, "new_registrations": NEW * share})
            for name, share in (shares or {"truck": 1}).items()
        ]
        frames |= {"registrations": pd.concat(registrations), "vehicle_classes": pd.DataFrame(classes)}
        if mix:
            rows = pd.DataFrame(mix, columns=["tire_group", "share", "axle", "from_year"])
            frames["size_mix"] = rows.assign(vehicle_class="truck")
        settings = {"forecast": {"first_year": 2026, "years": 5}, "tires": tires or {}}
        return forecast(ingest(None, tmp_path_factory.mktemp("scratch"), frames, settings))

    return solve


def table(baseline, name="demand"):
    return pd.concat(rows for table, rows in flow_tables(baseline, baseline.demand) if table == name)


def by_year(baseline, query, *columns):
    return table(baseline).query(query).pivot_table("tires", "year", list(columns), "sum")


def test_a_split_class_has_the_demand_of_the_same_vehicles_as_separate_classes(solve):
    """From 2020 on, 30% of the trucks have B on every axle, and 20% have it on the steer axle alone."""
    tires, later = {"A": tire(2.0), "B": tire(3.0)}, YEARS >= 2020
    mix = [("A", 0.9, None, None), ("B", 0.1, None, None), ("A", 0.5, "steer", 2020), ("B", 0.5, "steer", 2020)]
    split = solve([*mix, ("A", 0.7, "drive", 2020), ("B", 0.3, "drive", 2020)], tires)
    kinds = {"A": ("A", 2, 4), "B": ("B", 2, 4), "mixed front": ("B", 2, 0), "mixed rear": ("A", 0, 4)}
    classes = [
        TRUCK | {"vehicle_class": name, "tire_group": group, "steer_tires": steer, "drive_tires": drive}
        for name, (group, steer, drive) in kinds.items()
    ]
    shares = dict(
        zip(kinds, [np.where(later, 0.5, 0.9), np.where(later, 0.3, 0.1), 0.2 * later, 0.2 * later], strict=True)
    )
    separate = solve((), tires, classes, shares)
    found, expected = (
        by_year(one, "year > 2010", "tire_group", "axle", "product", "channel") for one in (split, separate)
    )
    pd.testing.assert_frame_equal(found, expected, rtol=1e-3, atol=0.01)
    assert not table(split).duplicated(["year", "tire_group", "axle", "product", "channel"]).any()

    whole = solve((), {"default": tire(2.0)})
    pd.testing.assert_frame_equal(table(split, "fleet"), table(whole, "fleet"), rtol=1e-6)


def test_a_new_size_reaches_replacement_demand_when_the_simulator_says_so(solve):
    baseline = solve(SWITCH, {"default": tire(2.5)})
    model = baseline.estimate.groups[0].model
    years = [Year([round(0.6 * count) * 4]) for count in NEW[YEARS >= 2024]]
    history = simulate_market(model, [VehicleClass("truck", (2, 4, 0), 10, 3)], years, seed=1)
    found = by_year(baseline, "tire_group == 'new' and channel == 'replacement'", "product")
    assert not found.loc[:2023].any(axis=None)
    for product in ("new", "retread"):
        simulated = [
            sum(history.demand[year, "truck", axle, product, "replacement"] for axle in ("steer", "drive"))
            for year in range(7)
        ]
        assert (
            np.abs(4 * found.loc[2024:, product] - simulated)
            < 0.01 * np.array(simulated) + 3.5 * np.sqrt(simulated) + 3
        ).all()
    assert found.loc[2024, "new"] < 0.01 * found.loc[2027, "new"]


def test_splitting_a_class_leaves_its_total_and_total_sales_set_the_level_of_each_size(solve):
    replacements = "channel == 'replacement' and product == 'new'"
    whole = by_year(solve((), {"default": tire(2.5)}), replacements, "product")["new"]
    sales = pd.DataFrame({"year": range(2016, 2026), "product": "new", "channel": "replacement"})
    split = solve(SWITCH, {"default": tire(2.5)}, tire_sales=sales.assign(tires=1.3 * whole[sales["year"]].to_numpy()))
    ahead = table(split).query(f"{replacements} and year > 2025")
    assert ahead.groupby("year")["model_tires"].sum().to_numpy() == pytest.approx(whole.loc[2026:], rel=0.01)
    assert ahead["tires"].to_numpy() == pytest.approx(1.3 * ahead["model_tires"], rel=0.03)


def test_sales_of_a_size_do_not_hide_its_decline(solve):
    """The sales are noisy, so they give little weight to the model's growth. A stated shift still counts in full."""
    old = "channel == 'replacement' and product == 'new' and tire_group == 'old'"
    sold = 6000 * np.exp(0.15 * np.random.default_rng(0).standard_normal(10))
    sales = pd.DataFrame({"year": range(2016, 2026), "product": "new", "channel": "replacement", "tires": sold})
    falling, steady = (
        table(solve(mix, {"default": tire(2.5)}, tire_sales=sales.assign(tire_group="old"))).query(
            f"{old} and year == 2030"
        )
        for mix in (SWITCH, SWITCH[:1])
    )
    modelled, forecast = (falling[column].sum() / steady[column].sum() for column in ("model_tires", "tires"))
    assert modelled < 0.8
    assert forecast == pytest.approx(modelled, rel=0.03)


def events(group, tires, life):
    """Drive tires that last that many years on average, and are then scrapped."""
    days = stats.gamma.ppf((np.arange(tires) + 0.5) / tires, 16, scale=365.25 * life / 16).round()
    off = [datetime.date(2015, 1, 1) + datetime.timedelta(days=day) for day in days]
    rows = pd.DataFrame({"tire_id": [f"{group}{n}" for n in range(tires)], "axle": "drive", "tire_group": group})
    return pd.concat([rows.assign(date=datetime.date(2015, 1, 1), event="fit"), rows.assign(date=off, event="scrap")])


def drive_lives(baseline):
    rows = baseline.estimate.results.tables["sojourns"].query("state == 'drive'")
    return {row.tire_group: (row.mean, row.source) for row in rows.itertuples()}


def test_sizes_with_little_follow_up_borrow_from_the_rest(solve):
    mix = [(size, 0.25, None, None) for size in ("ample", "other", "thin", "unseen")]
    follow_up = pd.concat([events("ample", 300, 4.0), events("other", 100, 3.6), events("thin", 2, 3.0)])
    lives = drive_lives(solve(mix, tire_events=follow_up))
    assert lives["ample"] == (pytest.approx(4.0, rel=0.02), "estimated")
    assert lives["other"] == (pytest.approx(3.6, rel=0.02), "estimated")
    assert lives["unseen"] == (pytest.approx(3.9, rel=0.04), "pooled")
    assert 3.0 < lives["thin"][0] < lives["unseen"][0]
    assert lives["thin"][1] == "pooled"


def test_follow_up_without_sizes_serves_every_size(solve):
    lives = drive_lives(solve(SWITCH, tire_events=events("default", 200, 4.0).drop(columns="tire_group")))
    assert lives == dict.fromkeys(["new", "old"], (pytest.approx(4.0, rel=0.05), "pooled"))


def test_a_size_borrows_a_life_in_km_that_is_stated_for_another(solve):
    stated = {"old": {"drive": {"sojourn": {"family": "gamma", "mean": 300_000, "sd": 60_000, "unit": "km"}}}}
    baseline = solve(SWITCH, stated, [TRUCK | {"annual_km": 90_000}])
    assert drive_lives(baseline)["new"] == (pytest.approx(300_000), "pooled")


def test_a_whole_run_with_a_size_that_is_still_to_come(forecast_from, registrations, horizon):
    mix = "vehicle_class,tire_group,share,from_year\ntruck,old,1,\ntruck,old,0.5,2028\ntruck,new,0.5,2028\n"
    sales = "year,product,channel,tires\n" + "".join(f"{year},new,replacement,250000\n" for year in range(2022, 2026))
    tables = forecast_from(horizon, 20, registrations=registrations, size_mix=mix, tire_sales=sales).tables
    keys = ["year", "product", "channel"]
    totals = tables["demand_totals"].set_index(keys).sort_index()
    for name in ("demand", "demand_by_tire_group", "demand_by_region"):
        assert tables[name].groupby(keys)["tires"].sum().to_numpy() == pytest.approx(totals["tires"])
    ahead = tables["demand_by_tire_group"].query("year > 2025")
    assert ((ahead["p05"] <= ahead["tires"]) & (ahead["tires"] <= ahead["p95"])).all()
    assert not ahead.query("tire_group == 'new' and year < 2028")["p95"].any()
    assert len(tables["backtest"])
