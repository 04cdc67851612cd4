"""Columns that are not read, and could change what the rows mean. The expected values are worked out by hand."""

import pytest

ALONE = {"registrations.csv": None, "vehicle_classes.csv": None}
DAYS = ["2025-03-01", "2025-03-01", "2025-03-12", "2025-03-31"]


def invoices(header, cells, quantity="Qty"):
    """Four invoices of 10, 20, 30 and 40 tires in one month, with these further cells."""
    rows = (f"N{at},{DAYS[at]},{10 * (at + 1)},{cell}\n" for at, cell in enumerate(cells))
    return ALONE | {"tire_sales.csv": f"Ref,Date,{quantity},{header}\n" + "".join(rows)}


def warned(inputs):
    return " ".join(alert.message for alert in inputs.results.alerts if alert.severity != "note")


def sold(inputs):
    return inputs.own_sales["tires"].sum()


@pytest.mark.parametrize(
    "header, usual, odd",
    [
        ("Stage", "Posted", "VOID"),
        ("IsCancelled", "N", "Y"),
        ("Storno", "", "X"),
        ("Doc type", "RV", "ZQ"),
        ("Kind", "Invoice", "RMA"),
    ],
)
def test_a_column_that_marks_some_rows_is_named_with_the_setting_that_leaves_them_out(read, header, usual, odd):
    files, setting = invoices(header, [usual, odd, usual, usual]), f'rows."{header}" = ["!{odd}"]'
    assert setting in warned(read(files))
    picked = read(files, f"[files.tire_sales]\n{setting}")
    assert sold(picked) == 80 and not warned(picked)


def test_a_harmless_column_is_only_listed(read):
    inputs = read(invoices("Status,Seller", ["Paid,Ann", "Open,Bo", "Paid,Ann", "Overdue,Bo"]))
    assert not warned(inputs) and sold(inputs) == 100
    assert "does not read 'Ref', 'Status' and 'Seller'" in inputs.results.tables["input_files"]["how_read"][0]


def test_refunds_are_taken_off_unless_the_figures_are_trusted(read):
    files = invoices("Move", ["out_invoice", "out_refund", "out_invoice", "out_invoice"])
    assert sold(read(files)) == 60 and sold(read(files, "files.tire_sales.trust_figures = true")) == 100


def test_packs_count_their_tires(read):
    inputs = read(invoices("UoM", ["Each", "Set of 4", "Pair", "Each"]))
    assert sold(inputs) == 10 + 80 + 60 + 40 and "'Set of 4'" in warned(inputs)


def test_a_second_column_that_could_be_the_quantity_is_named(read):
    files = invoices("Qty shipped", [1, 2, 3, 4], quantity="Count")
    assert "'Qty shipped'" in warned(read(files))
    stated = read(files, "files.tire_sales.columns.tires = 'Qty shipped'")
    assert sold(stated) == 10 and not warned(stated)


@pytest.mark.parametrize("line", ["Grand total,,100,", ",,100,"])
def test_a_line_of_totals_is_no_invoice(read, line):
    files = invoices("Seller", "abab")
    assert sold(read(files | {"tire_sales.csv": files["tire_sales.csv"] + line})) == 100


def test_the_lines_of_an_order_share_the_fields_of_its_first(read):
    rows = "1,2025-03-01,Nord,a,4\n,,,b,6\n2,2025-03-31,Sud,a,1\n,,,c,2\n"
    inputs = read(ALONE | {"tire_sales.csv": "Order,Date,Customer,SKU,Qty\n" + rows}, "sales.by = 'customer'")
    assert inputs.own_sales[["customer", "tires"]].to_numpy().tolist() == [["Nord", 10], ["Sud", 3]]


def test_a_clash_names_the_column_in_which_the_rows_differ(refusal):
    message = refusal({"registrations.csv": "year,class,new,Owner\n2025,bus,70,Any\n2025,bus,20,Private\n"})
    assert "'Owner'" in message and "'Private'" in message


def test_quarters_at_an_annual_rate_average_to_their_year_and_notes_under_the_header_are_skipped(read):
    notes = "period,bus\nUnit,Annualized number\nSeries ID,A8412\n"
    inputs = read({"registrations.csv": notes + "2025Q1,400\n2025Q2,440\n2025Q3,360\n2025Q4,480\n"})
    assert inputs.registrations["new_registrations"].tolist() == [420] and "annual rate" in warned(inputs)


def test_a_vehicle_that_is_marked_as_gone_needs_a_date(read):
    rows = "id,class,in_service,out_of_service,Lifecycle\nA,bus,2020-01-05,,Running\nB,bus,2015-01-05,{},Written off\n"
    assert "'Written off'" in warned(read({"registrations.csv": None, "vehicles.csv": rows.format("")}))
    assert "Lifecycle" not in warned(read({"registrations.csv": None, "vehicles.csv": rows.format("2024-03-04")}))


def test_hours_are_no_kilometres_and_a_void_event_is_named(read):
    rows = "".join(
        f"{tire},2023-01-01,fit,drive,1000,{unit},done\n{tire},2024-01-01,scrap,,{end},{unit},{job}\n"
        for tire, end, unit, job in (("A", 91000, "km", "done"), ("B", 3000, "Hrs", "Voided"))
    )
    inputs = read({"tire_events.csv": "tire_id,date,event,axle,odometer,Meter UOM,Job\n" + rows})
    assert inputs.stays.query("unit == 'km'")["exit"].min() == pytest.approx(90_000, rel=0.01)
    assert "'Meter UOM'" in warned(inputs) and "'Voided'" in warned(inputs)


def test_a_column_of_the_days_of_cancelling_is_named(read):
    rows = "".join(f"N{day},2025-03-{day:02},10,{f'2025-04-{day:02}' * (day % 2)}\n" for day in range(1, 31))
    files = ALONE | {"tire_sales.csv": "Ref,Date,Qty,Cancelled on\n" + rows}
    assert (setting := 'rows."Cancelled on" = ["!?*"]') in warned(read(files))
    assert sold(read(files, f"[files.tire_sales]\n{setting}")) == 150
