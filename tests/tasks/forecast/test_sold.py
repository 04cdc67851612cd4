import datetime

import pandas as pd

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest

CLASSES = pd.DataFrame([{"vehicle_class": "truck", "steer_tires": 2, "drive_tires": 6, "trailer_tires": 4}])


def test_a_period_is_whole_once_every_region_has_reported(registrations, tmp_path):
    """The west's last month has no row. In the market's sales it is late, and in the company's nothing was sold."""
    months = pd.period_range("2024-01", "2026-03", freq="M")
    sales = pd.concat(
        pd.DataFrame({"year": known.year, "month": known.month, "region": region, "scope": scope}).assign(
            tires=share * tires * (1 + known.month / 100), product="new", channel="replacement"
        )
        for region, tires, known in (("east", 20_000, months), ("west", 200, months[:-1]))
        for scope, share in (("market", 1), ("own", 0.2))
    )
    frames = {"registrations": registrations, "vehicle_classes": CLASSES, "tire_sales": sales}
    baseline = forecast(ingest(None, tmp_path, frames, {"forecast": {"first_year": 2025, "years": 2}}))
    sold = forecast_tables(baseline, Results(), 0).tables["sales_periods"]

    assert len(sold) == len(sales) + 1
    late = sold[~sold["is_whole"]][["scope", "period", "region"]].to_numpy().tolist()
    assert late == [["market", datetime.date(2026, 3, 1), "east"]]
    assert sold.query("tires == 0")[["scope", "region"]].to_numpy().tolist() == [["own", "west"]]
