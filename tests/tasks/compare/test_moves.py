"""Stored runs of round numbers: each of two sizes sells 100 a month to each of two customers, one in each region."""

import pandas as pd
import pytest

from tirecast.tasks.compare.budget import against_budget
from tirecast.tasks.compare.moves import moves
from tirecast.tasks.publish.results import write_results
from tirecast.tasks.publish.runs import StoredRun

MONTHS = pd.date_range("2025-01-01", "2027-12-01", freq="MS")
BUYERS = {"Acme": "North", "Bolt": "South"}


def forecast(known, buyers=BUYERS, sizes="AB", **changes):
    """Each of the changes is a query and a factor on its rows. One named plan makes that scenario."""
    rows = pd.DataFrame(
        [(month, region, size, buyer) for month in MONTHS for buyer, region in buyers.items() for size in sizes],
        columns=["month", "region", "tire_group", "customer"],
    ).assign(scope="own", scenario="baseline", item="all", product="new", channel="replacement", tires=100.0)
    rows["is_actual"] = rows["month"] <= known
    for name, (query, factor) in changes.items():
        is_changed = rows.assign(month=rows["month"].dt.strftime("%Y-%m")).eval(query)
        changed = rows.assign(tires=rows["tires"].mask(is_changed, factor * rows["tires"]))
        rows = pd.concat([rows, changed.assign(scenario="plan")]) if name == "plan" else changed
    return rows.assign(amount=400 * rows["tires"])


def event(finding, from_month, to_month=None, source="stated", **names):
    months = {"from_month": pd.Timestamp(from_month), "to_month": pd.Timestamp(to_month)}
    return {
        "source": source,
        "finding": finding,
        "event": finding,
        "tires": -1.0,
        "message": finding,
        **months,
        **names,
    }


@pytest.fixture
def store(tmp_path_factory):
    def store(rows, *events):
        run = StoredRun(tmp_path_factory.mktemp("run"), {"run_id": "1", "first_year": 2026})
        write_results(run, {"forecast": rows, "exceptions": pd.DataFrame(events)})
        return run

    return store


def totals(found):
    return found.by_year[found.causes].sum().to_dict()


def test_each_cause_gets_its_own_part_and_the_parts_add_up_by_every_name(store):
    before = store(forecast("2026-05"))
    after = forecast(
        "2026-06",
        june=("month == '2026-06'", 1.2),
        level=("month > '2026-06'", 1.1),
        end=("month >= '2027-01' and tire_group == 'B'", 0),
        plan=("month >= '2027-07' and customer == 'Acme'", 2),
    )
    found = moves(before, store(after, event("ended", "2027-01", tire_group="B")), "own", {"tire_sales", "drivers"})

    # June is 80 over. 48 open months of a cell, which are 24 in 2026 and 24 of size A in 2027, gain 10 each.
    assert totals(found) == pytest.approx({"sold": 80, "level": 480, "events": -2400, "overrides": 660})
    assert list(found.by_year.after) == pytest.approx([4800 + 80 + 240, 2640 + 660])
    assert found.by_name.groupby("by").change.sum().to_dict() == pytest.approx(
        dict.fromkeys(["Size", "Region", "Customer"], 80 + 480 - 2400 + 660)
    )
    named = found.by_name.set_index("name")
    assert (named.events["B"], named.events["A"], named.overrides["North"]) == pytest.approx((-2400, 0, 660))
    assert found.events.to_numpy().tolist() == [["ended", pytest.approx(-2400)]]
    assert "with any effect of drivers" in found.legend


def test_an_event_that_both_runs_have_explains_only_its_newly_sold_months(store):
    launch, dip = event("launch", "2026-01", tire_group="A"), event("dip", "2026-05", "2026-06", tire_group="B")
    after = forecast("2026-06", dip=("month == '2026-06'", 0.5), up=("month > '2026-06' and tire_group == 'A'", 1.1))
    found = moves(store(forecast("2026-05"), launch, dip), store(after, launch, dip), "own", {"tire_sales"})
    assert totals(found) == pytest.approx({"sold": -100, "level": 360, "events": -100})


