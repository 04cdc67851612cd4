"""Follow-up files: their layouts, their faults, and simulated fleets whose stays are known."""

import datetime
import random
from collections import Counter

import pandas as pd
import pytest

from tirecast.tasks.ingest.follow_up import cells

HEADER = "tire_id,date,event,axle\n"
ZERO, END = datetime.date(2015, 1, 1), 3000
SETTINGS = f"[follow_up]\nend = {ZERO + datetime.timedelta(END)}\n"


def simulate(tires, seed=1):
    """Each tire's events as (day, event, axle), with moves and spells in the store, and the stays that they make."""
    draw, histories, stays = random.Random(seed), [], Counter()
    for _ in range(tires):
        events, now, retreads, axle = [], draw.randrange(END), 0, draw.choice(["steer", "drive"])
        while now <= END:
            state, worn = ("retread_" if retreads else "") + axle, 0
            for left in reversed(range(draw.choice([1, 1, 2, 3]))):
                events.append((now, "fit", "trailer" if worn else axle))
                run = draw.randint(60, 400)
                worn, now = worn + max(min(run, END - now), 0), now + run
                if left and draw.random() < 0.7:
                    events.append((now, "remove", ""))
                    now += draw.choice([0, 30])
            fate = draw.choice(["retread", "retread", "scrap", "scrap", "exit"][2 * (retreads == 2) :])
            events.append((now, fate, ""))
            if worn:
                stays[
                    state,
                    retreads,
                    worn,
                    {"retread": "retreading", "scrap": "disposed"}.get(fate) if now <= END else None,
                ] += 1
            if fate != "retread" or now > END:
                break
            wait, axle = draw.choice([0, 20, 45]), draw.choice(["drive", "trailer"])
            if now + wait <= END or now < END:
                stays[
                    "retreading", retreads, min(wait, END - now), f"retread_{axle}" if now + wait <= END else None
                ] += 1
            now, retreads = now + wait, retreads + 1
        histories.append([event for event in events if event[0] <= END])
    return histories, stays


def log(histories):
    rows = [
        (f"{tire:05}", ZERO + datetime.timedelta(day), *rest)
        for tire, events in enumerate(histories)
        for day, *rest in events
    ]
    random.Random(0).shuffle(rows)
    return pd.DataFrame(rows, columns=["tire_id", "date", "event", "axle"])


def tally(stays, unit="days"):
    rows = stays[stays["unit"] == unit].astype(object)
    rows = rows.where(rows.notna(), None)
    return Counter({(row.state, row.retreads, row.exit, row.next_state): row.n for row in rows.itertuples()})


def told(inputs, *words):
    return any(all(word in warning for word in words) for warning in inputs.results.warnings)


HISTORIES, STAYS = simulate(1500)


@pytest.fixture(scope="module")
def whole(read):
    return read({"tire_events.csv": log(HISTORIES).to_csv(index=False)}, SETTINGS)


def test_a_shuffled_log_gives_the_stays_that_were_simulated_and_no_warning(whole):
    assert tally(whole.stays) == STAYS
    assert whole.results.warnings == ()


def test_one_row_per_fitment_gives_the_same_stays(read):
    rows = []
    for tire, events in enumerate(HISTORIES):
        for (on, event, axle), (off, outcome, _) in zip(events, [*events[1:], (None, "in service", "")], strict=True):
            if event == "fit":
                dates = [ZERO + datetime.timedelta(on), "9999-12-31" if off is None else ZERO + datetime.timedelta(off)]
                rows.append(f"{tire},{axle},{dates[0]},{dates[1]},{'rotated' if outcome == 'fit' else outcome}\n")
    inputs = read({"tire_events.csv": "Serial,Axle,Date on,Date off,Outcome\n" + "".join(rows)}, SETTINGS)
    assert tally(inputs.stays) == STAYS


def test_overlapping_files_of_three_formats_count_each_event_once(read):
    events = log(HISTORIES[:150])
    files = {
        "x/a.csv.gz": lambda file: events[:400].to_csv(file, index=False, sep=";"),
        "x/b.xlsx": lambda file: events[300:500].to_excel(file, index=False),
        "x/c.parquet": lambda file: events[450:].to_parquet(file),
    }
    inputs = read(files, SETTINGS + '[files.tire_events]\npath = "x/*"')
    assert tally(inputs.stays) == simulate(150)[1]
    assert inputs.results.tables["input_files"]["rows_repeated"].tolist()[2:] == [0, 100, 50]


