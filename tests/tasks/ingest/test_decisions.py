"""The tables of decisions: sales_events, prices, stock and supply, and what they share with overrides."""

import datetime
import io
import itertools
import re

import pandas as pd
import pytest

from tirecast import InputError
from tirecast.tasks.ingest import ingest
from tirecast.tasks.ingest.decisions.slices import widest_first

SOLD = [("North", "315/80R22.5", "Premium", "Acme"), ("South", "11R22.5", "Budget", "Bolt")]
SALES = pd.DataFrame(
    [
        (2025, month, *names, "new", "replacement", 100 + month)
        for month, names in itertools.product(range(1, 13), SOLD)
    ],
    columns=["year", "month", "region", "tire_group", "item", "customer", "product", "channel", "tires"],
)
HEADERS = {
    "sales_events": "event,from_month,to_month,tire_group,item,replaces,tires",
    "prices": "price,factor,from_month,tire_group,currency",
    "stock": "tire_group,product,tires,due,region",
    "supply": "lead_days,service_level,pack,min_order,tire_group",
    "overrides": "year,tire_group,customer,scope,factor,change,reason",
}


@pytest.fixture
def read(tmp_path):
    """Reads tables that are given as text, or as rows under their usual header, beside a company's sales."""

    def read(by=("item", "customer"), files=None, **tables):
        texts = {
            name: rows if "\n" in rows else "\n".join([HEADERS[name], *rows.split("|")])
            for name, rows in tables.items()
        }
        frames = {name: pd.read_csv(io.StringIO(text), dtype=str) for name, text in texts.items()}
        settings = {"sales": {"scope": "own", "by": by}, "files": files or {}}
        return ingest(None, tmp_path, {"tire_sales": SALES} | frames, settings)

    return read


def cells(rows, *columns):
    return [
        [None if pd.isna(cell) else str(cell)[:11].strip() for cell in row] for row in rows[list(columns)].to_numpy()
    ]


def codes(inputs):
    return {alert.code for alert in inputs.results.alerts}


def test_events_get_their_months_and_the_known_spelling_of_their_names(read):
    rows = "Stock-out,May 2025,,11r22.5,,,|one off,2025-Q2,,,premium,,|"
    rows += "launch,2026-07,2026-12,,Eco,PREMIUM,|end,2026-02-15,,,,,"
    events = read(sales_events=rows).sales_events
    assert cells(events, "event", "from_month", "to_month", "tire_group", "item", "replaces", "replaces_column") == [
        ["stock_out", "2025-05-01", "2025-05-01", "11R22.5", None, None, None],
        ["one_off", "2025-04-01", "2025-06-01", None, "Premium", None, None],
        ["launch", "2026-07-01", "2026-12-01", None, "Eco", "Premium", "item"],
        ["end", "2026-02-01", None, None, None, None, None],
    ]


def test_every_table_may_name_what_a_launch_brings(read):
    size = "315/60r22.5"
    inputs = read(
        sales_events=f"end,2028-01,,{size},,,|launch,2026-07,,{size.upper()},,,250",
        prices=f"410,,,{size},",
        stock=f"{size},new,40,2026-06-20,",
        supply=f"60,,,,{size}",
        overrides=f"2027,{size},,,1.1,,Fair",
    )
    assert {name for table in HEADERS for name in getattr(inputs, table)["tire_group"]} == {size.upper()}
    assert set(inputs.results.tables["input_files"]["table_name"]) == {"tire_sales", *HEADERS}


def test_numbers_are_read_as_people_write_them(read):
    inputs = read(
        prices='"€ 1.410,50",,,11R22.5,|,105%,2026-07,,',
        supply="Lead time (days),Service level,Pack size,MOQ,Depot\n30 days,98,4,,north\n0,90%,,120,",
        stock="Size,product,Qty (thousands),ETA\n11R22.5,Casings,1.25,20/01/2026",
    )
    assert cells(inputs.prices, "price", "factor") == [["1410.5", None], [None, "1.05"]]
    assert cells(inputs.supply, "lead_days", "service_level", "pack", "min_order", "region") == [
        ["30.0", "0.98", "4.0", None, "North"],
        ["0.0", "0.9", None, "120.0", None],
    ]
    assert cells(inputs.stock, "product", "tires", "due") == [["casing", "1250.0", "2026-01-20"]]


def test_a_files_own_words_are_mapped_in_the_settings(read):
    files = {
        "stock": {"columns": {"tires": "Frei"}, "constants": {"product": "casing"}},
        "sales_events": {"values": {"event": {"Auslauf": "end"}}},
    }
    inputs = read(files=files, stock="size,Frei\n11R22.5,7", sales_events="Auslauf,2026-03,,,,,")
    assert cells(inputs.stock, "product", "tires") + cells(inputs.sales_events, "event") == [["casing", "7.0"], ["end"]]


def test_a_first_row_whose_only_figure_looks_like_a_year_is_no_header(read):
    overrides = read(overrides="year,from_month,to_month,change,reason\n,2026-07,2026-09,2000,Tender").overrides
    assert overrides["change"].tolist() == [2000]


def test_equal_rows_count_once_but_in_stock_they_add_up_with_a_caution(read):
    inputs = read(prices=",1.05,2026-07,,|,1.05,2026-07,,", stock="11R22.5,new,40,,|11R22.5,new,40,,")
    files = inputs.results.tables["input_files"].set_index("table_name")
    assert files.loc[["prices", "stock"], ["rows_used", "rows_repeated"]].to_numpy().tolist() == [[1, 1], [2, 0]]
    assert "stock_rows_repeated" in codes(inputs)


