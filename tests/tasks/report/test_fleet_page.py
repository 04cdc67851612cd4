"""What the tire manager of a simulated fleet with two depots reads, in the second of two monthly runs."""

import io
import re
from contextlib import redirect_stdout
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from tirecast import load
from tirecast.data.fleet import MAKES, RETREAD_LIFE, RETREAD_PRICE, Operator, play_fleet
from tirecast.flows.cli import main
from tirecast.tasks.forecast.retread_savings import retread_savings
from tirecast.tasks.report.run_tables import RunTables
from tirecast.tasks.report.sections.orders import split_tables
from tirecast.tasks.report.sections.retreading import retreading_pays
from tirecast.tasks.report.sections.scenarios import describe_scenario
from tirecast.tasks.report.sections.shop import axles_due, shop_lists
from tirecast.tasks.report.sections.this_year import by_depot
from tirecast.tasks.schema import TABLES
from tirecast.tasks.settings.costs import Costs

SETTINGS = "[follow_up]\nstart = {start}\nend = {end}\n[forecast]\nyears = 2\n[scenarios.more]\nregistrations = 1.1\n"
MARKET_WORDS = re.compile(r"\b(?:sold|sales|regist\w+|sojourns?|regions?)\b", re.IGNORECASE)


@pytest.fixture(scope="module")
def fleet(tmp_path_factory, written):
    folder, out = tmp_path_factory.mktemp("fleet"), tmp_path_factory.mktemp("out")
    played = play_fleet(Operator(120, end="2025-08-31", later_years=0, makes={"A": MAKES["Make A"]}), seed=2)
    vehicles = played.tables["vehicles"]
    vehicles["region"] = np.resize(["East", "West"], len(vehicles))
    for name, rows in played.tables.items():
        rows.to_csv(folder / f"{name}.csv", index=False)
    (folder / "tirecast.toml").write_text(SETTINGS.format_map(played.follow_up))
    runs = []
    for day in ("2025-07-31", "2025-08-31"):
        with redirect_stdout(io.StringIO()) as printed:
            assert main(["run", str(folder), "--direct", "--draws", "0", "--as-of", day, "--out", str(out)]) == 0
        runs.append(SimpleNamespace(**{name: getattr(load(out), name) for name in ("orders", "due")}))
    events = played.tables["tire_events"].merge(vehicles[["vehicle_id", "region", "in_service"]])
    events["date"] = pd.to_datetime(events["date"])
    fits = events[(events["event"] == "fit") & (events["date"] > pd.to_datetime(events["in_service"]))]
    report = written(out / "latest")
    return SimpleNamespace(
        before=runs[0], run=load(out), report=report, page=report.page, printed=printed.getvalue(), fits=fits
    )


def numbers(cells):
    return [float(cell.replace(",", "")) for cell in cells]


def tables_of(run, **changed):
    return RunTables({name: getattr(run, name) for name in TABLES if name in dir(run)} | changed, run.manifest)


def test_a_fleet_reads_no_word_of_a_market(fleet):
    book = fleet.report.book()
    cells = [
        cell.value for name in ("Orders", "Workshop", "Summary", "Assumptions", "Notes") for cell in book[name]["A"]
    ]
    cells = [str(cell) for cell in cells if cell != "region is the depot."]
    text = fleet.page.text.partition("How each file was read")[0]  # which quotes the files' own headers
    assert not MARKET_WORDS.findall(" ".join([text, *fleet.page.chart_texts, fleet.printed, *cells]))


def test_each_depot_has_its_orders_and_its_recorded_fits(fleet):
    orders = fleet.run.orders.query("scenario == 'baseline'")
    first = orders[orders["month"] == orders["month"].min()].groupby(["region", "tire_group"])["new"].sum()
    assert numbers(fleet.page.column("first-orders-by-depot", "New"))[:-1] == list(first.round())
    fits = fleet.fits[fleet.fits["date"] >= "2025-01-01"]
    recorded = fits.groupby(["region", fits["retreads"] > 0]).size()
    assert numbers(fleet.page.column("this-year-by-depot", "Fitted so far")) == list(recorded)
    assert "The whole list for West" in fleet.page.texts


def test_one_depot_has_no_tables_by_depot(fleet):
    run = tables_of(fleet.run, orders=fleet.run.orders.assign(region="all"), due=fleet.run.due.assign(region="all"))
    assert not by_depot(run)
    assert not any("depot" in table.title for table in split_tables(run))
    assert list(shop_lists(run)) == [""]