@pytest.mark.parametrize("oddity", ["", "\n", "Total,12,,\n", HEADER, '"A\nB",2024-01-01,painted,\n'])
def test_duckdbs_reader_and_the_plain_one_agree_on_rows_and_lines(read, monkeypatch, oddity):
    text = f'Title\r\n\r\n{HEADER}"007",2024-01-01 08:30,fit,drive\n{oddity}'
    text += "7,2024-02-30,fit,drive\n007 ,2024-03-01,Scrap,\n"
    monkeypatch.setattr(cells, "FAST_FROM_LINES", 0)
    inputs = read({"tire_events.csv": text.replace("\r", "").replace("\n", "\r\n")}, "follow_up.max_rejected_share = 1")
    assert tally(inputs.stays) == {("drive", 0, 60, "disposed"): 1}
    last = inputs.results.tables["rejected_rows"].iloc[-1]
    assert [last["line"], last["raw"]] == [5 + oddity.count("\n"), "7,2024-02-30,fit,drive"]


def test_each_unusable_row_is_rejected_with_its_line_and_reason(read):
    faults = {
        ",2024-01-01,fit,drive,": "the tire_id is empty",
        "1.23457E+11,2024-01-01,fit,drive,": "a spreadsheet has rounded the tire_id",
        "B,soon,fit,drive,": "the date cannot be read",
        "C,1900-01-01,fit,drive,": "the date is a placeholder",
        "D,2124-01-01,fit,drive,": "the date is far in the future",
        "E,2024-01-01,painted,,": "the event is unknown",
        "F,2024-01-01,fit,1LO,": "the axle is unknown",
        "K,2024-01-01,fit,retread drive,": "the axle is unknown",
        "G,2024-01-01,fit,,": "the axle is empty",
        "H,2024-01-01,fit,drive,van": "no vehicle class has this tire_group",
        "I,2024-01-01,scrap,,": "no fit comes before it",
        "A,2024-03-01,retread,,": "the tire had already been scrapped, or had left",
        "J,2024-01-01,fit,drive,,x": "the row has more cells than the header",
    }
    good = ["A,2024-01-01,fit,drive,", "A,2024-02-01,scrap,,", "a ,2024-02-01,SCRAP,,"]
    text = "\n".join(["tire_id,date,event,axle,tire_group", *good, *faults])
    inputs = read({"tire_events.csv": text}, "follow_up.max_rejected_share = 0.9")
    rejected = inputs.results.tables["rejected_rows"]
    assert list(zip(rejected["raw"], rejected["reason"], strict=True)) == list(faults.items())
    assert rejected["line"].tolist() == list(range(5, 18))
    assert inputs.results.tables["input_files"].iloc[-1, -4:].tolist() == [16, 2, 1, 13]
    assert tally(inputs.stays) == {("drive", 0, 31, "disposed"): 1}


def test_a_fitment_that_cannot_be_is_rejected(read):
    rows = {
        "A,drive,2024-05-01,2024-09-01,scrap": "the fitment begins before an earlier one ends",
        "B,drive,2024-05-01,2024-01-01,scrap": "date_off is before date_on",
        "C,drive,2024-01-01,,scrap": "the row has an outcome and no date_off",
    }
    text = "\n".join(["tire_id,axle,date_on,date_off,outcome", "A,drive,2024-01-01,2024-06-01,retread", *rows])
    rejected = read({"tire_events.csv": text}, "follow_up.max_rejected_share = 1").results.tables["rejected_rows"]
    assert dict(zip(rejected["raw"], rejected["reason"], strict=True)) == rows


def test_too_many_rejected_rows_stop_the_run_until_the_settings_map_the_wheel_codes(read, refusal):
    files = {
        "tire_events.csv": (
            "serial,date,action,position\n1,2024-01-01,mounted,1L\n2,2024-01-01,mounted,2LO\n2,2024-01-09,junk,2LO"
        )
    }
    message = refusal(files)
    assert all(words in message for words in ["line 2", "'1L'", "'2LO'", "values.axle", "max_rejected_share"])
    inputs = read(files, '[files.tire_events]\nvalues.axle = { "1?" = "steer", "2*" = "drive" }')
    assert tally(inputs.stays) == {("steer", 0, 8, None): 1, ("drive", 0, 8, "disposed"): 1}


@pytest.mark.parametrize("earlier_history", [True, False])
def test_a_file_without_the_tires_gone_before_some_day_gets_a_warning(read, earlier_history):
    kept = [events for events in HISTORIES if events[-1][0] >= 2600 or events[-1][1] not in ("scrap", "exit")]
    kept = kept if earlier_history else [[event for event in events if event[0] >= 2600] for events in kept]
    assert told(read({"tire_events.csv": log(kept).to_csv(index=False)}, SETTINGS), "looks cut", "follow_up.start")