def test_a_launch_explains_the_fall_of_the_size_that_it_replaces(store):
    after = forecast(
        "2026-05",
        sizes="ABC",
        launch=("tire_group == 'C' and month < '2027-01'", 0),
        end=("tire_group == 'B' and month >= '2027-01'", 0),
    )
    after = store(after, event("launch", "2027-01", tire_group="C", replaces="B"))
    found = moves(store(forecast("2026-05")), after, "own", {"tire_sales", "sales_events"})
    assert found.causes == ["events"]
    assert found.by_name[["name", "events"]].to_numpy().tolist() == [["B", -2400], ["C", 2400]]


def test_an_event_that_is_withdrawn_is_named(store):
    before = store(forecast("2026-05", end=("month > '2026-12'", 0)), event("ended", "2027-01"))
    found = moves(before, store(forecast("2026-05")), "own", {"sales_events", "tire_sales"})
    assert found.events.to_numpy().tolist() == [["No longer assumed: ended", 4800]]
    assert list(found.by_year.year) == [2027]


@pytest.mark.parametrize(
    ("changed", "cause"), [("drivers", "other"), ("sales_events", "events"), ("tire_sales", "level")]
)
def test_sales_are_blamed_only_if_they_changed(store, changed, cause):
    after = store(forecast("2026-05", up=("month > '2026-12'", 1.5)))
    assert totals(moves(store(forecast("2026-05")), after, "own", {changed})) == {cause: 2400}


def test_an_override_of_a_month_that_is_now_sold_was_an_expectation_of_sales(store):
    before = store(forecast("2026-05", plan=("month == '2026-06'", 1.5)))
    assert totals(moves(before, store(forecast("2026-06")), "own", {"tire_sales"})) == {"sold": -200}


def test_tires_that_only_change_their_name_have_not_moved(store):
    buyers = {"Acme": "North", "Bolt": "North", "other": "North"}
    apart, pooled = forecast("2026-05", buyers), forecast("2026-05", buyers).replace({"customer": {"Bolt": "other"}})
    keys = [name for name in apart if name not in ("tires", "amount")]
    for rows in (pooled, apart.assign(customer="all")):
        runs = store(apart), store(rows.groupby(keys, as_index=False).sum())
        assert moves(*runs, "own", {"tire_sales"}) is None
        assert moves(*runs[::-1], "own", {"tire_sales"}) is None


def test_a_new_customer_is_named_and_small_moves_share_a_row(store):
    buyers = dict.fromkeys(["Acme", "Bolt", "Cask", "Dune", "other"], "North")
    after = forecast(
        "2026-06",
        buyers | {"Newt": "North"},
        past=("customer == 'Newt' and month < '2026-06'", 0),
        up=("month > '2026-12' and customer != 'Newt'", 1.01),
    )
    found = moves(store(forecast("2026-05", buyers)), store(after), "own", {"tire_sales"})
    rows = found.by_name.query("by == 'Customer'").fillna("")
    assert list(rows.name) == ["Newt", "Acme", "Bolt", ""]
    assert list(rows.change) == pytest.approx([19 * 200, 24, 24, 3 * 24])


def test_names_are_ranked_by_their_whole_change_and_not_by_parts_that_cancel(store):
    after = forecast(
        "2026-06",
        june=("month == '2026-06' and tire_group == 'A'", 2),
        july=("month == '2026-07' and tire_group == 'A'", 0),
        down=("month == '2026-08' and tire_group == 'B'", 0.9),
    )
    found = moves(store(forecast("2026-05")), store(after), "own", {"tire_sales"})
    assert found.by_name[["name", "change"]][:2].to_numpy().tolist() == [["B", -20], ["A", 0]]


def test_the_plan_is_held_against_the_budget_so_far_and_for_the_year():
    budget = forecast("2025-10").assign(budget_run_id="1")
    now = forecast("2026-03", low=("month == '2026-02' and tire_group == 'B'", 0.5), plan=("month == '2026-12'", 2))
    found = against_budget(budget, now, 2026)
    assert found.by_year.iloc[0].to_dict() == {
        **{"year": 2026, "product": "new", "budget": 4800, "budget_so_far": 1200, "budget_amount": 400 * 4800},
        **{"now": 4800 - 100 + 400, "now_so_far": 1100, "now_amount": 400 * 5100},
    }
    assert found.by_name[:2].to_numpy().tolist() == [["Size", "A", 0, 200, 200], ["Size", "B", -100, 200, 100]]
    assert against_budget(budget[budget.month < "2026-12"], now, 2026) is None
