"""Records that hide part of the story: logs of tires put on, lists of the mounted ones, and spares."""

import datetime

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.estimate.tires import estimate_tires
from tirecast.tasks.settings.tires import TireSettings

ZERO = datetime.date(2019, 1, 1)
ON_DRIVE = {"steer": 0.0, "drive": 1.0, "trailer": 0.0}


def day(number):
    return ZERO + datetime.timedelta(int(number))


def alerts(inputs):
    return {alert.code: alert for alert in inputs.results.alerts}


def ended_days(inputs):
    ended = inputs.stays.query("unit == 'days' and state != 'retreading'").dropna(subset="next_state")
    return sorted(np.repeat(ended["exit"], ended["n"]))


def changes(wheels, together=1):
    """A log of the tires put on, with the life of each that has come off. ``together`` are changed at once."""
    random, rows, lives = np.random.default_rng(2), [], []
    for vehicle in range(8):
        for wheel in wheels:
            days = np.cumsum([0, *random.integers(200, 500, 3)])
            lives += list(np.diff(days)) * together
            for on, off in zip(days, [*days[1:], None], strict=True):
                rows += [
                    (f"T{len(rows) + n}", f"V{vehicle}", wheel, day(on), off and day(off)) for n in range(together)
                ]
    log = pd.DataFrame(rows, columns=["Serial", "Unit No", "Position", "Date Fitted", "off"])
    return log.sample(frac=1, random_state=0), sorted(lives)


def as_events(log):
    return log.drop(columns="off").rename(columns={"Date Fitted": "date"}).assign(event="fit")


@pytest.mark.parametrize("layout", ["events", "fits alone", "fitments", "duals"])
def test_a_tire_comes_off_when_the_next_takes_its_wheel(read, layout):
    log, lives = changes(["Drive left", "Drive right"], together=2 if layout == "duals" else 1)
    frames = {
        "fits alone": log.drop(columns="off"),
        "fitments": log.drop(columns="off").assign(date_off="", outcome=""),
    }
    inputs = read({"tire_events.csv": frames.get(layout, as_events(log)).to_csv(index=False)})
    assert ended_days(inputs) == lives
    assert f"{len(lives)} tires" in alerts(inputs)["follow_up_removals_implied"].message


def test_wheel_codes_tell_the_wheels_apart_though_the_settings_give_one_axle(read):
    log, lives = changes(["2LO", "2LI"])
    files = {"tire_events.csv": as_events(log).to_csv(index=False), "registrations.csv": "year,class,new\n2018,bus,9\n"}
    inputs = read(files, 'files.tire_events.values.axle = {"2*" = "drive"}')
    assert ended_days(inputs) == lives
    estimate = estimate_tires("default", inputs.stays, TireSettings(), ON_DRIVE, None)
    assert estimate.odds["drive", 0].source == "default"
    assert estimate.lives["drive", 0].source == "estimated"
    assert len(ended_days(inputs.as_of(day(700)))) == (log["off"].dropna() <= day(700)).sum()


def test_a_position_that_holds_several_tires_takes_none_off(read):
    log, lives = changes(["a", "b", "c"])
    log = log[log["Date Fitted"] > ZERO].assign(Position="Drive axle 2")
    gone = log.dropna().assign(date=lambda rows: rows["off"], event="scrap").drop(columns=["off", "Date Fitted"])
    inputs = read({"tire_events.csv": pd.concat([as_events(log), gone]).to_csv(index=False)})
    assert len(ended_days(inputs)) == len(gone) < len(lives)


def test_a_displaced_tire_that_comes_back_was_moved_or_retreaded(read):
    fits = [
        ("A", "L", 0, 0),
        ("B", "R", 0, 0),
        ("C", "L", 100, 0),
        ("D", "R", 150, 0),
        ("A", "R", 200, 1),
        ("B", "L", 300, 0),
    ]
    text = "tire_id,position,date,retreads,event,axle,vehicle_id\n"
    text += "".join(f"{tire},{wheel},{day(on)},{retreads},fit,drive,V\n" for tire, wheel, on, retreads in fits)
    stays = read({"tire_events.csv": text}, f"follow_up.end = {day(400)}").stays.fillna({"next_state": ""})
    assert sorted(stays[["state", "exit", "next_state"]].values.tolist()) == [
        ["drive", 50, "disposed"],
        ["drive", 100, "retreading"],
        ["drive", 200, "disposed"],
        ["drive", 250, ""],
        ["retread_drive", 200, ""],
        ["retreading", 100, "retread_drive"],
    ]


