"""DataFrames and a dict of settings, against the same tables and settings in files."""

import datetime

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from tirecast.tasks.common.errors import InputError
from tirecast.tasks.ingest import ingest

CLASSES = pd.DataFrame({"vehicle_class": ["truck", "bus"], "steer": 2, "drive": [2.284, 4], "trailer": [1 / 3, 0]})
COUNTS = [2.284, 0.1 + 0.2, 1234567.8901234567, 7.0]
REGISTRATIONS = pd.DataFrame(
    {"year": [2024, 2024, 2025, 2025], "vehicle_class": ["bus", "truck"] * 2, "new_registrations": COUNTS}
)
EVENTS = pd.DataFrame(
    {
        "tire_id": [7, 7, 8, 8],
        "date": pd.to_datetime(["2024-03-04", "2024-05-06", "2024-01-02", "2024-07-08"]),
        "event": ["fit", "scrap", "fit", "inspect"],
        "axle": ["drive", None, "steer", None],
        "odometer_km": [100.125, 9000, 5, np.nan],
    }
)
FRAMES = {"vehicle_classes": CLASSES, "registrations": REGISTRATIONS}


@pytest.fixture
def given(tmp_path):
    return lambda settings=None, folder=None, **frames: ingest(folder, tmp_path, FRAMES | frames, settings)


@pytest.fixture(scope="module")
def from_files(read):
    tables = FRAMES | {"tire_events": EVENTS}
    return read({f"{name}.csv": frame.to_csv(index=False) for name, frame in tables.items()})


@pytest.mark.parametrize("decimal", [None, ","])
def test_typed_numbers_are_kept_to_the_last_bit_as_in_files(given, from_files, decimal):
    inputs = given({"files": {name: {"decimal": decimal} for name in [*FRAMES, "tire_events"]}}, tire_events=EVENTS)
    assert inputs.registrations["new_registrations"].tolist() == COUNTS
    for name in ("registrations", "vehicle_classes", "stays"):
        assert_frame_equal(getattr(inputs, name), getattr(from_files, name), check_exact=True)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.set_index(["year", "vehicle_class"]),
        lambda frame: frame.set_index("year", drop=False),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.assign(year=[2024, "2024", 2025.0, np.int64(2025)], in_use=[None, pd.NA, np.nan, "-"]),
        lambda frame: frame.assign(year=pd.PeriodIndex(frame["year"].astype(str), freq="Y")),
        lambda frame: frame.assign(year=pd.to_datetime(frame["year"].astype(str)).dt.tz_localize("Asia/Tokyo")),
        lambda frame: frame.pivot(index="vehicle_class", columns="year", values="new_registrations"),
        lambda frame: frame.pivot(index="year", columns="vehicle_class"),
        lambda frame: frame.set_axis(["Ano", "Vehicle type", "New regs"], axis=1).assign(other=[[1], {}, (), 2]),
    ],
)
def test_a_frame_of_any_shape_and_types_gives_the_same_table_and_is_not_changed(given, from_files, reshape):
    frame = reshape(REGISTRATIONS)
    before = frame.copy(deep=True)
    assert_frame_equal(given(registrations=frame).registrations, from_files.registrations, check_exact=True)
    assert_frame_equal(frame, before)


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frame: frame.astype("category"),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype({"tire_id": float, "odometer_km": "float32"}),
        lambda frame: frame.assign(date=frame["date"].dt.date),
        lambda frame: frame.assign(date=frame["date"].dt.to_period("D")),
        lambda frame: frame.assign(date=(frame["date"] + pd.Timedelta("30min")).dt.tz_localize("Asia/Tokyo")),
        lambda frame: frame.assign(date=["4 March 2024", datetime.date(2024, 5, 6), *frame["date"][2:]]),
    ],
)
def test_events_of_any_types_give_the_same_stays(given, from_files, reshape):
    assert_frame_equal(given(tire_events=reshape(EVENTS)).stays, from_files.stays)


@pytest.mark.parametrize("freq, count", [("M", 12), ("Q", 4), ("Q-MAR", 4)])
def test_periods_are_summed_to_calendar_years(given, freq, count):
    periods = pd.period_range("2024-01-01", periods=count, freq=freq, name="period")
    sales = pd.DataFrame({"product": "new", "channel": "oe", "tires": 50}, periods)
    assert given(tire_sales=sales).tire_sales[["year", "tires"]].values.tolist() == [[2024, 50 * count]]


def test_an_optional_frame_without_rows_is_left_out_with_an_alert(given):
    inputs = given(tire_events=EVENTS[:0], activity=pd.DataFrame(columns=["year", "index"]))
    assert {alert.code for alert in inputs.results.alerts} == {"follow_up_empty", "file_no_whole_year"}


def test_the_checksum_follows_the_content(given):
    def checksum(frame):
        return given(registrations=frame).results.tables["input_files"]["sha256"].iloc[1]

    assert checksum(REGISTRATIONS) == checksum(REGISTRATIONS.set_axis([5, 6, 7, 8])) != checksum(REGISTRATIONS[:3])


def test_frames_and_settings_go_over_those_of_a_folder(given, tmp_path_factory):
    folder = tmp_path_factory.mktemp("input")
    (folder / "registrations.csv").write_text("no table")
    (folder / "activity.csv").write_text("year,index\n2024,0.9")
    (folder / "tirecast.toml").write_text("[forecast]\nyears = 3\nseed = 4\ndraws = 1")
    inputs = given({"forecast": {"years": np.int64(5), "draws": None}}, folder)
    forecast = inputs.settings.forecast
    assert (forecast.years, forecast.seed, forecast.draws) == (5, 4, 200)
    assert len(inputs.registrations) == 4 and len(inputs.activity) == 1 and not inputs.results.alerts


@pytest.mark.parametrize(
    "arguments, words",
    [
        ({"registrations": REGISTRATIONS.replace(7.0, -7.5)}, "DataFrame registrations, row 4: .* '-7.5' is negative"),
        ({"registrations": REGISTRATIONS.drop(columns="year")}, "DataFrame registrations.*no column for year"),
        ({"registrations": pd.DataFrame()}, "DataFrame registrations is empty"),
        ({"tire_events": pd.concat([EVENTS, EVENTS["date"]], axis=1)}, "could each be date"),
        ({"registrations": [1]}, "Give it as a pandas DataFrame"),
        ({"tire_sale": REGISTRATIONS}, "Did you mean 'tire_sales'"),
        ({"settings": {"forecast": {"yaers": 5}}}, "forecast.yaers: unknown key. Did you mean 'years'"),
        ({"settings": "years = 5"}, "must be a dict"),
        ({"settings": {"files": {"registrations": [{}, {}]}}}, "2 sources are listed"),
        ({"settings": {"files": {"activity": {"path": "a.csv"}}}}, "activity is missing"),
    ],
)
def test_bad_frames_and_settings_are_refused_with_their_cause(given, arguments, words):
    with pytest.raises(InputError, match=words):
        given(**arguments)
