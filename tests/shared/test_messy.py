"""One input as people save it, and three public files as they were published."""

import shutil

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tirecast.flows.pipeline import run
from tirecast.tasks.ingest import ingest

CLASSES = "vehicle_class,steer_tires,drive_tires,trailer_tires\n"
FRED = """
[files.registrations]
path = "fred_HTRUCKSNSA.csv"
columns.new_registrations = "HTRUCKSNSA"
units.new_registrations = "thousands"
"""
NEW_ZEALAND = """
[[files.registrations]]
path = "NZVehicleFleet_2023.xlsx"
sheet = "5.1"
columns.new_registrations = "Total in"
rows.Type = ["Truck", "Bus"]

[[files.registrations]]
path = "NZVehicleFleet_2023.xlsx"
sheet = "1.1, 1.2"
measure = "in_use"
last_column = "I"
rows.Period = "!2000"
values.vehicle_class = { Trucks = "truck", Bus = "bus" }
"""
BRAZIL = """
[files.registrations]
path = "SeriesTemporais_Autoveiculos.xlsm"
columns.new_registrations = "Licenciamento Total"
values.vehicle_class = { "CAMINHÕES" = "truck", "ÔNIBUS" = "bus" }
"""


def yearly_totals(folder, out):
    totals = pd.read_parquet(run(folder, out, 0).run.tables["demand_totals"])
    return totals.set_index(["scenario", "year", "product", "channel"])["tires"].sort_index()


@pytest.fixture(scope="module")
def clean(shared, tmp_path_factory):
    return ingest(shared / "messy/clean", tmp_path_factory.mktemp("clean"))


@pytest.fixture(scope="module")
def clean_totals(shared, tmp_path_factory):
    return yearly_totals(shared / "messy/clean", tmp_path_factory.mktemp("out"))


@pytest.mark.parametrize("form", ["brazil", "japan", "wide", "monthly", "rotations", "dirty"])
def test_messy_folder_gives_the_tables_and_the_forecast_of_the_clean_one(shared, clean, clean_totals, tmp_path, form):
    inputs = ingest(shared / "messy" / form, tmp_path)
    assert_frame_equal(inputs.registrations, clean.registrations)
    assert_frame_equal(inputs.vehicle_classes, clean.vehicle_classes)
    assert_frame_equal(inputs.stays, clean.stays)
    assert len(inputs.results.tables["rejected_rows"]) == (5 if form == "dirty" else 0)
    assert yearly_totals(shared / "messy" / form, tmp_path / "out").equals(clean_totals)


def test_dirty_rows_are_each_accounted_for(shared, tmp_path):
    tables = ingest(shared / "messy/dirty", tmp_path).results.tables
    account = tables["input_files"].set_index("table_name").loc["tire_events"]
    assert account[["rows_read", "rows_used", "rows_repeated", "rows_rejected"]].tolist() == [3951, 3886, 60, 5]
    lines = (shared / "messy/dirty/tire_events.csv").read_text().splitlines()
    assert [lines[line - 1] for line in tables["rejected_rows"]["line"]] == tables["rejected_rows"]["raw"].tolist()


def test_fitments_give_yearly_totals_within_4_percent(shared, clean_totals, tmp_path):
    totals = yearly_totals(shared / "messy/fitments", tmp_path)
    assert totals.to_numpy() == pytest.approx(clean_totals.to_numpy(), rel=0.04)


def as_published(shared, tmp_path, file, settings, classes):
    folder = tmp_path / "input"
    folder.mkdir()
    shutil.copy(shared / "real/originals" / file, folder)
    (folder / "tirecast.toml").write_text(settings, encoding="utf-8")
    (folder / "vehicle_classes.csv").write_text(CLASSES + "".join(f"{name},2,4,0\n" for name in classes))
    return ingest(folder, tmp_path)


def assert_scaled(inputs, vehicle_class, months):
    """The last year is about its months so far, over the share that those had in the five years before."""
    year, last = months.index[-1].year, months.index[-1].month
    before = months[str(year - 5) : str(year - 1)]
    share = before[before.index.month <= last].sum() / before.sum()
    read = inputs.registrations.set_index(["vehicle_class", "year"])["new_registrations"]
    assert last < 12 and read[vehicle_class, year] == pytest.approx(months[str(year)].sum() / share, rel=0.05)
    assert [alert for alert in inputs.results.alerts if alert.code == "year_scaled" and str(year) in alert.message]


def test_us_monthly_series_gives_the_yearly_figures_and_scales_its_partial_year(shared, tmp_path):
    inputs = as_published(shared, tmp_path, "fred_HTRUCKSNSA.csv", FRED, ["heavy_truck"])
    assert_frame_equal(inputs.registrations[:-1], ingest(shared / "real/us_market", tmp_path).registrations)
    months = pd.read_csv(shared / "real/originals/fred_HTRUCKSNSA.csv", index_col=0, parse_dates=True)
    assert_scaled(inputs, "heavy_truck", 1000 * months["HTRUCKSNSA"].dropna())


def test_new_zealand_workbook_gives_both_counts_from_two_sheets(shared, tmp_path):
    inputs = as_published(shared, tmp_path, "NZVehicleFleet_2023.xlsx", NEW_ZEALAND, ["truck", "bus"])
    assert_frame_equal(inputs.registrations, ingest(shared / "real/nz_fleet", tmp_path).registrations)


def test_brazil_workbook_gives_its_whole_years_and_scales_2020(shared, tmp_path):
    file = "SeriesTemporais_Autoveiculos.xlsm"
    inputs = as_published(shared, tmp_path, file, BRAZIL, ["truck", "bus"])
    months = pd.read_excel(shared / "real/originals" / file, header=None, skiprows=5, index_col=0, engine="calamine")
    years = months[[16, 21]].groupby(pd.DatetimeIndex(months.index).year).sum().loc[:2019]
    read = inputs.registrations.pivot(index="year", columns="vehicle_class", values="new_registrations")
    assert read.loc[:2019, ["truck", "bus"]].to_numpy().tolist() == years.to_numpy().tolist()
    assert_scaled(inputs, "truck", months.loc[months[16] > 0, 16].rename(pd.Timestamp))
