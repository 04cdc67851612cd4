"""The two solvers on an input that both can take: vehicles that come evenly and keep their life, on a stated tire."""

import tomllib

import numpy as np
import pandas as pd
import pytest

A_YEAR, KEPT = 24, 8
CLASSES = pd.DataFrame([{"vehicle_class": "truck", "steer_tires": 2, "drive_tires": 6, "trailer_tires": 4}])


def test_a_list_of_vehicles_and_its_registrations_give_the_same_demand_and_casings(plan, stated):
    counts = np.where(np.arange(2010, 2029) < 2026, A_YEAR, 2 * A_YEAR)  # the plan doubles the purchases
    years = np.concatenate([year + (np.arange(n) + 0.5) / n for year, n in zip(range(2010, 2029), counts, strict=True)])
    joined = (pd.Timestamp("2010-01-01") + pd.to_timedelta((years - 2010) * 365.25, "D")).floor("D")
    vehicles = pd.DataFrame(
        {"vehicle_id": [f"V{n}" for n in range(len(years))], "vehicle_class": "truck", "in_service": joined}
    )
    vehicles["out_of_service"] = joined + pd.Timedelta(days=round(KEPT * 365.25))
    registrations = pd.DataFrame({"year": range(2010, 2029), "vehicle_class": "truck", "new_registrations": counts})
    settings = tomllib.loads(stated()) | {"forecast": {"first_year": 2026, "years": 3}}
    classes = CLASSES.assign(mean_life_years=KEPT, life_shape=20)

    fleet, market = (
        plan(given | {"vehicle_classes": classes}, **settings)
        for given in ({"vehicles": vehicles}, {"registrations": registrations})
    )
    assert {*fleet.forecast["scope"], *market.forecast["scope"]} == {"fleet", "market"}
    for table, columns in (("demand_totals", ["tires"]), ("casings", ["sent", "rejected", "disposed", "on_road"])):
        one, other = (getattr(run, table).query("year >= 2026")[columns].to_numpy() for run in (fleet, market))
        assert one == pytest.approx(other, rel=0.02)
