"""A forecast may begin before, at or after the end of a simulated fleet's records."""

import pandas as pd
import pytest

from tirecast import predict


@pytest.mark.parametrize(
    ("first_year", "years", "end"),
    [
        (2024, 3, "2025-12-31"),
        (2024, 2, "2025-06-15"),
        (2024, 1, "2025-11-30"),
        (2023, 1, "2027-03-31"),
        (2026, 1, "2025-01-01"),
        (2028, 2, "2025-08-31"),
    ],
)
def test_a_year_is_its_recorded_fits_and_the_rate_for_the_rest(plan, trailers, first_year, years, end):
    fleet = trailers(20, end=end)
    settings = {"forecast": {"first_year": first_year, "years": years}, "follow_up": fleet.follow_up}
    settings |= {"tires": fleet.stated(1), "scenarios": {"kept": {"keep_years": 1}}}
    demand = plan(fleet.tables, draws=5, **settings).demand
    found = demand.query("scenario == 'baseline' and channel == 'replacement'").groupby("year")["tires"].sum()
    fitted = fleet.events.query("event == 'scrap'")["date"].dt.year
    for year in range(first_year, first_year + years):
        days_left = (pd.date_range(f"{year}-01-01", f"{year}-12-31") > end).sum()
        assert found[year] == pytest.approx((fitted == year).sum() + 120 * days_left / 365.25, rel=0.02)


def test_a_whole_run_that_begins_within_the_records_has_its_backtest_and_orders(trailers):
    fleet = trailers(10)
    settings = {"forecast": {"first_year": 2024, "years": 3}, "follow_up": fleet.follow_up, "tires": fleet.stated(1)}
    run = predict(settings=settings, draws=0, **fleet.tables)
    assert len(run.backtest_fits)
    assert run.orders["new"][:12].sum() == pytest.approx(60, rel=0.02)
