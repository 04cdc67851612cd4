"""Odometers that were mistyped, not taken or not recognised, in simulated records whose distances are known."""

import numpy as np
import pandas as pd
import pytest


def fitments(vehicles=30, each=6):
    """One tire after another on each vehicle, which has its own pace and is three years old or more."""
    random = np.random.default_rng(5)
    days = np.cumsum(random.integers(250, 450, (vehicles, each + 1)), axis=1)
    pace = 300 * random.lognormal(0, 0.15, (vehicles, 1))
    km = np.round(pace * (days + random.integers(800, 1500, (vehicles, 1)))).astype(int)
    dates = np.datetime64("2015-01-01") + days
    columns = {"date_on": dates[:, :-1], "date_off": dates[:, 1:], "odometer_on": km[:, :-1], "odometer_off": km[:, 1:]}
    frame = pd.DataFrame({name: values.ravel() for name, values in columns.items()})
    return frame.assign(tire_id=frame.index, vehicle_id=frame.index // each, axle="drive", outcome="scrap", life=1)


TRUE = fitments()
LIVES = TRUE["odometer_off"] - TRUE["odometer_on"]


def as_events(frame):
    kept = frame[["tire_id", "vehicle_id", "axle"]]
    ends = [("on", "fit"), ("off", "scrap")]
    return pd.concat(kept.assign(date=frame[f"date_{end}"], event=e, km=frame[f"odometer_{end}"]) for end, e in ends)


LAYOUTS = {
    "events": lambda frame: as_events(frame).drop(columns="vehicle_id"),
    "fitments": lambda frame: frame.drop(columns="vehicle_id"),
    "lives": lambda frame: frame.drop(columns=["date_on", "date_off"]),
}


def distances(read, frame):
    inputs = read({"tire_events.csv": frame.to_csv(index=False)})
    stays = inputs.stays.query("unit == 'km'")
    return sorted(np.repeat(stays["exit"], stays["n"])), " ".join(inputs.results.warnings)


def with_readings(column, rows, values):
    frame = TRUE.copy()
    frame.loc[rows, column] = values
    return frame


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_life_with_a_wrong_first_digit_is_not_fitted(read, layout):
    rows = [3, 50, 121]
    typed = with_readings("odometer_off", rows, TRUE["odometer_off"][rows] + 300_000)
    found, warnings = distances(read, LAYOUTS[layout](typed))
    assert found == sorted(LIVES.drop(rows))
    assert "odometer" in warnings


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_zero_on_an_old_vehicle_is_no_reading(read, layout):
    rows = list(range(0, len(TRUE), 7))
    found, warnings = distances(read, LAYOUTS[layout](with_readings("odometer_on", rows, 0)))
    assert found == sorted(LIVES.drop(rows))
    assert " 0 " in warnings


def test_a_vehicles_other_readings_mend_a_slip_and_a_zero(read):
    typed = with_readings("odometer_off", [2, 20, 33], [TRUE["odometer_off"][2] + 200_000, 0, 12_345])
    typed.loc[[8, 45], "odometer_on"] = 0
    found, warnings = distances(read, as_events(typed))
    assert found == pytest.approx(sorted(LIVES), abs=2)
    assert "At 2 readings" in warnings
    assert "At 3 readings" in warnings


@pytest.mark.parametrize("layout", [*LAYOUTS, "vehicles"])
def test_the_zero_of_a_new_vehicle_stands(read, layout):
    start = TRUE.groupby("vehicle_id")["odometer_on"].transform("min")
    new = TRUE.assign(odometer_on=TRUE["odometer_on"] - start, odometer_off=TRUE["odometer_off"] - start)
    assert distances(read, LAYOUTS.get(layout, as_events)(new)) == (sorted(LIVES), "")


def test_a_tires_own_distance_is_not_taken_for_its_vehicles_odometer(read):
    assert distances(read, as_events(TRUE.assign(odometer_on=0, odometer_off=LIVES))) == (sorted(LIVES), "")


def test_a_vehicle_that_is_always_slow_is_believed(read):
    slow = TRUE.copy()
    slow.loc[slow["vehicle_id"] == 4, ["odometer_on", "odometer_off"]] //= 4
    assert distances(read, slow) == (sorted(slow["odometer_off"] - slow["odometer_on"]), "")


@pytest.mark.parametrize(
    ("layout", "names"),
    [("fitments", {"odometer_on": "Km at fitment"}), ("lives", {"odometer_off": "Hubodometer when taken away"})],
)
def test_the_other_odometer_of_a_pair_is_found(read, layout, names):
    assert distances(read, LAYOUTS[layout](TRUE).rename(columns=names)) == (sorted(LIVES), "")


@pytest.mark.parametrize(
    ("layout", "name", "label"), [("fitments", "odometer_off", "Zähler Ende"), ("events", "km", "Reading in km")]
)
def test_an_odometer_with_an_unknown_name_is_named(read, layout, name, label):
    _, warnings = distances(read, LAYOUTS[layout](TRUE).rename(columns={name: label}))
    assert f"'{label}'" in warnings
    assert "columns.odometer_" in warnings
