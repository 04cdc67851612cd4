"""Removals dated only to a month or an inspection, against simulated Weibull lives of a known mean and shape."""

import math

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.estimate.tires import estimate_tires
from tirecast.tasks.settings.tires import TireSettings

SHAPE, TIRES, END = 4, 4000, 1460
SPREAD = math.sqrt(math.gamma(1 + 2 / SHAPE) / math.gamma(1 + 1 / SHAPE) ** 2 - 1)
ZERO = np.datetime64("2020-01-01")
SETTINGS = f"[follow_up]\nend = {ZERO + END}\n"


def lives(mean):
    """The days on which tires go on and come off. The lives are the Weibull's quantiles, to leave little to chance."""
    random = np.random.default_rng(0)
    quantiles = (-np.log1p(-(np.arange(TIRES) + 0.5) / TIRES)) ** (1 / SHAPE) / math.gamma(1 + 1 / SHAPE)
    on = random.integers(0, END - mean, TIRES)
    return on, on + mean * quantiles


def log(on, off, seen=()):
    """``seen`` has days on which each tire is inspected, if it is still on then. A tire does 300 km a day."""
    events = [("fit", on, on >= 0), ("scrap", off, off <= END)]
    events += [("inspect", day, (on < day) & (day < off) & (day <= END)) for day in seen]
    frames = [
        pd.DataFrame({"date": ZERO + np.asarray(day, int), "event": event, "km": 9000 + 300 * (day - on).round()})[
            given
        ]
        for event, day, given in events
    ]
    return pd.concat(frames).rename_axis("tire_id").assign(axle="drive")


def fitted(read, frame, settings="", clock="years"):
    """The mean life in days, its sd over the mean, and the codes of the alerts."""
    inputs = read({"tire_events.csv": frame.to_csv()}, SETTINGS + settings)
    shares = {"steer": 0.0, "drive": 1.0, "trailer": 0.0}
    estimate = estimate_tires("default", inputs.stays, TireSettings(clock=clock), shares, dict.fromkeys(shares, 1e5))
    life = estimate.lives["drive", 0].sojourn
    days = life.mean() * (365.25 if clock == "years" else 1 / 300)
    return days, life.std() / life.mean(), {alert.code for alert in inputs.results.alerts}


@pytest.mark.parametrize(("events", "form"), [(["scrap"], "%Y-%m-01"), (["fit", "scrap"], "%b %Y")])
def test_dates_to_the_month_give_the_true_mean_and_shape(read, events, form):
    frame = log(*lives(120)).drop(columns="km")
    frame["date"] = np.where(frame["event"].isin(events), frame["date"].dt.strftime(form), frame["date"].astype(str))
    mean, spread, codes = fitted(read, frame)
    assert mean == pytest.approx(120, rel=0.01)
    assert spread == pytest.approx(SPREAD, rel=0.02)
    assert "follow_up_dated_by_month" in codes


def inspected(on, off, days, found):
    """Each removal is dated to the next of its tire's days of inspection, if ``found``."""
    return log(on, np.where(days >= off, days, np.inf).min(axis=0).clip(max=END + 1) if found else off, days)


@pytest.mark.parametrize(("plan", "clock"), [("in turn", "years"), ("in turn", "km"), ("surveys", "years")])
def test_removals_found_at_inspections_give_the_true_mean_and_shape(read, plan, clock):
    on, off = lives(500)
    surveys = np.cumsum([0, 120, 260, 150, 290, 200, 110, 250])[:, None] + 0 * on
    days = on + 180 * np.arange(1, 9)[:, None] if plan == "in turn" else surveys
    mean, spread, codes = fitted(read, inspected(on, off, days, True), clock=clock)
    assert mean == pytest.approx(500, rel=0.01)
    assert spread == pytest.approx(SPREAD, rel=0.025)
    assert "follow_up_dated_by_inspection" in codes


def test_exact_dates_between_inspections_stay_exact(read):
    on, off = lives(500)
    mean, _, codes = fitted(read, inspected(on, off, on + 180 * np.arange(1, 9)[:, None], False))
    assert mean == pytest.approx(500, rel=0.01)
    assert not any(code.startswith("follow_up_dated") for code in codes)


def test_the_setting_says_how_removals_are_dated(read):
    text = (
        "tire_id,date,event,axle,vehicle_id\nA,2020-01-01,fit,drive,V\nA,2020-04-10,inspect,,V\nA,2020-05-20,scrap,,V\n"
    )
    text += "B,2020-05-20,fit,drive,V\nB,2020-07-19,inspect,,V\nC,2020-09-01,fit,drive,W\n"
    stays = read({"tire_events.csv": text}, 'follow_up.removals_dated = "inspection"').stays
    assert stays[["exit", "within"]].values.tolist() == [[80, 0], [120, 20]]
