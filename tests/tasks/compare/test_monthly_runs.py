"""A company with nothing but its sales, by item and customer, which names a budget and runs again two months later."""

import duckdb
import numpy as np
import pandas as pd
import pytest

import tirecast as api
from tirecast.flows.pipeline import name_budget

SETTINGS = {"sales": {"scope": "own", "by": ["item", "customer"]}, "forecast": {"years": 2}}


@pytest.fixture(scope="module")
def sales():
    """100 a month in each cell. The size Old ends with 2025, and New begins then, at 30."""
    months = pd.period_range("2024-01", "2026-02", freq="M")
    index = pd.MultiIndex.from_product(
        [months, ["Old", "Usual", "New"], ["Premium", "Budget"], ["North", "South"]],
        names=["period", "tire_group", "item", "region"],
    )
    rows = index.to_frame(index=False).assign(product="new", channel="replacement")
    rows = rows.assign(year=rows.period.dt.year, month=rows.period.dt.month, customer=rows.region + " fleet")
    rows = rows[rows.tire_group != np.where(rows.year < 2026, "New", "Old")].drop(columns="period")
    return rows.assign(tires=np.where(rows.tire_group == "New", 30, 100), amount=lambda rows: 400 * rows.tires)


@pytest.fixture(scope="module")
def out(sales, tmp_path_factory):
    out = tmp_path_factory.mktemp("company") / "out"
    api.predict(tire_sales=sales[sales.year < 2026], settings=SETTINGS, draws=0).save(out)
    name_budget(out, "latest", None)
    events = pd.DataFrame([{"event": "end", "from_month": "2026-01", "tire_group": "Old"}])
    tender = {"year": 2026, "month": 9, "customer": "North fleet", "tire_group": "Usual", "change": 500}
    overrides = pd.DataFrame([tender | {"product": "new", "channel": "replacement", "scope": "own", "reason": "Won"}])
    api.predict(tire_sales=sales, sales_events=events, overrides=overrides, settings=SETTINGS, draws=0).save(out)
    return out


def query(out, text):
    with duckdb.connect(out / "warehouse.duckdb", read_only=True) as connection:
        return connection.execute(text).fetchall()


def test_compare_names_the_size_that_ended_and_the_customer_with_the_override(out, tirecast):
    status, printed, _ = tirecast("compare", "budget", "latest", "--out", out)
    rows = {" ".join(line.split()[:2]): line.split()[2:] for line in printed.split("Against")[0].splitlines()}
    assert status == 0
    assert rows["By Name"][-4:] == ["Events", "Overrides", "In", "all"]
    assert rows["Size Old"][-3:] == ["-9,600", "+0", "-9,600"]
    assert rows["Customer North"][-2] == "+500"
    assert "The end of Old tires from January 2026" in printed


def test_the_report_has_the_moves_the_budget_and_both_levels_of_the_record(out):
    page = (out / "latest" / "report.html").read_text(encoding="utf-8")
    assert [page.count(f'{name}">') for name in ("moves", "moved-names", "budget-names")] == [1, 1, 1]
    # Each month 800 were forecast and 520 sold. By size, 400 of Old were too many and 120 of New too few.
    assert f"missed by {280 / 520:.1%} in total and {520 / 520:.1%} by region and size" in page


def test_the_warehouse_has_the_budget_the_record_and_the_revision(out):
    assert query(out, "SELECT sum(tires), sum(amount) FROM latest_budget WHERE year(month) = 2026") == [
        pytest.approx((9600, 400 * 9600))
    ]
    assert query(out, "SELECT forecast, last_year, actual FROM track_record") == [pytest.approx((800, 800, 520))] * 2
    by_size = "SELECT tire_group, sum(forecast), sum(last_year), sum(actual) FROM track_record_by_size"
    assert query(out, f"{by_size} WHERE lag_months = 1 GROUP BY ALL ORDER BY ALL") == [
        ("New", 0, 0, 120),
        ("Old", pytest.approx(400), 400, 0),
        ("Usual", pytest.approx(400), 400, 400),
    ]
    now = api.load(out).forecast.query("scenario == 'baseline'")
    expected = (9600, now[pd.to_datetime(now.month).dt.year == 2026].tires.sum())
    assert query(out, "SELECT previous_tires, tires FROM revisions_by_scope WHERE year = 2026") == [
        pytest.approx(expected)
    ]
