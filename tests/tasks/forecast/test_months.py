"""Sales by month, drivers and the bridge, in a steady fleet whose demand is known in closed form."""

import datetime

import numpy as np
import pandas as pd
import pytest

from tirecast import InputError

SEASON = 1 + 0.3 * np.sin(np.arange(12) * np.pi / 6)
LIFE = 'sojourn = { family = "exponential", mean = 2 }'
TIRES = "[tires.default]\nmax_retreads = 0\n" + "".join(
    f"[tires.default.{a}]\n{LIFE}\n" for a in ("steer", "drive", "trailer")
)
SETTINGS = "[forecast]\nyears = 3\n" + TIRES
FLEET = pd.DataFrame({"year": range(1975, 2026), "vehicle_class": "truck", "new_registrations": 1000})
DEMAND = 1000 * 16 * 12 / 2  # registrations * vehicle life * tires on each / tire life
NEW = "product == 'new' and channel == 'replacement'"


def by_month(tires, first=2022):
    months = np.arange(len(tires))
    rows = {"year": first + months // 12, "month": months % 12 + 1, "tires": np.round(tires)}
    return pd.DataFrame(rows).assign(product="new", channel="replacement")


def by_year(tires, first):
    return pd.DataFrame({"year": first + np.arange(len(tires)), "tires": np.round(tires)}).assign(
        product="new", channel="replacement"
    )


def totals(results, scenario="baseline"):
    return results.tables["demand_totals"].query(f"{NEW} and scenario == '{scenario}'").set_index("year")


def codes(results):
    return {alert.code for alert in results.alerts}


@pytest.fixture(scope="module")
def sales():
    """To August 2026, and a tenth higher since the middle of 2025."""
    level = np.where(np.arange(56) < 42, 1, 1.1) * np.random.default_rng(0).lognormal(0, 0.01, 56)
    return by_month(DEMAND / 12 * np.resize(SEASON, 56) * level)


@pytest.fixture(scope="module")
def august(forecast_from, sales):
    return forecast_from(SETTINGS + "[scenarios.slump]\nactivity = 0.8", 40, registrations=FLEET, tire_sales=sales)


def test_this_year_is_the_known_months_and_a_seasonal_forecast_of_the_rest(august, sales):
    months = august.tables["demand_monthly"].query(f"{NEW} and scenario == 'baseline'")
    assert months.month.dt.date.iloc[[0, -1]].tolist() == [datetime.date(2026, 1, 1), datetime.date(2028, 12, 1)]
    assert months.is_actual.tolist() == [True] * 8 + [False] * 28
    assert months.tires[:8].tolist() == pytest.approx(sales.tires[48:].tolist())
    assert months.last_year[:12].tolist() == pytest.approx(sales.tires[36:48].tolist())
    assert months.tires[8:12].tolist() == pytest.approx(1.1 * DEMAND / 12 * SEASON[8:], rel=0.03)
    row = august.tables["this_year"].query(NEW).iloc[0]
    assert [row.year, row.months_known] == [2026, 8]
    assert [row.sold, row.last_year_so_far] == pytest.approx([sales.tires[48:].sum(), sales.tires[36:44].sum()])
    assert row.sold + row.expected_rest == pytest.approx(totals(august).tires[2026])


def test_whole_years_of_months_add_up_to_demand_in_every_scenario(august):
    keys, months = ["scenario", "year", "product", "channel"], august.tables["demand_monthly"]
    summed = months.assign(year=[day.year for day in months.month]).groupby(keys).tires.sum()
    assert summed.tolist() == pytest.approx(august.tables["demand"].groupby(keys).tires.sum()[summed.index].tolist())


def test_scenarios_and_intervals_leave_the_known_months_alone(august, sales):
    sold, baseline = sales.tires[48:].sum(), totals(august)
    assert totals(august, "slump").tires[2026] - sold == pytest.approx(0.8 * (baseline.tires[2026] - sold), rel=0.01)
    width = (baseline.p95 - baseline.p05) / baseline.tires
    assert 0 < width[2026] < width[2027] / 2


def test_a_backtest_from_a_month_is_the_forecast_as_of_that_month(forecast_from, august, sales):
    table = august.tables["backtest_monthly"]
    assert {day.month for day in table.origin} == {3, 6, 8, 9}
    day = datetime.date(2025, 8, 31)
    rows = table[table.origin.dt.date == day].set_index("method").forecast
    then = forecast_from(SETTINGS, as_of=day, registrations=FLEET, tire_sales=sales)
    assert rows["tirecast"] == pytest.approx(totals(then).tires[2025])
    assert rows["last_year"] == sales.tires[24:36].sum()


def test_without_monthly_sales_years_follow_the_models_flow_for_two_years_at_least(forecast_from):
    results = forecast_from("[forecast]\nyears = 1\n" + TIRES, registrations=FLEET)
    assert results.tables["demand_monthly"].query(NEW).tires.tolist() == pytest.approx([DEMAND / 12] * 24, rel=0.005)
    assert results.tables["demand"].year.max() == 2026
    assert "months_without_sales" in codes(results)


@pytest.mark.parametrize("flaw", ["missing months", "a negative month", "mostly zeros", "three months", "quarters"])
def test_untidy_months_still_give_the_level(forecast_from, flaw):
    sales = by_month(np.full(30, 0.9 * DEMAND / 12), first=2024)
    if flaw == "missing months":
        sales = sales.drop([3, 4, 17, 27])
    elif flaw == "a negative month":
        sales.loc[[27, 28], "tires"] += [7400, -7400]
    elif flaw == "mostly zeros":
        sales["tires"] *= 3 * (sales.month % 3 == 0)
    elif flaw == "three months":
        sales = sales[-3:]
    else:
        sales = sales.groupby(["year", (sales.month + 2) // 3, "product", "channel"]).tires.sum().reset_index()
        sales["month"] = "Q" + sales.month.astype(str)
    results = forecast_from(SETTINGS, registrations=FLEET, tire_sales=sales)
    assert totals(results).tires[[2026, 2027]].tolist() == pytest.approx([0.9 * DEMAND] * 2, rel=0.04)


def test_sales_past_a_stated_first_year_are_named_and_those_past_the_default_are_used(forecast_from, sales):
    stated = forecast_from(
        "[forecast]\nfirst_year = 2025\nyears = 2\n" + TIRES, registrations=FLEET, tire_sales=sales[24:]
    )
    assert "sales_not_used" in codes(stated)
    assert not stated.tables["demand_monthly"].is_actual.any()
    late = forecast_from(SETTINGS, registrations=FLEET[:-1], tire_sales=sales[36:])
    assert totals(late).tires[2025] == pytest.approx(sales.tires[36:48].sum())
    assert set(late.tables["this_year"].year) == {2026}
    assert set(late.tables["bridge"].base_year) == {2025}


@pytest.fixture(scope="module")
def freight():
    """To 2026, in which it rises by a tenth."""
    values = 200 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.05, 9)))
    return pd.DataFrame({"driver": "freight", "year": range(2017, 2027), "value": [*values, 1.1 * values[-1]]})