def steady_fleet(share):
    """Tires put on evenly over 3,000 days, as rows of fitments. ``gone`` marks the tires that have been scrapped."""
    random, rows = np.random.default_rng(3), []
    for tire, on in enumerate(random.integers(0, 3000, 6000)):
        first, second = np.round(500 * random.weibull(4, 2)) + 1
        lives = [(on, on + first, 0), (on + first, on + first + second, 1)][: 1 + (random.random() < share)]
        for start, end, retreads in lives:
            outcome = "" if end > 3000 else "scrap" if end == lives[-1][1] else "retread"
            rows += [(tire, retreads, day(start), outcome and day(end), outcome, lives[-1][1] <= 3000)] * int(
                start <= 3000
            )
    return pd.DataFrame(rows, columns=["tire_id", "retreads", "date_on", "date_off", "outcome", "gone"]).assign(
        axle="drive"
    )


def test_a_list_of_the_mounted_tires_gives_lives_and_no_retread_rate(read):
    inputs = read({"tire_events.csv": steady_fleet(0.5).query("not gone").to_csv(index=False)})
    alert = alerts(inputs)["follow_up_survivors_only"]
    assert alert.severity == "serious"
    assert float(alert.message.split("= ")[-1].rstrip(".")) == pytest.approx(0.5, abs=0.06)
    estimate = estimate_tires("default", inputs.stays, TireSettings(), ON_DRIVE, None)
    assert estimate.odds["drive", 0].source == "default"
    assert 365.25 * estimate.lives["drive", 0].sojourn.mean() == pytest.approx(500 * 0.9064, rel=0.03)


def test_a_list_of_old_tires_with_no_earlier_treads_is_not_taken_for_long_lives(read):
    text = "tire_id,vehicle_id,axle,date_on\n" + "".join(f"T{n},V{n // 4},drive,{day(15 * n)}\n" for n in range(80))
    inputs = read({"tire_events.csv": text})
    assert inputs.stays.empty
    assert "follow_up_survivors_only" in alerts(inputs)


@pytest.mark.parametrize("header", ["tire_id,axle,life_1,status,life", "tire_id,axle,distance_km,status,life"])
def test_spares_are_set_aside_and_a_word_may_mean_running(read, header):
    text = f"{header}\nA,drive,80000,Sucata,1\nB,Estepe,,Em uso,1\nC,drive,20000,Em uso,1\nD,Spare 2,500,Em uso,1\n"
    inputs = read(
        {"tire_events.csv": text}, 'files.tire_events.values.outcome = {Sucata = "scrap", "Em uso" = "in service"}'
    )
    assert inputs.stays[["exit", "next_state"]].fillna("").values.tolist() == [[20_000, ""], [80_000, "disposed"]]
    assert inputs.follow_up.rejected["line"].tolist() == [3, 5]


def test_a_tire_does_not_wear_on_the_spare_wheel(read):
    events = [(0, "fit", "1L"), (100, "fit", "Spare"), (300, "fit", "1L"), (320, "Rodando", ""), (350, "scrap", "")]
    text = "tire_id,date,event,axle,position\n" + "".join(f"A,{day(n)},{event},steer,{on}\n" for n, event, on in events)
    inputs = read({"tire_events.csv": text}, 'files.tire_events.values.event = {Rodando = "running"}')
    assert (ended_days(inputs), len(inputs.follow_up.rejected)) == ([150], 0)


def test_a_list_of_mounted_tires_that_are_seldom_very_old_is_known_and_a_young_study_is_not(read):
    def listing(days):
        rows = "".join(f"T{n},V{n // 4},drive,{day(days * n // 150)}\n" for n in range(150))
        return alerts(read({"tire_events.csv": "tire_id,vehicle_id,axle,date_on\n" + rows}))

    assert "follow_up_survivors_only" in listing(540) and "follow_up_survivors_only" not in listing(200)


def test_a_spare_that_is_still_carried_is_no_faulty_fitment(read):
    text = f"tire_id,axle,date_on,date_off,outcome\nA,drive,{day(0)},{day(90)},scrap\nB,spare,{day(0)},,running\n"
    inputs = read({"tire_events.csv": text})
    assert (inputs.stays["exit"].tolist(), len(inputs.follow_up.rejected)) == ([90], 0)
