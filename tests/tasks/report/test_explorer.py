"""explore.html as Chromium shows it. Every expected figure is summed here from the Parquet files."""

import csv
import json
import runpy
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import tirecast
from tirecast.tasks.forecast.levels import SLICE
from tirecast.tasks.report import explorer

company_tables = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks" / "company_tables.py"))["company_tables"]
NAMES = {
    "region": ["North", "北海道"],
    "tire_group": ["295/80R22.5", "11R22.5", "385/65R22.5"],
    "item": ["Haul", "=1+1"],
    "customer": ['</script><b>A & "B"</b>, #1', "-2+3"],
    "product": ["new", "retread"],
    "channel": ["replacement"],
}
ODD_CUSTOMER = NAMES["customer"][0]
EXCEPTIONS = pd.DataFrame(
    [
        {"source": "stated", "event": "stock_out", "from_month": date(2025, 3, 1), "to_month": date(2025, 4, 1)}
        | {"region": "North", "tires": -40, "message": "<i>Flood</i> at the depot."},
        {"source": "found", "finding": "ended", "from_month": date(2025, 9, 1)}
        | {"item": "=1+1", "tires": -900, "message": "No sales since."},
    ]
)
CELLS = "table => [...table.rows].map(row => [...row.cells].map(cell => cell.textContent))"
LINES = "Object.fromEntries(Chart.getChart('chart').data.datasets.map(line => [line.label, line.data.map(at => at.y)]))"


class Reader:
    """A tab, with the errors that it has had and its requests for anything but the page."""

    def __init__(self, page):
        self.page, self.faults = page, []
        page.on("console", lambda message: self.faults.append(message.text))
        page.on("pageerror", lambda error: self.faults.append(error))
        page.on("request", lambda request: request.url.startswith(self.file) or self.faults.append(request.url))

    def open(self, folder, address="", width=1200):
        self.file = (folder / "explore.html").as_uri()
        self.page.goto("about:blank")
        self.page.set_viewport_size({"width": width, "height": 800})
        return self.go(address)

    def go(self, address):
        self.page.goto(self.file + address)
        return self.settled()

    def settled(self):
        self.page.wait_for_function("() => document.body.dataset.shown === location.hash")
        return self

    def choose(self, label, option):
        self.page.get_by_label(label, exact=True).select_option(label=option)
        return self.settled()

    def click(self, role, name):
        self.page.get_by_role(role, name=name, exact=True).first.click()
        return self.settled()

    def press(self, selector, *keys):
        """Reach an element with the tab key alone, and press keys there."""
        is_ahead = "to => document.activeElement.compareDocumentPosition(to) & Node.DOCUMENT_POSITION_FOLLOWING"
        target = self.page.locator(selector).first
        for _ in range(40):
            if target.evaluate("to => to === document.activeElement"):
                break
            self.page.keyboard.press("Tab" if target.evaluate(is_ahead) else "Shift+Tab")
        else:
            pytest.fail(f"the tab key does not reach {selector}")
        for key in keys:
            self.page.keyboard.press(key)
            self.settled()

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def table(self, name):
        headings, *rows = self.page.locator(f"#{name}").evaluate(CELLS)
        return pd.DataFrame(rows, columns=headings).set_index(headings[0])

    def saved(self, button):
        with self.page.expect_download() as download:
            self.page.locator(button).press("Enter")
        with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
            return pd.DataFrame(csv.DictReader(file))


@pytest.fixture(scope="module")
def tab(browser):
    return Reader(browser.new_page())


@pytest.fixture
def read(tab):
    tab.faults.clear()
    yield tab.open
    assert tab.faults == []


@pytest.fixture(scope="module")
def publish(tmp_path_factory):
    def publish(tables, manifest, previous=None):
        folder = tmp_path_factory.mktemp("run")
        for name in ("forecast", "ranges"):
            tables[name].to_parquet(folder / f"{name}.parquet")
        (folder / "manifest.json").write_text(json.dumps(manifest))
        explorer.write_explorer(folder, tables, manifest, previous)
        return folder

    return publish


@pytest.fixture(scope="module")
def march(publish):
    return publish(*company_tables(NAMES, ["baseline"], "2026-03", years=5))