@pytest.fixture(scope="module")
def driven(forecast_from, freight):
    sales = by_year(DEMAND * (freight.value[:9] / 200) ** 0.8, 2017)
    settings = SETTINGS + "[scenarios.recession]\nfrom_year = 2027\ndrivers = { freight = 0.9 }"
    return forecast_from(settings, 40, registrations=FLEET, tire_sales=sales, drivers=freight)


def test_demand_follows_a_drivers_outlook_and_stays_there_less_surely(driven, freight):
    effect, ahead = driven.tables["driver_effects"].iloc[0], totals(driven).loc[2026:]
    assert effect.p05 < 0.8 < effect.p95 < 1
    assert effect.source == "estimated"
    assert ahead.tires.tolist() == pytest.approx([DEMAND * (freight.value[9] / 200) ** 0.8] * 3, rel=0.01)
    width = (ahead.p95 - ahead.p05) / ahead.tires
    assert width[2028] > 1.5 * width[2026]


def test_a_scenario_moves_a_driver_from_its_year_on(driven):
    change = totals(driven, "recession").tires / totals(driven).tires
    assert change.loc[2025:].tolist() == pytest.approx([1, 1, 0.9**0.8, 0.9**0.8], rel=0.005)


def test_a_backtest_does_not_see_a_drivers_later_values(driven):
    rows = driven.tables["backtest"].query("origin == 2022 and method == 'tirecast'")
    assert np.ptp(rows.forecast) < 0.1 * np.ptp(rows.actual)


