"""Vehicles whose axles run on different sizes. Tires last two years, so a position needs half a tire a year."""

import datetime

import pandas as pd
import pytest

WIDE, NARROW, LOW = "385/65R22.5", "295/80R22.5", "315/70R22.5"
CLASSES = pd.DataFrame(
    [["tractor", "default", 2, 4, 0, 100, 20]],
    columns=[
        "vehicle_class",
        "tire_group",
        "steer_tires",
        "drive_tires",
        "trailer_tires",
        "mean_life_years",
        "life_shape",
    ],
)
LIFE = {"sojourn": {"family": "exponential", "mean": 2}}
TIRES = {"max_retreads": 0, "steer": LIFE, "drive": LIFE}
SETTINGS = {"follow_up": {"start": "2024-01-01", "end": "2025-12-31"}, "tires": {"default": TIRES}}


def fleet(drive_sizes, planned=0):
    """Return the tables of one tractor for each drive size, the oldest first, and of some that join in 2027."""
    days = pd.date_range("2025-01-01", periods=len(drive_sizes)).strftime("%F").tolist() + ["2027-01-01"] * planned
    vehicles = pd.DataFrame(
        {"vehicle_id": [f"V{n}" for n in range(len(days))], "vehicle_class": "tractor", "in_service": days}
    )
    rows = [
        (f"T{n}-{wheel}", days[n], "fit", f"V{n}", *(("steer", WIDE) if wheel < 2 else ("drive", size)))
        for n, size in enumerate(drive_sizes)
        for wheel in range(6)
    ]
    events = pd.DataFrame(rows, columns=["tire_id", "date", "event", "vehicle_id", "axle", "tire_group"])
    return {"vehicles": vehicles, "vehicle_classes": CLASSES, "tire_events": events}


def tires(found, year, channel="replacement"):
    rows = found.demand.query("scenario == 'baseline' and year == @year and channel == @channel")
    return rows.groupby("tire_group")["tires"].sum().loc[lambda sums: sums > 1e-3].to_dict()


def test_each_vehicle_keeps_its_sizes_and_planned_ones_take_the_latest(plan):
    found = plan(fleet([NARROW] * 12 + [LOW] * 6, planned=10), **SETTINGS)
    assert tires(found, 2026) == pytest.approx({WIDE: 18, NARROW: 24, LOW: 12}, rel=0.02)
    assert tires(found, 2027, "original") == pytest.approx({WIDE: 20, LOW: 40})
    assert tires(found, 2028) == pytest.approx({WIDE: 28, NARROW: 24, LOW: 32}, rel=0.02)
    assert found.fleet.set_index("year")["in_use"].loc[2026:].tolist() == pytest.approx([18, 28, 28])
    assert len(found.due) == 18 * 6
    assert not found.codes & {"tires_without_position", "positions_unrecorded"}
    (note,) = [alert for alert in found.baseline.inputs.results.alerts if alert.code == "tire_sizes_found"]
    assert f"drive axles of 'tractor' run on {LOW} (57%) and {NARROW} (43%)" in note.message


def test_replacements_beyond_the_plan_take_the_size_of_their_year(plan):
    mix = pd.DataFrame(
        {"vehicle_class": "tractor", "axle": "drive", "from_year": [None, 2027], "size": [NARROW, LOW], "share": 1}
    )
    tables = fleet([NARROW] * 10) | {
        "size_mix": mix,
        "vehicle_classes": CLASSES.assign(mean_life_years=5, life_shape=1),
    }
    found = plan(tables, **SETTINGS)
    assert tires(found, 2026, "original") == pytest.approx({WIDE: 4, NARROW: 8}, rel=0.02)
    assert tires(found, 2027, "original") == pytest.approx({WIDE: 4, LOW: 8}, rel=0.02)
    assert found.fleet.set_index("year")["in_use"].loc[2026:].tolist() == pytest.approx([10, 10, 10], rel=0.01)


def test_stray_rows_make_no_size_and_their_tires_still_count(plan):
    tables = fleet([NARROW] * 10)
    tables["tire_events"].loc[[2, 9, 16, 23], "tire_group"] = LOW
    tables["tire_events"].loc[30, "tire_group"] = NARROW
    found = plan(tables, **SETTINGS)
    assert tires(found, 2026) == pytest.approx({WIDE: 10, NARROW: 20}, rel=0.02)
    assert len(found.due) == 60
    for inputs in (found.baseline.inputs, found.baseline.inputs.as_of(datetime.date(2025, 6, 30))):
        assert set(inputs.stays["tire_group"]) == {WIDE, NARROW}
        assert any(
            "5 tires" in alert.message for alert in inputs.results.alerts if alert.code == "tire_sizes_corrected"
        )


def test_size_mix_sizes_tires_whose_records_give_none(plan):
    tables = fleet([NARROW] * 10)
    mix = pd.DataFrame({"vehicle_class": "tractor", "size": [NARROW, LOW], "share": [0.7, 0.3]})
    found = plan(
        tables | {"size_mix": mix, "tire_events": tables["tire_events"].drop(columns="tire_group")}, **SETTINGS
    )
    assert tires(found, 2026) == pytest.approx({NARROW: 21, LOW: 9}, rel=0.02)
    assert len(found.due) == 60


def test_classes_inferred_from_the_records_have_a_size_per_axle(plan):
    events = fleet([NARROW] * 10)["tire_events"]
    found = plan({"tire_events": events}, follow_up=SETTINGS["follow_up"], tires={WIDE: TIRES, NARROW: TIRES})
    assert tires(found, 2026) == pytest.approx({WIDE: 10, NARROW: 20}, rel=0.02)
    assert len(found.due) == 60
