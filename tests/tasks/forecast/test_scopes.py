"""The tables forecast and ranges, sums by name, and the scorer."""

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.estimate.cells import Sums, named
from tirecast.tasks.forecast.levels import SLICE
from tirecast.tasks.forecast.scores import score


def test_every_row_of_ranges_ahead_is_the_sum_of_its_slice_of_forecast(untested):
    sales = pd.DataFrame(
        {"year": [2024, 2025], "product": "new", "channel": "replacement", "tires": 9000, "scope": "own"}
    )
    tables = untested(
        10, settings={"forecast": {"years": 1}, "scenarios": {"less": {"activity": 0.8}}}, tire_sales=sales
    ).tables
    forecast, ranges = tables["forecast"], tables["ranges"].query("period >= '2026-01-01'")
    assert set(ranges.groupby(["scope", "scenario", "months"]).groups) == {
        (s, n, m) for s in ("market", "own") for n in ("baseline", "less") for m in (1, 3, 12)
    }
    assert ranges.query("months == 1").period.max() == pd.Timestamp("2027-12-01")
    for row in ranges.sample(150, random_state=0).to_dict("records"):
        names = {name: row[name] for name in ("scope", "scenario", *SLICE) if pd.notna(row.get(name))}
        part = forecast[(forecast[list(names)] == list(names.values())).all(axis=1)]
        months = part.month.between(row["period"], row["period"] + pd.DateOffset(months=row["months"]), "left")
        assert row["tires"] == pytest.approx(part.tires[months].sum())
        assert 0 <= row["p05"] <= row["tires"] <= row["p95"]


def test_cells_are_chosen_and_summed_by_any_column():
    cells = pd.MultiIndex.from_product([["new", "retread"], ["a", "b"]], names=["product", "customer"])
    sums = Sums.by(cells, ["product"], ["customer"])
    assert sums.of(np.array([[1.0, 2, 4, 8]])).tolist() == [[3, 12, 5, 10]]
    assert sums.labels.to_frame(index=False).fillna("").to_numpy().tolist() == [
        ["new", ""],
        ["retread", ""],
        ["", "a"],
        ["", "b"],
    ]
    assert named(cells, {"customer": "b", "product": None}).tolist() == [False, True, False, True]


def test_scores_are_their_definitions_at_any_level():
    rows = pd.DataFrame({"method": "m", "half": [1, 1, 2], "forecast": [12, 8, 30], "actual": [10, 10, 20]})
    rows = rows.assign(p05=[9, 5, np.nan], p95=[15, 9, np.nan])
    expected = {"n": 3, "wape": 14 / 40, "bias": 10 / 40, "mape": 0.9 / 3, "mpe": 0.5 / 3, "coverage": 0.5}
    assert score(rows, ["method"]).loc["m"].to_dict() == pytest.approx(expected)
    assert score(rows, ["method"], ["half"]).loc["m", ["n", "wape", "mape"]].tolist() == pytest.approx([2, 0.25, 0.25])
