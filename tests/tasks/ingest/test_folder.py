"""A whole folder: the other small tables, and the settings held against them."""

import pickle

import duckdb
import pytest

CLASSES = "vehicle_class,steer_tires,drive_tires,trailer_tires"


def rows(frame):
    return frame.astype(object).where(frame.notna(), None).values.tolist()


def test_classes_take_synonyms_miles_percentages_and_decimal_commas(read):
    text = (
        "Fleet\n"
        "Vehicle type;Tyre group;Steer;Drive;Trailer;Annual miles;Decline (%)\n"
        "Truck;Big;2;5,5;-;100.000;8\n"
        "Bus;big ;2;4;0;;\n"
        "Total;;4;9,5;0;;\n"
        "Note: ours"
    )
    inputs = read({"vehicle_classes.csv": text}, "tires.BIG.max_retreads = 2\nworkshop.vehicles.trucks = 5")
    assert rows(inputs.vehicle_classes) == [
        ["Truck", "big", 2, 5.5, 0, None, None, 160934.4, 0.08],
        ["Bus", "big", 2, 4, 0, None, None, None, None],
    ]
    assert list(inputs.settings.tires) == ["big"] and inputs.settings.workshop.vehicles == {"Truck": 5}


def test_a_sales_total_is_kept_only_where_its_parts_are_not_given(read):
    text = (
        "year,product,channel,tires\n"
        "2023,new,OE,5\n"
        "2023,new,aftermarket,20\n"
        "2023,new,Total,25\n"
        "2024,All,All,36\n"
        "2024,New,total,27\n"
        "2024,recap,,9"
    )
    assert sorted(rows(read({"tire_sales.csv": text}).tire_sales), key=lambda row: row[-1]) == [
        [2023, None, None, "new", "original", 5],
        [2024, None, None, "retread", "replacement", 9],
        [2023, None, None, "new", "replacement", 20],
        [2024, None, None, "new", None, 27],
    ]


def test_sales_may_run_across_in_millions(read):
    text = "Shipments in millions\nYear,New OE,New replacement,Retread\n2024,5.4,19.2,14.3"
    sales = read({"tire_sales.csv": text}).tire_sales
    assert rows(sales[["product", "channel", "tires"]]) == [
        ["new", "original", 5.4e6],
        ["new", "replacement", 19.2e6],
        ["retread", "replacement", 14.3e6],
    ]


def test_an_activity_index_on_base_100_is_averaged_over_its_quarters(read):
    inputs = read({"activity.csv": "period,index\n2020 Q1,100\n2020 Q2,70\n2020 Q3,90\n2020 Q4,100"})
    assert rows(inputs.yearly["activity"].frame) == [[2020, None, None, None, 0.9]]
    assert any("100 as normal" in warning for warning in inputs.results.warnings)


def test_a_misspelt_file_or_column_is_not_ignored_in_silence(read):
    inputs = read(
        {"tire_event.csv": "x", "vehicle_classes.csv": f"{CLASSES},mean_life_yeras\ntruck,2,4,0,9\nbus,2,4,0,9"}
    )
    said = " ".join(inputs.results.warnings)
    assert "tire_event.csv was not read" in said and "'mean_life_yeras' is ignored" in said


def test_every_problem_is_listed_at_once(refusal):
    files = {
        "registrations.csv": "year,vehicle_class,new_registrations\n2024,van,1\n2024,truck,-1",
        "tire_sales.csv": "year,product,channel,tires\n2024,used,replacement,1",
        "activity.csv": "year\n2024",
        "tire_events.csv": "tire_id,date,event,axle\nA,03/04/2024,fit,drive",
    }
    message = refusal(files, "tires.defualt.max_retreads = 1\nworkshop.vehicles.lorry = 3")
    words = [
        "'van'",
        "negative",
        "'used'",
        "no column for index",
        "day_first",
        "Did you mean 'default'?",
        "no class 'lorry'",
    ]
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    "files, settings, words",
    [
        ({"vehicle_classes.csv": f"{CLASSES}\ntruck,2,-4,0"}, None, "line 2: drive_tires is '-4', outside 0 to 200"),
        ({"vehicle_classes.csv": f"{CLASSES}\ntruck,2,n/a,0"}, None, "line 2: drive_tires is 'n/a'"),
        ({"vehicle_classes.csv": f"{CLASSES},km_decline\ntruck,2,4,0,8"}, None, "such as 0.05 or 5%"),
        ({"vehicle_classes.csv": f"{CLASSES},mileage\ntruck,2,4,0,80000"}, None, "miles or in kilometres"),
        ({"vehicle_classes.csv": f"{CLASSES}\ntruck,2,4,0\nTruck,2,8,0"}, None, "line 3: 'Truck' has other values"),
        (
            {"tire_sales.csv": "year,region,product,channel,tires\n2024,Mars,new,oe,1"},
            None,
            "'Mars' is not in registrations",
        ),
        ({"tire_sales.csv": "year,product,channel,tires\n2024,retread,original,1"}, None, "channel original"),
        ({"activity.csv": "year,vehicle_class,index\n2024,van,1"}, None, "'van' is not in vehicle_classes"),
        ({"registrations.tsv": "year"}, None, "could each be the table registrations"),
        ({}, 'files.activity.path = "registration.csv"', "Did you mean 'registrations.csv'?"),
        ({}, 'files.registrations.columns.yaer = "Y"', "Did you mean 'year'?"),
        ({}, 'files.registrations.columns.Ano = "year"', 'Write year = "Ano"'),
        ({}, 'files.registrations.columns.region = "Zone"', "no column for 'Zone'"),
        ({}, 'files.tire_events.values.event.On = "fti"', "'fti' is no event"),
        ({}, 'files.registrations.units.in_use = "miles"', "'miles' does not suit it"),
    ],
)
def test_bad_input_is_refused_with_its_cause(refusal, files, settings, words):
    assert words in refusal(files, settings)


def test_names_from_files_stay_text_in_the_database(read):
    name = "x'); DROP TABLE stays; --"
    files = {
        "vehicle_classes.csv": f"{CLASSES},tire_group\ntruck,2,4,0,{name}\nbus,2,4,0,{name}",
        "it's [1].csv": (
            f"tire_id,date,event,axle,tire_group\n{name}1,2024-01-01,fit,drive,{name}\n{name}1,2024-01-11,scrap,,"
        ),
    }
    inputs = pickle.loads(pickle.dumps(read(files, 'files.tire_events.path = "it\'s [1].csv"')))
    with duckdb.connect(inputs.database, read_only=True) as connection:
        assert connection.table("stays").fetchall()[0][:8] == (name, "drive", 0, "days", 0, 10, "disposed", 1)
        assert connection.table("registrations").fetchall() == [
            (2025, "all", "bus", 10, None),
            (2025, "all", "truck", 100, None),
        ]
