"""A company's sales, alone or beside a market. The expected values are worked out by hand."""

import datetime

import duckdb
import numpy as np
import pandas as pd
import pytest

ALONE = {"registrations.csv": None, "vehicle_classes.csv": None}
OWN = "sales.scope = 'own'\n"
INVOICES = """Invoice,Date,Size,Article,Customer,Qty,Net value
A1,2025-01-02,11R22.5,Road,Total Haulage,10,"$4,000.00"
A2,2025-01-20,11 R 22.5,Road,Total Haulage,30,
A3,2025-01-31,11R22.5,Road,,4,$1000.00
A4,2025-02-01,11R22.5,Road,Nord,8,$3200.00
A5,2025-02-27,11R22.5,Road,Nord,-2,($800.00)
A6,2025-02-28,11R22.5,Site,Nord,1,
"""
EVENTS = "tire_id,date,event,axle\n" + "".join(
    f"{n},2023-01-0{n},fit,drive\n{n},2024-06-0{n},scrap,\n" for n in range(1, 6)
)


def monthly(column="tire_group", **series):
    """Sales from January 2022 on, with no row where a figure is None."""
    rows = [
        f"{2022 + at // 12}-{at % 12 + 1:02},{name.replace('_', ' ')},{tires}\n"
        for name, values in series.items()
        for at, tires in enumerate(values)
        if tires is not None
    ]
    return {"tire_sales.csv": f"month,{column},tires\n" + "".join(rows)}


def steady(level, seed=0):
    return np.random.default_rng(seed).poisson(level, 36).tolist()


def sold(inputs, name, column="tire_group"):
    return inputs.own_sales.loc[inputs.own_sales[column] == name, "tires"].tolist()


def warned(inputs):
    return [alert.code for alert in inputs.results.alerts if alert.severity != "note"]


def test_invoices_add_up_by_item_and_customer_with_their_value(read):
    inputs = read(ALONE | {"tire_sales.csv": INVOICES}, "sales.by = ['item', 'customer']")
    rows = inputs.own_sales

    assert inputs.scope == "own" and inputs.registrations.empty and inputs.vehicle_classes.empty and not warned(inputs)
    assert rows[["month", "item", "customer", "tires"]].to_numpy().tolist() == [
        [1, "Road", "Total Haulage", 40],
        [1, "Road", "other", 4],
        [2, "Road", "Nord", 6],
        [2, "Site", "Nord", 1],
    ]
    assert rows["amount"].tolist() == pytest.approx([16000, 1000, 2400, np.nan], nan_ok=True)
    assert set(rows["product"]) == {"new"} and set(rows["channel"]) == {"replacement"} and rows["region"].isna().all()
    assert len([alert for alert in inputs.results.alerts if alert.code == "sales_default_used"]) == 3


def test_items_and_customers_are_summed_unless_asked_for(read):
    rows = read(ALONE | {"tire_sales.csv": INVOICES}).own_sales
    assert rows["tires"].tolist() == [44, 7] and rows[["item", "customer"]].isna().all(axis=None)
    assert rows["amount"].tolist() == pytest.approx([5000 * 44 / 14, 2400 * 7 / 6])


def test_an_amount_alone_is_the_quantity(read):
    rows = read(ALONE | {"tire_sales.csv": "month,Amount\n2025-01,70\n"}).own_sales
    assert rows["tires"].tolist() == [70] and rows["amount"].isna().all()


def test_amounts_in_several_currencies_are_refused(read, refusal):
    files = ALONE | {"tire_sales.csv": "month,tires,amount,Currency\n2025-01,7,700,EUR\n2025-02,8,900,GBP\n"}
    assert "'Currency'" in refusal(files) and "'GBP'" in refusal(files)
    assert read(files, "files.tire_sales.values.amount = { '*' = '' }").own_sales["amount"].isna().all()


def test_a_missing_column_of_by_is_named(refusal):
    assert "no column for customer" in refusal(ALONE | monthly(a=[5, 6]), "sales.by = 'customer'")


def test_market_sales_alone_are_refused_and_kept_beside_own(read, refusal):
    rows = "year,scope,product,channel,tires\n2024,market,new,replacement,9000\n"
    assert "registrations" in refusal(ALONE | {"tire_sales.csv": rows})
    inputs = read(ALONE | {"tire_sales.csv": rows + "2024,,new,replacement,500\n"})
    assert (inputs.sales_periods["tires"].tolist(), inputs.own_sales["tires"].tolist()) == ([9000], [500])


