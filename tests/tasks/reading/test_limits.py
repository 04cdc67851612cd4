"""Each limit of docs/reference/files.md is tried just past its edge, in a process with capped memory and CPU time."""

import json
import os
import subprocess
import sys
import zipfile
from functools import partial

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from odf import table as ods

from ..ingest.conftest import BASE
from . import writers

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux holds a process to its caps")

CAPPED = """
import json, resource, signal, sys
from pathlib import Path
resource.setrlimit(resource.RLIMIT_AS, (4 * 10**9, 4 * 10**9))
from tirecast import InputError
from tirecast.tasks.ingest import ingest
for case in map(Path, sys.argv[1:]):
    signal.setitimer(signal.ITIMER_PROF, 60)
    try:
        ingest(case / "input", case)
    except InputError as error:
        print(json.dumps([case.name, str(error)]), flush=True)
    else:
        print(json.dumps([case.name, "accepted"]), flush=True)
"""
HEADER = ["year", "index"]
WIDE = [[*HEADER, *(f"c{place}" for place in range(1999))], [2025, *[1] * 2000]]


def hollow(file):
    with file.open("wb") as stream:
        stream.truncate(4 * 10**9 + 1)


def many_rows(folder):
    """Parts of 400 million empty rows and one more, which count as 20 bytes each."""
    folder.mkdir()
    pq.write_table(pa.table({"year": pa.nulls(4_000_000)}), folder / "0.parquet")
    pq.write_table(pa.table({"year": pa.nulls(1)}), folder / "last.parquet")
    for number in range(1, 100):
        os.link(folder / "0.parquet", folder / f"{number}.parquet")


def said_to_unpack(file):
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 10**9 + 1


def repeated(file, rows, columns):
    """A row of one cell, and a block under it."""

    def block(sheet):
        sheet.addElement(row := ods.TableRow(numberrowsrepeated=rows))
        row.addElement(ods.TableCell(valuetype="float", value=1, numbercolumnsrepeated=columns))

    writers.open_document(file, [["year"]], block)


def padded(file, start, size):
    file.write_bytes(start.encode().ljust(size))


def long_line(size):
    return "year,index,remark\n2024,1,\n" + "2025,1,".ljust(size, "x") + "\n2026,1,\n"


def stray(sheet):
    sheet["CM1048576"] = "checked"


def figures(file):
    header = "class,region," + ",".join(map(str, range(1926, 2026)))
    file.write_text("\n".join([header, *(f"bus,R{region}" + ",1" * 100 for region in range(20_001))]))


# The file, what it holds, and words of the refusal.
CASES = {
    "file": ("activity.csv", hollow, "over 4,000,000,000 bytes"),
    "unpacked": ("activity", many_rows, "unpacks to over 8,000,000,000"),
    "workbook": ("activity.xlsx", said_to_unpack, "unpacks to over 1,000,000,000"),
    "rows of a sheet": ("activity.ods", partial(repeated, rows=2_000_000, columns=1), "2,000,000 rows"),
    "cells of a sheet": ("activity.ods", partial(repeated, rows=10**6, columns=30), "30,000,000 cells"),
    "JSON": ("activity.json", partial(padded, start="[]", size=250 * 10**6 + 1), "over 250,000,000 bytes"),
    "tables in JSON": ("activity.json", json.dumps({at: [] for at in range(201)}), "over 200 lists"),
    "HTML": ("activity.xls", partial(padded, start="<table>", size=10**8 + 1), "over 100,000,000 bytes"),
    **{
        f"columns of {form}": ("activity" + ending, partial(write, rows=WIDE), "over 2,000 columns")
        for form, (ending, write) in writers.FORMS.items()
        if form in ("csv", "xlsx", "XML as xls", "HTML as xls", "JSON lines", "Parquet", "Parquet parts")
    },
    "line": ("activity.csv", long_line(10**6 + 1), "a line of over 1,000,000 bytes"),
    "line of JSON": ("activity.jsonl", "{}\n{}" + " " * (10**6 - 1), "a line of over 1,000,000 bytes"),
    "figures": ("registrations.csv", figures, "over 2,000,000 figures"),
    "count": ("registrations.csv", "year,class,new\n2025,bus,10000000001", "too large"),
    "early year": ("activity.csv", "year,index\n1899,1\n1900,1", "1900 to 2200"),
    "late year": ("activity.csv", "year,index\n2200,1\n2201,1", "1900 to 2200"),
    "horizon": ("tirecast.toml", "forecast.years = 101", "100"),
    "retreads": ("tirecast.toml", "tires.default.max_retreads = 11", "10"),
    "draws": ("tirecast.toml", "forecast.draws = 10001", "forecast.draws"),
    "settings": ("tirecast.toml", "#" * (10**6 + 1), "1,000,000"),
    "a huge cell": ("activity.csv", f"year,index\n2024,1\n2025,{'1x' * 400_000}", "line 3"),
    "a huge setting": ("tirecast.toml", f"files.activity.path = '{'x' * 9000}'", "no file matches"),
    "line at the edge": ("activity.csv", long_line(10**6), "accepted"),
    "columns at the edge": ("activity.csv", partial(writers.delimited, rows=[row[:-1] for row in WIDE]), "accepted"),
    "a stray cell": ("activity.xlsx", partial(writers.xlsx, rows=[HEADER, [2025, 1]], change=stray), "accepted"),
}


@pytest.fixture(scope="module")
def answers(tmp_path_factory):
    root = tmp_path_factory.mktemp("limits")
    for case, (name, content, _) in CASES.items():
        (folder := root / case / "input").mkdir(parents=True)
        for file, written in (BASE | {name: content}).items():
            written(folder / file) if callable(written) else (folder / file).write_text(written)
    few_threads = os.environ | {"OMP_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}  # each would reserve addresses
    command = [sys.executable, "-c", CAPPED, *(root / case for case in CASES)]
    done = subprocess.run(command, capture_output=True, text=True, env=few_threads)
    for case, (name, *_) in CASES.items():
        if (root / case / "input" / name).is_file():
            (root / case / "input" / name).unlink()
    return dict(map(json.loads, done.stdout.splitlines())), f"exit {done.returncode}: {done.stderr[-2000:]}"


def test_input_just_past_a_limit_is_refused_in_few_words_and_within_the_caps(answers):
    found, ending = answers
    assert list(found) == list(CASES), ending
    assert {case: found[case] for case, (*_, words) in CASES.items() if words not in found[case]} == {}
    assert max(map(len, found.values())) < 1000