def test_a_driver_without_sales_has_no_effect_and_says_so(forecast_from, freight):
    results = forecast_from(SETTINGS, registrations=FLEET, drivers=freight)
    assert results.tables["driver_effects"].iloc[0].source == "default"
    assert "driver_effect_default" in codes(results)
    assert totals(results).tires[[2025, 2028]].tolist() == pytest.approx([DEMAND, DEMAND], rel=0.005)


def test_a_markets_campaign_counts_in_full_and_a_driver_that_never_moved_not_at_all(untested):
    months = pd.period_range("2022-01", "2026-12", freq="M")
    is_on, when = np.isin(np.arange(60), [4, 15, 20, 33, 34, 41, 50]), {"year": months.year, "month": months.month}
    tires = 12_000 * (1 + 0.5 * is_on) * np.random.default_rng(0).normal(1, 0.02, 60)
    sales = pd.DataFrame(when | {"product": "new", "channel": "replacement", "tires": tires.round()})[:48]
    values = {"campaign": 1 * is_on, "toll": np.where(months.year < 2026, 2, 9)}
    drivers = pd.concat(pd.DataFrame(when | {"driver": name, "value": value}) for name, value in values.items())
    rows = untested(tire_sales=sales, drivers=drivers).tables["demand_monthly"]
    ahead = rows.query("product == 'new' and channel == 'replacement'").groupby("month").tires.sum()[:12]
    assert ahead.to_numpy() == pytest.approx(12_000 * (1 + 0.5 * is_on[48:]), rel=0.08)


def test_a_driver_that_goes_negative_is_used_but_takes_no_factor(forecast_from, freight):
    tables = {"registrations": FLEET, "drivers": freight.assign(value=freight.value - freight.value.mean())}
    assert "driver_not_positive" in codes(forecast_from(SETTINGS, **tables))
    with pytest.raises(InputError, match=r"scenarios\.less\.drivers: 'freight' has values of 0 or less"):
        forecast_from(SETTINGS + "[scenarios.less]\ndrivers = { freight = 0.9 }", **tables)


def test_activity_counts_in_full_beside_sales_that_ignore_the_fleet(forecast_from):
    by_km = TIRES.replace("mean = 2", 'mean = 200000, unit = "km"')
    tables = {
        "registrations": FLEET.assign(new_registrations=(1000 * 1.03 ** (FLEET.year - 2025)).round()),
        "vehicle_classes": "vehicle_class,steer_tires,drive_tires,trailer_tires,annual_km\ntruck,2,6,4,100000\n",
        "tire_sales": by_year([70_000] * 3, 2023),
    }
    activity = pd.DataFrame({"year": range(2025, 2029), "index": [1, 0.8, 0.8, 0.8]})
    usual, slow = (
        totals(forecast_from("[forecast]\nyears = 3\n" + by_km, **tables, **more))
        for more in ({}, {"activity": activity})
    )
    assert slow.tires[2027] / usual.tires[2027] == pytest.approx(0.8, rel=0.01)


def test_the_bridge_puts_a_drivers_effect_down_to_the_driver(driven):
    steps, tires = (
        driven.tables["bridge"].query(f"{NEW} and year == 2026").set_index("cause").tires,
        totals(driven).tires,
    )
    assert steps.sum() == pytest.approx(tires[2026] - tires[2025])
    assert steps["drivers"] == pytest.approx(tires[2025] * (1.1**0.8 - 1), rel=0.05)


def test_the_bridge_puts_a_growing_fleets_demand_down_to_its_size(forecast_from):
    """Tires that do not age wear out in proportion to the wheels, so nothing else moves."""
    results = forecast_from(SETTINGS, registrations=FLEET.assign(new_registrations=1000 * 1.05 ** (FLEET.year - 2025)))
    steps, tires = (
        results.tables["bridge"].query(f"{NEW} and year == 2027").set_index("cause").tires,
        totals(results).tires,
    )
    assert steps.sum() == pytest.approx(tires[2027] - tires[2025])
    assert steps["fleet_size"] == pytest.approx(steps.sum(), rel=0.02)
    assert "sales_level" not in steps


def test_a_jump_in_sales_is_a_break_only_if_it_lasts(forecast_from):
    def alerts(*factors):
        sales = by_year(DEMAND * np.array(factors), 2023)
        return codes(forecast_from(SETTINGS, registrations=FLEET, tire_sales=sales))

    assert "sales_break" in alerts(0.55, 1, 1)
    assert "sales_break" not in alerts(1, 0.55, 1)
