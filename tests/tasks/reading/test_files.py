"""Encodings, damaged files and limits."""

import gzip

import pytest

from tirecast.tasks.common import limits
from tirecast.tasks.common.errors import InputError
from tirecast.tasks.reading.sources import open_source
from tirecast.tasks.settings.files import FileSettings


def rows(tmp_path, data, **settings):
    file = tmp_path / "table.csv"
    file.write_bytes(data)
    return open_source(file, tmp_path, "activity", FileSettings(**settings), tmp_path).choices[0][0].head


@pytest.mark.parametrize(
    "word, encoding",
    [
        ("Tração", "cp1252"),
        ("Œuvre – 5 €", "cp1252"),
        ("駆動軸", "cp932"),
        ("Tração", "utf-16-be"),
        ("駆動軸", "utf-32"),
    ],
)
def test_encoding_is_told_from_the_bytes(tmp_path, word, encoding):
    assert rows(tmp_path, f"axle;count\n{word};2\n".encode(encoding))[1] == (2, [word, "2"])


def test_another_code_page_can_be_stated(tmp_path):
    assert rows(tmp_path, "a,b\nŁódź,2".encode("cp1250"), encoding="cp1250")[1][1] == ["Łódź", "2"]


def test_a_quote_that_never_closes_spoils_only_its_own_line(tmp_path):
    assert rows(tmp_path, b'a,b,c\n1,"22.5,3\n4,5,6\n7,8,9\n')[2:] == [(3, ["4", "5", "6"]), (4, ["7", "8", "9"])]


def test_a_line_break_inside_a_cell_keeps_later_line_numbers_right(tmp_path):
    assert [line for line, _ in rows(tmp_path, b'a,b\n1,"x\ny"\n2,z\n')] == [1, 2, 4]


@pytest.mark.parametrize(
    "data, cause",
    [
        (gzip.compress(b"a,b\n1,2\n" * 99)[:-9], "damaged or unfinished gzip"),
        (b"PK\x03\x04 cut short", "cannot be opened as a workbook"),
        (b"PAR1 cut short", "damaged or unfinished Parquet"),
        (b"<!DOCTYPE html><p>Please sign in", "a web page"),
        (b"x" * 2_000_000, "a line of over"),
        (b"a," * 3000, "over 2,000 columns"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_table_is_refused_with_the_cause(tmp_path, data, cause):
    with pytest.raises(InputError, match=cause):
        rows(tmp_path, data)


@pytest.mark.parametrize("limit, cause", [("MAX_FILE_BYTES", "is over"), ("MAX_UNPACKED_BYTES", "unpacks to over")])
def test_a_file_past_a_limit_of_size_is_refused(tmp_path, monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match=cause):
        rows(tmp_path, gzip.compress(b"a,b\n" * 99))
