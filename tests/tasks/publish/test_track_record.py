"""Runs of round numbers. Each forecasts 10 tires a month in the north and 100 in the south, half in each size."""

import datetime
import shutil
from itertools import product
from types import SimpleNamespace

import pandas as pd
import pytest

from tirecast.flows import pipeline
from tirecast.tasks.publish import destination
from tirecast.tasks.publish.folder import lock_output
from tirecast.tasks.remote.address import Address
from tirecast.tasks.report.sections.track_record import track_record

KIND = {"product": "new", "channel": "replacement"}
MONTHS = pd.date_range("2026-01-01", periods=36, freq="MS")
RECORD = (
    "SELECT lag_months, strftime(period, '%Y-%m'), forecast, last_year, actual "
    "FROM track_record WHERE scenario = 'baseline'"
)


def sold(until, tires=110, months=1, since="2025-01", **names):
    periods = pd.date_range(since, until, freq=f"{months}MS").date
    rows = {"scope": "market", "period": periods, "months": months, "region": None, "tire_group": None, "tires": tires}
    return pd.DataFrame(rows | KIND | {"is_whole": True} | names)


def tables(*sales, plan=None, scope="market"):
    cells = product(
        {"baseline": 1, **({"plan": plan} if plan else {})}.items(), MONTHS, [("north", 5), ("south", 50)], "AB"
    )
    monthly = pd.DataFrame(
        [
            (name, day.date(), day.year, region, size, factor * tires)
            for (name, factor), day, (region, tires), size in cells
        ],
        columns=["scenario", "month", "year", "region", "tire_group", "tires"],
    ).assign(**KIND, is_actual=False)
    yearly = monthly.groupby(["scenario", "year", "region", "tire_group", *KIND], as_index=False)["tires"].sum()
    totals = yearly.groupby(["scenario", "year", *KIND], as_index=False)["tires"].sum()
    totals = totals.assign(p05=0.9 * totals["tires"], p95=1.1 * totals["tires"])
    made = {"sales_periods": pd.concat(sales).assign(scope=scope)}
    if scope == "own":
        return made | {"own_monthly": monthly.drop(columns="year"), "own_demand": yearly.assign(share=0.1)}
    demand = yearly.assign(vehicle_class="truck", axle="drive", model_tires=0)
    return made | {"demand_monthly": monthly.drop(columns="year"), "demand": demand, "demand_totals": totals}


def test_months_are_scored_by_lag_with_revised_sales_and_after_pruning(publish, warehouse, out, command):
    publish(tables=tables(sold("2025-12", 90)), keep=1)
    publish(tables=tables(sold("2025-12", 90), sold("2026-01", 105, since="2026-01")), keep=1)
    publish(tables=tables(sold("2025-12", 90), sold("2026-02", [107, 120], since="2026-01")), keep=1)
    expected = [(1, "2026-01", 110, 90, 107), (2, "2026-02", 110, 90, 120), (1, "2026-02", 110, 90, 120)]
    assert warehouse(RECORD) == expected

    publish(tables=tables(sold("2025-12", 90)), as_of=datetime.date(2026, 1, 31), keep=1)
    assert warehouse(RECORD) == [*expected, (0, "2026-01", 110, 90, 107), (1, "2026-02", 110, 90, 120)]
    assert warehouse("SELECT count(*) FROM past_sales") == [(14,)]


def test_last_year_is_the_latest_that_the_run_knew(publish, warehouse):
    publish(tables=tables(sold("2025-12", 90), scope="own"))
    publish(tables=tables(sold("2025-12", 90), sold("2028-06", 120, since="2026-01"), scope="own"))
    query = (
        "SELECT scope, min(lag_months), max(lag_months), min(last_year), max(last_year) FROM track_record GROUP BY ALL"
    )
    assert warehouse(query) == [("own", 1, 24, 90, 90)]


