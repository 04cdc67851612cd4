"""Workbooks that the libraries, left to themselves, read wrongly."""

import datetime as dt
import zipfile

import pytest
import xlsxwriter

from tirecast.tasks.reading.sources import open_source
from tirecast.tasks.settings.files import FileSettings

from . import writers

DAY = dt.date(2024, 3, 4)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "table.xlsx"


def last_row(file):
    grid = open_source(file, file.parent, "table", FileSettings(), file.parent).choices[0][0]
    return [row for _, row in grid.filled()][-1]


def edit(file, changes):
    """Replace texts in every part of a workbook. Each must be there."""
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in changes.items():
        assert any(old in text for text in parts.values())
        parts = {name: text.replace(old, new) for name, text in parts.items()}
    with zipfile.ZipFile(file, "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def test_an_old_workbook_that_holds_a_zipped_theme_shows_its_errors(file):
    writers.xls(file, [["class", "tires"], ["bus", "#REF!"]])
    with zipfile.ZipFile(file, "a") as theme:
        theme.writestr("theme/theme/theme1.xml", "<theme/>")
    assert zipfile.is_zipfile(file)
    assert last_row(file) == ["bus", "#REF!"]


@pytest.mark.parametrize("mode", ["auto", "manual"])
def test_a_formula_stored_as_0_is_no_number_until_the_workbook_has_been_calculated(file, mode):
    with xlsxwriter.Workbook(file) as book:
        book.set_calc_mode(mode)
        sheet = book.add_worksheet()
        sheet.write_row("A1", [0, "=A1+4"])
        sheet.write_formula("C1", "=A1+6", value=6)
        sheet.write_formula("D1", "=TODAY()", book.add_format({"num_format": 14}))
        sheet.write_formula("E1", "=A1+0.5", book.add_format({"num_format": "0%"}))
    assert last_row(file) == ["0", "=A1+4", "6", "=TODAY()", "=A1+0.5"]
    edit(file, {' fullCalcOnLoad="1"' if mode == "auto" else ' calcOnSave="0"': "", "A1+4": "A1*4"})
    assert last_row(file)[:3] == ["0", "0", "6"]


@pytest.mark.parametrize("error", ["#REF!", 7])
def test_a_strict_open_xml_workbook_reads_as_the_usual_kind(file, error):
    writers.xlsx(file, [["bus", DAY, writers.Share(0.07), error]])
    usual, strict = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    changes = {
        f"{usual}/spreadsheetml/2006/main": f"{strict}/spreadsheetml/main",
        f"{usual}/officeDocument/2006/relationships": f"{strict}/officeDocument/relationships",
        "<workbook ": '<workbook conformance="strict" ',
        't="n"><v>45355</v>': 't="d"><v>2024-03-04</v>',
    }
    edit(file, changes)
    assert last_row(file) == ["bus", "2024-03-04", "7%", str(error)]


@pytest.mark.parametrize("number_format", [27, 31, 36, 55, 57, 71, 81])
@pytest.mark.parametrize(("from_1904", "beside"), [(True, 5), (True, "=B9"), (False, 5)])
def test_a_built_in_east_asian_date_format_gives_the_day_shown(file, number_format, from_1904, beside):
    with xlsxwriter.Workbook(file, {"date_1904": from_1904}) as book:
        sheet = book.add_worksheet()
        sheet.write("A1", DAY, book.add_format({"num_format": 14}))
        sheet.write("B1", beside)
    edit(file, {'numFmtId="14"': f'numFmtId="{number_format}"'})
    assert last_row(file) == ["2024-03-04", str(beside)]


def test_a_format_that_the_workbook_defines_under_such_a_number_is_no_date(file):
    with xlsxwriter.Workbook(file) as book:
        book.add_worksheet().write("A1", 45355, book.add_format({"num_format": "0.000"}))
    edit(file, {'numFmtId="164"': 'numFmtId="57"'})
    assert last_row(file) == ["45355"]
