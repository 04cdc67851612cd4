"""The report as a browser shows it."""

import pandas as pd

PHONE, DESK = 360, 1280
# For each chart on screen: whether it has a size and a line or bar, and the labels that stick out or touch another.
CHARTS = """() => [...document.querySelectorAll("svg")].filter(svg => svg.checkVisibility()).map(svg => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    const touch = (a, b) => a !== b && a.left < b.right - 1 && b.left < a.right - 1
        && Math.abs(a.top - b.top) < 0.6 * a.height;
    const wide = path => path.getBoundingClientRect().width > frame.width / 3;
    const blueVermilionOrInk = /0, 114, 178|200, 82, 0|28, 39, 51/;  // the grid and the axes are grey
    const coloured = path => blueVermilionOrInk.test(getComputedStyle(path).stroke + getComputedStyle(path).fill);
    return {
        drawn: frame.width > 250 && frame.height > 60 && [...svg.querySelectorAll("path")].filter(wide).some(coloured),
        spoilt: labels.filter(([_, box]) => box.left < frame.left - 4 || box.right > frame.right + 4
            || labels.some(([_, other]) => touch(box, other))).map(([text]) => text),
    };
})"""


def test_chromium_draws_the_charts_and_the_totals_of_the_parquet_without_an_error_or_a_request(browser, small):
    page, errors, requests = browser.new_page(), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", errors.append)
    page.on("request", lambda request: requests.append(request.url))
    address = (small.folder / "report.html").as_uri()
    page.goto(address, wait_until="networkidle")

    demand = pd.read_parquet(small.folder / "demand.parquet").query("scenario == 'baseline'")
    totals = demand.groupby(["year", "product"])["tires"].sum().unstack()[-3:].round()
    totals = totals.assign(all=lambda t: t.sum(axis=1))
    rows = [row.locator("td:not(.minor)").all_inner_texts() for row in page.locator("#yearly tbody tr").all()]
    shown = [[int(cell.replace(",", "")) for cell in row] for row in rows]
    assert shown == totals.reset_index().to_numpy().tolist()

    for width in (DESK, PHONE):
        page.set_viewport_size({"width": width, "height": 800})
        charts = page.evaluate(CHARTS)
        assert len(charts) >= 12
        assert charts == [{"drawn": True, "spoilt": []}] * len(charts)
        assert page.evaluate("document.documentElement.scrollWidth") == width
    assert page.evaluate("(s => s.scrollWidth - s.clientWidth)(document.querySelector('#yearly .scroll'))") == 0

    folded = page.locator("details table").first
    assert not folded.evaluate("table => table.checkVisibility()")
    page.emulate_media(media="print")
    assert folded.evaluate("table => table.checkVisibility()")
    assert (errors, requests) == ([], [address])

    page.evaluate("document.querySelectorAll('path').forEach(path => path.style.cssText = 'stroke: grey; fill: none')")
    assert not any(chart["drawn"] for chart in page.evaluate(CHARTS)), "the check above could not have failed"
