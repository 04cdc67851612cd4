"""A what-if against a whole run with that scenario."""

import pickle
import shutil
from zipfile import ZipFile

import numpy as np
import pandas as pd
import pytest

from tirecast import InputError, load, predict
from tirecast.tasks.publish import input_files
from tirecast.tasks.schema import TABLES

DRAWS = 20
MONTHS = pd.period_range("2024-07", "2025-12", freq="M")
CLASSES = pd.DataFrame({"vehicle_class": ["truck"], "steer_tires": 2, "drive_tires": 4, "trailer_tires": 0})
SUPPLY = pd.DataFrame({"lead_days": [45]})


def company():
    cells = [(size, product) for size in "AB" for product in ("new", "retread")]
    rows = pd.DataFrame(
        [(str(month), *cell) for month in MONTHS for cell in cells], columns=["month", "tire_group", "product"]
    )
    sales = rows.assign(year=rows.month.str[:4], tires=np.random.default_rng(0).poisson(200, len(rows)))
    settings = {"sales": {"scope": "own"}, "plant": {"collected": 0.8}, "scenarios": {"gain": {"own_share": 1.1}}}
    return {"tire_sales": sales, "supply": SUPPLY}, settings


def market():
    registrations = pd.DataFrame({"year": range(2010, 2026), "vehicle_class": "truck", "new_registrations": 1000})
    return {"registrations": registrations, "vehicle_classes": CLASSES}, {}


def fleet():
    bought = pd.date_range("2020-01-01", "2025-12-01", periods=12).date
    vehicles = pd.DataFrame({"vehicle_id": range(12), "vehicle_class": "truck", "in_service": bought})
    return {"vehicles": vehicles, "vehicle_classes": CLASSES, "supply": SUPPLY}, {}


def whole(case, scenarios={}, **more):  # noqa: B006
    tables, settings = case()
    settings |= {"forecast": {"years": 2}, "scenarios": settings.get("scenarios", {}) | scenarios}
    return predict(settings=settings, draws=DRAWS, **tables, **more)


def assert_same(one, other, but=()):
    for name in sorted(TABLES.keys() - set(but)):
        left, right = (getattr(run, name).drop(columns="run_id") for run in (one, other))
        if name == "alerts":
            left, right = (rows.sort_values("message", ignore_index=True) for rows in (left, right))
        pd.testing.assert_frame_equal(left, right, obj=name)


@pytest.fixture(scope="module")
def sold():
    return whole(company)


@pytest.mark.parametrize(
    ("case", "keys", "table"),
    [
        (market, {"registrations": 0.8, "from_year": 2027}, "casings"),
        (company, {"own_share": 0.7, "retread_rate": 0.8}, "plant"),
        (fleet, {"tire_life": 1.2}, "purchases"),
    ],
)
def test_a_what_if_has_every_table_of_a_whole_run(case, keys, table):
    run = whole(case)
    changed, expected = run.what_if("other", **keys), whole(case, {"other": keys})

    assert "other" in set(getattr(changed, table).scenario)
    assert changed.ranges.p95.notna().any()
    assert_same(changed, expected)
    assert changed.manifest["settings"] == expected.manifest["settings"]
    assert "other" not in set(run.forecast.scenario)


@pytest.mark.parametrize("size", ["A", "never sold"])
def test_overrides_make_the_plan_of_a_whole_run(sold, size):
    frame = pd.DataFrame({"year": [2026], "tire_group": size, "product": "new", "change": 300, "reason": "Tender"})
    changed, expected = sold.what_if(overrides=frame), whole(company, overrides=frame)
    # A what-if keeps the first run's backtest, in which a size that was never sold has no rows to score.
    assert_same(changed, expected, but=["input_files", "alerts", *["backtest_levels"] * (size != "A")])
    assert sorted(changed.alerts.code) == sorted(expected.alerts.code)


