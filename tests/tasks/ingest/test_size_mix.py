import datetime

import pandas as pd
import pytest

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.common.words import name_key, names_a_size
from tirecast.tasks.ingest import ingest

CLASSES = "vehicle_class,steer_tires,drive_tires,trailer_tires\ntractor,2,4,0\ntrailer,0,0,6\n"
REGISTRATIONS = "year,vehicle_class,new_registrations\n" + "".join(
    f"{year},{name},100\n" for year in range(2010, 2026) for name in ("tractor", "trailer")
)
HEADER = "vehicle_class,tire_group,share,axle,from_year\n"


@pytest.fixture
def read(tmp_path):
    def read(mix, settings="", header=HEADER, **tables):
        (folder := tmp_path / "input").mkdir(exist_ok=True)
        (folder / "tirecast.toml").write_text(settings)
        given = {"vehicle_classes": CLASSES, "registrations": REGISTRATIONS, "size_mix": header + mix} | tables
        for name, text in given.items():
            if text:
                (folder / f"{name}.csv").write_text(text)
        return ingest(folder, tmp_path)

    return read


def mixes(inputs, name="tractor"):
    rows = inputs.fitments.query("vehicle_class == @name")
    return {(row.axle, row.from_year, row.tire_group): pytest.approx(row.share) for row in rows.itertuples()}


@pytest.mark.parametrize(
    "spellings",
    [
        ["315/80R22.5", "315/80 R 22.5", "315/80R22,5", "315/80-22.5", "315 80 R22.5", "31580R225", "315/80/R22.5"],
        ["11R22.5", "11 R 22,5", "11.00R22.5", "11r225"],
        ["10.00R20", "10,00 R 20", "10R20"],
        ["315/70R22.5 drive", "315/70 R 22,5 Drive"],
    ],
)
def test_spellings_of_one_size_match(spellings):
    assert len(set(map(name_key, spellings))) == 1
    assert all(map(names_a_size, spellings))


def test_other_sizes_and_names_stay_apart():
    names = ["315/80R22.5", "315/70R22.5", "315/80R22", "10.00R20", "10.00-20", "11R22.5", "1.1R22.5", "3158022.5"]
    assert len(set(map(name_key, names))) == len(names)
    assert not any(map(names_a_size, ["heavy", "class 8", "default", "3.5-7.5 t", "2022", "trailer 20"]))


def test_a_size_has_one_spelling_in_every_table_and_in_the_settings(read):
    inputs = read(
        "tractor,315/80R22.5,1\n",
        '[tires."315/80 r 22,5"]\nmax_retreads = 2\n',
        tire_sales='year,product,channel,tire_group,tires\n2024,new,replacement,"315/80R22,5",900\n',
        tire_events="tire_id,date,event,axle,tire_group\n"
        "a,2020-01-01,fit,drive,315/80 R 22.5\na,2022-01-01,scrap,drive,315/80 R 22.5\n",
    )
    assert {*inputs.settings.tires, *inputs.tire_sales["tire_group"], *inputs.stays["tire_group"]} == {"315/80R22.5"}


def test_rows_for_one_axle_take_over_from_those_for_all(read):
    inputs = read("tractor,A,1,,\ntractor,B,0.4,front,2020\ntractor,A,0.6,steer,2020\ntractor,C,1,,2022\n")
    steer = {("steer", 0, "A"): 1, ("steer", 2020, "B"): 0.4, ("steer", 2020, "A"): 0.6}
    assert mixes(inputs) == steer | {("drive", 0, "A"): 1, ("drive", 2022, "C"): 1}
    assert mixes(inputs, "trailer") == {("trailer", 0, "default"): 1}
    assert not [alert for alert in inputs.results.alerts if alert.subject == "size_mix"]


def test_a_depot_has_the_sizes_of_the_last_vehicles_before_the_forecast(read):
    wheels = read("tractor,A,1,,\ntractor,A,0.25,,2025\ntractor,B,0.75,,2025\ntractor,C,1,,2026\n").wheels
    assert wheels.groupby("tire_group")["tires"].sum().to_dict() == {"A": 1.5, "B": 4.5, "default": 6}


