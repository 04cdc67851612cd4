"""Made-up tables in the shape of a run's, so that each test can choose names and sizes without forecasting."""

import itertools
import json
import os
import shutil
from functools import cache
from html.parser import HTMLParser
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import sync_playwright

from tirecast.tasks.forecast.released import derive
from tirecast.tasks.report import write_report
from tirecast.tasks.schema import TABLES
from tirecast.tasks.settings import Settings

FIRST_YEAR = 2026
# Tires in 2026, for each region, class and axle. They grow by 2% of this a year, and scenario i has i * 10% fewer.
STREAMS = {("new", "original"): 100, ("new", "replacement"): 600, ("retread", "replacement"): 300}


def grid(**levels):
    return pd.DataFrame(itertools.product(*levels.values()), columns=[*levels])


@cache
def empty_tables():
    """Every output table with its columns, as a run has them even when it has nothing to put there."""
    with duckdb.connect() as connection:
        for name, schema in TABLES.items():
            columns = ", ".join(f'"{column}" {kind}' for column, kind in schema.types.items())
            connection.execute(f"CREATE TABLE {name} ({columns})")
        return {name: connection.table(name).df() for name in TABLES}


def made_up(regions=("North", "South"), classes=(("truck", "default"),), scenarios=(), years=3, draws=100, retreads=1):
    """The tables of a run, and a manifest. ``classes`` pairs each vehicle class with its tire group."""
    names = ["baseline", *scenarios]
    fleet = grid(scenario=names, year=range(2016, FIRST_YEAR + years), region=regions, vehicle_class=[*dict(classes)])
    streams = pd.DataFrame([(*key, size) for key, size in STREAMS.items()], columns=["product", "channel", "size"])
    demand = fleet.merge(grid(axle=["steer", "drive"]), how="cross").merge(streams, how="cross")
    demand["tire_group"] = demand["vehicle_class"].map(dict(classes))
    cut = 1 - 0.1 * demand["scenario"].map(names.index) * (demand["year"] >= FIRST_YEAR)
    size = demand.pop("size") * np.where(demand["product"] == "retread", retreads, 1)
    demand["tires"] = demand["model_tires"] = size * (1 + 0.02 * (demand["year"] - FIRST_YEAR)) * cut

    def summed(*keys):
        rows = demand.groupby(["scenario", "year", *keys], sort=False, as_index=False)["tires"].sum()
        ranged = rows["tires"].where((rows["year"] >= FIRST_YEAR) & (draws > 0))
        return rows.assign(p05=0.9 * ranged, p10=0.95 * ranged, p90=1.05 * ranged, p95=1.1 * ranged)

    pools = demand[demand["product"] == "retread"].groupby(["scenario", "year", "region", "tire_group"])["tires"].sum()
    tables = empty_tables() | {
        "demand": demand,
        "demand_totals": summed("product", "channel"),
        "demand_by_product": summed("product"),
        "demand_by_region": summed("region", "product", "channel"),
        "demand_by_tire_group": summed("tire_group", "product", "channel"),
        "fleet": fleet.assign(
            new_registrations=20.0, in_use=300.0, source="observed", observed_in_use=np.nan, unadjusted_in_use=300.0
        ),
        "casings": pd.DataFrame(
            {"sent": 1.25 * pools, "rejected": 0.25 * pools, "waiting": 0.0, "disposed": pools}
        ).reset_index(),
    }
    tables["ranges"] = derive("ranges", tables.__getitem__)
    settings = Settings.model_validate({"scenarios": {name: {"activity": 0.9} for name in scenarios}})
    manifest = {
        **{
            "format_version": 1,
            "version": "1.0",
            "run_id": "20260105T090000",
            "created": "2026-01-05T09:00:00+00:00",
            "input": "made-up",
        },
        **{"first_year": FIRST_YEAR, "years": years, "draws": draws, "seed": 0, "inputs": {}, "warnings": []},
        "settings": settings.model_dump(mode="json"),
    }
    return tables, manifest


class Page(HTMLParser):
    """What a reader finds in report.html: its tags, the texts in and outside charts, and the cells of each table."""

    def __init__(self, html):
        super().__init__()
        self.html, self.open, self.tags, self.texts, self.chart_texts, self.tables = html, [], set(), [], [], {}
        self.feed(html)
        self.text = " ".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag not in ("meta", "link"):
            self.open.append(tag)
        if tag == "figure":
            self.rows = self.tables[dict(attributes).get("id")] = []
        elif tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, text):
        if text.strip() and "style" not in self.open:
            (self.chart_texts if "svg" in self.open else self.texts).append(text.strip())
            if self.open[-1] in ("td", "th"):
                self.rows[-1][-1] += text.strip()

    def column(self, table, heading):
        headings, *rows = self.tables[table]
        return [row[headings.index(heading)] for row in rows]


class Written:
    """A run's folder with its report and workbook."""

    def __init__(self, folder):
        self.folder = folder
        self.page = Page((folder / "report.html").read_text(encoding="utf-8"))

    def book(self):
        return openpyxl.load_workbook(self.folder / "forecast.xlsx")

    def sheet(self, name):
        return pd.read_excel(self.folder / "forecast.xlsx", name, engine="calamine")


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        found = [*map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])]
        path = next(
            (path for path in [*found, playwright.chromium.executable_path] if path and Path(path).exists()), None
        )
        if path is None:
            assert not os.environ.get("CI"), "CI must install Chromium"
            pytest.skip("needs Chromium or Chrome")
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture(scope="session")
def market():
    return made_up


@pytest.fixture(scope="session")
def write(tmp_path_factory):
    def write(tables, manifest, previous=None):
        folder = tmp_path_factory.mktemp("run")
        tables["ranges"].to_parquet(folder / "ranges.parquet")
        (folder / "manifest.json").write_text(json.dumps(manifest))
        write_report(folder, tables, manifest, previous)
        return Written(folder)

    return write


@pytest.fixture(scope="session")
def plain(write):
    """Two regions and two axles, so 4 * (700 new + 300 retreads) in 2026, and a scenario 10% below that."""
    return write(*made_up(scenarios=["slump"]))


@pytest.fixture(scope="session")
def small(small_output):
    """The report of a real run."""
    return Written(small_output / "latest")


@pytest.fixture(scope="session")
def written():
    return Written
