"""Records that begin late or lose job cards, against a small simulated fleet whose whole history is known."""

import datetime

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.forecast.forecast import forecast

DAY_0, START, END, KM_A_DAY = pd.Timestamp("2015-01-01"), 3000, 3500, 300
NEW_MM, PULL_MM, LIFE_DAYS = 16, 3, {"Oak": 600, "Elm": 400}
TRUCKS, WHEELS = 20, ["1L", "1R", "2L", "2R"]
COLUMNS = ["tire_id", "day", "event", "vehicle_id", "position", "make", "tread_mm"]


def date(day):
    return DAY_0 + pd.to_timedelta(day, "D")


@pytest.fixture(scope="module")
def tires():
    """One row for each tire. Its tread wears evenly from the day ``on`` to the day ``off``."""
    rng, rows = np.random.default_rng(1), []
    for truck in range(TRUCKS):
        for wheel in WHEELS:
            on = 0
            while on <= END:
                make = rng.choice(list(LIFE_DAYS))
                off = on + round(LIFE_DAYS[make] * rng.lognormal(0, 0.12))
                rows.append((f"T{len(rows)}", truck, wheel, make, on, off))
                on = off
    return pd.DataFrame(rows, columns=["tire_id", "truck", "wheel", "make", "on", "off"]).set_index("tire_id")


def events(tires, stocktake=False):
    """Return the records from START on. A stocktake reaches one truck a day, and nothing is recorded before it."""
    rng, rows = np.random.default_rng(2), []
    for name, truck, wheel, make, on, off in tires.itertuples():
        first = START + truck * stocktake
        days = [(on, "fit"), *((day, "inspect") for day in range(START + 30, END + 1, 47) if on < day < off)]
        days = [(day, event) for day, event in [*days, (off, "scrap")] if first < day <= END]
        for day, event in [(first, "fit")] * (stocktake and on <= first < off) + days:
            mm = NEW_MM - (NEW_MM - PULL_MM) * (day - on) / (off - on) + rng.normal(0, 0.2)
            rows.append((name, day, event, f"V{truck}", wheel, make, round(mm, 1)))
    return pd.DataFrame(rows, columns=COLUMNS)


@pytest.fixture(scope="module")
def ingested(read):
    def ingested(rows, market=False):
        rows = rows.assign(date=date(rows["day"]), axle="drive", odometer_km=rows["day"] * KM_A_DAY)
        files = {"tire_events.csv": rows.drop(columns="day").to_csv(index=False)}
        fleet = {
            "registrations.csv": None,
            "vehicle_classes.csv": "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,0,4,0\n",
            "vehicles.csv": "vehicle_id,vehicle_class,in_service,out_of_service\n"
            + "".join(f"V{truck},truck,2015-01-01,2040-01-01\n" for truck in range(TRUCKS)),
        }
        return read(files if market else files | fleet, f"[follow_up]\nstart = {date(START).date()}\n")

    return ingested


def note(follow_up):
    return " ".join(alert.message for alert in follow_up.alerts if alert.code == "follow_up_fits_implied")


@pytest.mark.parametrize("stocktake", [True, False])
def test_part_worn_tires_get_their_true_ages_and_are_not_bought(tires, ingested, stocktake):
    follow_up = ingested(events(tires, stocktake)).follow_up
    first = START + tires["truck"] * stocktake
    assert set(follow_up.fits["tire_id"]) == set(tires.index[tires["on"] > first])
    assert follow_up.first_fits["n"].sum() == len(follow_up.fits) and follow_up.rejected.empty
    assert ("stocktake" in note(follow_up)) == stocktake
    assert follow_up.whole_from == date(START + TRUCKS * stocktake).date()
    stays = follow_up.stays.query("unit == 'km' and entry > 0 and next_state == 'disposed'").join(tires, on="tire_id")
    ratio = stays["exit"] / ((stays["off"] - stays["on"]) * KM_A_DAY)
    assert len(stays) > 50 and ratio.std() < 0.08
    assert ratio.groupby(stays["make"]).mean().tolist() == pytest.approx([1, 1], abs=0.03)
    mounted = follow_up.mounted.join(tires["on"], on="tire_id")
    assert mounted["days"].tolist() == pytest.approx((END - mounted["on"]).tolist(), abs=30)


