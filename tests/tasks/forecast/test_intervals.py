import numpy as np
import pandas as pd
import pytest
from scipy import stats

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


def test_no_range_goes_negative_or_absurdly_high_after_sales_have_collapsed(forecast_from, registrations):
    sold = [9000, 9100, 8800, 8900, 7000, 4000, 1500, 500, 200, 100]
    sales = pd.DataFrame({"year": range(2016, 2026), "product": "retread", "channel": "replacement", "tires": sold})
    fleet = registrations.query("year < 2026").assign(new_registrations=lambda rows: rows.new_registrations // 10)
    ranges = (
        forecast_from("[forecast]\nyears = 5\n", 100, registrations=fleet, tire_sales=sales)
        .tables["ranges"]
        .dropna(subset="p05")
    )
    assert (np.diff(ranges.assign(zero=0)[["zero", "p05", "p10", "tires", "p90", "p95"]]) >= 0).all()
    years = ranges.query("months == 12 and product == 'retread' and region.isna() and tire_group.isna()")
    assert years.p95.max() < 15 * sold[-1]


def test_months_of_a_large_stated_market_have_the_chance_of_poisson_counts(untested, registrations):
    """Tires that do not age wear out as a Poisson process, and with no retreads each is replaced by a new one."""
    life = {"sojourn": {"family": "exponential", "mean": 2}}
    settings = {
        "forecast": {"years": 1, "first_year": 2026, "drift": 0},
        "tires": {"default": {"max_retreads": 0, "trailer": life}},
    }
    classes = pd.DataFrame([{"vehicle_class": "truck", "steer_tires": 0, "drive_tires": 0, "trailer_tires": 4}])
    classes = classes.assign(mean_life_years=14, life_shape=20)
    ranges = untested(400, settings=settings, registrations=registrations, vehicle_classes=classes).tables["ranges"]
    months = ranges.query(
        "months == 1 and region == 'west' and tire_group.isna() and channel == 'replacement' and tires > 0"
    )
    assert len(months) == 24
    for bound, chance in (("p05", 0.05), ("p95", 0.95)):
        assert (months[bound] - stats.poisson(months.tires).ppf(chance)).mean() == pytest.approx(0, abs=1)


@pytest.mark.parametrize("share_of_noise", [0, 1])
def test_the_total_of_a_month_has_the_noise_that_its_series_share(untested, share_of_noise):
    """Eight regions each have 15% noise a month. Their total has 15% if they share it, and 15% / √8 if not."""
    rng, regions = np.random.default_rng(0), [f"R{number}" for number in range(8)]
    fleet = pd.DataFrame(
        [(y, r, "truck", 500) for y in range(1980, 2026) for r in regions],
        columns=["year", "region", "vehicle_class", "new_registrations"],
    )
    noise = rng.normal(0, 0.15, (48, 1 if share_of_noise else 8)) * np.ones(8)
    months = pd.period_range("2022-01", "2025-12", freq="M").repeat(8)
    sales = pd.DataFrame(
        {
            "year": months.year,
            "month": months.month,
            "region": regions * 48,
            "tires": (3000 * np.exp(noise)).round().ravel(),
        }
    )
    ranges = untested(100, registrations=fleet, tire_sales=sales.assign(product="new", channel="replacement")).tables[
        "ranges"
    ]
    first = ranges.query(
        "months == 1 and product == 'new' and channel == 'replacement' and tire_group.isna() and period < '2026-04-01'"
    )
    sd = (np.log(first.p95 / first.p05) / 3.29).groupby(first.region.isna()).mean()
    assert sd[False] == pytest.approx(0.16, rel=0.25)
    assert sd[True] / sd[False] == pytest.approx(1 if share_of_noise else 8**-0.5, abs=0.15)
