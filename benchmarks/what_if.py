"""The CPU time of a what-if against that of the run behind it, for a market, a company and a fleet."""

import time
from pathlib import Path

import pandas as pd
from timing import best_of, show

import tirecast
from tirecast.tasks.schema import TABLES

DATA = Path(__file__).resolve().parents[1] / "data"
SUPPLY = pd.DataFrame({"lead_days": [45]})
CASES = {
    "market": (DATA / "example", {}, {"registrations": 0.8}),
    "company": (DATA / "starters/retreader", {"supply": SUPPLY, "settings": {"plant": {}}}, {"own_share": 1.1}),
    "fleet": (DATA / "starters/fleet", {"supply": SUPPLY}, {"tire_life": 1.1}),
}


def measure(kind: str, folder: Path, given: dict, keys: dict) -> None:
    whole, run = best_of(lambda: tirecast.predict(folder, **given), 1)
    start, changed, shares = time.process_time(), run.what_if("other", **keys), []
    for names in (["forecast"], ["ranges"], TABLES):
        for name in names:
            getattr(changed, name)
        shares.append((time.process_time() - start) / whole)
    for tables, share in zip(("the table forecast", "ranges too", "every table"), shares, strict=True):
        show(f"What-if for a {kind}, with {tables}", f"{share:.3f} of a run of {whole:.1f} s", "0.1", share <= 0.1)


if __name__ == "__main__":
    for kind, case in CASES.items():
        measure(kind, *case)
