"""What a dealer with a plant reads. Its sales are the same in every month, so the figures follow by hand."""

import re

import pandas as pd
import pytest

import tirecast
from tirecast.flows.cli import main
from tirecast.tasks.report import headline
from tirecast.tasks.report.run_tables import RunTables
from tirecast.tasks.report.sections.plant import plant_sentence
from tirecast.tasks.report.sections.trust import trust_sentences
from tirecast.tasks.report.workbook import flat
from tirecast.tasks.schema import TABLES

A, B = "315/80R22.5", "<b>=B"
MONTHLY = {(A, "new"): (600, 400), (B, "new"): (100, 300), (A, "retread"): (200, 150)}  # tires, and the price of one
MONTHS = pd.period_range("2025-01", "2026-03", freq="M")
STOCK = ["tire_group", "product", "tires"]
WORSE = {"tirecast": 1, "last_year": 2}
SETTINGS = {"forecast": {"years": 2}, "plant": {"collected": 1, "capacity": 100}}
SETTINGS["scenarios"] = {name: {"own_share": 1.1} for name in "abcd"}


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """February's run is the budget. March's is made twice, the second time with stock and an override."""
    out = tmp_path_factory.mktemp("company")
    rows = [(str(month), *kind, n, n * price) for month in MONTHS for kind, (n, price) in MONTHLY.items()]
    sales = pd.DataFrame(rows, columns=["month", "tire_group", "product", "tires", "amount"])
    half = pd.DataFrame([{"from_month": "2026-04", "tire_group": B, "factor": 0.5, "reason": "Cut"}])
    tirecast.predict(tire_sales=sales[:-3], overrides=half, settings={"forecast": {"years": 2}}, draws=0).save(out)
    assert main(["budget", "latest", "--out", str(out)]) == 0
    tirecast.predict(tire_sales=sales, settings={"forecast": {"years": 2}}, draws=0).save(out)
    tirecast.predict(
        tire_sales=sales,
        overrides=pd.DataFrame([{"year": 2027, "tire_group": A, "product": "new", "factor": 1.5, "reason": "Won"}]),
        prices=pd.DataFrame([{"from_month": "2027-01", "product": "retread", "factor": 1.1}]),
        stock=pd.DataFrame([(*kind, n) for kind, n in zip(MONTHLY, [300, 1500, 900], strict=True)], columns=STOCK),
        supply=pd.DataFrame([{"lead_days": 30}]),
        settings=SETTINGS,
        draws=20,
    ).save(out)
    return out


@pytest.fixture(scope="module")
def report(out, written):
    return written(out / "latest")


@pytest.fixture(scope="module")
def run(out):
    loaded = tirecast.load(out)
    return RunTables({name: getattr(loaded, name) for name in TABLES}, loaded.manifest)


def changed(run, **tables):
    return RunTables(run.tables | tables, run.manifest)


def numbers(cells):
    return [float(cell.replace(",", "").replace("−", "-")) for cell in cells]


def figures(report, heading):
    """The figures of one column of the opening's table, without the small ones under them."""
    return numbers(re.match(r"[\d,]+", cell)[0] for cell in report.page.column("periods", heading))


def test_it_opens_on_the_plan_for_the_coming_12_months_and_the_budget_year(report):
    assert (
        "In the 12 months from April 2026 you plan to sell about 9,300 new tires and 2,400 retreads" in report.page.text
    )
    assert "Your overrides add 900 tires in these 12 months, and add 3,600 tires in 2027." in report.page.text
    assert (
        "For 2026, tires are 4.3% above the budget, and revenue is 3.9% above it." in report.page.text
    )  # B is not cut
    assert figures(report, "Apr 2026 to Mar 2027")[:2] == pytest.approx([9300, 2400], rel=1e-3)
    year = figures(report, "2027")
    assert year[:4] == pytest.approx([12_000, 2400, 10_800 * 400 + 1200 * 300, 2400 * 165], rel=1e-3)
    assert year[4] == year[2] + year[3]


def test_each_product_has_a_range_and_their_total_no_sum_of_bounds(report, run):
    (table,) = re.findall('id="periods".*?</table>', report.page.html, re.DOTALL)
    ranged = [["–" in cell for cell in re.findall("<td.*?</td>", row, re.DOTALL)[1:]] for row in table.split("<tr")[2:]]
    assert ranged == [[True] * 3] * 4 + [[False] * 3]


def test_the_sections_come_in_the_order_of_a_planners_questions(report):
    before, _, appendix = report.page.html.partition('<div id="appendix">')
    assert [id for id in re.findall('<section id="(.*?)"', before) if id != "warnings"] == [
        *("answer", "money", "to-order", "plant", "overrides", "own-changes", "sure")
    ]
    assert {"own-scenarios", "notes"} <= set(re.findall('<section id="(.*?)"', appendix))
    assert "<b>=B" not in report.page.html


def test_the_budget_years_money_is_split_into_parts_that_add_up(report):
    before, *causes, after = numbers(report.page.column("money-bridge", "Total"))
    assert (before, before + sum(causes)) == (12 * (240_000 + 30_000 + 30_000), after)
    assert numbers(report.page.column("money-bridge", "Retreads"))[3] == pytest.approx(2400 * 15, rel=1e-3)