@pytest.fixture(scope="module")
def june_tables():
    return company_tables(NAMES, ["baseline", "plan"], "2026-06", years=5)


@pytest.fixture(scope="module")
def june(publish, june_tables, march):
    tables, manifest = june_tables
    return publish(tables | {"exceptions": EXCEPTIONS}, manifest, march)


def stored(folder, table, **names):
    rows = pd.read_parquet(folder / f"{table}.parquet")
    for column, name in ({"scenario": "baseline"} | names).items():
        rows = rows[rows[column].isna() if name is None else rows[column] == name]
    return rows.set_index(pd.to_datetime(rows["month" if table == "forecast" else "period"]).rename("day")).sort_index()


def numbers(texts):
    return [float(text.replace(",", "").replace("−", "-") or "nan") for text in texts]


def as_rounded(values):
    """What a shown figure must be: whole, or to a tenth below 10."""
    return [pytest.approx(value, abs=0.051 if abs(value) < 9.9 else 0.55, nan_ok=True) for value in values]


def assert_periods(reader, folder, months, measure="tires", **names):
    """The chart and its table have the sums of forecast, and the bounds of the slice's own rows of ranges."""
    shown = reader.table("periods")
    form = {1: "%b %Y", 3: "Q%q %Y", 12: "%Y"}[months]

    def by_name(values):
        periods = values.index.to_period({1: "M", 3: "Q", 12: "Y"}[months]).strftime(form)
        return values.groupby(periods).sum().reindex(shown.index)

    assert len(shown) >= 3
    sums = by_name(stored(folder, "forecast", **names)[measure])
    assert numbers(shown[measure.capitalize()]) == as_rounded(sums)

    is_ahead = shown["Status"].isin(["forecast", "part actual"]).to_numpy()
    ranges, lines = stored(folder, "ranges", months=months, **dict.fromkeys(SLICE) | names), reader.page.evaluate(LINES)
    assert np.array(lines["Forecast"])[is_ahead].tolist() == as_rounded(sums[is_ahead])
    for side, (column, line) in enumerate([("p05", "90% range"), ("p95", "Top of the range")]):
        expected = as_rounded(by_name(ranges[column if measure == "tires" else f"amount_{column}"])[is_ahead])
        assert numbers(shown["90% range"][is_ahead].str.split(" to ").str[side]) == expected
        assert np.array(lines[line])[is_ahead].tolist() == expected


def assert_parts(reader, before, after):
    """The table of parts has these two figures, the largest difference first, and their totals."""
    shown, change = reader.table("parts"), after.sub(before, fill_value=0)
    order = change.abs().sort_values(ascending=False).index
    assert list(shown.index) == [*order, "Total"]
    columns = shown.drop(columns="90% range", errors="ignore")
    for place, values in enumerate([before, after, change]):
        assert numbers(columns.iloc[:, place]) == as_rounded([*values.reindex(order, fill_value=0), values.sum()])


def summed(folder, first, last, by, **names):
    return stored(folder, "forecast", **names).loc[first:last].groupby(by)["tires"].sum()


