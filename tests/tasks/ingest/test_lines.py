"""Rows that are parts of one figure, and columns that give a unit or have no header."""

import pytest

INVOICES = "Invoice no,date,product,channel,tires\n"
DAYS = ["2025-01-02", "2025-01-30", "2025-02-03", "2025-02-27"]
FIXED = "[files.tire_sales]\nconstants = { product = 'new', channel = 'replacement' }\n"


def sold(inputs):
    return inputs.sales_periods["tires"].tolist()


def said(inputs):
    return {alert.code for alert in inputs.results.alerts}


def invoices(days, start=0):
    return "".join(f"A{start + n},{day},new,replacement,100\n" for n, day in enumerate(sorted(3 * days)))


def test_three_invoices_of_one_size_on_one_day_all_count_net_of_credit_notes(read):
    credits = "C1,2025-01-30,new,replacement,-40\nC2,2025-02-10,new,replacement,(25)\n"
    inputs = read({"tire_sales.csv": INVOICES + invoices(DAYS) + credits})
    assert sold(inputs) == [560, 575] and not said(inputs)
    assert inputs.results.tables["input_files"]["rows_used"].iloc[-1] == 14


def test_an_invoice_in_two_exports_counts_once_and_those_of_two_branches_both_count(read):
    settings, first = "files.tire_sales.path = 's/*.csv'", INVOICES + invoices(DAYS)
    overlapping = read({"s/1.csv": first, "s/2.csv": INVOICES + invoices(DAYS[2:], 6)}, settings)
    assert sold(overlapping) == [600, 600] and said(overlapping) == {"file_rows_repeated"}
    assert sold(read({"s/1.csv": first, "s/2.csv": INVOICES + invoices(DAYS[2:], 50)}, settings)) == [600, 1200]


def test_invoices_without_a_number_count_unless_every_one_is_a_copy(read):
    rows = "date,tires\n" + "".join(f"{day},100\n{day},100\n" for day in DAYS)
    assert sold(read({"tire_sales.csv": rows + "2025-02-03,7\n"}, FIXED)) == [400, 407]
    copies = read({"tire_sales.csv": rows}, FIXED)
    assert sold(copies) == [200, 200] and said(copies) == {"file_rows_repeated"}


def test_sales_by_customer_are_added_up_and_versions_of_a_figure_are_not(read, refusal):
    rows = "month,kind,tires\n2025-01,{0},300\n2025-01,{1},300\n2025-02,{0},310\n2025-02,{1},200\n"
    inputs = read({"tire_sales.csv": rows.format("Acme", "Zenith")}, FIXED)
    assert sold(inputs) == [600, 510] and said(inputs) == {"file_rows_added"}
    assert "Keep one" in refusal({"tire_sales.csv": rows.format("Actual", "Budget")}, FIXED)


def test_one_corrected_year_is_not_added_to_itself_and_one_credit_note_is_taken_off(read, refusal):
    rows = "year,remark,tires\n" + "".join(f"{year},,900\n" for year in range(2020, 2026))
    assert "Keep one" in refusal({"tire_sales.csv": rows + "2024,corrected,910\n"}, FIXED)
    assert sold(read({"tire_sales.csv": rows + "2025,recall,-30\n"}, FIXED))[-1] == 870


def test_registrations_listed_one_vehicle_to_a_row_are_counted(read):
    rows = "".join(f"V{number},{2024 + number % 2},bus,1\n" for number in range(9))
    inputs = read({"registrations.csv": "VIN,year,class,new\n" + rows})
    assert inputs.registrations["new_registrations"].tolist() == [5, 4]


@pytest.mark.parametrize(
    "label, thousands, ones",
    [("Unit", "THS", "NR"), ("UNIT_MULT", "3", "0"), ("Scale", "'000", "1"), ("", "in thousands", "Number")],
)
def test_a_column_gives_each_rows_unit(read, label, thousands, ones):
    rows = f"year,{label},tires\n2023,{thousands},71.25\n2024,{ones},70400\n2025,{thousands},72\n"
    assert sold(read({"tire_sales.csv": rows}, FIXED)) == [71250, 70400, 72000]


def test_an_unknown_unit_beside_thousands_is_reported(read):
    rows = "year,unit,tires\n2024,dozens,70\n2025,thousands,72\n"
    assert "file_unit_unknown" in said(read({"tire_sales.csv": rows}, FIXED))


def test_a_remark_a_price_or_a_number_is_no_unit(read):
    rows = "year,remark,Unit price,Unit no,tires\n2024,thousands returned,1000,1000,700\n2025,,1000,1001,720\n"
    assert sold(read({"tire_sales.csv": rows}, FIXED)) == [700, 720]


def test_drivers_and_activity_take_their_units_from_a_column(read):
    drivers = "driver,year,value,unit\nfreight,2024,900,thousand tonnes\nfreight,2025,1.1,million tonnes\n"
    inputs = read({"drivers.csv": drivers, "activity.csv": "year,index,unit\n2025,8,%\n"})
    assert inputs.drivers["value"].tolist() == [900_000, 1_100_000] and inputs.activity["index"].tolist() == [0.08]


