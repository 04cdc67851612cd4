"""Records in the words of a tire management system: units, depots, sizes and numbered wheels."""

import pytest

CLASSES = """vehicle_class,tire_group,steer_tires,drive_tires,trailer_tires
tractor,295/80R22.5,2,4,0
tipper,315/80R22.5,4,4,0
trailer,295/80R22.5,0,0,8
"""
VEHICLES = """Unit,Type,Depot,In-Service Date
U1,tractor,North,2024-01-01
U2,tipper,North,2024-01-01
U3,trailer,South,2024-01-01
"""
FLEET = {"registrations.csv": None, "vehicle_classes.csv": CLASSES, "vehicles.csv": VEHICLES}
WHEELS = [  # vehicle, axle number, side, twin, kind of axle
    ("U1", 1, "L", "", "steer"),
    ("U1", 2, "L", "O", "drive"),
    ("U2", 1, "R", "", "steer"),
    ("U2", 2, "R", "", "steer"),
    ("U2", 3, "R", "I", "drive"),
    ("U3", 1, "L", "O", "trailer"),
    ("U3", 2, "L", "O", "trailer"),
]
SIZES = {"U1": "295/80 R 22.5", "U2": "315/80R22.5", "U3": "295/80R22.5"}


def log(header="Wheel Position", code="{0}{1}{2}"):
    rows = [
        f"T{n},2024-01-01,Mount,{unit},{SIZES[unit]},{code.format(*wheel)}" for n, (unit, *wheel) in enumerate(WHEELS)
    ]
    return "\n".join([f"Serial Number,Date,Action,Unit,Size,{header}", *rows])


def axles(inputs):
    return inputs.follow_up.mounted.sort_values("tire_id")["axle"].tolist()


@pytest.mark.parametrize(
    "form",
    [
        ("Wheel Position", "{0}{1}{2}"),
        ("Pos", "{1}{0}-{2}"),
        ("Axle", "Axle {0} {1}{2}"),
        ("Axle,Position", "{0},{1}{2}"),
    ],
)
def test_a_numbered_wheel_is_on_the_axle_that_its_vehicles_class_has_there(read, form):
    inputs = read(FLEET | {"tire_events.csv": log(*form)})
    assert axles(inputs) == [wheel[-1] for wheel in WHEELS]
    assert inputs.follow_up.mounted["tire_group"].value_counts().to_dict() == {"295/80R22.5": 4, "315/80R22.5": 3}
    assert inputs.vehicles["region"].tolist() == ["North", "North", "South"]


def test_without_classes_the_wheels_tell_the_axles_and_a_note_says_so(read):
    inputs = read({"registrations.csv": None, "vehicle_classes.csv": None, "tire_events.csv": log()})
    assert axles(inputs) == [wheel[-1] for wheel in WHEELS]
    assert "follow_up_axles_inferred" in {alert.code for alert in inputs.results.alerts}


def test_a_lone_wheel_of_an_unlisted_vehicle_is_what_it_is_on_the_others(read):
    inputs = read(FLEET | {"tire_events.csv": log() + "\nT9,2024-01-01,Mount,OLD1,315/80R22.5,1R"})
    assert axles(inputs)[-1] == "steer" and inputs.follow_up.rejected.empty


def test_a_markets_only_group_is_not_split_by_a_column_of_sizes(read):
    text = "tire_id,date,event,axle,Size\nA,2024-01-01,fit,drive,11R22.5\nA,2024-06-01,scrap,,11R22.5"
    assert read({"tire_events.csv": text}).stays["tire_group"].tolist() == ["default"]


def test_a_column_unit_that_holds_miles_is_no_vehicle(read):
    text = "tire_id,date,event,axle,odometer,Unit\nA,2024-01-01,fit,drive,1000,mi\nA,2024-06-01,scrap,,11000,mi"
    stays = read({"tire_events.csv": text}).stays
    assert stays.loc[stays["unit"] == "km", "exit"].tolist() == pytest.approx([16093], abs=1)