@pytest.mark.parametrize("width", [1200, 390])
def test_the_mouse_goes_down_to_a_slice_and_back(read, june, march, width):
    reader = read(june, width=width).choose("Product", "New")
    assert_periods(reader, june, 1, product="new")
    assert reader.table("periods").loc["Jun 2026":"Jul 2026", "Status"].tolist() == ["actual", "forecast"]
    year_before, ahead = ("2025-07", "2026-06"), ("2026-07", "2027-06")
    assert_parts(reader, *(summed(june, *months, "region", product="new") for months in (year_before, ahead)))
    assert numbers([reader.text("#figures div:first-child .figure")]) == as_rounded(
        [summed(june, *ahead, "product")["new"]]
    )

    names = {"product": "new", "region": "北海道"}
    reader.page.locator("#parts tr", has_text="北海道").locator("td").first.click()
    reader.settled().click("radio", "Quarter")
    assert_periods(reader, june, 3, **names)
    reader.choose("Order by", "Change since the last run")
    assert_parts(reader, *(summed(run, *ahead, "tire_group", **names) for run in (march, june)))
    reader.choose("Order by", "Error of the last run")
    assert_parts(reader, *(summed(run, "2026-04", "2026-06", "tire_group", **names) for run in (june, march)))
    last_run = reader.table("periods").loc["Q1 2026":"Q2 2026", "Last run"]
    assert numbers(last_run) == as_rounded([np.nan, summed(march, "2026-04", "2026-06", "product", **names)["new"]])

    reader.click("link", "11R22.5").click("radio", "Year").click("radio", "Amount").choose("Scenario", "plan")
    assert_periods(reader, june, 12, "amount", scenario="plan", tire_group="11R22.5", **names)
    assert reader.page.evaluate("document.documentElement.scrollWidth") == width
    assert reader.page.locator("#breakdown .scroll").evaluate("box => box.scrollWidth - box.clientWidth") == 0

    reader.click("link", "Region 北海道: remove")
    assert_periods(reader, june, 12, "amount", scenario="plan", tire_group="11R22.5", product="new")
    reader.page.go_back()
    assert reader.settled().page.locator("#trail a").all_inner_texts() == ["北海道", "11R22.5"]


@pytest.mark.parametrize("width", [1200, 390])
def test_the_keyboard_does_as_much_and_keeps_its_place(read, june, width):
    reader = read(june, "#product=new", width)
    reader.press("#choose-scenario", "ArrowDown")
    reader.press("#choose-product", "ArrowDown")
    reader.press("#step :checked", "ArrowRight", "ArrowRight")
    names = {"scenario": "plan", "product": "retread"}
    assert_periods(reader, june, 12, **names)

    reader.press("#choose-split", "ArrowDown", "ArrowDown")
    reader.press("#choose-order", "End", "ArrowUp")
    reader.press("#choose-period", "End")
    assert_parts(reader, *(summed(june, "2030", "2030", "item", **one) for one in ({"product": "retread"}, names)))
    item = reader.table("parts").index[0]
    reader.press("#parts a", "Enter")
    assert reader.page.evaluate("document.activeElement.id") == "parts-title"
    assert_periods(reader, june, 12, item=item, **names)

    reader.press("summary", "Enter")
    assert reader.page.locator("#periods").is_visible()
    reader.press("#trail a", "Enter")
    assert_periods(reader, june, 12, **names)


def test_a_click_on_the_chart_lists_the_parts_of_that_period(read, june):
    reader = read(june, "#product=new&step=quarter")
    place = list(reader.table("periods").index).index("Q1 2027")
    x = reader.page.evaluate("place => Chart.getChart('chart').getDatasetMeta(0).data[place].x", place)
    reader.page.locator("#chart").click(position={"x": x, "y": 100})
    reader.page.wait_for_url("**period=2027-Q1")
    months = [(f"{year}-01", f"{year}-03") for year in (2026, 2027)]
    assert_parts(reader.settled(), *(summed(june, *quarter, "region", product="new") for quarter in months))


def test_the_address_keeps_the_choice_and_says_what_the_run_lacks(read, june):
    reader = read(june).choose("Customer", ODD_CUSTOMER).choose("Scenario", "plan").click("radio", "Year")
    shown = reader.text("main")
    assert read(june, reader.page.url.removeprefix(reader.file)).text("main") == shown
    assert reader.text("#trail") == ODD_CUSTOMER

    reader.go("#product=new&region=Atlantis&item=Haul")
    assert "region “Atlantis”, which this run does not have" in reader.text("#notice")
    assert_periods(reader, june, 1, product="new", item="Haul")
    assert not reader.click("radio", "Year").page.locator("#notice").is_visible()


def test_a_slice_without_a_row_in_ranges_has_no_range(read, june):
    reader = read(june)
    for address, remark in [("#product=all", "choose one"), ("#region=North&item=Haul", "cannot be added up")]:
        assert remark in reader.go(address).text("#remarks")
        assert "90% range" not in {*reader.table("periods"), *reader.page.evaluate(LINES)}
        assert "90%" not in reader.text("#figures")


