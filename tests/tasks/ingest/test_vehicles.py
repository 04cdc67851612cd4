"""One fleet: its list of vehicles, and each tire on its own. The expected values are worked out by hand."""

import datetime

import pandas as pd
import pytest

import tirecast
from tirecast.tasks.ingest.ids import VehicleIds

CLASSES = "vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,4,0\ntrailer,0,0,2\n"
VEHICLES = """vehicle_id,vehicle_class,in_service,out_of_service,route
V-01,truck,2020-03-01,,hills
V-02,Truck,2023-01-10,2027-05-01,flat
V-03,trailer,2021-06-01,2023-07-01,flat
V-04,truck,2026-02-01,,Hills
"""
EVENTS = """tire_id,date,event,axle,odometer_km,vehicle_id,make,price,tread_mm
A,2023-01-10,fit,steer,0,v 2,Oak,400,15
A,2023-04-20,inspect,,30000,V-02,,,12
A,2023-07-29,retread,,60000,V-02,,,4
A,2023-09-07,fit,drive,300000,V-01,,180,18
B,2023-01-10,fit,drive,0,V-02,OAK,450,20
B,2023-07-29,remove,,60000,V-02,,,
C,2023-07-29,fit,steer,60000,V-02,Oak,410,15
C,2023-11-06,retread,,90000,V-02,,,
D,2023-03-01,fit,trailer,,V-03,Elm,300,
E,2023-09-07,fit,drive,300000,V-01,Elm,350,20
E,2023-12-16,inspect,,320000,V-01,,,17
"""
FLEET = {"registrations.csv": None, "vehicle_classes.csv": CLASSES, "vehicles.csv": VEHICLES, "tire_events.csv": EVENTS}
SETTINGS = '[follow_up]\nend = 2023-12-31\nfactors = ["make", "route"]\n'


@pytest.fixture(scope="module")
def fleet(read):
    return read(FLEET, SETTINGS)


def rows(frame, *columns):
    return frame[list(columns)].values.tolist()


def codes(inputs):
    return {alert.code: alert for alert in inputs.results.alerts}


def test_registrations_are_counted_from_the_list_with_its_plan(fleet):
    trucks = fleet.registrations.query("vehicle_class == 'truck'")
    assert trucks["year"].tolist() == list(range(2020, 2027))
    assert trucks["new_registrations"].tolist() == [1, 0, 0, 1, 0, 0, 1]
    assert fleet.registrations.query("vehicle_class == 'trailer'")["in_use"].tolist() == [1, 1, 0, 0, 0, 0]
    assert fleet.settings.forecast.first_year == 2024


def test_a_mounted_tire_has_its_wear_up_to_its_vehicles_last_reading(fleet):
    columns = ["tire_id", "vehicle_id", "retreads", "days", "km", "price", "factor_make"]
    assert rows(fleet.follow_up.mounted, *columns) == [
        ["A", "V-01", 1, 115, 20_000, 180, "Oak"],
        ["E", "V-01", 0, 115, 20_000, 350, "Elm"],
    ]
    assert fleet.follow_up.mounted["factor_route"].str.lower().tolist() == ["hills", "hills"]


def test_tires_off_the_road_are_in_store_or_at_the_plant(fleet):
    found = rows(fleet.follow_up.off_road, "tire_id", "place", "days", "km")
    assert found == [["B", "store", 200, 60_000], ["C", "plant", 0, 0]]


def test_a_tire_leaves_with_its_vehicle(fleet):
    assert rows(fleet.stays.query("tire_id == 'D'"), "exit", "factor_route") == [[122, "flat"]]
    assert "1 tire" in codes(fleet)["follow_up_exits_implied"].message


def test_a_depth_has_the_wear_of_its_own_tread(fleet):
    found = rows(fleet.follow_up.depths.query("tire_id == 'A'"), "retreads", "days", "km", "tread_mm")
    assert found == [[0, 0, 0, 15], [0, 100, 30_000, 12], [0, 200, 60_000, 4], [1, 0, 0, 18]]


def test_odometers_and_fits_are_the_vehicles_history(fleet):
    assert fleet.follow_up.odometers.query("vehicle_id == 'V-02'")["km"].tolist() == [0, 30_000, 60_000, 90_000]
    fits = fleet.follow_up.fits
    assert sorted(fits.query("channel == 'original'")["tire_id"]) == ["A", "B"]
    assert sorted(fits.query("channel == 'replacement'")["tire_id"]) == ["A", "C", "D", "E"]