@pytest.mark.parametrize("market", [False, True])
def test_without_depths_a_stocktake_gives_destinations_and_no_lives(tires, ingested, market):
    follow_up = ingested(events(tires, True).drop(columns=["tread_mm", "make"]), market).follow_up
    first, stays = START + tires["truck"], follow_up.stays.query("unit == 'days'")
    ended = tires[tires["off"].between(first + 1, END)]
    whole = ended[ended["on"] > first[ended.index]]
    scrapped = stays[stays["next_state"] == "disposed"]
    assert scrapped["n"].sum() == len(ended)
    assert (scrapped["exit"] * scrapped["n"]).sum() == (whole["off"] - whole["on"]).sum()
    assert follow_up.first_fits["n"].sum() == (tires["on"] > first).sum()


def test_a_tire_of_unknown_age_has_the_equilibrium_remaining_life(read):
    rows = "".join(f"{truck}{wheel},2024-06-30,inspect,drive,V{truck}\n" for truck in range(5) for wheel in WHEELS)
    files = {
        "registrations.csv": None,
        "vehicle_classes.csv": "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,0,4,0\n",
        "vehicles.csv": "vehicle_id,vehicle_class,in_service\n" + "".join(f"V{n},truck,2020-01-01\n" for n in range(5)),
        "tire_events.csv": "tire_id,date,event,axle,vehicle_id\n" + rows,
    }
    inputs = read(files, '[tires.default.drive]\nsojourn = { family = "gamma", mean = 2, sd = 0.5 }\n')
    mounted = forecast(inputs).estimate.start.states[0].wheels.tires
    assert mounted.until(np.full(20, 100.0))[2] == pytest.approx((2**2 + 0.5**2) / (2 * 2), rel=0.02)


def test_new_tires_put_on_every_vehicle_at_once_are_no_stocktake(tires, ingested):
    rows = events(tires, True).query("day < @START + @TRUCKS and event == 'fit'")
    follow_up = ingested(rows.drop_duplicates(["vehicle_id", "position"]).assign(tread_mm=NEW_MM)).follow_up
    assert len(follow_up.fits) == 4 * TRUCKS and not note(follow_up)


def test_a_lost_job_card_is_mended_between_the_two_inspections(tires, ingested):
    rows = events(tires, True)
    name, tire = next(iter(tires[tires["on"].between(START + 100, START + 300)].iterrows()))
    card = (
        (rows["day"] == tire["on"]) & (rows["vehicle_id"] == f"V{tire['truck']}") & (rows["position"] == tire["wheel"])
    )
    inputs = ingested(rows[~card])
    before = START + 30 + (tire["on"] - START - 30) // 47 * 47
    assert inputs.follow_up.fits.set_index("tire_id").loc[name, "date"] == date(before + 24)
    assert len(inputs.follow_up.mounted) == 4 * TRUCKS and "missing for 1 tire" in note(inputs.follow_up)
    earlier = inputs.as_of(date(before + 47).date() - datetime.timedelta(1)).follow_up
    assert name not in set(earlier.fits["tire_id"])


def test_paperwork_that_names_the_vehicle_a_tire_came_off_implies_no_fit(ingested):
    rows = [
        ("A", START + day, event, "V1", "1L", "Oak", 9) for day, event in [(1, "fit"), (90, "remove"), (99, "scrap")]
    ]
    follow_up = ingested(pd.DataFrame(rows, columns=COLUMNS)).follow_up
    assert follow_up.stays.query("unit == 'days'")["exit"].tolist() == [89] and not note(follow_up)


def test_a_tire_that_is_swapped_at_its_repair_is_in_store(ingested):
    rows = [("A", 1, "fit"), ("A", 90, "repair"), ("B", 90, "fit")]
    rows = [(name, START + day, event, "V1", "1L", "Oak", 9) for name, day, event in rows]
    follow_up = ingested(pd.DataFrame(rows, columns=COLUMNS)).follow_up
    assert follow_up.off_road[["tire_id", "place"]].values.tolist() == [["A", "store"]]
    assert "follow_up_removals_implied" not in {alert.code for alert in follow_up.alerts}
