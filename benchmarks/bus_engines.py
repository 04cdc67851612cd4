"""Next year's engine changes at Madison Metro, forecast from each year end of 1976 to 1983: bus_engines.py FOLDER

The folder has buses.csv, odometers.csv and replacements.csv of Rust (1987). An engine stands for a bus's one tire.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import Baseline, forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest

KM_PER_MILE = 1.609344
START = "1975-01-01"  # earlier changes are missing
YEARS, DRAWS = range(1977, 1985), 200


def records(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the tables vehicles and tire_events. Each odometer reading is an inspection of the engine then in place.

    The files give months. A bus is bought on the 1st, changed on the 15th and read on the month's last day.
    """
    buses, readings, changes = (pd.read_csv(folder / f"{name}.csv") for name in ("buses", "odometers", "replacements"))
    bought = pd.to_datetime(buses["purchased"])
    vehicles = pd.DataFrame({"vehicle_id": buses["bus_id"], "vehicle_class": "bus", "in_service": bought})
    changes = changes.assign(date=pd.to_datetime(changes["month"]) + pd.Timedelta(days=14))
    parts = [
        buses.assign(date=bought, event="fit", odometer_miles=0),
        changes.assign(event="scrap"),
        changes.assign(event="fit"),
        readings.assign(date=pd.to_datetime(readings["month"]) + pd.offsets.MonthEnd(), event="inspect"),
    ]
    events = pd.concat(parts, ignore_index=True).sort_values(["bus_id", "date"], kind="stable")
    engine = (events["event"] == "fit").groupby(events["bus_id"]).cumsum()
    events = events.assign(
        tire_id=events["bus_id"] + "/" + engine.astype("str"),
        vehicle_id=events["bus_id"],
        axle="drive",
        odometer_km=(events["odometer_miles"] * KM_PER_MILE).round(),
    )
    return vehicles, events[["tire_id", "date", "event", "axle", "vehicle_id", "odometer_km"]]


def baseline_for(year: int, vehicles: pd.DataFrame, events: pd.DataFrame) -> Baseline:
    """Return the forecast made from the buses and records up to the end of the year before."""
    end = pd.Timestamp(year - 1, 12, 31)
    tables = {
        "vehicles": vehicles[vehicles["in_service"] <= end],
        "vehicle_classes": pd.DataFrame(
            [{"vehicle_class": "bus", "steer_tires": 0, "drive_tires": 1, "trailer_tires": 0}]
        ),
        "tire_events": events[events["date"] <= end],
    }
    settings = {
        "follow_up": {"start": pd.Timestamp(START).date(), "end": end.date()},
        "forecast": {"years": 1},
        "tires": {"default": {"max_retreads": 0}},
    }
    with TemporaryDirectory() as scratch:
        return forecast(ingest(None, Path(scratch), tables, settings))


def forecasts(folder: Path, draws: int = DRAWS) -> pd.DataFrame:
    """Return, by year, the changes forecast with their 90% range, those that came, and those of the year before."""
    vehicles, events = records(folder)
    changes = events.loc[events["event"] == "scrap", "date"].dt.year.value_counts()
    rows = []
    for year in YEARS:
        totals = forecast_tables(baseline_for(year, vehicles, events), Results(), draws).tables["demand_totals"]
        row = totals.query("year == @year and product == 'new' and channel == 'replacement'").iloc[0]
        rows.append([*row[["tires", "p05", "p95"]], changes.get(year, 0), changes.get(year - 1, 0)])
    return pd.DataFrame(rows, pd.Index(YEARS, name="year"), ["forecast", "p05", "p95", "actual", "last_year"])


def scores(table: pd.DataFrame) -> dict[str, float]:
    """Return the bias, the WAPE of the forecast and of last year's count, and the number of outcomes in the range."""
    actual = table["actual"]
    return {
        "bias": table["forecast"].sum() / actual.sum() - 1,
        "error": (table["forecast"] - actual).abs().sum() / actual.sum(),
        "error of last year": (table["last_year"] - actual).abs().sum() / actual.sum(),
        "in the 90% range": actual.between(table["p05"], table["p95"]).sum(),
    }


if __name__ == "__main__":
    table = forecasts(Path(sys.argv[1]))
    print(table.round(1), *(f"{name}: {score:.3g}" for name, score in scores(table).items()), sep="\n")
