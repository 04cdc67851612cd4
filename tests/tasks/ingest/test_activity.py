import datetime

import duckdb
import pytest

FLEET = {
    "registrations.csv": None,
    "vehicles.csv": "vehicle_id,class,in_service,depot\nAB-012,truck,2020-01-01,North\n7,bus,2020-01-01,South\n",
}
COLUMNS = ["year", "month", "months", "region", "vehicle_class", "vehicle_id", "index"]


def rows(inputs):
    return inputs.activity[COLUMNS].astype(object).fillna("").to_numpy().tolist()


@pytest.mark.parametrize("header", ["region,vehicle_id", "Depot,Unit", "Branch,Vehicle"])
def test_months_and_vehicles_are_kept_as_given(read, header):
    text = f"year,month,{header},index\n2025,11,North,,1.2\n2025,12,North,ab 12,0\n2026,Q1,,7,0.5\n2027,,,,1.1\n"
    inputs = read(FLEET | {"activity.csv": text})
    expected = [
        [2025, 11, 1, "North", "", "", 1.2],
        [2025, 12, 1, "", "", "AB-012", 0],
        [2026, 1, 3, "", "", "7", 0.5],
        [2027, 1, 12, "", "", "", 1.1],
    ]
    assert rows(inputs) == expected and not inputs.yearly["activity"].alerts
    assert rows(inputs.as_of(datetime.date(2026, 2, 28))) == expected[:2]
    with duckdb.connect(inputs.database, read_only=True) as stored:
        found = stored.execute("SELECT month, vehicle_id FROM activity ORDER BY year, month").fetchall()
    assert found == [(11, None), (12, "AB-012"), (1, "7"), (None, None)]


def test_a_vehicle_may_stand_still_or_drive_little_in_any_month(read):
    index = [0, 0, 0, 1, 1, 1, 1, 0.1, 1, 1, 0, 0]
    text = "year,month,vehicle_id,index\n" + "".join(f"2020,{n},7,{x}\n" for n, x in enumerate(index, 1))
    inputs = read(FLEET | {"activity.csv": text})
    assert inputs.activity["index"].tolist() == index and not inputs.yearly["activity"].alerts


def test_a_month_may_have_an_exponent(read):
    assert read({"activity.csv": "year,month,index\n2026,1.1E+01,0.5\n"}).activity["month"].tolist() == [11]


def test_an_unknown_depot_is_said_to_be_missing_from_vehicles(refusal):
    assert "'East' is not in vehicles" in refusal(FLEET | {"activity.csv": "year,depot,index\n2026,East,0.5\n"})


def test_a_years_index_holds_in_the_months_that_have_none(read):
    inputs = read({"activity.csv": "year,month,index\n2026,,1.1\n2026,8,0.5\n"})
    assert inputs.activity.set_index("month")["index"].to_dict() == dict.fromkeys(range(1, 13), 1.1) | {8: 0.5}


@pytest.mark.parametrize(("header", "cell", "names"), [("Vehicle", "bus", ["bus", ""]), ("Unit", "index", ["", ""])])
def test_a_column_of_classes_or_units_names_no_vehicle(read, header, cell, names):
    assert rows(read(FLEET | {"activity.csv": f"year,{header},index\n2026,{cell},0.9\n"})) == [
        [2026, 1, 12, "", *names, 0.9]
    ]


@pytest.mark.parametrize(("files", "cause"), [({}, "this run is of a market"), (FLEET, "'AB-013' is not in vehicles")])
def test_a_vehicle_that_is_not_listed_is_refused(refusal, files, cause):
    message = refusal(files | {"activity.csv": "year,vehicle_id,index\n2026,AB-013,0\n"})
    assert "activity.csv, line 2" in message and cause in message