def test_as_of_cuts_the_list_and_every_frame(fleet):
    cut = fleet.as_of(datetime.date(2023, 5, 1))
    assert cut.vehicles["vehicle_id"].tolist() == ["V-01", "V-02", "V-03"]
    assert cut.vehicles["out_of_service"].isna().all()
    assert rows(cut.follow_up.mounted, "tire_id", "days") == [["A", 111], ["B", 111], ["D", 61]]
    assert [len(getattr(cut.follow_up, name)) for name in ("off_road", "depths", "odometers", "fits")] == [0, 3, 2, 3]


def test_depths_in_32nds_and_prices_with_a_currency(read):
    text = "tire_id,date,event,axle,Tread Depth (32nds),Cost\n"
    text += "A,2023-01-01,fit,drive,16,$1200.50\nA,2023-06-01,inspect,,8/32,\n"
    follow_up = read({"tire_events.csv": text}).follow_up
    assert follow_up.depths["tread_mm"].tolist() == [12.7, 6.35]
    assert follow_up.mounted["price"].tolist() == [1200.5]


def test_records_without_dates_keep_their_make_and_price(read):
    text = "tire_id,axle,life_1,life_2,status,Brand,price\nA,drive,90000,70000,scrap,Oak,400\nB,drive,30000,,,Elm,\n"
    stays = read({"tire_events.csv": text}).stays.query("unit == 'km'").fillna({"price": 0})
    assert rows(stays, "exit", "factor_make", "price") == [[30_000, "Elm", 0], [90_000, "Oak", 400], [70_000, "Oak", 0]]


def test_events_alone_give_the_vehicles_and_their_classes(read):
    text = "tire_id,date,event,axle,vehicle_id\n"
    for vehicle, day, axles in [
        ("P", "2022-01-05", "ssdddd"),
        ("Q", "2023-02-01", "ssdddd"),
        ("R", "2022-03-01", "tt"),
    ]:
        text += "".join(f"{vehicle}{n},{day},fit,{axle},{vehicle}\n" for n, axle in enumerate(axles))
    inputs = read(
        {"registrations.csv": None, "vehicle_classes.csv": None, "tire_events.csv": text + "P0,2023-06-01,inspect,,P\n"}
    )
    assert inputs.vehicles["in_service"].astype(str).tolist() == ["2022-01-05", "2023-02-01", "2022-03-01"]
    found = inputs.vehicles.merge(inputs.vehicle_classes)
    assert rows(found, "steer_tires", "drive_tires", "trailer_tires") == [[2, 4, 0], [2, 4, 0], [0, 0, 2]]
    assert "3 vehicles" in codes(inputs)["vehicles_inferred"].message
    assert inputs.as_of(datetime.date(2022, 12, 31)).vehicles["vehicle_id"].tolist() == ["P", "R"]


def test_tires_on_vehicles_that_are_not_listed_get_an_alert(read):
    alert = codes(read(FLEET | {"tire_events.csv": EVENTS.replace("V-01", "W-77")}))["vehicles_unlisted"]
    assert (alert.severity, "'W-77'" in alert.message) == ("serious", True)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("V-09,tuck,2020-01-01,,", "no class 'tuck'"),
        ("V-09,truck,,,", "in_service is empty"),
        ("V-09,truck,2020-01-01,2019-01-01,", "is before in_service"),
        ("V-01,truck,2021-01-01,,", "has other values in vehicles.csv, line 2"),
    ],
)
def test_a_faulty_vehicle_is_refused_with_its_line(refusal, row, words):
    message = refusal(FLEET | {"vehicles.csv": VEHICLES + row})
    assert "vehicles.csv, line 6" in message
    assert words in message


def test_a_factor_that_no_table_has_is_refused(refusal):
    assert "'route'" in refusal(FLEET, 'follow_up.factors = ["rout"]')


def test_a_misnamed_registrations_file_does_not_make_a_fleet_of_a_market(refusal):
    files = {"registrations.csv": None, "registration.csv": "year\n", "tire_events.csv": EVENTS}
    assert "registration.csv was not read" in refusal(files)


def test_predict_takes_vehicles_as_a_frame():
    days = pd.date_range("2012-01-01", "2023-12-31", periods=60).normalize()
    vehicles = pd.DataFrame({"vehicle_id": range(60), "vehicle_class": "van", "in_service": days})
    classes = pd.DataFrame({"vehicle_class": ["van"], "steer_tires": 2, "drive_tires": 2, "trailer_tires": 0})
    run = tirecast.predict(vehicles=vehicles, vehicle_classes=classes, draws=0)
    assert run.manifest["first_year"] == 2024
    assert run.fleet.query("year == 2023")["in_use"].sum() == pytest.approx(60)


def test_an_id_matches_the_list_whatever_its_separators_but_not_another_number():
    ids = VehicleIds(["AB-012", "171-1"])
    assert [ids.find(text) for text in ("AB 12", "171/01", "17-11")] == ["AB-012", "171-1", "17-11"]