BAD_ROWS = {
    "sales_events": {
        "lunch,2026-07,,,,,": "no event 'lunch'. Did you mean 'launch'",
        ",2026-07,,,,,": "event is empty",
        "end,July,,,,,": "from_month is 'July'. Give a month with its year",
        "stock_out,2025-07,2025-05,,,,": "to_month .2025-05. is before",
        "end,2026-07,2026-09,,,,": "An end is for good",
        "one_off,2025-07,,,,,500": "Only a launch",
        "end,2026-07,,12R22.5,,,": "no tire_group '12R22.5'. Did you mean '11R22.5'",
        "launch,2026-07,,,Premum,,": "sold none of these tires yet.*Did you mean 'Premium'.*replaces",
        "launch,2026-07,,,Eco,Premiun,": "replaces is 'Premiun'.*Did you mean 'Premium'",
        "launch,2026-07,,,Eco,11R22.5,": "Give the new tire_group",
        "launch,2026-07,,,Eco,,-5": "tires is '-5'",
    },
    "prices": {
        "410,1.05,,,": "both price and factor",
        ",,2026-07,11R22.5,": "neither price nor factor",
        "0,,,,": "price is '0'",
        ",5%,2026-07,,": "1.05 is a rise of 5%",
        ",1.05,2026-07,,|,1.1,2026-07,,": "different prices for the same tires and month",
        "410,,,11R22.5,EUR|450,,,,USD": "several currencies, 'EUR' and 'USD'",
        "€410,,,11R22.5,|$450,,,,": "several currencies",
    },
    "stock": {
        "11R22.5,new,-4,,": "whole number of tires, 0 or more",
        "11R22.5,new,2.5,,": "tires is '2.5'",
        "11R22.5,new,,,": "tires is empty",
        "11R22.5,used,4,,": "no product 'used'",
        "11R22.5,,4,,": "new, retread or casing",
        ",new,4,,": "tire_group is empty",
        "11R22.5,new,4,,Total": "would count twice",
        "11R22.5,new,4,soon,": "due is 'soon', which is no date",
        "11R22.5,new,4,,Nort": "Did you mean 'North'",
    },
    "supply": {
        "-1,,,,": "lead_days is '-1'",
        "6 weeks,,,,": "lead_days is '6 weeks'",
        ",0.9,,,": "lead_days is empty",
        "30,1,,,": "service_level is '1'",
        "30,0.05,,,": "service_level is '0.05'",
        "30,,0,,": "pack is '0'",
        "30,,,,|45,,,,": "different terms",
    },
    "overrides": {
        "2026,12R22.5,,,1.1,,x": "no tire_group '12R22.5'",
        "2026,,Acme,market,1.1,,x": "The market is not forecast by customer",
    },
}


@pytest.mark.parametrize("table", BAD_ROWS)
def test_each_bad_row_is_refused_with_its_place(read, table):
    with pytest.raises(InputError) as error:
        read(**{table: "|".join(BAD_ROWS[table])})
    last_rows = itertools.accumulate(rows.count("|") + 1 for rows in BAD_ROWS[table])
    for row, message in zip(last_rows, BAD_ROWS[table].values(), strict=True):
        assert re.search(rf"{table}, row {row}: .*{message}", str(error.value))


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"stock": "size,product,tires,Blocked\n11R22.5,new,4,yes"}, "'Blocked' is not understood"),
        ({"supply": "Lead time (weeks)\n6"}, "not in calendar days"),
        (
            {"sales_events": "event,from_month,customer\nend,2026-01,Acme", "by": ["item"]},
            r'by = \["item", "customer"\]',
        ),
    ],
)
def test_a_column_that_would_be_misread_is_refused(read, tables, message):
    with pytest.raises(InputError, match=message):
        read(**tables)


def test_doubtful_rows_are_used_with_a_caution(read):
    inputs = read(
        overrides="2026,12R22.5,acme,,,300,Tender", prices=",3,2026-07,,", sales_events="end,2026-01,,11R22.5,Premium,,"
    )
    assert cells(inputs.overrides, "scope", "tire_group", "customer") == [["own", "12R22.5", "Acme"]]
    assert {"override_name_unsold", "price_factor_large", "sales_event_unmatched"} <= codes(inputs)


def test_as_of_drops_later_events_and_prices_and_the_stock(read):
    inputs = read(
        sales_events="one_off,2025-06,,,,,|end,2025-07,,,,,", prices="400,,,,|,1.1,2025-07,,", stock="11R22.5,new,4,,"
    )
    earlier, last = (inputs.as_of(datetime.date(2025, *day)) for day in ((6, 30), (12, 31)))
    assert [(len(one.sales_events), len(one.prices), len(one.stock)) for one in (earlier, last)] == [
        (1, 1, 0),
        (2, 2, 1),
    ]
    assert "stock_after_as_of" in codes(earlier) - codes(last)


def test_the_more_specific_row_comes_later(read):
    supply = read(
        supply="lead_days,region,size,product\n4,North,11R22.5,\n3,,11R22.5,\n2,North,,new\n1,,,new\n0,,,"
    ).supply
    assert widest_first(supply)["lead_days"].tolist() == [0, 1, 2, 3, 4]


def test_a_file_named_stock_may_still_be_the_registrations(tmp_path):
    (tmp_path / "stock.csv").write_text("year,vehicle_class,in_use\n2024,truck,900\n2025,truck,950\n")
    (tmp_path / "vehicle_classes.csv").write_text("vehicle_class,steer_tires,drive_tires,trailer_tires\ntruck,2,4,0\n")
    inputs = ingest(tmp_path, tmp_path, settings={"files": {"registrations": {"path": "stock.csv"}}})
    assert (len(inputs.registrations), len(inputs.stock)) == (2, 0)
