"""Figures that cannot be right, and real swings that are no fault. All figures here are simulated."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

YEARS = range(2012, 2026)
SEASON = np.array([5, 6, 12, 10, 9, 11, 7, 4, 12, 9, 8, 7]) / 100
FORMS = {  # the file, its fixed columns, the column of figures, and their usual size
    "new": ("registrations", {"vehicle_class": "truck"}, "new_registrations", 900),
    "in_use": ("registrations", {"vehicle_class": "truck"}, "in_use", 12_000),
    "market": ("tire_sales", {"product": "new", "channel": "replacement"}, "tires", 30_000),
    "own": ("tire_sales", {"product": "retread", "channel": "replacement", "scope": "own"}, "tires", 2500),
    "driver": ("drivers", {"driver": "freight"}, "value", 140),
}
FLEET = {"registrations.csv": "year,vehicle_class,in_use\n2000,truck,14000\n"}


def steady(kind, years=YEARS, noise=0.03):
    scatter = np.random.default_rng(len(kind)).lognormal(0, noise, len(years))
    return pd.Series(FORMS[kind][3] * 1.02 ** np.arange(len(years)) * scatter, years).round()


def by_month(yearly):
    months = pd.period_range(f"{yearly.index[0]}-01", periods=12 * len(yearly), freq="M")
    return pd.Series(np.outer(yearly, SEASON).ravel(), months).round()


def files(kind, figures, **others):
    """``others`` are series of other classes, regions or drivers, by name."""
    table, fixed, column, _ = FORMS[kind]
    key = {"registrations": "vehicle_class", "tire_sales": "channel", "drivers": "driver"}[table]
    parts = [(fixed, figures), *((fixed | {key: name}, values) for name, values in others.items())]
    frames = [pd.DataFrame({"period": values.index, **names, column: values.to_numpy()}) for names, values in parts]
    return FLEET | {f"{table}.csv": pd.concat(frames).to_csv(index=False)}


def used(inputs, kind):
    table, fixed, column, _ = FORMS[kind]
    frame = inputs.yearly[table].frame
    return frame[(frame[list(fixed)] == pd.Series(fixed)).all(axis=1)].set_index("year")[column].dropna().to_dict()


def said(inputs):
    about_fleet = ("fleet_class_unregistered", "fleet_year_missing")
    return {(alert.code, alert.severity) for alert in inputs.results.alerts if alert.code not in about_fleet}


def told(inputs, *words):
    return any(all(word in alert.message for word in words) for alert in inputs.results.alerts)


def times(figures, when, factor):
    return figures.mask(figures.index.isin(np.atleast_1d(when)), figures * factor)


@pytest.mark.parametrize("kind", FORMS)
def test_a_slip_of_a_digit_is_mended_unless_it_is_vouched_for(read, kind):
    true = steady(kind)
    given = files(kind, times(times(true, 2025, 10), 2016, 0.1))
    inputs = read(given)
    assert used(inputs, kind) == pytest.approx(true.to_dict())
    assert said(inputs) == {("figure_digits", "caution")} and told(inputs, ".csv, line 15", "2025", "line 6")
    vouched = read(given, f"files.{FORMS[kind][0]}.trust_figures = true")
    assert used(vouched, kind)[2025] == 10 * true[2025] and not said(vouched)


def test_a_slip_in_one_month_is_mended_in_spite_of_the_season(read):
    true = by_month(steady("market", range(2022, 2026)))
    inputs = read(files("market", times(true, pd.Period("2025-08"), 10)))
    assert inputs.sales_periods["tires"].tolist() == true.tolist() and told(inputs, "2025-08")


def test_a_wild_figure_that_no_digit_mends_is_named_and_a_plan_is_not_changed(read):
    for year, severity in ((2024, "serious"), (2015, "caution")):
        inputs = read(files("market", times(steady("market"), year, 5)))
        assert used(inputs, "market")[year] == 5 * steady("market")[year]
        assert said(inputs) == {("figure_out_of_line", severity)}
    assert 2020 not in used(read(files("in_use", times(steady("in_use"), 2020, 5))), "in_use")
    planned = read(files("new", times(steady("new"), 2024, 10)), "forecast.first_year = 2023")
    assert used(planned, "new")[2024] == 10 * steady("new")[2024] and told(planned, "2024", "digits")


@pytest.mark.parametrize("kind", FORMS)
def test_zeros_before_a_series_was_covered_are_left_out(read, kind):
    true = steady(kind)
    inputs = read(files(kind, times(true, range(2012, 2022), 0)))
    assert used(inputs, kind) == true.loc[2022:].to_dict() and said(inputs) == {("year_not_covered", "caution")}


def test_a_class_that_truly_starts_keeps_its_zeros(read):
    ramp = pd.Series([0, 0, 0, 30, 90, 200, 380], range(2019, 2026))
    inputs = read(files("new", ramp))
    assert used(inputs, "new") == ramp.to_dict() and not said(inputs)


@pytest.mark.parametrize("kind", FORMS)
def test_a_zero_amid_usual_figures_is_reported(read, kind):
    inputs = read(files(kind, times(steady(kind), 2018, 0)))
    assert (2018 in used(inputs, kind)) == (kind == "new") and said(inputs) == {("year_zero", "caution")}


@pytest.mark.parametrize("kind, other", [("new", "bus"), ("in_use", "bus"), ("market", "original"), ("driver", "gdp")])
def test_one_series_that_ends_in_a_zero_goes_without_it(read, kind, other):
    inputs = read(files(kind, times(steady(kind), 2025, 0), **{other: steady(kind) // 4}))
    assert max(used(inputs, kind)) == 2024 and said(inputs) == {("year_placeholders", "caution")}


def test_a_class_with_two_last_zeros_has_ended(read):
    inputs = read(files("new", times(steady("new"), [2024, 2025], 0), bus=steady("new")))
    assert used(inputs, "new")[2025] == 0 and told(inputs, "2024-2025", "truck", "end in zeros")


@pytest.mark.parametrize("months", [4, 7, 9])
@pytest.mark.parametrize("kind", ["new", "market", "own", "driver"])
def test_a_last_year_that_holds_only_some_months_is_named(read, kind, months):
    inputs = read(files(kind, times(steady(kind, noise=0.015), 2025, months / 12)))
    assert [severity for _, severity in said(inputs)] == ["serious" if kind in ("market", "own") else "caution"]
    assert told(inputs, "2025", "month")


def test_a_partial_year_is_found_in_one_class_and_in_the_forecasts_first_year(read):
    assert told(read(files("new", times(steady("new"), 2025, 0.5), bus=30 * steady("new"))), "2025", "truck", "month")
    inputs = read(files("market", times(steady("market"), 2025, 0.6)), "forecast.first_year = 2025")
    assert said(inputs) == {("sales_part_year", "serious")}


@pytest.mark.parametrize("kind, depth", [("new", 0.4), ("market", 0.75), ("driver", 0.8)])
def test_a_slump_is_kept_and_is_nothing_serious_even_as_the_last_year(read, kind, depth):
    true = times(steady(kind, range(2000, 2026)), [2009, 2020], depth)
    inputs = read(files(kind, true))
    assert used(inputs, kind) == true.to_dict() and not said(inputs)
    then = inputs.as_of(date(2020, 12, 31))
    assert used(then, kind) == true.loc[:2020].to_dict() and said(then) <= {("year_low", "caution")}


def test_a_month_of_lockdown_and_the_swings_of_a_wild_series_are_no_fault(read):
    true = times(by_month(steady("market", range(2017, 2022))), pd.Period("2020-04"), 0.1)
    inputs = read(files("market", true))
    assert inputs.sales_periods["tires"].tolist() == true.tolist() and not said(inputs)
    wild = pd.Series([31, 24, 35, 27, 38, 29, 36, 33, 22], range(2017, 2026)) * 1000
    assert not said(read(files("market", wild)))


def test_a_change_of_unit_and_a_rebased_driver_are_reported(read):
    assert said(read(files("market", times(steady("market"), range(2012, 2018), 0.001)))) == {
        ("year_unit_changed", "serious")
    }
    inputs = read(files("driver", times(steady("driver", noise=0.01), range(2021, 2026), 0.7)))
    assert said(inputs) == {("driver_break", "caution")} and told(inputs, "2021", "freight")


@pytest.mark.parametrize(
    "kind, factor, settings, words",
    [
        ("market", 1e-3, "sales.scope = 'market'", ['units.tires = "thousands"']),
        ("own", 4e-3, None, ['units.tires = "thousands"']),
        ("market", 0.3, None, ['scope = "own"', "[sales]"]),
        ("market", 1e3, None, ["registrations are in thousands"]),
        ("market", 0.15, "sales.scope = 'own'", []),
        ("market", 0.15, "sales.scope = 'market'", []),
        ("market", 0.6, None, []),
    ],
)
def test_sales_are_set_against_the_fleets_size(read, kind, factor, settings, words):
    inputs = read(files(kind, (factor * steady(kind)).round()), settings)
    assert [severity for _, severity in said(inputs)] == ["serious"] * bool(words)
    assert not words or told(inputs, *words)


def test_a_retreaders_months_are_too_few_for_the_market_and_a_markets_few_retreads_are_not(read):
    rows = "month,product,channel,tires\n2026-01,retread,replacement,90\n2026-02,retread,replacement,110\n"
    assert said(read(FLEET | {"tire_sales.csv": rows})) == {("sales_scope_unstated", "serious")}
    assert not said(read(FLEET | {"tire_sales.csv": rows + "2026-01,new,replacement,2800\n"}))


def test_sales_by_size_are_set_against_the_fleet_only_in_sum(read):
    mix = {"size_mix.csv": "vehicle_class,tire_group,share\ntruck,default,0.1\ntruck,wide,0.9\n"}
    rows = "year,product,channel,tire_group,tires\n2025,new,replacement,default,{}\n2025,new,replacement,wide,{}\n"
    assert not told(read(FLEET | mix | {"tire_sales.csv": rows.format(3000, 27_000)}), "fleet of this size")
    assert told(read(FLEET | mix | {"tire_sales.csv": rows.format(3, 27)}), "fleet of this size", "thousands")


def test_registrations_in_thousands_are_doubted(read):
    header = "year,vehicle_class,new_registrations,in_use\n"
    beside = read({"registrations.csv": header + "2024,truck,21,300000\n2025,truck,22,304000\n"})
    assert said(beside) == {("fleet_out_of_scale", "serious")} and told(beside, "units.new_registrations")
    alone = read({"registrations.csv": header + "2024,truck,21.4,\n2025,truck,22.1,\n"})
    assert said(alone) == {("fleet_out_of_scale", "caution")}


def test_a_published_index_is_no_activity_but_a_dip_is(read):
    classes = "vehicle_class,steer_tires,drive_tires,trailer_tires,annual_km\ntruck,2,4,0,90000\nbus,2,4,0,50000\n"

    def alerts(index):
        rows = "".join(f"{year},{value}\n" for year, value in enumerate(index, start=2019))
        return said(read({"vehicle_classes.csv": classes, "activity.csv": "year,index\n" + rows}))

    assert alerts([1, 0.97, 0.96, 0.93, 0.91, 0.9, 0.88]) == {("activity_published_index", "serious")}
    assert not alerts([1, 0.85, 1, 1, 1, 1, 0.9]) and not alerts([1, 0.97, 0.96, 0.93, 0.91] + [0.9] * 12)


@pytest.mark.parametrize("months", [3, 8, 11])
def test_part_of_a_year_of_registrations_is_scaled_by_its_season(read, months):
    true = pd.Series([9000, 9400, 8800, 7000], range(2022, 2026))
    inputs = read(files("new", by_month(true)[: 36 + months], bus=by_month(true / 10)[36 : 36 + months]))
    last = inputs.registrations.query("year == 2025").set_index("vehicle_class")["new_registrations"]
    assert last.to_dict() == pytest.approx({"truck": 7000, "bus": 700}, rel=0.002)
    assert inputs.settings.forecast.first_year == 2025 and said(inputs) == {("year_scaled", "caution")}


def test_one_month_of_registrations_leans_on_the_year_before(read):
    whole = read(files("new", by_month(pd.Series([10_000, 10_000, 4000], range(2023, 2026)))))
    expected = 200 + 0.95 * (4000 / 3 + 10_000 * 2 / 3)
    assert used(whole.as_of(date(2025, 1, 31)), "new")[2025] == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize("kind", ["new", "market", "driver"])
def test_two_slips_in_a_row_are_mended_once_the_series_returns_and_else_named(read, kind):
    true = steady(kind, noise=0.02)
    inputs = read(files(kind, times(true, [2023, 2024], 10)))
    assert used(inputs, kind) == pytest.approx(true.to_dict()) and said(inputs) == {("figure_digits", "caution")}
    inputs = read(files(kind, times(true, [2024, 2025], 10)))
    assert used(inputs, kind)[2025] == 10 * true[2025] and ("figure_out_of_line", "serious") in said(inputs)


@pytest.mark.parametrize("figures", [[900, 950, 9100], [700, 1100, 650, 1200, 800, 1300, 900, 9100]])
def test_a_digit_too_many_is_named_in_a_short_or_an_erratic_series(read, figures):
    inputs = read(files("new", pd.Series(figures, range(2026 - len(figures), 2026))))
    assert used(inputs, "new")[2025] == 9100 and said(inputs) == {("figure_out_of_line", "serious")}


def test_a_first_year_of_market_sales_that_holds_only_some_months_is_left_out(read):
    inputs = read(files("market", times(steady("market"), 2012, 5 / 12)))
    assert min(used(inputs, "market")) == 2013 and said(inputs) == {("sales_part_year", "caution")}


def test_a_partial_year_of_retreads_is_serious_beside_many_new_tires(read):
    retreads = files("market", times(steady("market") // 8, 2025, 0.6))["tire_sales.csv"].replace("new", "retread")
    given = files("market", steady("market"))
    given["tire_sales.csv"] += retreads.partition("\n")[2]
    assert said(read(given)) == {("sales_part_year", "serious")}


def test_a_last_month_that_is_not_over_is_named_and_one_of_the_low_season_is_not(read):
    to_august = by_month(steady("market", range(2023, 2026)))[:32]
    assert not said(read(files("market", to_august)))
    assert said(read(files("market", times(to_august, pd.Period("2025-08"), 0.4)))) == {("month_low", "caution")}


def test_first_zeros_of_activity_are_left_out_and_a_year_of_standstill_is_named(read):
    inputs = read({"activity.csv": "year,index\n2019,0\n2020,0\n2021,1\n2022,0\n2023,1\n"})
    assert inputs.activity["index"].tolist() == [1, 0, 1]
    assert said(inputs) == {("year_not_covered", "caution"), ("year_zero", "caution")}


def test_a_short_index_far_above_normal_is_a_published_one_unless_it_is_a_plan(read):
    assert told(read({"activity.csv": "year,index\n2023,131\n2024,136\n2025,138\n"}), "published index")
    assert not said(read({"activity.csv": "year,index\n2026,1.2\n2027,1.2\n"}))


def test_a_class_with_a_digit_too_many_or_a_distance_in_thousands_is_named(read):
    classes = "vehicle_class,steer_tires,drive_tires,trailer_tires,annual_km\ntruck,2,40,0,90000\nbus,2,4,0,110\n"
    inputs = read({"vehicle_classes.csv": classes})
    assert told(inputs, "line 2", "drive_tires", "digits") and told(inputs, "line 3", "units.annual_km")
    assert not said(read({"vehicle_classes.csv": classes}, "files.vehicle_classes.trust_figures = true"))
