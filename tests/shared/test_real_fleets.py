"""The outlook of real fleets, given their later registrations, against holding the last count."""

import pandas as pd
import pytest

import tirecast


@pytest.mark.parametrize("kind", ["tractor", "lorry"])
def test_three_counts_are_enough_to_beat_the_last_of_them(shared, kind):
    fleets = pd.read_csv(shared / "markets" / "fleets.csv").rename(columns={"fleet": "vehicle_class"})
    rows = fleets[fleets.vehicle_class.str.startswith(kind)]
    counts = rows.pivot(index="year", columns="vehicle_class", values="in_use")
    known = rows.assign(in_use=rows.in_use.where(rows.year <= 2019))
    run = tirecast.predict(
        registrations=known.dropna(subset=["new_registrations", "in_use"], how="all"),
        vehicle_classes=pd.DataFrame({"vehicle_class": counts.columns, "steer_tires": 2, "drive_tires": 4}).assign(
            trailer_tires=0
        ),
        settings={"forecast": {"first_year": 2020, "years": 5}},
        draws=0,
    )
    forecast = run.fleet.pivot(index="year", columns="vehicle_class", values="in_use")
    error, held = ((guess / counts.loc[2020:] - 1).abs().mean().median() for guess in (forecast, counts.loc[2019]))
    assert error < held