@pytest.mark.parametrize(
    ("months", "expected"),
    [(12, [(12, "2026-01", 1320, 90, 99)]), (6, [(6, "2026-01", 660, 90, 99), (12, "2026-07", 660, 90, 99)])],
)
def test_longer_periods_are_scored_as_they_are_given(publish, warehouse, months, expected):
    publish(tables=tables(sold("2025-12", 90, months)))
    publish(tables=tables(sold("2025-12", 90, months), sold("2026-12", 99, months, "2026-01")))
    assert warehouse(RECORD) == expected


def test_only_the_regions_and_sizes_that_have_sales_count(publish, warehouse):
    def sales(north, south):
        return sold(north, 12, region="north", is_whole=False), sold(
            south, 40, region="south", tire_group="A", is_whole=False
        )

    publish(tables=tables(*sales("2025-12", "2025-12")))
    publish(tables=tables(*sales("2026-02", "2026-01"), sold("2026-02", 7, region="new", is_whole=False)))
    assert warehouse(RECORD) == [(1, "2026-01", 10 + 50, 52, 52), (2, "2026-02", 10, 12, 12)]


def test_sales_that_become_finer_count_only_when_they_are_whole(publish, warehouse):
    publish(tables=tables(sold("2025-12", 90)))
    parts = [sold("2026-01", 60, since="2026-01", tire_group=size) for size in "AB"]
    publish(
        tables=tables(sold("2025-12", 90), *parts, sold("2026-02", 60, since="2026-02", tire_group="A", is_whole=False))
    )
    assert warehouse(RECORD) == [(1, "2026-01", 110, 90, 120)]


def test_a_worker_with_an_empty_disk_carries_the_record_on(publish, warehouse, out, tmp_path, monkeypatch):
    address = Address("--publish-to", f"file://{tmp_path}/store", str)
    monkeypatch.setattr(destination, "RECENT_RUNS", 1)
    for until in ("2025-12", "2026-01", "2026-02"):
        shutil.rmtree(out, ignore_errors=True)
        with lock_output(out):
            destination.download(out, address)
        publish(tables=tables(sold(until)))
        with lock_output(out):
            destination.upload(out, address)
    assert warehouse("SELECT count(*) FROM runs") == [(2,)]
    assert [row[:2] for row in warehouse(RECORD)] == [(1, "2026-01"), (2, "2026-02"), (1, "2026-02")]


def ranges():
    """The first months, quarter and year of 2026, each with a range of its own: in total, and for the north."""
    bounds = [(1, 1, 90, 130), (2, 1, 80, 140), (1, 3, 280, 380), (1, 12, 1188, 1452)]
    rows = [
        (datetime.date(2026, month, 1), months, region, part * 110 * months, part * low - wider, part * high + wider)
        for month, months, low, high in bounds
        for region, part, wider in ((None, 1, 0), ("north", 1 / 11, 4))
    ]
    table = pd.DataFrame(rows, columns=["period", "months", "region", "tires", "p05", "p95"])
    finest = tables(sold("2025-12"))["demand"].groupby(["year", "region", "tire_group"], as_index=False).tires.sum()
    finest = finest.assign(period=[datetime.date(year, 1, 1) for year in finest.pop("year")], months=12)
    return pd.concat([table, finest]).assign(scope="market", scenario="baseline", **KIND)


@pytest.mark.parametrize(
    ("months", "tires", "names", "words"),
    [
        (12, [1440], {}, None),
        (12, [1460], {}, "1,460 in 2026 (it expected 1,320, and 1,188 to 1,452)"),
        (1, [125], {}, None),
        (1, [70], {}, "70 in January 2026 (it expected 110, and 90 to 130). That is 1 of 1 period checked"),
        (1, [85, 85], {}, "85 in January 2026 (it expected 110, and 90 to 130). That is 1 of 2 periods checked"),
        (1, [70, 110, 110], {}, None),
        (1, [91, 91, 91], {}, "273 in Q1 2026 (it expected 330, and 280 to 380)"),
        (1, [15], {"region": "north", "is_whole": False}, None),
        (1, [17], {"region": "north", "is_whole": False}, "17 in January 2026 (it expected 10, and 4 to 16)"),
    ],
)
def test_sales_outside_the_last_runs_range_raise_an_alert(publish, months, tires, names, words):
    past = sold("2025-12", 110 * months, months, **names)
    publish(tables=tables(past) | {"ranges": ranges()})
    new = sold(f"2026-{len(tires):02}", tires, months, "2026-01", **names)
    warnings = publish(101.0, tables=tables(past, new)).warnings
    found = [words in text for text in warnings if text.startswith("run_sales_outside_interval")]
    assert found == [True] * bool(words)


