import pandas as pd

from tirecast.tasks.report.sections.orders import month_table


def test_a_third_of_a_tire_a_month_is_ordered_once_a_quarter():
    months = pd.date_range("2026-01-01", periods=12, freq="MS").date
    rows = pd.DataFrame({"month": months, "new": 1 / 3, "retread": 0.0, "casings_sent": 0.0, "spend": float("nan")})
    month, new = month_table("", rows).shown
    assert (month.values[-1], new.values) == ("Total", [0, 1, 0] * 4 + [4])
