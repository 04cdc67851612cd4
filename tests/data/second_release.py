"""A user's program, written against the second release (commit a934ee7). Every later version must run it unchanged.

    python second_release.py PART

PART is commands, python or fleet. It works in the current folder.
"""

import sys
from pathlib import Path

import pandas as pd
import pytest
from first_release import ORIGINAL_TIRES, rows
from first_release import tirecast as command
from pytest import approx

import tirecast

INPUT = Path(__file__).parent / "monthly_input"
SALES = pd.read_csv(INPUT / "tire_sales.csv")
CONTRACT = 3000  # the override of the company's sales in 2027


def sold(which):
    return SALES.query(which).tires.sum()


def commands():
    command("init", "retreader", "--for", "retreader")
    assert Path("retreader/tire_sales.csv").exists()
    assert "ready to run" in command("check", INPUT, "--as-of", "2026-03-31", "--strict")
    flags = ["--direct", "--draws", 0, "--out", "out"]
    command("run", INPUT, *flags, "--as-of", "2026-03-31", "--publish-to", Path("store").resolve().as_uri())
    command("run", INPUT, *flags, "--strict")
    command("fetch", Path("store").resolve().as_uri(), "--out", "fetched")
    first, second = sorted(folder.name for folder in Path("out/runs").iterdir())
    assert [folder.name for folder in Path("fetched/runs").iterdir()] == [first]
    assert first in command("compare", "--out", "out")

    answers = {
        "SELECT count(*) FROM forecast_by_year WHERE new_tires - original - new_replacement BETWEEN -1 AND 1": 2,
        "SELECT count(*) FROM retread_share WHERE scenario = 'plan' AND year > 2025 AND share BETWEEN 0.2 AND 0.3": 2,
        "SELECT count(*) FROM scenario_differences WHERE scenario = 'slump' AND product = 'new' AND change < 0": 2,
        f"SELECT count(*) FROM revisions WHERE previous_run_id = '{first}' AND run_id = '{second}'": 2 * 2,
        "SELECT sent_for_retreading FROM tire_life_by_axle WHERE axle = 'drive' AND retreads = 0": 0.3,
        "SELECT count(DISTINCT run_id) FROM past_forecasts": 2,
        "SELECT sum(tires) FROM latest_own_monthly WHERE scenario = 'plan' AND year(month) = 2027": CONTRACT,
        "SELECT actual FROM track_record WHERE scope = 'own' AND scenario = 'plan' AND lag_months = 1": sold(
            "scope == 'own' and year == 2026 and month == 4"
        ),
    }
    query = "SELECT " + ", ".join(f"({query}) AS answer_{number}" for number, query in enumerate(answers))
    assert rows(query) == [approx(tuple(answers.values()))]


