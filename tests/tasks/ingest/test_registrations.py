"""Registrations in the layouts that statistical offices and planners use."""

import re

import openpyxl
import pandas as pd
import pytest

TRUE = {(2022, "truck"): 2284, (2023, "truck"): 1846, (2024, "truck"): 2010}
TRUE |= {(2022, "bus"): 310, (2023, "bus"): 295, (2024, "bus"): 402}
HEADER = "year,vehicle_class,new_registrations\n"
LONG = "".join(f"{year},{name},{count}\n" for (year, name), count in sorted(TRUE.items()))


def counts(inputs, column="new_registrations"):
    return inputs.registrations.dropna(subset=column).groupby(["year", "vehicle_class"])[column].sum().to_dict()


def told(inputs, *words):
    return any(all(word in warning for word in words) for warning in inputs.results.warnings)


def months(year, name, values):
    return "".join(f"{year}-{month:02},{name},{value}\n" for month, value in enumerate(values, start=1))


LAYOUTS = {
    "years across": (
        "New vehicles\n\n"
        "Class;2024 [p];2023;2022\n"
        "Truck;2.010;1.846;2.284\n"
        "BUS ;402;295;310\n"
        "Razem;2.412;2.141;2.594\n"
        "Source: us, 2025"
    ),
    "years across, no corner": (
        "First registrations\n,2022,2023,2024,Total\ntruck,2284,1846,2010,6140\nbus,310,295,402,1007"
    ),
    "classes across": (
        "New registrations\n"
        "Year,Trucks,Buses,Yhteensä\n"
        "2022,2284,310,2594\n"
        "2023,1846,295,2141\n"
        "2024,2010,402,2412\n"
        "Total,6140,1007,7147"
    ),
    "class over measure": (
        "Year,truck,,bus,\n"
        ",new,in use,new,in use\n"
        "2022,2284,9000,310,900\n"
        "2023,1846,9100,295,910\n"
        "2024,2010,9200,402,920"
    ),
    "measure over class": (
        ",In use,,New registrations,\n"
        "Year,truck,bus,truck,bus\n"
        "2022,9000,900,2284,310\n"
        "2023,9100,910,1846,295\n"
        "2024,9200,920,2010,402"
    ),
    "measure over years": (
        ",New registrations,,,In use,,\n"
        "class,2022,2023,2024,2022,2023,2024\n"
        "truck,2284,1846,2010,1,2,3\n"
        "bus,310,295,402,4,5,6"
    ),
    "both in one label": "year,truck_new,bus_new\n2022,2284,310\n2023,1846,295\n2024,2010,402",
    "a block for each measure": (
        "class,2022,2023,2024\n"
        "In use\n"
        "truck,9000,9100,9200\n"
        "bus,900,910,920\n"
        "New registrations\n"
        "truck,2284,1846,2010\n"
        "bus,310,295,402"
    ),
    "a column of measures": "year,class,indicator,value\n2022,bus,stock,5\n"
    + LONG.replace("k,", "k,new,").replace("s,", "s,new,"),
    "merged years": HEADER + "2022,truck,2284\n,bus,310\n2023,truck,1846\n,bus,295\n2024,truck,2010\n,bus,402",
    "a row of units": HEADER + ",,(thousands)\n" + "".join(f"{y},{n},{c / 1000:.3f}\n" for (y, n), c in TRUE.items()),
    "fiscal years": HEADER + "".join(f"{y}/{y % 100 + 1},{n},{c}\n" for (y, n), c in TRUE.items()),
    "marks": HEADER
    + LONG.replace("2284", "2284 p").replace("310", "３１０").replace("1846", "1 846¹")
    + "2025,bus,:\n2025,truck,[x]",
    "quarters and their total": "year,quarter,class,new\n"
    + "".join(
        f"{y},{q},{n},{v}\n"
        for (y, n), c in TRUE.items()
        for q, v in ((1, c - 210), (2, 70), (3, 70), (4, 70), ("Total", c))
    ),
    "quarters across": "year,class,Q1,Q2,Q3,Q4,Total\n"
    + "".join(f"{y},{n},{c - 210},70,70,70,{c}\n" for (y, n), c in TRUE.items()),
    "a subtotal in another tongue": "year,region,class,new\n"
    + "".join(
        f"{y},{r},{n},{v}\n"
        for (y, n), c in TRUE.items()
        for r, v in (
            ("A", c // 3),
            ("B", c // 5),
            ("Północ", c // 3 + c // 5),
            ("C", c - c // 3 - c // 5),
            ("Ogółem", c),
        )
    ),
    "other columns": "fleet,state,type," + HEADER + "".join(f"Acme,final,x,{row}\n" for row in LONG.split()),
    "years over quarters": ",2022,,,,2023,,,,2024,,,\nclass"
    + ",Q1,Q2,Q3,Q4" * 3
    + "".join(
        f"\n{n}" + "".join(f",{TRUE[y, n] - 210},70,70,70" for y in (2022, 2023, 2024)) for n in ("truck", "bus")
    ),
    "half years down": (
        "class,period,2022,2023,2024\ntruck,H1,2200,1800,2000\ntruck,H2,84,46,10\nbus,H1,300,290,400\nbus,H2,10,5,2"
    ),
    "amounts in a title": "Trucks over 12 000 kg, 2 million km, 1,000 fleets\n"
    + HEADER
    + LONG
    + "Source: KBA,Table 3,2024",
    "a unit in a footnote": HEADER
    + "".join(f"{y},{n},{c / 1000}\n" for (y, n), c in TRUE.items())
    + "Figures in thousands",
    "a part of a region": "region,"
    + HEADER
    + "".join(f"N,{row}\n" for row in LONG.split())
    + "of which Oslo,2024,bus,9",
    "captions": "Made on:,2025-01-03\nClass:,truck\nYear,2024\n\n" + HEADER + LONG,
    "totals to date": HEADER
    + "".join(months(y, n, [c * month // 12 for month in range(1, 13)]) for (y, n), c in TRUE.items()),
    "a repeated page": HEADER + LONG + "\n" + HEADER + LONG,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_counts(read, layout):
    assert counts(read({"registrations.csv": LAYOUTS[layout]})) == TRUE


def test_new_and_in_use_come_from_two_sheets_of_one_workbook(read):
    def workbook(file):
        book = openpyxl.Workbook()
        for title, rows in {"Entries": [[2024, 7, 3]], "Parc": [[2023, 60, 30], [2024, 70, 31]]}.items():
            sheet = book.create_sheet(title)
            for row in [["Table 1"], [], ["Jaar", "Vrachtauto", "Autobus"], *rows]:
                sheet.append(row)
        book.save(file)

    source = (
        '[[files.registrations]]\npath = "a.xlsx"\nvalues.vehicle_class = {Vrachtauto = "truck", Autobus = "bus"}\n'
    )
    settings = f'{source}sheet = "entries"\nmeasure = "new_registrations"\n'
    settings += f'{source}sheet = "Parc"\nheader_row = 3\nmeasure = "in_use"'
    inputs = read({"a.xlsx": workbook, "registrations.csv": None}, settings)
    assert counts(inputs) == {(2024, "bus"): 3, (2024, "truck"): 7}
    assert counts(inputs, "in_use") == {(2023, "bus"): 30, (2023, "truck"): 60, (2024, "bus"): 31, (2024, "truck"): 70}


def test_months_add_up_a_stock_is_decembers_and_that_of_an_unfinished_year_is_left_out(read):
    rows = [
        f"{month:%m/%d/%Y},bus,50,{1000 + at}\n"
        for at, month in enumerate(pd.date_range("2023", periods=29, freq="MS"))
    ]
    inputs = read({"registrations.csv": "date,class,new,in_use\n" + "".join(rows)})
    assert counts(inputs) == {(2023, "bus"): 600, (2024, "bus"): 600, (2025, "bus"): 600}
    assert counts(inputs, "in_use") == {(2023, "bus"): 1011, (2024, "bus"): 1023}
    assert told(inputs, "2025", "partial")


@pytest.mark.parametrize(
    "last, word",
    [
        ("2025,truck,0\n2025,bus,0\n", "placeholders"),
        ("2025,truck,480\n2025,bus,70\n", "partial"),
        ("2025 YTD,truck,1700\n2025 YTD,bus,300\n", "partial"),
    ],
)
def test_a_last_year_that_only_looks_like_a_collapse_is_left_out(read, last, word):
    inputs = read({"registrations.csv": HEADER + LONG + last})
    assert counts(inputs) == TRUE
    assert told(inputs, "2025", word)


@pytest.mark.parametrize(
    "rows",
    [
        LONG + "2025 (Jan-Oct),truck,1700",
        LONG + months(2025, "truck", [170] * 9 + [0] * 3),
        re.sub(r"(?m)^(\d+)", r"\1-12-31", LONG) + "2025-10-31,truck,1700",
    ],
    ids=["a label", "placeholders", "year ends"],
)
def test_some_months_after_whole_years_are_scaled_evenly(read, rows):
    assert counts(read({"registrations.csv": HEADER + rows})) == TRUE | {(2025, "truck"): 2040}


@pytest.mark.parametrize("settings", ["forecast.first_year = 2025", "files.registrations.trust_last_rows = true"])
def test_a_collapse_that_is_planned_or_vouched_for_stands(read, settings):
    assert counts(read({"registrations.csv": HEADER + LONG + "2025,truck,0\n2025,bus,0"}, settings))[2025, "truck"] == 0


def test_a_missing_year_or_month_is_reported(read):
    rows = months(2021, "truck", [100] * 12) + months(2023, "truck", [100] * 5 + [":"] + [100] * 6)
    inputs = read({"registrations.csv": HEADER + rows})
    assert counts(inputs) == {(2021, "truck"): 1200, (2023, "truck"): 1200}
    assert told(inputs, "2022", "missing") and told(inputs, "2023", "some months") and told(inputs, "'bus'", "no row")


def test_a_small_class_needs_no_row_for_a_month_without_vehicles(read):
    rows = months(2024, "truck", [100] * 12) + "2024-03,bus,2\n2024-08,bus,1\n"
    assert counts(read({"registrations.csv": HEADER + rows})) == {(2024, "bus"): 3, (2024, "truck"): 1200}


def test_a_region_that_happens_to_be_a_sum_can_be_kept(read):
    regions = (("NA", 3), ("EU", 2), ("JP", 1))
    files = {
        "registrations.csv": "year,region,class,new\n"
        + "".join(f"{y},{r},bus,{k * y}\n" for y in (2022, 2023, 2024) for r, k in regions)
    }
    assert told(read(files), "'NA' is the sum", "totals")
    assert set(read(files, "files.registrations.totals = []").registrations["region"]) == {"NA", "EU", "JP"}


def test_regions_in_fixed_proportions_are_not_subtotals_of_each_other(read):
    rows = "".join(f"{year},R{size},bus,{size * year}\n" for year in range(2020, 2025) for size in range(1, 8))
    assert read({"registrations.csv": "year,region,class,new\n" + rows}).registrations["region"].nunique() == 7


def test_one_region_beside_its_total_in_an_unknown_word_is_a_warning(read):
    rows = "".join(
        f"{year},{region},bus,{year - 1900}\n" for year in range(2020, 2025) for region in ("Pest", "Mindahány")
    )
    warnings = read({"registrations.csv": "year,region,class,new\n" + rows}).results.warnings
    assert any("'Pest' and 'Mindahány' have the same figures" in warning for warning in warnings)


def test_a_separator_at_the_end_of_every_row_splits_no_number(read):
    inputs = read({"registrations.csv": "year,class,new,in_use\n2023,bus,90,800,\n2024,bus,95,820,"})
    assert counts(inputs) == {(2023, "bus"): 90, (2024, "bus"): 95}


def test_a_total_is_left_out_even_if_vehicle_classes_has_a_row_for_it(read):
    classes = "vehicle_class,steer_tires,drive_tires,trailer_tires\nTotal,2,4,0\nM3,2,4,0\nN3,2,4,0"
    inputs = read({"vehicle_classes.csv": classes, "registrations.csv": "year,M3,N3,Total\n2024,2,5,7"})
    assert counts(inputs) == {(2024, "M3"): 2, (2024, "N3"): 5}


def test_overlapping_files_count_once_and_a_revision_needs_a_setting(read, refusal):
    files = {"r/1.csv": HEADER + LONG.replace("402", "390"), "r/2.csv": HEADER + "2024,bus,402\n2024,truck,2010"}
    settings = '[files.registrations]\npath = "r/*.csv"\n'
    assert "r/2.csv, line 2" in refusal(files, settings) and "later_file_wins" in refusal(files, settings)
    inputs = read(files, settings + "later_file_wins = true")
    assert counts(inputs) == TRUE
    assert inputs.results.tables["input_files"][["rows_used", "rows_repeated"]].values.tolist()[1:] == [[4, 2], [2, 0]]


def test_settings_pick_rename_and_add_up_rows(read):
    text = "Y|Kind|Fuel|N\n2024|HGV 12t|diesel|1,5\n2024|HGV 40t|diesel|2\n2024|HGV 40t|gas|2\n2024|Car|diesel|90"
    settings = """[files.registrations]
    columns = { year = "Y", vehicle_class = "Kind", new_registrations = 4 }
    values.vehicle_class = { "HGV*" = "truck" }
    rows.Kind = "!car"
    constants.region = "North"
    units.new_registrations = "thousands"
    sum_rows = true"""
    table = read({"registrations.csv": text}, settings).registrations
    assert table.iloc[:, :4].values.tolist() == [[2024, "North", "truck", 5500]]


def test_rows_that_are_added_up_do_not_count_their_own_total_twice(read):
    rows = "".join(f"{y},{n},diesel,{c - 9}\n{y},{n},gas,9\n{y},{n},any,{c}\n" for (y, n), c in TRUE.items())
    assert (
        counts(read({"registrations.csv": "year,class,fuel,new\n" + rows}, "files.registrations.sum_rows = true"))
        == TRUE
    )


def test_a_region_is_one_whatever_its_accents_and_note_marks(read):
    text = "year,region,class,new\n2022,Süd,bus,1\n2023,SUD,bus,1\n2024,Süd*,bus,1"
    assert set(read({"registrations.csv": text}).registrations["region"]) == {"Süd"}


def test_placeholder_months_of_a_small_class_go_with_those_of_a_large_one(read):
    rows = months(2024, "truck", [100] * 12) + months(2025, "truck", [100] * 3 + [0] * 9)
    rows += months(2024, "bus", [1, 0] * 6) + months(2025, "bus", [1] + [0] * 11)
    expected = {(2024, "bus"): 6, (2024, "truck"): 1200, (2025, "bus"): 5.5, (2025, "truck"): 1200}
    assert counts(read({"registrations.csv": HEADER + rows})) == pytest.approx(expected, abs=0.5)


def test_a_file_without_a_header_loses_no_row(read, refusal):
    settings = "[files.registrations]\ncolumns = { year = 1, vehicle_class = 2, new_registrations = 3 }\n"
    assert "header_row = 0" in refusal({"registrations.csv": LONG}, settings)
    assert counts(read({"registrations.csv": LONG}, settings + "header_row = 0")) == TRUE


@pytest.mark.parametrize(
    "text, words",
    [
        (HEADER + "2024,trcuk,5", ["line 2", "'trcuk'", "Did you mean 'truck'?"]),
        (HEADER + "2024,truck,-5", ["line 2", "negative"]),
        (HEADER + "2024,truck,5\n2O25,truck,6", ["line 3", "'2O25' is not a year"]),
        (HEADER + "2024,truck,5\n20250,truck,6", ["line 3", "1900 to 2200"]),
        (HEADER + "2024,truck,5\n2025,truck,many", ["line 3", "not a number"]),
        ("year,class,new,in_use\n2023,truck,900,\n2024,truck,1,200,", ["line 3", "more cells"]),
        (HEADER + "2024,truck,2,284", ["line 2", "more cells"]),
        (HEADER + "2024,truck,5\n2024,truck,6", ["line 3", "line 2", "sum_rows"]),
        (HEADER + "2024,truck,2.284\n2025,truck,1.846", ["line 3", "1.846 or 1846", "decimal"]),
        (HEADER + "2024,truck,5\n2024,bus,1\n2024,Other,9", ["line 4", "'Other' is not in vehicle_classes"]),
        (HEADER + "2024,truck,5\n2024,van,5", ["line 3", "'van' is not in vehicle_classes"]),
        ("year,region,class,new\n2024,N,bus,5\n2024,S,bus,6\n2024,,bus,7", ["line 4", "region is empty"]),
        ("class,2022,2O23,2024\ntruck,5,6,7", ["'2O23'", "Correct their header"]),
        (HEADER + "2024,bus,5\n\nyear,vehicle_class,in_use\n2023,bus,50", ["line 4", "another table"]),
        ("year,vehicle_class,price\n2024,truck,5", ["no column for new_registrations or in_use"]),
        ("year,truck,buss3s\n2024,5,6", ["'buss3s'", "'bus' has no column"]),
        ("New vehicles and vehicles in use\nyear,truck,bus\n2024,5,6", ["measure"]),
        ("year,class,new,new\n2024,bus,5,6", ["column 3"]),
        (None, ["no table registrations"]),
    ],
)
def test_a_bad_row_stops_the_run_with_its_place_and_cause(refusal, text, words):
    message = refusal({"registrations.csv": text})
    assert [word for word in words if word not in message] == [], message