def test_tire_records_beside_own_sales_are_a_study(read):
    files = ALONE | monthly(large=steady(50)) | {"tire_events.csv": EVENTS}
    inputs = read(files, OWN + "tires.LARGE.max_retreads = 2\ntires.default.max_retreads = 1")
    assert (
        inputs.scope == "own"
        and set(inputs.stays["state"]) == {"drive"}
        and set(inputs.settings.tires) == {"large", "default"}
    )

    earlier = inputs.as_of(datetime.date(2023, 6, 30))
    assert len(earlier.own_sales) == 18 and earlier.scope == "own" and earlier.settings.forecast.first_year == 2023
    assert inputs.settings.forecast.first_year == 2025


def test_own_names_need_not_be_the_markets(read):
    inputs = read(monthly(DEFAULT=steady(50), wide=steady(20)), OWN)
    assert inputs.scope == "market" and set(inputs.own_sales["tire_group"]) == {"default", "wide"}


def test_sizes_that_the_market_does_not_know_are_summed(read):
    rows = "year,Size,product,channel,tires\n2024,11R22.5,new,replacement,90\n2024,10R20,new,replacement,40\n"
    sales = read({"tire_sales.csv": rows}).sales_periods
    assert sales["tires"].tolist() == [130] and sales["tire_group"].isna().all()


def test_the_past_is_what_was_sold(read):
    series = {
        "steady": steady(1000),
        "ended": steady(500, 1)[:30] + [0] * 6,
        "fell": [*steady(900, 2)[:33], 200, 210, 190],
        "spike": [*steady(300, 3)[:20], 1500, *steady(300, 4)[:15]],
        "launch": [None] * 24 + list(range(50, 650, 50)),
        "late": [0] * 20 + steady(400, 5)[:16],
        "rare": [3, None, None, 2] * 9,
    }
    inputs = read(ALONE | monthly(**series))
    assert not warned(inputs)
    for name, values in series.items():
        assert sold(inputs, name) == [value for value in values if value is not None]


def test_a_slip_of_digits_is_used_with_a_caution(read):
    values = steady(1000)
    values[17] *= 10
    inputs = read(ALONE | monthly(a=values, b=steady(300, 1)))
    assert sold(inputs, "a") == values and warned(inputs) == ["figure_out_of_line"]


def test_a_file_of_totals_to_date_is_read_by_month(read):
    series = {name: steady(level) for name, level in (("a", 500), ("b", 80))}
    to_date = {name: np.reshape(values, (3, 12)).cumsum(axis=1).ravel() for name, values in series.items()}
    inputs = read(ALONE | monthly(**to_date))
    assert sold(inputs, "b") == series["b"] and warned(inputs) == ["year_to_date"]


def test_a_size_is_a_total_only_if_it_is_the_sum_of_all_others_throughout(read):
    parts = {"a": steady(500), "b": steady(80, 1)}
    assert not sold(read(ALONE | monthly(**parts, truck=np.add(*parts.values()))), "truck")
    season = 100 + 10 * (np.arange(36) % 12)
    assert sold(read(ALONE | monthly(a=season, b=season * 2, c=season * 3)), "c")


def test_own_sales_are_stored_with_their_details(read):
    with duckdb.connect(read(ALONE | {"tire_sales.csv": INVOICES}, "sales.by = 'item'").database) as connection:
        rows = connection.sql("SELECT item, customer, amount FROM tire_sales WHERE month = 2 ORDER BY item").df()
    assert rows["item"].tolist() == ["Road", "Site"] and pd.isna(rows["customer"]).all() and rows["amount"][0] == 2400


def test_the_subtotals_of_a_pivot_table_are_no_other_customer(read):
    rows = "a,x,p,5\na,x,q,6\na,x Total,,11\na,y,,2\na Total,,,13\nb,x,p,7\nb Total,,,7\nGrand Total,,,20\n"
    text = "month,size,item,customer,tires\n" + "".join(f"2025-01,{row}\n" for row in rows.splitlines())
    sales = read(ALONE | {"tire_sales.csv": text}, "sales.by = ['item', 'customer']").own_sales
    assert sales["tires"].tolist() == [5, 6, 2, 7] and sales["customer"].tolist() == ["p", "q", "other", "p"]


def test_an_amount_that_is_no_number_counts_as_not_given(read):
    inputs = read(ALONE | {"tire_sales.csv": "month,tires,amount\n2025-01,7,#REF!\n2025-02,8,900.5\n"})
    assert inputs.own_sales["amount"].fillna(0).tolist() == [0, 900.5] and warned(inputs) == ["sales_amount_unread"]
