"""Overrides, from their table to the scenario plan."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

from tirecast import InputError
from tirecast.tasks.forecast.plan import plan

HEADER = "year,month,region,product,channel,scope,tires,factor,reason"
NEW = "new,replacement"
SALES = pd.DataFrame(
    {"year": year, "month": month, "product": "new", "channel": "replacement", "scope": scope, "tires": tires}
    for scope, tires in (("market", 20_000), ("own", 2_000))
    for year, month in [*((2025, month) for month in range(1, 13)), (2026, 1), (2026, 2), (2026, 3)]
)


def table(*rows, header=HEADER):
    return pd.read_csv(io.StringIO("\n".join([header, *rows])), dtype=str)


@pytest.fixture(scope="module")
def planned(untested):
    overrides = table(
        f"2026,,,{NEW},own,30000,,Tender",
        f"2027,,,{NEW},market,,0.9,Tariff",
        f"2027,Q3,East,{NEW},market,,50%,Strike",
        "2028,Feb,,retreads,,market,1000,,Plant stop",
        f"2026,2,,{NEW},market,,3,Too late",
        f"2029,,,{NEW},own,,,",
    )
    return untested(tire_sales=SALES, overrides=overrides, draws=10)


def by_month(results, name, product="new", region=("east", "west")):
    rows = results.tables[name]
    rows = rows[(rows["product"] == product) & (rows.channel == "replacement") & rows.region.isin(region)]
    return rows.pivot_table("tires", pd.to_datetime(rows.month), "scenario", "sum")


def test_the_baseline_is_unchanged_and_every_table_with_scenarios_has_the_plan(planned, untested):
    for name, rows in untested(tire_sales=SALES, draws=10).tables.items():
        if "scenario" in rows:
            baseline, plan = (planned.tables[name].query(f"scenario == '{s}'") for s in ("baseline", "plan"))
            pd.testing.assert_frame_equal(baseline.reset_index(drop=True), rows, check_exact=True)
            assert len(plan) == len(rows)


def test_a_total_takes_in_the_known_months_and_is_spread_over_the_rest_in_proportion(planned):
    months = by_month(planned, "own_monthly").loc["2026"]
    assert months.plan.sum() == pytest.approx(30_000)
    assert months.plan[:3].tolist() == pytest.approx([2_000] * 3)
    for region in ("east", "west"):
        part = by_month(planned, "own_monthly", region=[region]).loc["2026"][3:]
        assert (part.plan / part.baseline).to_numpy() == pytest.approx(24_000 / months.baseline[3:].sum())
    market = by_month(planned, "demand_monthly").loc["2026"]
    assert market.plan.tolist() == pytest.approx(market.baseline.tolist())


@pytest.mark.parametrize("name", ["demand_monthly", "own_monthly"])
def test_factors_multiply_and_the_company_keeps_its_share_of_the_market(planned, name):
    east, west = (by_month(planned, name, region=[region]).loc["2027"] for region in ("east", "west"))
    assert (east.plan / east.baseline).tolist() == pytest.approx([0.9] * 6 + [0.45] * 3 + [0.9] * 3)
    assert (west.plan / west.baseline).tolist() == pytest.approx([0.9] * 12)


def test_months_add_up_to_the_years_of_the_plan(planned):
    retreads = by_month(planned, "demand_monthly", "retread")
    assert retreads.plan["2028-02-01"] == pytest.approx(1000)
    assert np.isclose(retreads.plan, retreads.baseline).sum() == len(retreads) - 1
    for monthly, yearly in (
        ("demand_monthly", "demand"),
        ("demand_monthly", "demand_totals"),
        ("own_monthly", "own_demand"),
    ):
        months, years = (planned.tables[name].query("scenario == 'plan'") for name in (monthly, yearly))
        expected = months.groupby([pd.to_datetime(months.month).dt.year, "product"]).tires.sum()
        assert years[years.year >= 2026].groupby(["year", "product"]).tires.sum().tolist() == pytest.approx(
            expected.tolist()
        )


def test_each_override_is_listed_with_its_effect_and_one_that_is_over_is_noted(planned):
    listed = planned.tables["overrides"].set_index("reason")
    assert listed.is_lapsed.to_dict() == {
        name: name == "Too late" for name in ("Tender", "Tariff", "Strike", "Plant stop", "Too late")
    }
    assert listed.tires_after[["Tender", "Plant stop", "Too late"]].tolist() == pytest.approx([30_000, 1000, 20_000])
    assert [alert.message for alert in planned.alerts if alert.code == "override_lapsed" and "row 5" in alert.message]


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("2027,,east,,,own,10,,x", "conflicts with that of DataFrame overrides, row 1"),
        (f"2027,,,{NEW},own,10,,x", "conflicts with that of DataFrame overrides, row 1"),
        (f"2027,,,{NEW},own,,1.2,x", "conflicts with that of DataFrame overrides, row 1"),
        (f"2028,,eats,{NEW},own,,1.2,x", "no region 'eats'. Did you mean 'east'"),
        (f"2028,,,{NEW},own,5,1.2,x", "both tires and factor"),
        (f"2028,,,{NEW},own,,,x", "neither tires nor factor"),
        (f"2028,,,{NEW},own,,+10%,x", "1.1 is 10% more"),
        (f"2028,,,{NEW},own,,110,x", "1.1 is 10% more"),
        (f"2028,,,{NEW},own,+500,,x", "not a change"),
        (f"2028,,,{NEW},own,,1.2,", "reason is empty"),
        (f"2028,13,,{NEW},own,,1.2,x", "month is '13'"),
        (f"2028,2027-03,,{NEW},own,,1.2,x", "month is '2027-03'"),
        (f"soon,,,{NEW},own,,1.2,x", "year is 'soon'"),
        (f"2040,,,{NEW},own,,1.2,x", "outside the forecast, 2026 to 2030"),
        (f"2026,,,{NEW},own,5000,,x", "fewer than the 6,000 already recorded"),
        ("2028,,,retread,replacement,own,,1.2,x", "matches nothing, since you sell no such tires"),
        ("2028,,,retread,original,market,,1.2,x", "matches nothing, since the market has no such tires"),
    ],
)
def test_a_bad_override_is_refused_with_its_line(baseline_of, row, message):
    with pytest.raises(InputError, match=f"^DataFrame overrides, row 2: .*{message}"):
        plan(baseline_of(tire_sales=SALES, overrides=table(f"2027,,,{NEW},own,,1.1,x", row)))


def test_an_override_with_no_scope_is_about_the_number_that_the_run_leads_with(inputs_of):
    overrides = table(f"2027,,,{NEW},,,1.1,x", f"2027,,,{NEW},,,1.1,x")
    for scopes, scope in ((["market"], "market"), (["own"], "own"), (["market", "own"], "own")):
        inputs = inputs_of(tire_sales=SALES[SALES.scope.isin(scopes)], overrides=overrides)
        assert inputs.overrides.scope.tolist() == [scope]
        assert ("override_scope_assumed" in {alert.code for alert in inputs.results.alerts}) == (len(scopes) == 2)


def test_a_plan_above_the_market_is_serious(baseline_of):
    results = plan(baseline_of(tire_sales=SALES, overrides=table(f"2027,,,{NEW},own,900000,,x")))[1]
    assert [alert.code for alert in results.alerts if alert.severity == "serious"] == ["override_above_market"]


def test_an_override_in_thousands_is_named(baseline_of):
    [alert] = plan(baseline_of(overrides=table(f"2027,,,{NEW},,230,,x", f"2028,,,{NEW},,0,,y")))[1].alerts
    assert alert.code == "override_far_from_forecast" and "row 1" in alert.message and "row 2" not in alert.message


def test_as_of_keeps_only_the_overrides_that_were_made_by_then(inputs_of):
    rows = (f"2026,{month},{NEW},2,{month},{day}" for month, day in ((7, ""), (8, "2026-02-28"), (9, "2026-03-01")))
    inputs = inputs_of(overrides=table(*rows, header="year,month,product,channel,factor,reason,made_on"))
    assert inputs.as_of(datetime.date(2026, 2, 28)).overrides.month.tolist() == [8]
    assert inputs.as_of(datetime.date(2024, 12, 31)).overrides.empty


def test_a_scenario_may_be_named_plan_until_there_are_overrides(untested, inputs_of):
    settings = {"scenarios": {"plan": {"registrations": 0.5}}}
    totals = (
        untested(settings=settings, overrides=table())
        .tables["demand_totals"]
        .query("year == 2027 and channel == 'original'")
    )
    assert totals.tires.iloc[1] == pytest.approx(totals.tires.iloc[0] / 2)
    with pytest.raises(InputError, match=r"scenarios\.plan: the overrides make the scenario plan"):
        inputs_of(settings=settings, overrides=table(f"2027,,,{NEW},,,1.1,x"))


def test_a_column_headed_size_names_the_tire_group(inputs_of):
    group = inputs_of().vehicle_classes.tire_group.iloc[0]
    overrides = table(f"2027,{group},{NEW},0,Dropped", header="year,Size,product,channel,factor,reason")
    assert inputs_of(overrides=overrides).overrides.tire_group.tolist() == [group]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Buyer ID", "1"), ("Article description", "R1"), ("Uplift", "10%"), ("Unit", "east"), ("Status", "rejected")],
)
def test_a_column_that_is_not_understood_is_refused(inputs_of, header, cell):
    with pytest.raises(InputError, match=f"column '{header}' is not understood.*'{cell}'.*tire_group.*Rename it"):
        inputs_of(overrides=table(f"2027,,,{NEW},,,0,x,{cell}", header=f"{HEADER},{header}"))


def test_a_column_of_regions_with_no_header_is_refused(inputs_of):
    with pytest.raises(InputError, match=r"not understood.*'east'"):
        inputs_of(overrides=table(f"2027,,,{NEW},,,0,x,east", header=f"{HEADER},"))


def test_remarks_and_columns_that_narrow_nothing_are_passed_over(inputs_of):
    header = f"{HEADER},Note,Author,approvedBy,Customer comment,ID,customer,brand,"
    overrides = table(f"2027,,,{NEW},,,1.1,x,east,Planning,Sales,Call first,7,,All,see mail", header=header)
    assert inputs_of(overrides=overrides).overrides[["factor", "reason"]].to_numpy().tolist() == [[1.1, "x"]]


@pytest.mark.parametrize("row", [f"2026,,,{NEW},market,45000,,x", f"2026,3,,{NEW},market,,0,x"])
def test_a_market_below_the_companys_known_sales_is_refused(baseline_of, row):
    """The market is known to January, at 20,000, and the company has sold 15,000 in each of the next two months."""
    sales = SALES.query("scope == 'own' or year == 2025 or month == 1").replace({"tires": {2_000: 15_000}})
    with pytest.raises(InputError, match=r"row 1: .* market (25,000|0) tires .* already sold (30|15),000"):
        plan(baseline_of(tire_sales=sales, overrides=table(row)))
    enough = plan(baseline_of(tire_sales=sales, overrides=table(f"2026,,,{NEW},market,200000,,x")))[1]
    assert enough.tables["overrides"].tires_after.tolist() == pytest.approx([200_000])


SPANS = "year,month,from_month,to_month,region,tires,factor,change,reason"


@pytest.fixture(scope="module")
def replanned(baseline_of):
    """Return a function from rows of SPANS to the company's tires by month and region, without and with them."""

    def run(*rows):
        baseline = baseline_of(tire_sales=SALES.query("scope == 'own'"), overrides=table(*rows, header=SPANS))
        return [
            pd.DataFrame(one.tires.T, one.cells, one.months).groupby("region").sum().T
            for one in (baseline.forecasts["own"], plan(baseline)[0].forecasts["own"])
        ]

    return run