def python():
    run = tirecast.predict(INPUT, as_of="2026-03-31", settings={"scenarios": {"gain": {"own_share": 1.1}}})
    assert (run.manifest["first_year"], run.manifest["as_of"]) == (2026, "2026-03-31")
    assert run.manifest["run_id"] in repr(run)
    run.plot().savefig("demand.png")

    market = run.demand_totals.set_index(["scenario", "year", "product", "channel"]).sort_index()
    assert market.tires["baseline", 2025, "new", "original"] == approx(ORIGINAL_TIRES)
    year = market.loc["baseline", 2027, "new", "replacement"]
    assert 0 < year.p05 < year.p10 < year.tires < year.p90 < year.p95
    for table in (run.demand, run.demand_by_product, run.demand_by_region, run.demand_by_tire_group):
        assert table.query("scenario == 'baseline' and year == 2027").tires.sum() == approx(
            market.tires["baseline", 2027].sum()
        )

    own = run.own_totals.query("year == 2027").set_index("scenario")
    assert own.tires["gain"] == approx(1.1 * own.tires["baseline"])
    assert own.share["baseline"] == approx(own.tires["baseline"] / year.tires)
    for table in (run.own_totals, run.own_demand, run.own_by_product):
        assert table.query("scenario == 'plan' and year == 2027").tires.sum() == approx(CONTRACT)
    so_far = run.this_year.query("product == 'new' and channel == 'replacement'").set_index("scope").sold
    for scope in ("market", "own"):
        assert so_far[scope] == sold(f"scope == '{scope}' and product == 'new' and year == 2026 and month <= 3")

    for table, which, factor in [
        (run.own_monthly, "region == 'North' and month == '2026-05-01'", 1.2),
        (run.demand_monthly, "product == 'retread' and month == '2026-06-01'", 0.5),
    ]:
        tires = table.assign(month=table.month.astype(str)).query(which).groupby("scenario").tires.sum()
        assert tires["plan"] == approx(factor * tires["baseline"])
    assert run.overrides.set_index("reason").tires_after["Contract"] == approx(CONTRACT)
    assert set(run.backtest.scope) == set(run.backtest_summary.scope) == {"market", "own"}
    assert "tire_defaults_used" in set(run.alerts.code)

    folder = run.save("out")
    for loaded in (tirecast.load("out"), tirecast.load(folder), tirecast.load("out", run_id=folder.name)):
        assert isinstance(loaded, tirecast.Run)
        pd.testing.assert_frame_equal(loaded.own_monthly, run.own_monthly)
    assert len(pd.read_parquet("out/latest/own_totals.parquet")) == len(run.own_totals)
    assert {"report.html", "forecast.xlsx", "manifest.json"} <= {file.name for file in folder.iterdir()}

    strike = pd.DataFrame([{"year": 2027, "product": "new", "channel": "replacement", "tires": 99, "reason": "Strike"}])
    what_if = tirecast.predict(INPUT, overrides=strike, draws=0)
    assert what_if.own_totals.query("scenario == 'plan' and year == 2027").tires.sum() == approx(99)
    with pytest.raises(tirecast.InputError, match="overrides"):
        tirecast.predict(INPUT, override=strike)


def fleet():
    """Twelve trailers, each with four tires that were changed every 500 to 700 days."""
    end, events = pd.Timestamp("2025-12-31"), []
    vehicles = pd.DataFrame({"vehicle_id": [f"V{number}" for number in range(12)], "vehicle_class": "trailer"})
    vehicles["in_service"] = pd.date_range("2019-01-01", periods=12, freq="45D")
    for vehicle, day in vehicles[["vehicle_id", "in_service"]].to_numpy().repeat(4, axis=0):
        while day <= end:
            tire = f"T{len(events)}"
            events.append((tire, day, "fit", "trailer", vehicle))
            day += pd.Timedelta(days=500 + 37 * len(events) % 201)
            if day <= end:
                events.append((tire, day, "scrap", "trailer", vehicle))
    events = pd.DataFrame(events, columns=["tire_id", "date", "event", "axle", "vehicle_id"])
    classes = pd.DataFrame([{"vehicle_class": "trailer", "steer_tires": 0, "drive_tires": 0, "trailer_tires": 4}])
    settings = {
        "forecast": {"years": 2},
        "follow_up": {"end": end.date()},
        "tires": {"default": {"max_retreads": 0, "costs": {"new": 400, "retread": 0, "disposal": 0}}},
    }
    run = tirecast.predict(vehicles=vehicles, vehicle_classes=classes, tire_events=events, settings=settings, draws=8)

    assert set(run.due.tire_id) == set(events.drop_duplicates("tire_id", keep=False).tire_id)
    assert run.due.p_off_90_days.between(0, 1).all()
    orders = run.orders.query("scenario == 'baseline'")
    assert list(orders.spend) == approx(list(400 * orders.new))
    assert orders.new.sum() / len(orders) == approx(12 * 4 * 30.4 / 600, rel=0.2)
    assert len(run.backtest_fits) > 0
    run.save("out")
    assert rows("SELECT count(*) FROM latest_due") == [(12 * 4,)]


if __name__ == "__main__":
    {"commands": commands, "python": python, "fleet": fleet}[sys.argv[1]]()