BY_SIZE = "SELECT region, tire_group, forecast, last_year, actual FROM track_record_by_size ORDER BY ALL"


def test_by_size_a_missing_row_is_0_only_where_the_sales_are_whole(publish, warehouse):
    past = [sold("2025-12", 4, region="north", tire_group=size) for size in "AB"]
    publish(tables=tables(*past))
    for is_whole, expected in (
        (False, [("north", "A", 5, 4, 6)]),
        (True, [("north", "A", 5, 4, 6), ("north", "B", 5, 4, 0), ("north", "C", 0, 0, 6)]),
    ):
        new = [sold("2026-01", 6, since="2026-01", region="north", tire_group=size, is_whole=is_whole) for size in "AC"]
        publish(tables=tables(*past, *new))
        assert warehouse(BY_SIZE) == expected + [("south", size, 50, 0, 0) for size in "AB"] * is_whole


def test_by_size_nothing_is_scored_against_sales_that_are_split_in_another_way(publish, warehouse):
    publish(tables=tables(sold("2025-12", 90, region="north")))
    publish(tables=tables(sold("2026-01", 90, region="north", tire_group="A")))
    assert warehouse(BY_SIZE) == []


@pytest.fixture
def section(publish, monkeypatch):
    """Returns the report's blocks on the track record, for the last run that was published."""
    shown = []
    monkeypatch.setattr(pipeline, "write_report", lambda folder, tables, *rest: shown.append(tables["track_record"]))
    return lambda: track_record(SimpleNamespace(worded=str, scoped=lambda name: shown[-1]))


def test_the_report_keeps_a_month_in_which_one_size_has_no_last_year(publish, section):
    """The south is forecast at 50 of each size, and sells 40 and 70. Size B's sales begin in February 2025."""

    def sales(until):
        names = {"region": "south", "is_whole": False}
        return sold(until, 40, tire_group="A", **names), sold(until, 70, since="2025-02", tire_group="B", **names)

    publish(tables=tables(*sales("2025-12")))
    publish(tables=tables(*sales("2026-02")))
    verdict = section()[2]
    assert "Over 2 forecasts from 1 run, the baseline missed by 9.1% in total and 27.3% by region and size" in verdict
    assert "In the 1 with a last year, “same as last year” missed by 0.0% and 0.0%, and the baseline by 9.1%" in verdict


def test_the_report_says_whether_the_overrides_helped(publish, section):
    """Three forecasts of 110 meet sales of 121 each. The first run's plan of 121 is right twice."""
    publish(tables=tables(sold("2025-12", 100), plan=2))
    publish(tables=tables(sold("2025-12", 100), plan=1.1))
    for until in ("2026-01", "2026-02"):
        publish(tables=tables(sold("2025-12", 100), sold(until, 121, since="2026-01")))

    _, _, verdict, row = section()
    assert "3 forecasts from 2 runs, the baseline missed by 9.1%. “Same as last year” missed by 17" in verdict
    assert "The overrides helped: the plan missed by 3.0%, and was nearer in 2 of the 2 forecasts" in verdict
    columns = {column.heading: column for column in row.items[0].columns}
    assert columns["Ahead"].values == ["1 month", "2 months"]
    assert columns["Plan"].values == pytest.approx([11 / 242, 0])
    assert columns["Baseline"].notes == ["bias −9.1%"] * 2
