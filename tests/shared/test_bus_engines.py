"""A real fleet's engine changes a year ahead, with an engine as a bus's one tire."""

import runpy
from pathlib import Path


def test_engine_changes_are_forecast_a_year_ahead(shared):
    benchmark = runpy.run_path(str(Path(__file__).resolve().parents[2] / "benchmarks" / "bus_engines.py"))
    scores = benchmark["scores"](benchmark["forecasts"](shared / "real" / "bus_engines"))
    assert scores["error"] <= 0.35
    assert scores["in the 90% range"] >= 6
