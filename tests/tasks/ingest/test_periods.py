"""Sales and drivers by month, quarter and day."""

from datetime import date

import duckdb
import pandas as pd
import pytest

SALES = "period,product,channel,tires\n"


def sales(rows, header=SALES):
    return {"tire_sales.csv": header + "".join(f"{when},new,replacement,{tires}\n" for when, tires in rows)}


def monthly(start, values):
    return list(zip(pd.period_range(start, periods=len(values), freq="M"), values, strict=True))


def periods(frame, column="tires"):
    return list(frame[["year", "month", "months", column]].itertuples(index=False, name=None))


def said(inputs):
    return {alert.code for alert in inputs.results.alerts}


def test_a_history_of_a_few_months_is_kept_with_its_gaps_and_returns(read):
    inputs = read(sales([("2026-01", 900), ("2026-02", -40), ("2026-04", 950)]))
    assert periods(inputs.sales_periods) == [(2026, 1, 1, 900), (2026, 2, 1, -40), (2026, 4, 1, 950)]
    assert inputs.tire_sales.empty and not said(inputs)
    assert inputs.results.tables["input_files"]["rows_used"].iloc[-1] == 3


def test_each_year_has_its_finest_periods_and_the_stored_years_add_up(read):
    quarters = [(f"2024-Q{quarter}", 300) for quarter in (1, 2, 3, 4)]
    inputs = read(sales([(2023, 1100), (2024, 1200), *quarters, *monthly("2025-01", [90, 95]), (2025, 185)]))
    expected = [(2023, 1, 12, 1100), *((2024, month, 3, 300) for month in (1, 4, 7, 10))]
    assert periods(inputs.sales_periods) == [*expected, (2025, 1, 1, 90), (2025, 2, 1, 95)]
    assert inputs.tire_sales[["year", "tires"]].values.tolist() == [[2023, 1100], [2024, 1200]]
    with duckdb.connect(inputs.database, read_only=True) as stored:
        years = stored.sql("SELECT year, sum(tires), max(month) FROM tire_sales GROUP BY ALL ORDER BY 1").fetchall()
    assert years == [(2023, 1100, None), (2024, 1200, 10), (2025, 185, 2)]


@pytest.mark.parametrize("label", ["2025 (Jan-Aug)", "YTD August 2025", "2025年1-8月"])
def test_a_year_to_date_has_the_months_that_its_label_names(read, label):
    assert periods(read(sales([(2024, 1200), (label, 810)])).sales_periods)[-1] == (2025, 1, 8, 810)


def test_totals_to_date_become_months_and_placeholders_go(read):
    inputs = read(sales(monthly("2024-01", [*range(100, 1300, 100), 110, 230, 0, 0])))
    assert inputs.sales_periods["tires"].tolist() == [100] * 12 + [110, 120]


def test_a_month_without_a_row_is_zero_in_a_small_series(read):
    inputs = read(sales([("2025-01", 2), ("2025-04", 1)]))
    assert inputs.sales_periods["tires"].tolist() == [2, 0, 0, 1]


def test_days_make_months_and_a_month_that_has_only_begun_is_left_out(read):
    inputs = read(sales((day.date(), 10) for day in pd.date_range("2025-01-01", "2025-03-12")))
    assert periods(inputs.sales_periods) == [(2025, 1, 1, 310), (2025, 2, 1, 280)]
    assert said(inputs) == {"month_partial"}


def test_own_sales_are_kept_apart_from_the_markets(read, refusal):
    rows = "year,product,channel,tires,scope\n2025,new,replacement,900,Market\n2025,new,replacement,100,{}\n"
    for inputs in (
        read({"tire_sales.csv": rows.format("own")}),
        read({"tire_sales.csv": rows.format("")}, "sales.scope = 'own'"),
    ):
        assert inputs.tire_sales["tires"].tolist() == inputs.sales_periods["tires"].tolist() == [900]
        assert periods(inputs.own_sales) == [(2025, 1, 12, 100)] and inputs.scope_stated
    assert not read(sales([(2025, 900)])).scope_stated
    assert "Did you mean 'own'" in refusal({"tire_sales.csv": rows.format("onw")})


@pytest.mark.parametrize(
    "text",
    [
        "driver,year,month,value\nTotal freight,2025,12,1.5e13\nTotal freight,2026,,2e13\nrate,2025,12,-0.125\n",
        "period;Total freight;rate;source\n2025-12;15000000000000;-0,125;us\n2026;20000000000000;;us\n",
    ],
)
def test_drivers_keep_their_unit_and_are_cut_at_a_day(read, text):
    inputs = read({"drivers.csv": text})
    assert periods(inputs.drivers, "value") == [(2025, 12, 1, 1.5e13), (2025, 12, 1, -0.125), (2026, 1, 12, 2e13)]
    assert inputs.drivers["region"].isna().all() and not said(inputs)
    assert inputs.as_of(date(2026, 6, 30)).drivers["year"].tolist() == [2025, 2025]


def test_a_scenario_names_a_driver_of_the_input(read, refusal):
    files, scenario = {"drivers.csv": "driver,year,value\nFreight,2025,130\n"}, "scenarios.low.drivers.{} = 0.9"
    assert read(files, scenario.format("freight")).settings.scenarios["low"].drivers == {"Freight": 0.9}
    assert "Did you mean 'Freight'" in refusal(files, scenario.format("frieght"))
    assert "Add the table drivers" in refusal({}, scenario.format("freight"))