def test_what_the_table_leaves_open_is_said(read):
    inputs = read("tractor,A,1,steer,2020\n")
    assert mixes(inputs) == {("steer", 0, "A"): 1, ("drive", 0, "default"): 1}
    assert {"size_mix_begins_late", "size_mix_axle_left_out"} <= {alert.code for alert in inputs.results.alerts}


@pytest.mark.parametrize("shares", [("0.333",) * 3, ("33",) * 3, ("33.3%",) * 3])
def test_shares_may_be_rounded_and_in_percent(read, shares):
    inputs = read("".join(f"trailer,{size},{share}\n" for size, share in zip("ABC", shares, strict=True)))
    assert mixes(inputs, "trailer") == {("trailer", 0, size): 1 / 3 for size in "ABC"}


def test_as_of_drops_later_mixes_but_keeps_the_earliest(read):
    inputs = read("tractor,A,1,,\ntractor,B,1,steer,2021\ntractor,C,1,,2020\ntrailer,D,1,,2023\ntrailer,E,1,,2024\n")
    then = inputs.as_of(datetime.date(2020, 6, 30))
    assert set(then.fitments["tire_group"]) == {"A", "C", "D"}


def test_sizes_take_what_is_stated_for_the_group_that_they_split(read):
    settings = "[tires.default]\nmax_retreads = 2\ndrive.next.retreading = 0.5\nsteer.next.retreading = 0.4\n"
    tires = read("tractor,A,0.5\ntractor,B,0.5\n", settings + "[tires.B]\ndrive.next.retreading = 0.1\n").settings.tires
    assert tires["A"] == tires["default"]
    assert (tires["B"].max_retreads, tires["B"].steer, tires["B"].drive.next) == (
        2,
        tires["A"].steer,
        {"retreading": [0.1]},
    )


@pytest.mark.parametrize(
    ("mix", "message"),
    [
        ("tractor,A,0.5\ntractor,B,0.4\n", "line 2: the shares of 'tractor' add up to 90%"),
        ("tractor,A,1\ntractor,B,0.3,steer,2020\n", "line 3: .* on steer axles from 2020 add up to 30%"),
        ("tracter,A,1\n", "line 2: vehicle_classes has no class 'tracter'. Did you mean 'tractor'"),
        ("tractor,A,1,trailer\n", "'tractor' has no trailer tires"),
        ("tractor,A,1,middle\n", "axle is 'middle'"),
        ("tractor,A,1,,soon\n", "from_year is 'soon'"),
        ("tractor,A,1.2\ntractor,B,-0.2\n", "share is '1.2'"),
        ("tractor,A,\n", "share is ''"),
        ("tractor,,1\n", "tire_group is empty"),
        ("tractor,11R22.5,0.6\ntractor,11 R 22.5,0.4\n", "line 3: .* has another share in size_mix.csv, line 2"),
    ],
)
def test_a_faulty_mix_is_refused(read, mix, message):
    with pytest.raises(InputError, match=message):
        read(mix)


def test_a_class_with_several_rows_is_pointed_to_size_mix(read):
    classes = "vehicle_class,tire_group,steer_tires,drive_tires,trailer_tires\ntractor,A,2,0,0\ntractor,B,0,4,0\n"
    with pytest.raises(InputError, match=r"line 3: .* in the table size_mix"):
        read("", header="", vehicle_classes=classes)


def test_several_sizes_in_one_cell_are_pointed_to_size_mix(read):
    classes = "vehicle_class,tire_group,steer_tires,drive_tires,trailer_tires\n"
    inputs = read(
        "", header="", vehicle_classes=classes + "tractor,315/80R22.5; 11R22.5,2,4,0\ntrailer,11R22.5,0,0,6\n"
    )
    assert [alert.subject for alert in inputs.results.alerts if alert.code == "fleet_sizes_together"] == ["tractor"]


def test_a_frame_is_read_like_a_file(read, tmp_path):
    from_file = read("tractor,A,1,,\ntractor,B,1,steer,2020\n").size_mix
    columns = {"vehicle_class": "tractor", "tire_group": ["A", "B"], "share": 1.0, "axle": [None, "steer"]}
    frame = pd.DataFrame(columns | {"from_year": [None, 2020]})
    pd.testing.assert_frame_equal(ingest(tmp_path / "input", tmp_path, {"size_mix": frame}).size_mix, from_file)