def test_a_chain_is_saved_and_pickled_and_goes_on_from_either(sold, tmp_path):
    frame = pd.DataFrame({"year": [2026], "product": "new", "change": 300, "reason": "Tender"})
    chain = sold.what_if("tender", overrides=frame).what_if("gain", own_share=1.5)
    new = chain.own_by_product.query("year == 2026 and product == 'new'").set_index("scenario").tires
    assert (new["tender"], new["gain"]) == pytest.approx((new["baseline"] + 300, new["baseline"] * 1.5))

    folder, longer = chain.save(tmp_path), chain.what_if("loss", own_share=0.5)
    assert {pd.read_parquet(folder / f"{name}.parquet").run_id[0] for name in ("ranges", "input_files")} == {
        folder.name
    }
    assert "tender" in (folder / "report.html").read_text(encoding="utf-8")
    for copy in (load(tmp_path), pickle.loads(pickle.dumps(chain))):
        assert copy.manifest["what_if_of"] == sold.manifest["run_id"] != copy.manifest["run_id"]
        assert_same(copy.what_if("loss", own_share=0.5), longer)


def test_a_run_of_the_command_is_fitted_again_from_its_own_files(small_run, small_output):
    assert_same(load(small_output).what_if("idle", activity=0.9), small_run.what_if("idle", activity=0.9))


def test_large_files_are_kept_in_zstandard_and_come_back_whole(monkeypatch, tmp_path):
    monkeypatch.setattr(input_files, "_LARGE_BYTES", 100)
    (sales := tmp_path / "in" / "exports" / "sales.2025.csv").parent.mkdir(parents=True)
    company()[0]["tire_sales"].to_csv(sales, index=False)
    settings = {"sales": {"scope": "own"}, "files": {"tire_sales": {"path": "exports/*.csv"}}}
    kept = predict(tmp_path / "in", settings=settings, draws=0)._snapshot.stage(tmp_path).folder / input_files.FILES

    assert "large/exports/sales.2025.csv.zst" in ZipFile(kept).namelist()
    folder = input_files.restore_files("run", {input_files.FILES: kept.read_bytes()}, tmp_path)[0]
    assert (folder / "exports" / sales.name).read_bytes() == sales.read_bytes()


def test_a_stored_run_that_cannot_be_repeated_says_so(sold, old_output, tmp_path):
    with pytest.raises(InputError, match=r"stored without inputs/files\.zip.*Call tirecast\.predict"):
        load(old_output).what_if("idle", activity=0.9)
    stored = sold._snapshot.stage(tmp_path).folder
    forecast = pd.read_parquet(stored / "forecast.parquet")
    forecast.assign(tires=forecast.tires * 1.01).to_parquet(stored / "forecast.parquet")
    with pytest.raises(InputError, match="does not come out the same"):
        load(stored).what_if("loss", own_share=0.5)
    shutil.copy(stored / "manifest.json", stored / "inputs" / "files.zip")
    with pytest.raises(InputError, match=r"files\.zip of run .* is damaged"):
        load(stored).what_if("loss", own_share=0.5)


@pytest.mark.parametrize(
    ("name", "arguments", "message"),
    [
        ("x", {"own_shar": 1.1}, "what_if, own_shar: unknown key. Did you mean 'own_share'"),
        ("x", {"own_share": -1}, "what_if, own_share: -1 should be"),
        ("x", {"drivers": {"price": 1.1}}, "has no driver 'price'"),
        ("baseline", {"own_share": 1.1}, "cannot be named 'baseline'"),
        (None, {"own_share": 1.1}, "needs a name"),
        ("x", {}, "Give one of the two"),
        ("x", {"overrides": [1]}, "not a list"),
        ("x", {"overrides": pd.DataFrame({"year": [2040], "factor": 2, "reason": "r"})}, "2040 is outside"),
    ],
)
def test_a_bad_what_if_is_refused_at_once(sold, name, arguments, message):
    with pytest.raises(InputError, match=message):
        sold.what_if(name, **arguments)