def test_an_amount_with_ranges_by_year_alone_has_none_by_month(read, publish, june_tables):
    tables, manifest = june_tables
    ranges = tables["ranges"].copy()
    ranges.loc[ranges["months"] < 12, ["amount_p05", "amount_p95"]] = np.nan
    reader = read(publish(tables | {"ranges": ranges}, manifest), "#measure=amount")
    assert "no range for this figure by month" in reader.text("#remarks")
    assert "90% range" in reader.click("radio", "Year").table("periods")


def test_names_stay_text_in_the_page_and_in_the_saved_rows(read, june):
    reader = read(june, "#product=new&split=series")
    assert reader.page.locator("#parts b, #choices b, #events p i").count() == 0
    assert len(reader.table("parts")) == 15 + 1
    assert len(reader.click("button", "Show all 24").table("parts")) == 24 + 1
    assert f"North · 11R22.5 · =1+1 · {ODD_CUSTOMER}" in reader.table("parts").index

    saved = reader.saved("#save-parts").set_index(SLICE[:4])
    expected = summed(june, "2026-07", "2027-06", SLICE[:4], product="new")
    expected = expected.rename({"=1+1": "'=1+1", "-2+3": "'-2+3"})
    assert saved["tires"].astype(float).to_dict() == pytest.approx(expected.to_dict(), abs=0.006)
    assert (saved["change"].astype(float) < 0).any()  # a negative number stays a number

    reader.choose("Item", "=1+1").page.locator("summary").click()
    saved = reader.saved("#save-periods").set_index("period")
    names = dict.fromkeys(SLICE) | {"product": "new", "item": "=1+1"}
    row = stored(june, "ranges", months=1, **names).loc["2027-02-01"]
    assert saved.loc["2027-02-01", ["item", "region", "status"]].tolist() == ["'=1+1", "", "forecast"]
    assert numbers(saved.loc["2027-02-01", ["tires", "p05", "p95"]]) == as_rounded(row[["tires", "p05", "p95"]])


def test_events_are_those_that_touch_the_slice(read, june):
    reader = read(june)
    assert reader.page.locator("#events li").all_text_contents() == [
        "Sep 2025Ended, found =1+1No sales since.",
        "Mar to Apr 2025Stock out, stated North<i>Flood</i> at the depot.",
    ]
    reader.choose("Item", "Haul")
    marked = [mark is not None for mark in reader.page.evaluate(LINES)["Event"]]
    assert list(reader.table("periods").index[marked]) == ["Mar 2025"]
    assert not reader.choose("Region", "北海道").page.locator("#happenings").is_visible()


def test_a_last_run_with_other_series_is_compared_where_it_can_be(read, publish, june_tables):
    names = NAMES | {"item": ["all"], "region": ["North", "Gone"]}
    before = publish(*company_tables(names, ["baseline"], "2026-03", years=2))
    now = publish(*june_tables, before)
    reader = read(now, "#product=new&order=error")
    sold, forecast = (summed(run, "2026-04", "2026-06", "region", product="new") for run in (now, before))
    assert_parts(reader, sold, forecast.rename({"Gone": "Gone (last run only)"}))

    assert reader.choose("Split by", "Item").table("parts")["Last run"].ne("").tolist() == [False, False, True]
    assert "not split in this way" in reader.choose("Item", "Haul").text("#remarks")
    assert "Last run" not in reader.table("periods")


def test_an_amount_is_blank_where_some_tires_have_no_price(read, publish, june_tables):
    tables, manifest = june_tables
    forecast = tables["forecast"].assign(amount=lambda rows: rows["amount"].where(rows["item"] == "Haul"))
    folder = publish({"forecast": forecast, "ranges": tables["ranges"].assign(p05=np.nan)}, manifest)
    reader = read(folder, "#product=new&measure=amount&split=item")
    amount = stored(folder, "forecast", product="new").loc["2026-07":"2027-06", "amount"].sum()
    assert numbers(reader.table("parts")["Next 12 months"]) == as_rounded([amount, np.nan, np.nan])
    assert "no price" in reader.text("#remarks")