def test_the_parts_of_a_total_hold_and_the_rest_takes_what_is_left(replanned):
    before, after = replanned(
        "2027,,,,,20000,,,Budget", "2027,,,,east,5000,,,Quota", "2027,5,,,east,900,,,Fair", "2027,Q4,,,west,,,70,Tender"
    )
    assert after.loc["2027"].sum().to_dict() == pytest.approx({"east": 5000, "west": 15_000})
    assert after.east["2027-05"] == pytest.approx(900)
    assert (after - before).west["2027-10":"2027-12"].sum() == pytest.approx(70)
    pd.testing.assert_frame_equal(after.loc["2028":], before.loc["2028":])


def test_changes_add_up_after_factors_and_pass_over_a_total_and_known_months(replanned):
    before, after = replanned(
        ",,2026-02,2027-01,,,,+1500,Tender", "2026,6,,,east,,,-100,Stop", "2026,,,,,,0.5,,Slump", "2026,7,,,,800,,,Cap"
    )
    months = before.sum(axis=1)
    halved = (months["2026-04":"2026-12"].sum() - months["2026-07"]) / 2
    assert after.loc["2026-04":"2027-01"].sum().sum() == pytest.approx(halved + 800 + months["2027-01"] + 1400)
    assert after.loc["2026-07"].sum() == pytest.approx(800)
    pd.testing.assert_frame_equal(after.loc[:"2026-03"], before.loc[:"2026-03"])


