"""Each format gives the values that were written, and what a cell shows."""

import datetime as dt
import io
import json
import zipfile
from decimal import Decimal
from functools import partial

import duckdb
import pandas as pd
import pytest
from odf import table as ods

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.reading.sources import open_source
from tirecast.tasks.settings.files import FileSettings

from . import writers
from .writers import FORMS, SHEETS, Share

CLASSES = ["vehicle_class", "steer_tires", "drive_tires", "trailer_tires"]
EVENTS = ["tire_id", "date", "event", "axle"]
FIRST, LAST = dt.date(2022, 3, 4), dt.date(2024, 3, 4)


@pytest.fixture
def cells(tmp_path):
    """The rows of a file, given as text or bytes or by a function that writes it."""

    def cells(content, **settings):
        file = tmp_path / "table"
        if callable(content):
            content(file)
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        grid = open_source(file, tmp_path, "table", FileSettings(**settings), tmp_path).choices[0][0]
        return [row for _, row in grid.filled()]

    return cells


def saved(table, form, rows):
    ending, write = FORMS[form]
    return {f"{table}.csv": None, table + ending: partial(write, rows=rows)}


def lives(ids):
    return [EVENTS, *([id, day, event, "drive"] for id in ids for day, event in [(FIRST, "fit"), (LAST, "scrap")])]


def tire_ids(inputs):
    with duckdb.connect(inputs.database, read_only=True) as database:
        return sorted(id for (id,) in database.sql("SELECT DISTINCT tire_id FROM tire_events").fetchall())


def codes(inputs):
    return {alert.code for alert in inputs.results.alerts}


@pytest.mark.parametrize("form", [form for form in FORMS if form != "Parquet parts"])
def test_every_format_gives_the_cells_that_were_written(cells, form):
    rows = [["id", "name", "day", "count"], ["007", "R&D <北>", FIRST, 1200], ["7", None, LAST, 2.5]]
    expected = [rows[0], ["007", "R&D <北>", "2022-03-04", "1200"], ["7", "", "2024-03-04", "2.5"]]
    assert cells(partial(FORMS[form][1], rows=rows))[-3:] == expected


@pytest.mark.parametrize("form", SHEETS)
def test_the_error_of_a_formula_is_not_an_empty_cell(refusal, form):
    message = refusal(saved("vehicle_classes", form, [CLASSES, ["truck", 2, "#REF!", 0], ["bus", 2, 4, 0]]))
    assert "drive_tires is '#REF!'" in message


def test_the_error_of_a_formula_is_no_region_tire_or_vehicle(read, refusal):
    rows = [["year", "region", "vehicle_class", "new"], [2025, "North", "bus", 5], [2025, "#VALUE!", "bus", 9]]
    assert "row 3: region is '#VALUE!'" in refusal(saved("registrations", "xlsx", rows))
    assert "tire_id is the error of a formula" in refusal(saved("tire_events", "csv", lives(["A1", "#BEZUG!"])))
    events = [[*row, "#REF!" if line else "vehicle_id"] for line, row in enumerate(lives(["A1", "A2"]))]
    assert "follow_up_cells_unread" in codes(read(saved("tire_events", "xlsx", events)))


def test_a_row_of_errors_under_years_is_no_footnote(refusal):
    rows = [["class", 2024, 2025], ["truck", 70, 80], ["bus", "#REF!", "#REF!"]]
    assert "'#REF!'" in refusal(saved("registrations", "xlsx", rows))


def test_outcomes_that_a_lookup_has_lost_get_a_serious_alert_until_the_settings_excuse_them(read):
    rows = [["tire_id", "axle", "date_on", "date_off", "outcome"]]
    rows += [[f"A{n}", "drive", FIRST, LAST, "scrap" if n % 3 else "#N/A"] for n in range(9)]
    alerts = read(files := saved("tire_events", "xlsx", rows)).results.alerts
    assert [alert.severity for alert in alerts if "outcome has '#N/A'" in alert.message] == ["serious"]
    assert "file_lookup_failed" not in codes(read(files, 'files.tire_events.values.outcome."#N/A" = ""'))


def test_a_formula_that_was_never_worked_out_is_not_an_empty_cell(refusal):
    assert "'=2*B2'" in refusal(saved("vehicle_classes", "xlsx", [CLASSES, ["truck", 2, "=2*B2", 0], ["bus", 2, 4, 0]]))