def test_the_update_has_the_last_month_the_common_spend_and_the_vehicles_newly_due(fleet):
    before, now = (run.orders.query("scenario == 'baseline'") for run in (fleet.before, fleet.run))
    planned = before.loc[before["month"] == before["month"].min(), "new"].sum()
    fitted = len(fleet.fits.query("date >= '2025-08-01' and retreads == 0"))
    spend = now.loc[now["month"] < now["month"].max(), "spend"].sum()
    for text in (fleet.page.text, fleet.printed):
        assert f"Fitted in August 2025: {fitted} new tires against {planned:.0f} planned" in text
        assert f"23 months that both runs cover, from September 2025, is now {spend:,.0f}" in text
    was_due, is_due = (set(run.due.query("p_off_90_days > 0.5")["vehicle_id"]) for run in (fleet.before, fleet.run))
    assert set(fleet.page.column("newly-due", "Vehicle")) == is_due - was_due


def test_the_workshop_list_starts_with_30_days_and_keeps_a_vehicle_together():
    rows = [("A", "drive", "2LO", 0.1, 10), ("B", "steer", "1L", 0.9, 12), ("C", "drive", "2RI", 0.9, 15)]
    rows += [("B", "drive", "2RO", 0.6, 25), ("B", "drive", "2LI", 0.7, 20)]
    due = pd.DataFrame(rows, columns=["vehicle_id", "axle", "wheel", "p_off_30_days", "expected_off"])
    due["expected_off"] = pd.to_datetime(due["expected_off"], unit="D").dt.date
    axles = axles_due(due.assign(p_off_90_days=0.95).reindex(columns=[*TABLES["due"].types]))
    assert list(axles["vehicle_id"] + " " + axles["wheels"]) == ["B 1L", "B 2LI, 2RO", "C 2RI", "A 2LO"]


def test_the_saving_of_retreads_is_that_of_the_simulated_prices_and_lives(fleet):
    rows = fleet.run.retread_savings.dropna(subset="saving")
    each = MAKES["Make A"].price * RETREAD_LIFE - RETREAD_PRICE
    assert rows["saving"].sum() / rows["retread"].sum() == pytest.approx(each, rel=0.15)
    assert all("Retreading pays: " in text for text in (fleet.page.text, fleet.printed))


@pytest.mark.parametrize(
    ("price", "source", "expected"),
    [
        (200, "estimated", "2.50 on a retread, and 5.00 on a new tire's tread. That saves about 2,000"),
        (500, "stated", "6.25 on a retread, and 5.00 on a new tire's tread. That loses about 1,000"),
        (395, "stated", "about breaks even"),
        (200, "default", "cannot yet say whether retreads cost less than new tires: that takes more finished treads"),
        (0, "estimated", "that takes prices of both"),
    ],
)
def test_ten_retreads_of_80_000_km_against_new_tires_of_100_000_km_at_500(price, source, expected):
    group = SimpleNamespace(name="g", costs=Costs(new=500, retread=price), model=SimpleNamespace(unit="km"))
    lives = pd.DataFrame({"state": ["drive", "retread_drive"], "mean": [1e5, 8e4], "source": ["stated", source]})
    lives = lives.assign(tire_group="g", n_ended=0, n_censored=0)
    demand = pd.DataFrame([{"tire_group": "g", "product": "retread", "year": 2026, "axle": "drive", "tires": 7}])
    orders = pd.DataFrame([{"tire_group": "g", "month": pd.Timestamp("2026-01-01"), "retread": 10}])
    run = SimpleNamespace(tables={"retread_savings": retread_savings([group], lives, demand, orders)})
    assert expected in retreading_pays(run)[0]


@pytest.mark.parametrize(
    ("stated", "text"),
    [
        ({"keep_years": 1, "pull_mm": 4}, "vehicles kept 1 year longer, tires pulled at 4 mm"),
        ({"drivers": {"freight": 0.9}}, "freight −10%"),
    ],
)
def test_a_scenario_is_described_by_all_that_it_changes(market, stated, text):
    tables, manifest = market()
    manifest["settings"]["scenarios"]["other"] = stated
    assert describe_scenario(RunTables(tables, manifest), "other") == f"From 2026: {text}."
