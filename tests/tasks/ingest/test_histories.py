"""Single tires whose stays can be counted on the fingers. A history is written as 'day event [axle] [retreads]'."""

import datetime

import pytest

ZERO = datetime.date(2020, 1, 1)
END = 1000
D, R, RD, RT, X = "drive", "retreading", "retread_drive", "retread_trailer", "disposed"

# name: history, and the stays as (state, retreads, days, next state)
HISTORIES = {
    "two lives": (
        "0 fit drive, 300 retread, 340 fit trailer, 500 scrap",
        [(D, 0, 300, R), (R, 0, 40, RT), (RT, 1, 160, X)],
    ),
    "still running": ("900 fit drive, 950 inspect", [(D, 0, 100, None)]),
    "left unworn": ("0 fit drive, 70 exit", [(D, 0, 70, None)]),
    "rejected at the plant": ("0 fit drive, 300 retread, 320 scrap", [(D, 0, 300, R), (R, 0, 20, X)]),
    "a move keeps its first axle": ("0 fit drive, 100 fit trailer, 300 scrap", [(D, 0, 300, X)]),
    "the store does not wear": ("0 fit drive, 100 remove, 150 inspect, 250 fit drive, 300 scrap", [(D, 0, 150, X)]),
    "a spare does not wear": ("0 fit spare, 50 fit drive, 100 fit spare, 200 fit drive, 300 scrap", [(D, 0, 150, X)]),
    "retreaded from the store": ("0 fit drive, 100 remove, 990 retread", [(D, 0, 100, R), (R, 0, 10, None)]),
    "left in the store": ("0 fit drive, 100 remove", [(D, 0, 100, None)]),
    "a repair on the wheel": ("0 fit drive, 100 repair, 300 scrap", [(D, 0, 300, X)]),
    "a repair off the wheel": ("0 fit drive, 100 repair, 110 fit drive, 300 scrap", [(D, 0, 290, X)]),
    "back from the retreader": (
        "0 fit drive, 300 retread, 330 returned, 340 fit drive",
        [(D, 0, 300, R), (R, 0, 40, RD), (RD, 1, 660, None)],
    ),
    "back, under the same word": (
        "0 fit drive, 300 retread, 340 fit drive, 340 retread",
        [(D, 0, 300, R), (R, 0, 40, RD), (RD, 1, 660, None)],
    ),
    "back into the store": (
        "0 fit drive, 300 retread, 340 fit drive, 340 remove, 400 scrap",
        [(D, 0, 300, R), (R, 0, 40, RD), (RD, 1, 60, X)],
    ),
    "an id used again": (
        "0 fit drive, 9 retread, 20 fit drive, 30 scrap, 40 fit drive, 90 scrap",
        [(D, 0, 9, R), (R, 0, 11, RD), (RD, 1, 10, X), (D, 0, 50, X)],
    ),
    "an id used again that day": ("0 fit drive, 30 fit drive, 30 scrap", [(D, 0, 30, X), (D, 0, 970, None)]),
    "burst on its first day": ("5 scrap, 5 fit drive", [(D, 0, 0, X)]),
    "sent back on its first day": (
        "5 retread, 5 fit drive, 25 fit drive",
        [(D, 0, 0, R), (R, 0, 20, RD), (RD, 1, 975, None)],
    ),
    "retreaded in a day": (
        "0 fit drive, 300 fit trailer, 300 retread",
        [(D, 0, 300, R), (R, 0, 0, RT), (RT, 1, 700, None)],
    ),
    "moved in a day": (
        "0 fit drive, 50 fit drive, 50 remove, 50 inspect, 80 scrap, 80 remove, 80 inspect",
        [(D, 0, 80, X)],
    ),
    "bought as a retread": (
        "0 fit drive 2, 10 retread - 2, 20 fit drive",
        [(RD, 2, 10, R), (R, 2, 10, RD), (RD, 3, 980, None)],
    ),
    "first seen at the plant": ("0 retread - 1, 20 fit drive 2, 50 scrap", [(R, 1, 20, RD), (RD, 2, 30, X)]),
    "a retread that was not logged": (
        "0 fit drive 0, 200 remove, 240 fit drive 1, 300 scrap",
        [(D, 0, 200, R), (RD, 1, 60, X)],
    ),
    "events after the scrap": ("0 fit drive, 30 scrap, 40 retread, 50 scrap", [(D, 0, 30, X)]),
    "an end with no date is not taken for running on": (
        "0 fit drive, 9 retread, 20 fit drive, - scrap",
        [(D, 0, 9, R), (R, 0, 11, RD)],
    ),
}

# With follow_up.start on day 500: (state, retreads, entry, exit, next state)
WINDOWED = {
    "under way at the start": ("100 fit drive, 600 scrap", [(D, 0, 399, 500, X)]),
    "ends on the first day": ("100 fit drive, 500 scrap", [(D, 0, 399, 400, X)]),
    "earlier history only counts retreads": ("0 fit drive, 200 retread, 250 fit drive", [(RD, 1, 249, 750, None)]),
    "at the plant at the start": ("0 fit drive, 480 retread, 520 scrap", [(R, 0, 19, 40, X)]),
    "in the store at the start": ("0 fit drive, 100 remove, 600 fit drive, 650 scrap", [(D, 0, 100, 150, X)]),
    "never at risk": ("0 fit drive, 100 remove, 600 scrap", []),
    "begins inside": ("500 fit drive, 510 scrap", [(D, 0, 0, 10, X)]),
}


def day(number):
    return ZERO + datetime.timedelta(int(number))


def read_all(read, histories, start=None):
    """One file, in which each history has a tire group to itself."""
    lines = []
    for number, (name, (history, _)) in enumerate(histories.items()):
        for event in history.split(", "):
            when, what, axle, retreads = [*event.split(), "", ""][:4]
            what = what.replace("returned", "back from the retreader")
            lines.append(f'{number},{"" if when == "-" else day(when)},{what},{axle},{retreads},"{name}"\n')
    classes = "".join(
        f'{name},2,4,0,"{group}"\n' for name, group in zip(["truck", "bus", *range(99)], histories, strict=False)
    )
    files = {
        "vehicle_classes.csv": "vehicle_class,steer_tires,drive_tires,trailer_tires,tire_group\n" + classes,
        "tire_events.csv": "tire_id,date,event,axle,retreads,tire_group\n" + "".join(lines),
    }
    return read(files, f"[follow_up]\nend = {day(END)}\n" + (f"start = {day(start)}" if start else ""))


def stays_of(stays, group, columns):
    chosen = stays[stays["tire_group"] == group].astype(object)
    chosen = chosen.where(chosen.notna(), None).loc[chosen.index.repeat(chosen["n"].astype(int))]
    return sorted(
        chosen[["state", "retreads", *columns, "next_state"]].itertuples(index=False, name=None),
        key=lambda stay: stay[:-1],
    )


@pytest.fixture(scope="module")
def whole(read):
    return read_all(read, HISTORIES).stays


@pytest.fixture(scope="module")
def windowed(read):
    return read_all(read, WINDOWED, start=500).stays


@pytest.mark.parametrize("name", HISTORIES)
def test_history_gives_its_stays(whole, name):
    assert stays_of(whole, name, ["exit"]) == sorted(HISTORIES[name][1])


@pytest.mark.parametrize("name", WINDOWED)
def test_stays_under_way_at_the_start_are_left_truncated(windowed, name):
    assert stays_of(windowed, name, ["entry", "exit"]) == WINDOWED[name][1]
