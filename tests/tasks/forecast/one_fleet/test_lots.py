"""Vehicles bought in different years may differ in how long their tires last."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

TODAY, SIZE = pd.Timestamp("2026-01-01"), 100


def test_a_young_lot_is_not_given_the_short_lives_of_an_old_one(plan):
    """Each vehicle has one tire. The old lot's lasted 4 years and it has left, and the young lot's last 6."""
    old, young = (stats.weibull_min(5, scale=scale) for scale in (4, 6))
    years = np.concatenate([law.ppf((np.arange(SIZE) + 0.5) / SIZE) for law in (old, young)])
    ages = np.repeat([12, 4.5], SIZE)

    def day(years_ago):
        return TODAY - pd.to_timedelta(np.round(365.25 * years_ago), "D")

    ids = [f"V{number}" for number in range(2 * SIZE)]
    tires = pd.DataFrame({"vehicle_id": ids, "tire_id": ids, "axle": "drive"})
    ended = day(ages - years)
    events = pd.concat(
        [tires.assign(event="fit", date=day(ages)), tires.assign(event="scrap", date=ended)[ended < TODAY]]
    )
    vehicles = tires[["vehicle_id"]].assign(
        vehicle_class="van", in_service=day(ages), out_of_service=ended.where(ended < TODAY)
    )
    classes = pd.DataFrame([{"vehicle_class": "van", "steer_tires": 0, "drive_tires": 1, "trailer_tires": 0}])
    tables = {"vehicles": vehicles, "vehicle_classes": classes, "tire_events": events}
    due = plan(tables, follow_up={"end": day(np.array([1 / 365]))[0].date()}).due
    assert due["p_off_90_days"].mean() == pytest.approx(1 - young.sf(4.5 + 90 / 365.25) / young.sf(4.5), rel=0.2)
