"""Stays in kilometres, from odometers."""

import datetime

import numpy as np
import pytest

HEADER = "tire_id,date,event,axle,odometer_km,vehicle_id\n"
ZERO = datetime.date(2022, 1, 1)


def rows(tire, *events):
    return "".join(
        f"{tire},{ZERO + datetime.timedelta(int(day))},{event},drive,{km},{on}\n" for day, event, km, on in events
    )


def distances(inputs):
    return sorted(inputs.stays.query("unit == 'km'")[["entry", "exit"]].values.tolist())


def test_distance_adds_up_over_vehicles(read):
    text = HEADER + rows(
        "A",
        (0, "fit", 500_000, "X"),
        (100, "remove", 530_000, "X"),
        (150, "fit", 1000, "Y"),
        (300, "scrap", 42_000, "Y"),
    )
    text += rows("B", (0, "fit", 500_000, "X"), (100, "fit", 900_000, "Z"), (200, "scrap", 922_000, "Z"))  # X read by A
    text += rows("C", (0, "fit", 7000, ""), (50, "fit", "", ""), (60, "inspect", "", ""), (100, "scrap", 40_000, ""))
    assert distances(read({"tire_events.csv": text})) == [[0, 33_000], [0, 52_000], [0, 71_000]]


def test_miles_become_kilometres(read):
    text = HEADER.replace("odometer_km", "Odometer (mi)") + rows(
        "A", (0, "fit", 0, ""), (400, "scrap", '"100,000"', "")
    )
    assert distances(read({"tire_events.csv": text})) == [[0, 160_934]]


def test_an_odometer_that_runs_backwards_or_jumps_is_reported_and_not_fitted(read):
    text = HEADER + rows("A", (0, "fit", 9000, "X"), (100, "scrap", 800, "X"))
    text += rows("B", (0, "fit", 9000, "Y"), (100, "scrap", 490_000, "Y")) + rows(
        "C", (0, "fit", 0, "Z"), (100, "scrap", 49_000, "Z")
    )
    inputs = read({"tire_events.csv": text})
    assert distances(inputs) == [[0, 49_000]]
    assert inputs.stays.query("unit == 'days'")["n"].sum() == 3
    assert any(
        "2 readings" in warning and "line 3" in warning and "line 5" in warning for warning in inputs.results.warnings
    )


def test_entry_is_the_distance_at_the_start(read):
    text = HEADER + rows("A", (-100, "fit", 1000, ""), (0, "inspect", 11_000, ""), (100, "scrap", 61_000, ""))
    text += rows("B", (-100, "fit", 0, ""), (300, "scrap", 80_000, ""))
    assert distances(read({"tire_events.csv": text}, f"follow_up.start = {ZERO}")) == [
        [10_000, 60_000],
        [20_000, 80_000],
    ]


def kaplan_meier_median(stays):
    ended = stays[stays["next_state"].notna()].groupby("exit")["n"].sum()
    km = ended.index.to_numpy()[:, None]
    at_risk = ((stays["entry"].to_numpy() < km) & (km <= stays["exit"].to_numpy())) @ stays["n"].to_numpy()
    return ended.index[np.argmax(np.cumprod(1 - ended.to_numpy() / at_risk) <= 0.5)]


@pytest.mark.parametrize("readings", ["at the end", "half a year before", "in turn", "never"])
def test_life_in_kilometres_is_unbiased_whenever_running_tires_were_last_read(read, readings):
    """Censoring at the last reading, with later removals counted, would be 8% short half a year before the end."""
    random, tires, end = np.random.default_rng(1), 4000, 730
    fitted, lives = random.integers(-900, end, tires), 150_000 * random.weibull(3, tires)
    paces = random.choice([200, 350, 550], tires) if readings != "never" else np.full(tires, 350)
    text = HEADER
    for tire, (on, life, pace) in enumerate(zip(fitted, lives, paces, strict=True)):
        off = on + round(life / pace)
        days = {
            "at the end": [end],
            "half a year before": [end - 183],
            "in turn": range(tire % 180, end, 180),
            "never": [],
        }
        seen = [(day, "inspect", 5000 + pace * (day - on), "") for day in days[readings] if on < day < off]
        if off >= 0:
            text += rows(
                tire, (on, "fit", 5000, ""), *seen, *[(off, "scrap", 5000 + round(life), "")] * int(off <= end)
            )
    inputs = read({"tire_events.csv": text}, f"[follow_up]\nstart = {ZERO}\nend = {ZERO + datetime.timedelta(end)}")
    median = kaplan_meier_median(inputs.stays.query("unit == 'km'"))
    assert median == pytest.approx(150_000 * np.log(2) ** (1 / 3), rel=0.025)
    assert any("estimated from the days" in warning for warning in inputs.results.warnings) or readings != "never"
