"""Fuzz the readers: damage valid tables at random, and expect a result or a short InputError for each.

    make fuzz ARGS="--minutes 20 --seed 1"

An input that gives anything else is kept in build/fuzz, and the exit status is 1. After a hang or an abort, the input
is in build/fuzz/current. It needs Linux or macOS.
"""

import argparse
import datetime as dt
import faulthandler
import gzip
import io
import random
import re
import resource
import shutil
import signal
import sys
import tempfile
import time
import traceback
import zipfile
from collections import Counter
from pathlib import Path

from writers import FORMS, Share, delimited

from tirecast import InputError
from tirecast.tasks.ingest import ingest
from tirecast.tasks.reading.parquet import text_columns
from tirecast.tasks.reading.sources import open_source
from tirecast.tasks.settings.files import FileSettings

HANG_SECONDS = 30  # of CPU time, for one input
MEMORY_BYTES = 6 * 10**9
LONGEST_MESSAGE = 10_000
WHOLE_INGEST = 0.05  # the share of inputs that go through all of ingest, which is far slower than reading their cells

DAY = dt.date(2021, 3, 14)
TABLES = {
    "vehicle_classes": [
        [
            ["vehicle_class", "steer_tires", "drive_tires", "trailer_tires", "annual_km", "km_decline (%)"],
            ["truck", 2, 6.5, 0, 90_000, Share(0.05)],
            ["bus", 2, 4, 0, None, None],
        ]
    ],
    "registrations": [
        [
            ["year", "region", "vehicle_class", "new_registrations", "in_use"],
            *([2022 + n // 2, ["Łódź", "東京"][n % 2], "truck", 100 + n * n, 900 + 70 * n] for n in range(8)),
        ],
        [["unit,class,region\\TIME_PERIOD", "2024 ", "2025 "], ["NR,bus,A", "5 p", ":"], ["NR,truck,B", "70", "81.5"]],
    ],
    "tire_sales": [
        [
            ["invoice", "date", "product", "channel", "tires"],
            *([f"F{n}", DAY + dt.timedelta(45 * n), "new", "replacement", 60 - n] for n in range(12)),
        ],
        [
            ["order", "date", "size", "customer", "status", "qty", "uom", "net value", "currency"],
            *(
                [n, DAY + dt.timedelta(19 * n), "11R22.5", "AB"[n % 2], "paid", 4 + n, "pair", 900.5, "EUR"]
                for n in range(8)
            ),
        ],
        [["year", "week", "tires"], *([2024, week, 70 + week] for week in range(1, 12))],
        [["week ending", "tires"], *([DAY + dt.timedelta(7 * n), 70 + n] for n in range(11))],
        [
            ["fiscal year", "month", "tires"],
            *([f"{2022 + n // 12}/{23 + n // 12}", (n + 3) % 12 + 1, 30 * n] for n in range(15)),
        ],
        [["year", "period", "tires"], *([2024, n, 100 if n < 13 else 9] for n in range(1, 14))],
    ],
    "activity": [[["year", "index"], [2024, Share(0.97)], [2025, 1.02]]],
    "drivers": [[["driver", "year", "value", "unit"], ["freight", 2024, 3.5, "THS"], ["freight", 2025, 3.6, "THS"]]],
    "vehicles": [
        [
            ["vehicle_id", "vehicle_class", "in_service", "out_of_service", "status"],
            ["V1", "truck", DAY, None, "sold"],
            ["V2", "bus", 2019, 2024, "active"],
        ]
    ],
    "tire_events": [
        [
            ["tire_id", "date", "event", "axle", "odometer_km", "vehicle_id", "make", "price", "tread_mm"],
            *(
                [7 + n // 2, DAY + dt.timedelta(300 * n), ["fit", "scrap"][n % 2], "drive", 50_000 * n, "V1", "A", 9, 5]
                for n in range(6)
            ),
        ],
        [["tire_id", "axle", "date_on", "date_off", "outcome"], ["A1", "steer", DAY, dt.date(2023, 1, 1), "retread"]],
        [["serial", "axle", "life_1", "life_2", "scrapped"], ["A1", "drive", 212_000, 90_000, "yes"]],
    ],
}
CELLS = [
    *(None, 0, -1, 0.5, 2025, 1e15, 1e300, -1e-300, 10**18, Share(3), dt.date(1900, 1, 1), dt.date(9999, 12, 31)),
    *["", " ", "-", "#REF!", "#N/A", "=A1", "Total", "2025-13", "2025Q5", "1.234", "1,5", "1e999", "inf", "nan", "²"],
    *["٣", "１２", "(5)", "8%", "31/02/24", "1700000000000", "year", "region", "a,b\\c", '"', "a\nb", "'; --", "{x}"],
    *["FY25", "2025-W53", "0000-W01", "P13", "2024-01-31T23:00Z", "1/1/1753", "29-Feb-48", "$5", "Refund", "SAAR"],
    *(piece * 700 for piece in ("9", "[", "* ", "a,", "1 ", "(a)")),
]
PIECES = [
    *(b"\0", b"\xff", b"\r", b"\n", b'"', b",", b"\\ud800", b"\xef\xbb\xbf", b"null", b"[]", b"{}", b"[" * 3000),
    *(b"<tr>", b"<table>", b"</table>", b"<td rowspan=900 colspan=900>", b"<b>" * 3000, b"&x;", b"<Row/>", b"<c/>"),
]
NUMBERS = [b"0", b"-1", b"1", b"9", b"16385", b"1048577", b"4294967295", b"9" * 30, b"1e999999999", b"NaN", b""]


def changed_rows(draw, rows):
    rows = [list(row) for row in rows]
    for _ in range(draw.randint(1, 4)):
        row, place, action = draw.choice(rows), draw.randrange(len(rows[0])), draw.randrange(8)
        if action < 4:
            row[place] = draw.choice(CELLS) if action else draw.choice(draw.choice(rows))
        elif action == 4:
            rows.insert(draw.randrange(len(rows) + 1), list(row))
        elif action == 5:
            del rows[draw.randrange(len(rows)) + 1 :]
        elif action == 6:
            rows = [[*each, each[place]] for each in rows]
        else:
            value = draw.choice(CELLS)
            rows[1:] = [[*each[:place], value, *each[place + 1 :]] for each in rows[1:]]
    return rows


def changed_bytes(draw, data):
    """In an archive, mostly one of its parts is changed, since the checksum would give away the rest."""
    if data.startswith(b"\x1f\x8b") and draw.random() < 0.8:
        return gzip.compress(changed_bytes(draw, gzip.decompress(data)), mtime=0)
    if data.startswith(b"PK") and draw.random() < 0.9:
        with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(out := io.BytesIO(), "w") as new:
            names = old.namelist()
            chosen = draw.choices(names, [8 if re.search("sheet1|content", name) else 1 for name in names])[0]
            for name in names:
                new.writestr(name, changed_bytes(draw, old.read(name)) if name == chosen else old.read(name))
        return out.getvalue()
    data = bytearray(data)
    for _ in range(draw.choice([1, 1, 2, 5])):
        start = draw.randrange(len(data) + 1)
        end, action = start + draw.choice([1, 1, 4, 30, 300]), draw.randrange(8)
        if action < 2:
            data[start : start + 1] = draw.randbytes(1)
        elif action < 4 and (found := re.search(rb'(?<=[">A-Z ])\d+', data[start:])):
            data[start + found.start() : start + found.end()] = draw.choice(NUMBERS)
        elif action == 4:
            data[start:start] = draw.choice(PIECES)
        elif action == 5:
            data[start:end] = data[start:end] * draw.choice([0, 2, 50])
        elif action == 6:
            data[start : start + 4] = draw.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, b"\0" * 4])
        elif draw.random() < 0.3:
            del data[start:]
    return bytes(data)


def write_case(draw, folder):
    """A valid input in which one table is changed in its cells, its bytes or both. Gives that table and its file."""
    table, (ending, write) = (
        draw.choice([*TABLES, "registrations", "tire_events", "tire_sales"]),
        draw.choice(list(FORMS.values())),
    )
    file, rows, way = folder / (table + ending), draw.choice(TABLES[table]), draw.randrange(3)
    others = {"vehicle_classes", "tire_events" if table == "vehicles" else "registrations"} - {table}
    for other in () if table == "tire_sales" and "product" not in rows[0] else others:  # own sales need no other
        delimited(folder / f"{other}.csv", TABLES[other][0])
    try:
        write(file, changed_rows(draw, rows) if way else rows)
    except Exception:  # the format cannot hold such a cell
        shutil.rmtree(file, ignore_errors=True)
        write(file, rows)
    if way < 2 and (parts := sorted(file.rglob("*.parquet")) if file.is_dir() else [file]):
        part = draw.choice(parts)
        part.write_bytes(changed_bytes(draw, part.read_bytes()))
    return table, file


def read_cells(table, file, scratch):
    for grids in open_source(file, file.parent, table, FileSettings(), scratch).choices:
        for grid in grids:
            rows = list(grid.filled())
            if grid.parquet and rows:
                list(text_columns(grid, range(len(rows[0][1])), None))


def outcome(table, file, whole):
    """Raises any fault but a short InputError."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            ingest(file.parent, Path(scratch)).results if whole else read_cells(table, file, Path(scratch))
        except InputError as error:
            assert len(str(error).encode()) < LONGEST_MESSAGE
            return "refused"
    return "read"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--whole", type=float, default=WHOLE_INGEST, help="share of inputs that go through ingest")
    parser.add_argument("--keep", type=Path, default=Path("build/fuzz"))
    options = parser.parse_args()
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    faulthandler.enable()
    faulthandler.register(signal.SIGPROF, chain=True)  # shows where it hangs, even inside a library, and ends it
    counts, seen, current = Counter(), set(), options.keep / "current"
    end = time.monotonic() + 60 * options.minutes
    while time.monotonic() < end:
        draw = random.Random(case := f"{options.seed}-{counts.total()}")
        shutil.rmtree(current, ignore_errors=True)
        current.mkdir(parents=True)
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        table, file = write_case(draw, current)
        whole = draw.random() < options.whole
        try:
            result = outcome(table, file, whole)
        except Exception as error:
            result, frames = "failed", traceback.extract_tb(error.__traceback__)
            if (kind := (type(error), frames[-1][:2])) not in seen:
                seen.add(kind)
                shutil.copytree(current, options.keep / case, dirs_exist_ok=True)
                print(f"{options.keep / case / file.name}:\n{traceback.format_exc(-5)[-3000:]}", flush=True)
        counts[f"{result} by {'ingest' if whole else 'the reader of cells'}"] += 1
    signal.setitimer(signal.ITIMER_PROF, 0)
    shutil.rmtree(current, ignore_errors=True)
    print(f"{counts.total():,} inputs in {options.minutes:g} minutes and {time.process_time():.0f} s of CPU time")
    print(*(f"{count:8,} {result}" for result, count in sorted(counts.items())), sep="\n")
    return bool(seen)


if __name__ == "__main__":
    sys.exit(main())
