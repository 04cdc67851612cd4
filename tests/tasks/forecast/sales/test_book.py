"""Sales in untidy forms, with or without a market, and overrides of them."""

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.common.errors import InputError

FLAT = np.full(36, 1000.0)
BY = {"sales": {"by": ["item", "customer"]}}


def yearly(tires, scope="own", **names):
    years = range(2026 - len(tires), 2026)
    return pd.DataFrame(
        {"year": years, "product": "new", "channel": "replacement", "tires": tires, "scope": scope, **names}
    )


def test_a_steady_business_gets_a_narrow_range_that_market_totals_do_not_widen(made, registrations):
    own, market = yearly([236e3, 231e3, 241e3, 234e3, 238e3]), yearly([2.0e6, 2.2e6, 1.9e6, 2.1e6], "market")
    classes = [{"vehicle_class": "truck", "steer_tires": 20, "drive_tires": 20, "trailer_tires": 20}]
    fleet = {"registrations": registrations.query("year < 2026"), "vehicle_classes": classes}
    alone, *others = made(own, draws=200), made(own, market, draws=200), made(own, market, draws=200, **fleet)
    assert 215e3 < alone.year().p05 < 231e3 and 241e3 < alone.year().p95 < 257e3
    assert pd.isna(alone.year().share)
    for run in others:
        assert run.year().p95 / run.year().p05 == pytest.approx(alone.year().p95 / alone.year().p05, rel=0.02)
        assert run.year().tires == pytest.approx(236e3, rel=0.03)
        assert run.year(2025).share == pytest.approx(238 / 2100)


def test_a_market_by_month_lends_its_season_to_sales_by_year(made, sales):
    season = 1 + 0.3 * np.cos(np.arange(12) * np.pi / 6)
    run = made(yearly([12e3] * 3), sales(10 * FLAT * np.tile(season, 3), noise=0.01, scope="market"))
    assert run.months() == pytest.approx(1000 * season, rel=0.04)


def test_regions_and_sizes_need_not_be_the_markets(made, sales, registrations):
    classes = [{"vehicle_class": "truck", "steer_tires": 2, "drive_tires": 6, "trailer_tires": 4}]
    fleet = {"registrations": registrations.query("2022 < year < 2026"), "vehicle_classes": classes}
    rows = (
        sales(np.full(60, 100), region="Export", tire_group="9R20"),
        sales(np.full(60, 100), 1, region="east", tire_group="9R20"),
    )
    run = made(*rows, **fleet)
    assert run.months(2021).sum() == pd.concat(rows).query("year == 2021").tires.sum()
    assert run.months().sum() == pytest.approx(2400, rel=0.05)
    assert "Export" in run.codes["own_names_not_in_market"].message


def test_a_series_from_a_file_that_comes_later_has_not_ended(made, sales, tmp_path):
    sales(FLAT).to_csv(tmp_path / "new.csv", index=False)
    sales(FLAT, 1, product="retread")[:-4].to_csv(tmp_path / "plant.csv", index=False)
    run = made(folder=tmp_path, settings={"files": {"tire_sales": {"path": "*.csv"}}})
    assert run.months(product="retread").sum() == pytest.approx(12_000, rel=0.03)
    assert run.found.empty and "September 2025" in run.codes["own_months_missing"].message


def test_a_total_gives_the_years_before_its_parts_and_the_rest_beside_them(made, sales):
    parts = [sales(FLAT[:24] * size, noise=0, region=name) for name, size in (("north", 3), ("south", 1))]
    run = made(yearly([60e3] * 5), *parts)
    assert run.months(2021, region="north").sum() == pytest.approx(36e3)
    assert [run.months(region=name).sum() for name in ("north", "other")] == pytest.approx([36e3, 12e3], rel=0.01)


def test_years_then_quarters_then_months_are_one_history(made, sales):
    quarters = pd.DataFrame({"year": 2024, "month": ["Q1", "Q2", "Q3", "Q4"], "tires": 3000})
    rows = (
        yearly([12e3] * 2).assign(year=[2022, 2023]),
        quarters.assign(product="new", channel="replacement", scope="own"),
    )
    run = made(*rows, sales(FLAT[:12])[:7], draws=20)
    assert [run.months(year).sum() for year in (2022, 2024, 2025, 2026)] == pytest.approx([12e3] * 4, rel=0.03)


@pytest.mark.parametrize("months", [1, 2, 7])
def test_a_few_months_give_a_forecast_and_a_caution(made, sales, months):
    run = made(sales(FLAT[:months]), draws=50)
    assert run.year().p05 < 12_000 < run.year().p95 and run.year().tires == pytest.approx(12_000, rel=0.05)
    assert run.codes["own_sales_short"].severity == "caution"


def test_small_customers_are_pooled_and_every_level_adds_up(made, sales):
    sizes = {"Big": 1, "Middle": 0.3, "a": 0.004, "b": 0.004, "c": 0.004}
    rows = [
        sales(FLAT * size, seed, item=item, customer=name, price=400)
        for seed, (name, size) in enumerate(sizes.items())
        for item in ("Premium", "Budget")
    ]
    run = made(*rows, settings=BY, sales_events=[{"event": "end", "from_month": "2026-07", "customer": "c"}])
    assert set(run.tables["forecast"].customer) == {"Big", "Middle", "c", "other"}
    assert run.months(2025, customer="other", column="amount").sum() == 2 * 2 * 12 * 4 * 400
    year = run.tables["ranges"].query("months == 12 and period == '2026-01-01'")
    levels = year.groupby([year[name].isna() for name in ("region", "tire_group", "item", "customer", "channel")])
    assert levels.tires.sum().to_numpy() == pytest.approx(run.months().sum())
    assert run.tables["own_monthly"].query("month < '2027-01-01'").tires.sum() == pytest.approx(run.months().sum())


def test_overrides_reach_a_customer_a_size_not_yet_sold_and_one_that_ended(made, sales):
    rows = [sales(FLAT, seed, tire_group="A", item="P", customer=name) for seed, name in enumerate(("X", "Y"))]
    rows.append(sales(FLAT * (np.arange(36) < 20), tire_group="Old", item="P", customer="X"))
    overrides = [
        {"from_month": "2026-07", "customer": "Y", "factor": 0.5},
        {"year": 2026, "tire_group": "New", "customer": "X", "tires": 2400},
        {"year": 2026, "month": 3, "tire_group": "Old", "customer": "X", "change": 70},
    ]
    plain, run = (
        made(*rows, settings=BY),
        made(*rows, settings=BY, overrides=pd.DataFrame(overrides).assign(reason="Deal")),
    )
    assert run.months() == pytest.approx(plain.months(), rel=1e-9)
    ratios = run.months(2027, "plan", customer="Y") / run.months(2027, customer="Y")
    assert ratios == pytest.approx(0.5)
    assert [run.months(2026, "plan", tire_group=size).sum() for size in ("New", "Old")] == pytest.approx([2400, 70])


def test_an_override_of_a_market_that_is_not_there_is_refused(made, sales):
    with pytest.raises(InputError, match="the inputs have no market"):
        made(sales(FLAT), overrides=[{"year": 2026, "scope": "market", "factor": 0.9, "reason": "Slump"}])


def test_a_scenario_of_tire_life_says_that_it_needs_vehicles(made, sales):
    run = made(sales(FLAT), settings={"scenarios": {"x": {"tire_life": 1.2, "own_share": 1.1}}})
    assert "tire_life" in run.codes["scenario_key_idle"].message
    assert run.months(scenario="x") == pytest.approx(1.1 * run.months())