def test_months_before_the_records_begin_are_not_compared_as_zeros(read, publish, june_tables):
    tables, manifest = june_tables
    forecast, is_early = tables["forecast"].copy(), tables["forecast"]["month"] < "2025-11"
    forecast.loc[is_early, ["tires", "amount"]], forecast.loc[is_early, "is_actual"] = 0, False
    reader = read(publish(tables | {"forecast": forecast}, manifest))
    assert reader.table("periods").index[0] == "Nov 2025"
    assert set(reader.table("parts")["Change"]) == {""}
    assert "last 12" not in reader.text("#figures")


def test_a_page_that_is_full_keeps_the_ranges_of_its_largest_slices(read, publish, june_tables, monkeypatch):
    monkeypatch.setattr(explorer, "NUMBERS_BYTES", 0)
    monkeypatch.setattr(explorer.bounds, "FEWEST_SLICES", 2)
    folder = publish(*june_tables)
    largest = summed(folder, "2024", "2030", "product").idxmax()
    reader = read(folder, f"#product={largest}")
    assert_periods(reader, folder, 1, product=largest)
    assert "left out to keep the page small" in reader.choose("Size", "11R22.5").text("#remarks")
    assert "90% range" not in reader.table("periods")


def test_a_real_run_shows_both_scopes_with_their_overrides(read, publish, small_input):
    run = tirecast.predict(small_input.parent / "monthly_input")
    tables = {"forecast": run.forecast, "ranges": run.ranges, "overrides": run.overrides}
    is_known = run.forecast["is_actual"] & (pd.to_datetime(run.forecast["month"]) < "2026")
    earlier = run.forecast.assign(is_actual=is_known, tires=run.forecast["tires"] * np.where(is_known, 1, 1.1))
    before = publish(tables | {"forecast": earlier}, run.manifest)
    folder = publish(tables, run.manifest, before)
    reader = read(folder).choose("Scenario", "plan").choose("Region", "North")
    assert_periods(reader, folder, 1, scope="own", scenario="plan", region="North", product="new")
    assert "Q2 2026Override North · New · ReplacementBus tender." in reader.page.locator("#events").text_content()

    reader.choose("Scope", "The whole market").choose("Product", "Retread").click("radio", "Quarter")
    assert_periods(reader, folder, 3, scope="market", scenario="plan", region="North", product="retread")
    assert [text.split(".")[0] for text in reader.page.locator("#events p").all_inner_texts()] == ["Plant stop"]

    reader.go("#scope=market&product=new&order=error")  # original tires have no sales, so they have no error
    sold = {"scope": "market", "product": "new", "channel": "replacement"}
    assert_parts(reader, *(summed(one, "2026-01", "2026-04", "region", **sold) for one in (folder, before)))
    years = stored(folder, "ranges", scope="market", months=12, **dict.fromkeys(SLICE) | {"product": "new"})["tires"]
    assert numbers(reader.table("periods")["Tires"]) == as_rounded(years)
    assert reader.table("periods").loc[["2014", "2025"], "Status"].tolist() == ["estimated", "part estimated"]


def test_a_run_of_the_first_release_is_shown_by_year(read, publish, old_output):
    run = tirecast.load(old_output)
    reader = read(publish({"forecast": run.forecast, "ranges": run.ranges}, run.manifest), "#product=retread")
    years = run.demand.query("scenario == 'baseline' and product == 'retread'").groupby("year")["tires"].sum()
    shown = reader.table("periods")["Tires"]
    assert numbers(shown) == as_rounded(years[shown.index.astype(int)])


def test_the_report_links_to_the_explorer(small):
    assert '<a href="explore.html">' in small.page.html


def test_a_damaged_last_run_is_named_and_a_fault_does_not_stop_the_run(publish, june_tables, tmp_path):
    tables, manifest = june_tables
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    (tmp_path / "forecast.parquet").write_text("not Parquet")
    assert "is damaged" in (publish(tables, manifest, tmp_path) / "explore.html").read_text(encoding="utf-8")
    with pytest.warns(RuntimeWarning, match="could not be made"):
        explorer.write_explorer(tmp_path, {}, manifest, None)
    assert "The forecast is not affected" in (tmp_path / "explore.html").read_text(encoding="utf-8")