def test_an_end_long_after_the_last_event_gets_a_warning(read):
    inputs = read({"tire_events.csv": log(HISTORIES[:500]).to_csv(index=False)}, "follow_up.end = 2025-12-31")
    assert told(inputs, "next to no event after 2023", "set end")


UNDATED = {
    "a row per life": (
        "tire,life,axle,km run,status\n"
        "A,1,steer,90000,scrapped\n"
        "A,2,drive,70000,scrapped\n"
        "B,1,drive,80000,\n"
        "B,2,,5000,running\n"
        "C,1,drive,60000,scrapped"
    ),
    "R1 is the first retread": (
        "tire,life,axle,km on,km off,outcome\n"
        "A,New,steer,10,90010,recap\n"
        "A,R1,drive,0,70000,scrap\n"
        "B,new,drive,0,80000,recap\n"
        "B,r1,drive,0,5000,\n"
        "C,New,drive,0,60000,scrap"
    ),
}
UNDATED_STAYS = {("retread_drive", 1, 70000, "disposed"): 1, ("drive", 0, 80000, "retreading"): 1}
UNDATED_STAYS |= {("retread_drive", 1, 5000, None): 1, ("drive", 0, 60000, "disposed"): 1}


@pytest.mark.parametrize("layout", UNDATED)
def test_records_without_dates_give_stays_in_kilometres(read, layout):
    stays = read({"tire_events.csv": UNDATED[layout]}).stays
    assert tally(stays, "km") == UNDATED_STAYS | {("steer", 0, 90000, "retreading"): 1}
    assert tally(stays) == {("retreading", 0, None, "retread_drive"): 2}


@pytest.mark.parametrize("lives", ["Life 1 (km);Life 2 (km);Life 3 (km)", "Original km;KM R1;KM R2"])
def test_a_tires_current_life_is_censored_unless_it_is_marked_as_scrapped(read, lives):
    text = f"Serial;{lives};Scrapped\nA;90.000;70.000;0;yes\nB;80.000;5.000;;no\nC;60.000;-;-;Y"
    stays = read({"tire_events.csv": text}, 'files.tire_events.constants.axle = "drive"').stays
    assert tally(stays, "km") == UNDATED_STAYS | {("drive", 0, 90000, "retreading"): 1}


@pytest.mark.parametrize(
    ("rows", "ends"),
    [
        ("A,90000,0,,no\nB,80000,70000,0,no\nC,60000,,,no", ["retreading", "retreading", "retreading", None]),
        ("A,90000,0,0,no\nB,80000,70000,0,no\nC,60000,0,0,no", [None, "retreading", None, None]),
    ],
)
def test_a_life_of_0_km_has_just_begun_if_unused_lives_are_empty(read, rows, ends):
    text = "tire_id,life_1,life_2,life_3,scrapped\n" + rows
    stays = read({"tire_events.csv": text}, 'files.tire_events.constants.axle = "drive"').stays
    lives = zip([0, 0, 1, 0], [90000, 80000, 70000, 60000], ends, strict=True)
    assert set(tally(stays, "km")) == {("retread_" * k + "drive", k, km, end) for k, km, end in lives}


def test_a_row_number_is_not_taken_for_the_tire(refusal):
    events = log(HISTORIES[:60]).rename(columns={"tire_id": "Pneu"}).rename_axis("id")
    assert "Set columns.tire_id" in refusal({"tire_events.csv": events.to_csv()})


def test_a_column_with_the_tires_latest_retreads_on_every_row_gets_a_warning(read):
    rows = "A,2020-01-01,fit,drive,1\nA,2021-01-01,retread,,1\nA,2021-02-01,fit,drive,1"
    assert told(read({"tire_events.csv": "tire_id,date,event,axle,retreads\n" + rows}), "do not go up")


def test_as_of_leaves_out_undated_records_even_after_the_last_event(read):
    files = {"x/a.csv": UNDATED["a row per life"], "x/b.csv": HEADER + "Z,2020-01-01,fit,drive\nZ,2020-01-09,scrap,"}
    inputs = read(files, 'files.tire_events.path = "x/*"')
    assert inputs.stays["n"].sum() == 8
    assert inputs.as_of(datetime.date(2026, 1, 1)).stays["exit"].tolist() == [8]
