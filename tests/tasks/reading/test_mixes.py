"""One simulated market, written in random mixes of formats and shapes, always gives the same inputs and forecast."""

import datetime as dt
import random
from functools import partial

import pandas as pd
import pytest

import tirecast
from tirecast.tasks.ingest import ingest

from .writers import FORMS, Share, delimited

SIZES = {"Łódź": 1, "Poznań": 4, "Białystok": 6, "Częstochowa": 9}
REGIONS, YEARS = list(SIZES), range(2014, 2026)
DRAW = random.Random(0)
TRUCKS = {(region, year): DRAW.randrange(900, 1100) * size for region, size in SIZES.items() for year in YEARS}
SOLD = {year: DRAW.randrange(2900, 3100) * 100 for year in YEARS[-4:]}
INDEX = {2020: 0.93, 2021: 0.985, 2022: 1.02}
STAYS = [(dt.date(2020, 1, 1) + dt.timedelta(DRAW.randrange(700)), DRAW.randrange(500, 1100)) for _ in range(30)]
CLASSES = ["vehicle_class", "steer_tires", "drive_tires", "trailer_tires"]


def registrations(shapes):
    figures = dict(TRUCKS)
    if "nested regions" in shapes:
        for name, parts in {"Zachód": REGIONS[:2], "Wschód": REGIONS[2:], "Polska": REGIONS}.items():
            figures |= {(name, year): sum(TRUCKS[part, year] for part in parts) for year in YEARS}
    elif "total with a remainder" in shapes:  # the first region is only in the total
        figures = {key: count for key, count in figures.items() if key[0] != REGIONS[0]}
        figures |= {("Total", year): sum(TRUCKS[part, year] for part in REGIONS) for year in YEARS}
    across = [[name, *(figures[name, year] for year in YEARS)] for name in dict.fromkeys(name for name, _ in figures)]
    if "packed first cell" in shapes:
        rows = [[f"A,truck,{name}", *(f"{count} p" for count in counts)] for name, *counts in across]
        return [["freq,vehicle_class,region\\TIME_PERIOD", *map(str, YEARS)], *rows]
    unit, scale = ("THS", 1000) if "column of units" in shapes else ("NR", 1)
    written = "{:.4E}".format if "exponents" in shapes else float
    rows = [[year, name, "truck", unit, written(count / scale)] for (name, year), count in figures.items()]
    return [
        ["" if "unnamed first column" in shapes else "year", "region", "vehicle_class", "unit", "new_registrations"],
        *rows,
    ]


def tire_sales(shapes):
    if "unnamed first column" in shapes:
        return [["", "channel", *map(str, SOLD)], ["new", "replacement", *SOLD.values()]]
    if "invoice lines" not in shapes:
        return [["year", "product", "channel", "tires"], *([year, "new", "replacement", n] for year, n in SOLD.items())]
    parts = [(year, part) for year, n in SOLD.items() for part in (n // 4, n // 4, n // 5, 3 * n // 10 + 70, -70)]
    rows = [[year, f"F-{number}", "new", "replacement", part] for number, (year, part) in enumerate(parts)]
    return [["year", "invoice", "product", "channel", "tires"], *rows]


def tire_events(shapes):
    first = 10**20 if "long ids" in shapes else 100
    ends = ((first + n, (on, "fit"), (on + dt.timedelta(days), "scrap")) for n, (on, days) in enumerate(STAYS))
    return [["tire_id", "event", "date", "axle"], *([id, end, day, "drive"] for id, *two in ends for day, end in two)]


def activity(shapes):
    if "percent cells" in shapes:
        return [["year", "index (%)"], *([year, Share(index)] for year, index in INDEX.items())]
    return [["year", "index"], *map(list, INDEX.items())]


def vehicle_classes(shapes):
    return [CLASSES, ["truck", 2, "#REF!" if "error cell" in shapes else 6.125, 0]]


TABLES = [registrations, tire_sales, tire_events, activity, vehicle_classes]
CHANCES = {
    "nested regions": 0.3,
    "total with a remainder": 0.4,
    "packed first cell": 0.25,
    "unnamed first column": 0.3,
    "column of units": 0.5,
    "exponents": 0.4,
    "invoice lines": 0.5,
    "long ids": 0.5,
    "percent cells": 0.5,
    "error cell": 0.1,
}
ALL_FORMS = FORMS | {"Windows-1250": (".csv", partial(delimited, separator="\t", encoding="cp1250"))}
SPREADSHEETS = ("xlsx", "xls", "ods")
WITHOUT_FORMATS = ("JSON", "Parquet")  # they have no percent cells


def write_mix(folder, seed):
    """Gives the shapes and forms that were drawn, and the words of the refusal that they should meet, if any."""
    draw, forms = random.Random(seed), {}
    shapes = {shape for shape, chance in CHANCES.items() if draw.random() < chance}
    for table in TABLES:
        form = forms[table.__name__] = draw.choice(list(ALL_FORMS))
        ending, write = ALL_FORMS[form]
        rows = table(shapes - {"percent cells"} if any(word in form for word in WITHOUT_FORMATS) else shapes)
        if form == "Parquet parts" and table is registrations and rows[0][1] != "region":
            ending, write = FORMS["Parquet"]
        elif form == "Parquet" and table is tire_events:
            ending, write = FORMS["Parquet of decimals"]
        elif form == "Parquet parts" and table is tire_events:
            write = partial(write, by=0)
        write(folder / (table.__name__ + ending), rows)
    causes = ["#REF!"] * ("error cell" in shapes)
    causes += ["rounded the tire_id"] * ("long ids" in shapes and forms["tire_events"] in SPREADSHEETS)
    return (sorted(shapes), forms), causes


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    for table in TABLES:
        delimited(folder / f"{table.__name__}.csv", table(set()))
    return tirecast.predict(folder, draws=0, settings={"forecast": {"years": 2}}).demand_totals.drop(columns="run_id")


@pytest.mark.parametrize("seed", range(16))
def test_a_mix_gives_the_same_inputs_or_a_message_that_names_the_cause(tmp_path, seed):
    (folder := tmp_path / "input").mkdir()
    mix, causes = write_mix(folder, seed)
    if causes:
        with pytest.raises(tirecast.InputError, match="|".join(causes)):
            ingest(folder, tmp_path)
        return
    inputs = ingest(folder, tmp_path)

    trucks = inputs.registrations.replace({"Total (rest)": REGIONS[0]}).set_index(["region", "year"])
    assert trucks["new_registrations"].to_dict() == pytest.approx(TRUCKS), mix
    assert inputs.tire_sales.set_index("year")["tires"].to_dict() == SOLD, mix
    assert inputs.activity.set_index("year")["index"].to_dict() == INDEX, mix
    assert inputs.vehicle_classes[CLASSES].values.tolist() == [["truck", 2, 6.125, 0]], mix
    assert sorted(inputs.stays["exit"].repeat(inputs.stays["n"])) == sorted(days for _, days in STAYS), mix


@pytest.mark.parametrize("seed", [100, 101])
def test_a_mix_gives_the_same_forecast(tmp_path, clean, seed):
    mix, _ = write_mix(tmp_path, seed)
    totals = tirecast.predict(tmp_path, draws=0, settings={"forecast": {"years": 2}}).demand_totals
    pd.testing.assert_frame_equal(totals.drop(columns="run_id"), clean, rtol=1e-6, obj=str(mix))