@pytest.mark.parametrize("form", SHEETS)
def test_a_percent_cell_is_scaled_once(cells, form):
    assert cells(partial(SHEETS[form][1], rows=[["a", "b"], [Share(0.07), Share(1.035)]]))[-1] == ["7%", "103.5%"]


def test_percent_cells_and_plain_ones_agree_under_a_header_in_percent(read):
    def literal_sign(sheet):
        sheet["B4"].number_format = '0" %"'

    rows = [["year", "index (%)"], [2023, Share(0.96875)], [2024, 102], [2025, 104]]
    inputs = read({"activity.xlsx": partial(writers.xlsx, rows=rows, change=literal_sign)})
    assert inputs.activity["index"].tolist() == [0.96875, 1.02, 1.04]


def test_shares_under_a_header_in_percent_get_an_alert(read):
    rows = [[*CLASSES, "km_decline (%)"], ["truck", 2, 4, 0, 0.05], ["bus", 2, 4, 0, None]]
    assert "file_percent_small" in codes(read(saved("vehicle_classes", "csv", rows)))


@pytest.mark.parametrize("corner", ["CM1048576", "XFD1048576", "XFD1"])
@pytest.mark.parametrize("value", ["checked", None])
def test_a_stray_or_formatted_cell_far_out_changes_nothing(read, corner, value):
    def stray(sheet):
        sheet[corner], sheet[corner].number_format = value, "0.00"

    rows = [CLASSES, ["truck", 2, 8, 0], ["bus", 2, 4, 0]]
    inputs = read({"vehicle_classes.csv": None, "vehicle_classes.xlsx": partial(writers.xlsx, rows=rows, change=stray)})
    assert inputs.vehicle_classes["drive_tires"].tolist() == [8, 4]


def test_repeated_cells_and_rows_of_an_open_document_are_spread_out(cells):
    def repeat(sheet):
        sheet.lastChild.firstChild.setAttribute("numbercolumnsrepeated", 2)
        sheet.lastChild.setAttribute("numberrowsrepeated", 2)
        sheet.addElement(blank := ods.TableRow(numberrowsrepeated=1_048_000))
        blank.addElement(ods.TableCell(numbercolumnsrepeated=16_384))

    assert cells(partial(writers.open_document, rows=[[4, 9]], change=repeat)) == 2 * [["4", "4", "9"]]


def test_a_page_gives_its_headings_and_all_its_tables_with_their_spans(cells):
    page = """<center><meta charset="windows-1250"><table><tr><td><h2>In thousands</h2>
        <table><tr><th rowspan=2>Region<th colspan=2>New<tr><th>bus<th>heavy<br>truck
        <tr><td rowspan=2>Łódź<td>12<sup>1</sup><td><b>30</b><tr><td>14<td>31</table>
        <table><tr><td>Żary<td><td>5</table></table>"""
    assert cells(page.encode("cp1250")) == [
        ["In thousands", "", ""],
        ["Region", "New", ""],
        ["", "bus", "heavy truck"],
        ["Łódź", "12[1]", "30"],
        ["Łódź", "14", "31"],
        ["Żary", "", "5"],
    ]


