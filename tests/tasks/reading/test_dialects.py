"""Random tables, written in random dialects, are read back with the same values."""

import csv
import datetime as dt
import gzip
import io
import random

import pandas as pd
import pytest
import xlwt

from tirecast.tasks.ingest import ingest
from tirecast.tasks.ingest.follow_up import cells

WESTERN, JAPANESE = ["Süd", "São Paulo, SP", 'the "North"', "Côte; d'Or"], ["東京都", "ほっかいどう", "大阪府", "表ソ"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp932"]
DATES = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%y",
    "%Y%m%d",
    "%d-%b-%y",
    "%Y-%m-%d 14:05:00",
    "%m/%d/%Y 2:05 PM",
    "serial",
]
ENDINGS = [".csv", ".csv", ".csv", ".tsv", ".csv.gz", ".xlsx", ".xls", ".ods", ".parquet"]


class Dialect:
    def __init__(self, seed):
        self.draw = draw = random.Random(seed)
        self.ending, self.encoding, self.dates = (
            ENDINGS[seed % len(ENDINGS)],
            draw.choice(ENCODINGS),
            draw.choice(DATES),
        )
        self.separator = "\t" if self.ending == ".tsv" else draw.choice(",;|")
        self.marks = {",": [("", "."), (",", ".")], ";": [("", ","), (".", ","), (" ", ",")]}.get(
            self.separator, [("", ".")]
        )
        self.marks = draw.choice(self.marks)
        self.is_text = self.ending in (".csv", ".tsv", ".csv.gz")

    def word(self, text):
        return self.draw.choice([str, str.upper, str.title, " {} ".format])(text)

    def cell(self, value):
        if not self.is_text or isinstance(value, str):
            return value
        if isinstance(value, dt.date):
            return (value - dt.date(1899, 12, 30)).days if self.dates == "serial" else value.strftime(self.dates)
        return f"{value:,}".translate(str.maketrans({",": self.marks[0], ".": self.marks[1]}))

    def write(self, stem, header, rows):
        draw, file = self.draw, stem.with_name(stem.name + self.ending)
        order = draw.sample(range(len(header)), len(header))
        header = [self.word(header[at].replace("_", draw.choice("_ "))) for at in order]
        rows = [[self.cell(row[at]) for at in order] for row in draw.sample(rows, len(rows))]
        if self.ending == ".parquet":
            return pd.DataFrame(rows, columns=header).to_parquet(file)
        if draw.random() < 0.3:
            rows.insert(draw.randrange(len(rows)), [])
        table = (
            [["Fleet report, 2025"], []][: draw.randrange(3)]
            + [header, *rows]
            + [["Source: our own books"]] * draw.randrange(2)
        )
        if self.ending == ".xls":
            book = xlwt.Workbook()
            sheet, dated = book.add_sheet("Sheet1"), xlwt.easyxf(num_format_str="DD/MM/YY")
            for at, row in enumerate(table):
                for place, value in enumerate(row):
                    sheet.write(at, place, value, *[dated] * isinstance(value, dt.date))
            return book.save(str(file))
        if not self.is_text:
            return pd.DataFrame([dict(enumerate(row)) for row in table]).to_excel(file, header=False, index=False)
        text, quoting = io.StringIO(), draw.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(
            text, delimiter=self.separator, quoting=quoting, lineterminator=draw.choice(["\n", "\r\n", "\r"])
        ).writerows(table)
        data = text.getvalue().encode(self.encoding)
        return file.write_bytes(gzip.compress(data) if self.ending == ".csv.gz" else data)


def round_trip(seed, folder):
    dialect = Dialect(seed)
    draw, word = dialect.draw, dialect.word
    regions = draw.sample(JAPANESE if dialect.encoding == "cp932" else WESTERN, 3)
    classes = [
        [name, 2, round(draw.uniform(2, 8), draw.choice([1, 3])), 0, draw.randrange(20_000, 200_000)]
        for name in ("bus", "truck")
    ]
    counts = [
        [year, region, name, draw.randrange(900, 1400)]
        for year in range(2020, 2025)
        for region in sorted(regions)
        for name in ("bus", "truck")
    ]
    lengths, events = sorted(float(draw.randrange(100, 900)) for _ in range(25)), []
    stays = [(days, days * draw.randrange(80, 160)) for days in lengths]
    for tire, (days, km) in enumerate(stays):
        name, on, odometer = (
            "0" * (tire % 3) + str(tire // 3 + 1),
            dt.date(2020, 1, 1) + dt.timedelta(draw.randrange(900)),
            draw.randrange(10**6),
        )
        events.append([name, on, word(draw.choice(["fit", "mounted"])), word("drive"), odometer])
        events.append([name, on + dt.timedelta(days), word("scrap"), "", odometer + int(km)])

    dialect.write(
        folder / "vehicle_classes",
        ["vehicle_class", "steer_tires", "drive_tyres", "trailer_tires", "annual_km"],
        classes,
    )
    written = [[str(year), region, word(name), count] for year, region, name, count in counts]
    dialect.write(folder / "registrations", ["year", "region", "vehicle_class", "new_registrations"], written)
    dialect.write(
        folder / "tire_events", [draw.choice(["tyre_id", "serial"]), "date", "event", "axle", "odometer_km"], events
    )
    inputs = ingest(folder, folder.parent)

    columns = ["vehicle_class", "steer_tires", "drive_tires", "trailer_tires", "annual_km"]
    assert sorted(inputs.vehicle_classes[columns].values.tolist()) == classes
    assert inputs.registrations.iloc[:, :4].values.tolist() == counts
    read = inputs.stays
    for place, unit in enumerate(["days", "km"]):
        chosen = read[read["unit"] == unit]
        assert chosen["exit"].repeat(chosen["n"]).tolist() == sorted(stay[place] for stay in stays)
    assert inputs.results.tables["rejected_rows"].empty


@pytest.mark.parametrize("seed", range(12))
def test_random_tables_in_a_random_dialect_read_back_the_same(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(cells, "FAST_FROM_LINES", 0)
    (tmp_path / "input").mkdir()
    round_trip(seed, tmp_path / "input")