def test_a_first_column_needs_no_header(read):
    files = {
        "registrations.csv": ",2024,2025\nNorth,50,60\nAbroad,7,x\nSouth,20,30\n",
        "tire_sales.csv": ",2024,2025\nNorth,900,950\nSouth,300,320\n",
        "drivers.csv": ",2024,2025\nfreight,101,103\n",
    }
    picked = "[files.registrations]\nrows.region = '!Abroad'\nconstants.vehicle_class = 'bus'\n"
    inputs = read(files, picked + FIXED)
    assert inputs.registrations.groupby("region")["new_registrations"].sum().to_dict() == {"North": 110, "South": 50}
    assert inputs.tire_sales.groupby("region")["tires"].sum().to_dict() == {"North": 1850, "South": 620}
    assert inputs.drivers[["driver", "value"]].values.tolist() == [["freight", 101], ["freight", 103]]


@pytest.mark.parametrize("sign, alerts", [("", {"file_credits_taken_off"}), ("-", set())])
def test_rows_that_are_called_credit_notes_are_taken_off_whatever_their_sign(read, sign, alerts):
    rows = "Beleg,Belegart,Zahlung,month,tires\n1,Rechnung,Credit,2025-01,300\n2,Rechnung,Cash,2025-01,200\n"
    inputs = read({"tire_sales.csv": rows + f"3,Gutschrift,Cash,2025-01,{sign}40\n"}, FIXED)
    assert sold(inputs) == [460] and said(inputs) == alerts


def test_numbered_sales_from_two_sources_are_added_up_and_two_sources_of_one_figure_are_not(read, refusal):
    rows = "ref,source,month,tires\n71,web,2025-01,300\n72,shop,2025-01,200\n"
    assert "Keep one" in refusal({"tire_sales.csv": rows}, FIXED)
    inputs = read({"tire_sales.csv": rows + "73,web,2025-01,300\n"}, FIXED)
    assert sold(inputs) == [800] and said(inputs) == {"file_rows_added"}


@pytest.mark.parametrize("header, unit", [("Unidad", "Miles"), ("Jednostka", "tys. szt."), ("Unità", "Migliaia")])
def test_a_column_may_say_thousands_in_another_language(read, header, unit):
    inputs = read({"registrations.csv": f"year,class,new,{header}\n2025,truck,4.5,{unit}\n"})
    assert inputs.registrations["new_registrations"].tolist() == [4500]


def test_sales_in_a_unit_that_is_no_count_are_reported(read):
    assert said(read({"tire_sales.csv": "month,tires,UoM\n2025-01,300,tonnes\n"}, FIXED)) == {"file_unit_unknown"}
    assert not said(read({"tire_sales.csv": "month,tires,UoM\n2025-01,300,PC\n"}, FIXED))


def test_overrides_and_classes_take_their_units_from_a_column(read):
    overrides = "year,product,channel,tires,unit,reason\n2026,new,oe,1.5,thousands,a\n2027,new,oe,900,tires,b\n"
    classes = "class,steer,drive,trailer,annual distance,unit\ntruck,2,4,0,50000,miles\nbus,2,4,0,25000,mi\n"
    inputs = read({"overrides.csv": overrides, "vehicle_classes.csv": classes})
    assert inputs.overrides["tires"].tolist() == [1500, 900]
    assert inputs.vehicle_classes["annual_km"].tolist() == pytest.approx([80_467.2, 40_233.6])


def test_odometers_in_two_units_are_refused_with_a_setting_that_reads_them(read, refusal):
    rows = "".join(
        f"{tire},2023-01-01,fit,drive,1000,{unit}\n{tire},2024-01-01,scrap,,51000,{unit}\n"
        for tire, unit in (("A", "KM"), ("B", "Miles"))
    )
    files = {"tire_events.csv": "tire_id,date,event,axle,odometer,Meter UOM\n" + rows}
    assert 'rows."Meter UOM" = "km"' in refusal(files)
    twice = "".join(f'[[files.tire_events]]\nrows."Meter UOM" = "{unit}"\n' for unit in ("km", "miles"))
    assert sorted(read(files, twice).stays.query("unit == 'km'")["exit"]) == pytest.approx([50_000, 80_467], abs=1)


def test_the_names_of_classes_sizes_vehicles_and_tires_need_no_header_if_no_other_column_could_hold_them(read, refusal):
    files = {
        "registrations.csv": None,
        "vehicle_classes.csv": ",steer_tires,drive_tires,trailer_tires\ntruck,2,4,0\n",
        "vehicles.csv": ",vehicle_class,in_service\nV1,truck,2022-05-01\n",
        "tire_events.csv": ",date,event,axle\nA7,2023-01-01,fit,drive\nA7,2023-01-31,scrap,drive\n",
    }
    inputs = read(files)
    assert (inputs.vehicles["vehicle_id"].tolist(), inputs.stays["exit"].tolist()) == (["V1"], [30])
    assert read({"size_mix.csv": ",tire_group,share\nbus,wide,1\n"}).size_mix["vehicle_class"].tolist() == ["bus"]
    numbered = ",Klasse,steer_tires,drive_tires,trailer_tires\n0,lorry,2,4,0\n"
    assert "line 1: no column for vehicle_class" in refusal({"vehicle_classes.csv": numbered})
