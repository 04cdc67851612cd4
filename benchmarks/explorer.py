"""The size of explore.html with 2,000 series, the time to write it, and the time for a choice to show in Chromium."""

import json
import shutil
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from company_tables import company_tables
from playwright.sync_api import sync_playwright
from timing import best_of, show

from tirecast.tasks.report.explorer import write_explorer

COUNTS = {"region": 4, "tire_group": 10, "item": 5, "customer": 5}
NAMES = {name: [f"{name} {i}" for i in range(count)] for name, count in COUNTS.items()}
NAMES |= {"product": ["new", "retread"], "channel": ["replacement"]}
SCENARIOS = ["baseline", "plan", "slump", "boom"]
CHOICES = [
    "region=region 1",
    "scenario=plan&measure=amount",
    "scenario=slump&step=year&history=all&product=all",
    "split=series&order=error&product=all&history=all",
    "scenario=boom&split=series&order=run&measure=amount&period=2027",
    "region=region 2&tire_group=tire_group 3&item=item 4&customer=customer 0&step=quarter",
]
# From a change of the address to the frame after the one that shows it, in seconds.
TIMED = """hash => new Promise(done => {
    const start = performance.now(), drawn = () => done((performance.now() - start) / 1000);
    addEventListener("hashchange", () => requestAnimationFrame(() => setTimeout(drawn)), {once: true});
    location.hash = hash;
})"""


def write(folder: Path) -> float:
    """Write the page for five years of sales and ten of forecast, after an earlier run. Return the CPU time."""
    earlier, manifest = company_tables(NAMES, SCENARIOS, "2026-03", years=10, past_years=5)
    earlier["forecast"].to_parquet(folder / "forecast.parquet")
    (folder / "manifest.json").write_text(json.dumps(manifest))
    del earlier
    tables, manifest = company_tables(NAMES, SCENARIOS, "2026-06", years=10, past_years=5)
    return best_of(lambda: write_explorer(folder, tables, manifest, folder), 1)[0]


if __name__ == "__main__":
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        seconds, file = write(Path(scratch)), Path(scratch) / "explore.html"
        size = file.stat().st_size / 1e6
        show("explore.html, 2,000 series", f"{size:.1f} MB, written in {seconds:.1f} s", "10 MB", size < 10)
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        start = time.perf_counter()
        page.goto(file.as_uri())
        page.wait_for_selector("body[data-shown]")
        opened, slowest = time.perf_counter() - start, max(page.evaluate(TIMED, choice) for choice in CHOICES)
        show("Its slowest choice", f"{slowest:.2f} s, after {opened:.1f} s to open", "1 s", slowest < 1)
