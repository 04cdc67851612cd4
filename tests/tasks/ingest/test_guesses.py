"""A guess changes a figure only on strong evidence, and never in silence or with trust_figures."""

import datetime as dt

import numpy as np
import pytest

from mrpmodel.fleet.growth import fit_growth

TRUST = "files.registrations.trust_figures = true"


def regions(**counts):
    rows = (f"{2018 + at},{name},bus,{new}\n" for name, values in counts.items() for at, new in enumerate(values))
    return {"registrations.csv": "year,region,class,new\n" + "".join(rows)}


def drawn(level, seed):
    return np.random.default_rng(seed).poisson(level, 8)


def codes(inputs):
    return {alert.code for alert in inputs.results.alerts if alert.subject == "registrations"}


def test_a_small_region_with_the_name_of_a_total_is_kept(read):
    inputs = read(regions(East=drawn(900, 0), West=drawn(700, 1), Nationwide=drawn(90, 2)))
    assert inputs.registrations["region"].nunique() == 3 and codes(inputs) == {"file_total_doubted"}


def test_a_country_beside_regions_of_which_some_are_withheld_is_named(read):
    parts = {"A": drawn(900, 0), "B": drawn(700, 1), "C": drawn(300, 2)}
    assert codes(read(regions(Land=sum(parts.values()) + drawn(1500, 3), **parts, D=[":"] * 8))) == {
        "file_total_doubted"
    }


def test_trusted_figures_are_not_taken_for_a_total(read):
    parts = {"A": drawn(900, 0), "B": drawn(700, 1)}
    files = regions(Land=sum(parts.values()), **parts)
    assert read(files).registrations["region"].nunique() == 2
    trusted = read(files, TRUST)
    assert trusted.registrations["region"].nunique() == 3 and codes(trusted) == {"file_total_doubted"}


@pytest.mark.parametrize("years, settings, last", [(1, None, 7800), (2, None, 1200), (2, TRUST, 7800)])
def test_rising_months_are_totals_to_date_only_if_they_start_again(read, years, settings, last):
    rows = (f"{2025 - year}-{month:02},bus,{100 * month}\n" for year in range(years) for month in range(1, 13))
    inputs = read({"registrations.csv": "month,class,new\n" + "".join(rows)}, settings)
    assert inputs.registrations["new_registrations"].iloc[-1] == last
    assert codes(inputs) == (set() if settings else {"year_to_date"})


@pytest.mark.parametrize(
    "growth, expected", [([0.3] * 5, 0.3), ([0.01] * 6 + [0.15] * 4, 0.15), ([0.01, 0.01, 0.3], 0.01)]
)
def test_a_run_of_large_steps_is_growth_and_one_is_a_break(growth, expected):
    steps = np.reshape([np.nan, *growth], (-1, 1, 1))
    counts, every = 20_000 * np.exp(np.nancumsum(steps, axis=0)), np.ones((1, 1), bool)
    assert fit_growth(steps, np.zeros_like(steps), counts, every, every).values[1:].sum() == pytest.approx(
        expected, abs=0.01
    )


@pytest.mark.parametrize("placeholder", [1, 999_999, 777])
def test_an_odometer_placeholder_need_not_be_zero(read, placeholder):
    rows = []
    for number in range(90):  # ten vehicles, each with nine tires in turn that run 300 days at 200 km a day
        vehicle, nth = divmod(number, 9)
        days = [dt.date(2015, 1, 1) + dt.timedelta(7 * vehicle + 300 * (nth + end)) for end in (0, 1)]
        km = [50_000 + 1013 * vehicle + 60_000 * (nth + end) for end in (0, 1)]
        on = placeholder if number % 8 == 3 else km[0]
        rows.append(f"T{number},V{vehicle},drive,{days[0]},{days[1]},{on},{km[1]},scrap\n")
    header = "tire_id,vehicle_id,axle,date_on,date_off,odometer_on,odometer_off,outcome\n"
    inputs = read({"tire_events.csv": header + "".join(rows)})
    assert inputs.stays.query("unit == 'km'")["exit"].to_numpy() == pytest.approx(60_000, rel=0.01)
    assert "follow_up_odometer_zeros" in {alert.code for alert in inputs.results.alerts}


def test_a_region_that_is_a_part_of_a_smaller_one_is_not_judged_again(read):
    names = ["A", "B", "A", "Total", "A", "B", "C", "B"]
    rows = (
        f"{2022 + n // 2},{name},bus,{'' if n == 3 else 100 + n * n},{900 + 70 * n}\n" for n, name in enumerate(names)
    )
    assert len(read({"registrations.csv": "year,region,class,new,in_use\n" + "".join(rows)}).registrations)
