"""Photographs the explorer as docs/explorer.png, for the README: the simulated maker, with two overrides."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import sync_playwright

import tirecast

ROOT = Path(__file__).resolve().parents[1]
OVERRIDES = """scope,from_month,to_month,region,product,channel,factor,reason
own,2026-10,2026-12,North,new,replacement,1.25,Bus tender
own,2027-07,2027-08,,new,replacement,0.8,Plant stop
"""

if __name__ == "__main__":
    with TemporaryDirectory() as scratch, sync_playwright() as playwright:
        source = shutil.copytree(ROOT / "data" / "starters" / "maker", Path(scratch) / "simulated-maker")
        tirecast.predict(source, as_of="2025-12-31").save(Path(scratch) / "output")
        (source / "overrides.csv").write_text(OVERRIDES)
        folder = tirecast.predict(source).save(Path(scratch) / "output")
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1200, "height": 1200})
        page.goto(f"{(folder / 'explore.html').as_uri()}#scenario=plan&split=tire_group")
        page.wait_for_selector("body[data-shown]")
        height = page.evaluate("document.getElementById('parts').getBoundingClientRect().bottom") + 6
        page.screenshot(path=ROOT / "docs" / "explorer.png", clip={"x": 0, "y": 0, "width": 1200, "height": height})
    print("Wrote docs/explorer.png")