@pytest.mark.parametrize("form", ["XML as xls", "HTML as xls", "JSON", "JSON lines", "xls", "ods", "xlsx"])
def test_a_file_that_was_cut_short_is_refused(cells, form):
    def cut_short(file):
        FORMS[form][1](file, lives(range(90)))
        file.write_bytes(file.read_bytes()[: file.stat().st_size * 2 // 3 + 5])

    with pytest.raises(InputError, match=r"unfinished|cannot be opened"):
        cells(cut_short)


def test_a_page_loses_no_row_to_a_misplaced_tag(cells):
    assert cells("<table><tr><form><td>1</td><td>2</td></form></tr></table>") == [["1", "2"]]
    with pytest.raises(InputError, match="damaged"):
        cells(f"<table>{'<tr><td>1<td><div>2' * 4}</table>")


def test_a_workbook_with_a_faulty_style_is_still_read(cells):
    def write(file):
        writers.xlsx(whole := io.BytesIO(), [["a", "b"], [1, Share(0.5)]])
        with zipfile.ZipFile(whole) as old, zipfile.ZipFile(file, "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name).replace(b"gray125", b"Grey"))

    assert cells(write) == [["a", "b"], ["1", "0.5"]]


def test_xml_reads_no_other_file(cells, tmp_path):
    (other := tmp_path / "other.txt").write_text("private")
    book = "<Workbook><Worksheet><Table><Row><Cell><Data>a&x;</Data></Cell></Row></Table></Worksheet></Workbook>"
    found = cells(f'<?xml version="1.0"?><!DOCTYPE Workbook [<!ENTITY x SYSTEM "{other.as_uri()}">]>{book}')
    assert found == [["a&x;"]]


@pytest.mark.parametrize("orient", ["records", "columns", "index", "split", "table"])
def test_json_is_read_in_each_form_that_pandas_writes(read, orient):
    frame = pd.DataFrame(lives(["A1", "B2"])[1:], columns=EVENTS).astype({"date": "datetime64[ms]"})
    if orient != "table":
        frame["date"] = frame["date"].astype("int64")  # milliseconds, which is how it writes dates unless told
    stays = read({"tire_events.json": frame.to_json(orient=orient)}).stays
    assert stays[["exit", "n"]].values.tolist() == [[(LAST - FIRST).days, 2]]


def test_json_keeps_digits_and_spreads_nested_objects(cells):
    text = '[{"tire": {"id": 98765432109876543210123}, "km": 2.284}, {"km": NaN, "photos": ["a"]}]'
    assert cells(text) == [["tire.id", "km", "photos"], ["98765432109876543210123", "2.2840", ""], ["", "nan", "[…]"]]


def test_one_json_file_may_hold_several_tables(read):
    tables = {"activity": [{"year": 2025, "index": 0.9}], "sold": [{"year": 2025, "tires": 70}]}
    settings = """[files]
        activity.path = "all.json"
        tire_sales = { path = "all.json", sheet = "sold", constants = { product = "new", channel = "original" } }"""
    inputs = read({"all.json": json.dumps(tables)}, settings)
    assert (inputs.activity["index"].tolist(), inputs.tire_sales["tires"].tolist()) == ([0.9], [70])


def test_a_plain_table_is_read_before_json_of_the_same_name(read):
    inputs = read({"registrations.json": '[{"year": 2025, "vehicle_class": "bus", "new": 1}]'})
    assert inputs.registrations["new_registrations"].sum() == 110 and "file_not_read" in codes(inputs)


@pytest.mark.parametrize("form", ["Parquet of decimals", "JSON", "XML as xls", "HTML as xls"])
@pytest.mark.parametrize("first", [10**17, 10**30])
def test_long_ids_keep_every_digit(read, form, first):
    ids = [first + 1, first + 2]
    assert tire_ids(read(saved("tire_events", form, lives(ids)))) == list(map(str, ids))


@pytest.mark.parametrize("form", ["xlsx", "Parquet", "JSON"])
def test_long_ids_that_were_kept_as_floats_are_refused(refusal, form):
    assert "has rounded the tire_id" in refusal(saved("tire_events", form, lives([1e18 + 1, 1e18 + 2])))


def test_binary_ids_and_decimals_with_a_scale_stay_exact(cells):
    rows = [["a", "b"], [b"\xff\x01", Decimal("123456789012345678901234567890.00")], [b"\xfe\x01", Decimal("0.50")]]
    assert cells(partial(writers.parquet, rows=rows))[1:] == [
        ["ff01", "123456789012345678901234567890"],
        ["fe01", "0.5"],
    ]


@pytest.mark.parametrize("path", [None, "lake/sales", "lake/sales/**/*.parquet"])
def test_folders_of_parquet_parts_give_columns(read, path):
    def write(folder):
        rows = "('01', 2024, 5), ('01', 2025, 6), ('São Paulo/SP', 2024, 70), ('São Paulo/SP', 2025, 80)"
        query = f"SELECT *, 'bus' AS class FROM (VALUES {rows}) AS t(region, year, new)"
        duckdb.execute(f"COPY ({query}) TO '{folder}' (FORMAT parquet, PARTITION_BY (region, year))")

    files = {"registrations.csv": None, "lake/sales" if path else "registrations": write}
    found = read(files, path and f"files.registrations.path = '{path}'").registrations
    assert found.groupby("region")["new_registrations"].sum().to_dict() == {"01": 11, "São Paulo/SP": 150}


def test_parts_may_differ_in_columns_and_types_and_unfinished_ones_are_left_out(cells):
    def write(folder):
        (folder / "_temporary").mkdir(parents=True)
        writers.parquet(folder / "000000_0", [["id", "km"], [7, 1.5]])
        writers.parquet(folder / "000001_0", [["make", "id"], ["Acme", "07"]])
        writers.parquet(folder / "_temporary" / "2.parquet", [["id"], [9]])

    assert cells(write) == [["id", "km", "make"], ["7", "1.5", ""], ["07", "", "Acme"]]


def test_a_damaged_part_is_named_and_a_delta_table_is_refused(refusal):
    files = saved("tire_events", "Parquet parts", lives(["A1"]))
    assert "tire_events/late.parquet is a damaged" in refusal(files | {"tire_events/late.parquet": b""})
    assert "Delta" in refusal(files | {"tire_events/_delta_log/0.json": "{}"})


@pytest.mark.parametrize("form, rows", [("csv", [EVENTS]), ("Parquet", [EVENTS]), ("Parquet", [[]]), ("JSON", [[]])])
def test_an_empty_follow_up_is_accepted_in_any_format(read, form, rows):
    assert read(saved("tire_events", form, rows)).stays.empty


@pytest.mark.parametrize("table", ["registrations", "vehicles", "tire_events"])
def test_an_empty_table_is_refused_if_it_alone_gives_the_vehicles(refusal, table):
    assert f"{table}.json" in refusal({"registrations.csv": None, f"{table}.json": "[]"})


def test_an_empty_parquet_file_from_a_database_is_accepted(read):
    query = "SELECT 1::DECIMAL(20) AS tire_id, now() AS date, 'fit' AS event, NULL AS axle, 0.5::DOUBLE AS km LIMIT 0"
    assert read({"tire_events.parquet": lambda file: duckdb.execute(f"COPY ({query}) TO '{file}'")}).stays.empty


@pytest.mark.parametrize("form", ["gzipped tsv in UTF-16", "xlsx", "Parquet"])
def test_a_packed_first_cell_is_split_and_its_flags_are_dropped(read, form):
    rows = [
        ["unit,vehicle,geo\\time", "2025 ", "2024 ", "2023 "],
        ["NR,LOR,AA", "310 ip", ": @C", "290 "],
        ["NR,LOR,BB", "41 b", "42.125 e", ": z"],
    ]
    settings = """[files.registrations]
        measure = "new_registrations"
        columns = { region = "geo", vehicle_class = "vehicle" }
        values.vehicle_class = { LOR = "truck" }"""
    found = read(saved("registrations", form, rows), settings).registrations.dropna(subset="new_registrations")
    figures = found.set_index(["region", "year"])["new_registrations"].to_dict()
    assert figures == {("AA", 2023): 290, ("AA", 2025): 310, ("BB", 2024): 42.125, ("BB", 2025): 41}


def test_a_packed_cell_that_lacks_a_code_is_refused(cells):
    with pytest.raises(InputError, match="line 2: 'A,AA' should hold 3 codes"):
        cells("freq,unit,geo\\TIME_PERIOD\t2025\nA,AA\t5\n", separator="\t")


@pytest.mark.parametrize(
    "encoding, names",
    [
        ("cp1250", ["Příbram", "Děčín", "Třebíč"]),
        ("cp1250", ["Białystok", "Poznań", "Częstochowa"]),
        ("cp1254", ["Aydın", "Elazığ", "Kırşehir"]),
        ("cp1257", ["Kėdainiai", "Mažeikiai", "Plungė"]),
        ("cp1251", ["Київ", "Одеса", "Харків"]),
        ("koi8_r", ["Самара", "Казань", "Пермь"]),
        ("iso8859_2", ["Świdnica", "Elbląg", "Leśna"]),
        ("cp1253", ["Πάτρα", "Βόλος", "Λάρισα"]),
        ("cp850", ["Düsseldorf", "Göttingen", "Gießen"]),
        ("gb18030", ["浙江", "山东", "河南"]),
        ("cp1252", ["Besançon", "Nîmes", "Liège"]),
        ("cp1252", ["Maranhão", "Piauí", "Rondônia"]),
    ],
)
def test_names_in_another_code_page_are_read_right_with_an_alert(read, encoding, names):
    rows = "year,region,class,new\n" + "".join(f"2025,{name},bus,{7**at}\n" for at, name in enumerate(names))
    inputs = read({"registrations.csv": rows.encode(encoding)})
    assert sorted(inputs.registrations["region"]) == sorted(names)
    assert ("file_encoding_guessed" in codes(inputs)) == (encoding != "cp1252")


@pytest.mark.parametrize("separator, count", [(",", "5.037E+03"), (";", "5,037E+03"), (";", "5.037e3")])
def test_a_number_with_an_exponent_has_no_thousands_mark(read, separator, count):
    rows = f"year;class;new\n2025;bus;{count}\n".replace(";", separator)
    assert read({"registrations.csv": rows}).registrations["new_registrations"].tolist() == [5037]