def test_stock_that_runs_out_or_lasts_over_a_year_is_named_once_in_sight(report):
    in_sight = re.sub("<details>.*?</details>", "", report.page.html, flags=re.DOTALL)
    assert re.search(rf"arrive: {A} new on 1[56] April 2026 \(\d+ short\)", in_sight)  # 300 last half a month
    assert f"last over a year: {B} new (15 months)." in report.page.text
    assert (in_sight.count("an order can arrive"), in_sight.count("any order can arrive")) == (1, 0)
    assert report.page.column("purchases", "Tire")[0].startswith(f"{A} new")


@pytest.mark.parametrize(
    ("casings", "capacity", "sentence"),
    [
        (0, 0, "Casings and capacity suffice up to December 2027."),
        (50, 0, "Casings run short from July 2026 for X, and capacity suffices up to December 2027."),
        (0, 50, "Casings suffice up to December 2027, and capacity runs short from July 2026 for X."),
    ],
)
def test_one_sentence_says_what_the_plant_runs_short_of(run, casings, capacity, sentence):
    months = pd.date_range("2026-04-01", "2027-12-01", freq="MS")
    is_short = months >= "2026-07-01"
    rows = {"month": months.date, "short_of_casings": casings * is_short, "short_of_capacity": capacity * is_short}
    plant = pd.DataFrame(rows).assign(scenario="plan", tire_group="X", demand=200.0, collected=1.0)
    assert plant_sentence(changed(run, plant=plant)) == [sentence]


def test_the_error_of_the_total_never_stands_without_that_of_a_size_in_a_month(run):
    errors = {("total", 12): 0.03, ("total", 1): 0.05, ("region and tire_group", 1): 0.16}
    rows = [(*level, method, error * k) for level, error in errors.items() for method, k in WORSE.items()]
    levels = pd.DataFrame(rows, columns=["level", "months", "method", "error"]).assign(scope="own", product="new")
    assert trust_sentences(changed(run, backtest_levels=levels))[0] == (
        "New tires: past forecasts missed the total of up to 12 months by 3.0%, and one month of one size by 16.0%. "
        "“Same as last year” missed by 6.0% and 32.0%."
    )


def test_a_product_with_no_price_leaves_the_money_out_of_the_headline(run):
    forecast = run.tables["forecast"]
    forecast = forecast.assign(amount=forecast["amount"].mask(forecast["product"] == "retread"))
    assert "worth" in headline(run.tables, run.manifest)
    assert "worth" not in headline(run.tables | {"forecast": forecast}, run.manifest)


def test_the_supply_meeting_has_the_plan_last_months_and_the_budget_and_adds_up(report):
    _, _, header, *rows = report.book()["Supply meeting"].values
    table = pd.DataFrame(rows, columns=header).set_index(["Product", "Size", "Version"]).loc["New tires"]
    assert table.loc[A, "Jan 2027"].to_dict() == {"Plan": 900, "Last month's plan": 600, "Budget": 600}
    assert table.loc[B, "Apr 2026"].tolist() == [100, 50, 50]  # February's run, and not March's first
    assert table.loc[(B, "Budget"), "Plan less this"] == pytest.approx(600, abs=2)
    months = table.iloc[:, :13]
    assert months.iloc[:, :12].sum(axis=1).tolist() == months["12 months"].tolist()
    assert (months.loc[A] + months.loc[B]).equals(months.loc["All sizes"])


def test_the_workbook_has_a_sheet_for_each_decision_that_there_is(report):
    names = set(report.book().sheetnames)
    assert {"Plan", "Purchases", "Stock", "Plant"} <= names
    assert not {"Exceptions", "Assumptions", "Demand"} & names


@pytest.mark.parametrize("limit", [150, 72, 50, 25])
def test_a_sheet_that_is_too_large_keeps_the_plan(run, monkeypatch, limit):
    monkeypatch.setattr(flat, "MOST_ROWS", limit)
    sheets = {sheet.name: sheet.rows for sheet in flat.flat_sheets(run)}
    assert all("plan" in set(sheets[name]["scenario"]) for name in ("Own by month", "Purchases", "Plant"))
    by_year = sheets["Own by month"].query("scenario == 'plan'").groupby("year")["tires"].sum()
    assert by_year.tolist()[:2] == pytest.approx([10_800, 14_400][: 1 + (limit > 25)], rel=1e-3)


def test_a_product_that_ends_is_shown_with_no_tires_in_the_later_years(tmp_path, written):
    sales = pd.DataFrame([(str(month), 50, kind) for month in MONTHS[-4:] for kind in ("new", "retread")])
    events = pd.DataFrame([{"event": "end", "from_month": "2026-04", "product": "retread"}])
    frames = {"tire_sales": sales.set_axis(["month", "tires", "product"], axis=1), "sales_events": events}
    folder = tirecast.predict(**frames, settings={"forecast": {"years": 4}}, draws=0).save(tmp_path)
    assert written(folder).page.column("own-yearly", "Retreads") == ["150", "0", "0", "0"]