def test_a_factor_holds_from_its_month_on_and_within_a_total(replanned):
    before, after = replanned(",,2027-07-01,,east,,0,,Closed", "2027,,,,,40000,,,Budget", ",,2020-01,,west,,2,,Old")
    assert after.east["2027-07":].sum() == 0
    assert after.loc["2027"].sum().sum() == pytest.approx(40_000)
    assert after.west["2026-04":].tolist() == pytest.approx((2 * before.west["2026-04":]).tolist())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["2027,,,,,100,,,x", "2027,,,,east,200,,,y"], "100 tires are fewer than the 200 .* set by .*row 2"),
        (["2027,,,,,500,,,x", "2027,,,,east,200,,,y", "2027,,,,west,200,,,z"], "come to 400"),
        (["2027,,,,,,,-900000,x"], "takes away more tires than are left"),
        (["2027,,,,,,,10%,x"], "change is '10%'"),
        (["2027,,,,,5,,5,x"], "both tires and change"),
        ([",,2027-07,,,,,500,x"], "no end"),
        (["2027,,2027-07,,,,0,,x"], "take the place of year"),
        ([",,July,,,,0,,x"], "from_month is 'July'"),
        ([",,2027-07,2027-06,,,0,,x"], "before from_month"),
        ([",,2030-07,2031-06,,500,,,x"], "2031 is outside the forecast"),
    ],
)
def test_totals_changes_and_months_that_cannot_hold_are_refused(replanned, rows, message):
    with pytest.raises(InputError, match=f"^DataFrame overrides, row 1: .*{message}"):
        replanned(*rows)


def test_as_of_keeps_an_override_that_began_in_an_earlier_year(inputs_of):
    rows = "2025-07,,0,Goes on,2025-06-01", "2025-07,2025-12,2,Over,2025-06-01"
    inputs = inputs_of(overrides=table(*rows, header="from_month,to_month,factor,reason,made_on"))
    assert inputs.as_of(datetime.date(2026, 2, 28)).overrides.reason.tolist() == ["Goes on"]
