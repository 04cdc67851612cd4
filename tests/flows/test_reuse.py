import shutil

import pandas as pd
import pytest

from tirecast import predict
from tirecast.flows import pipeline
from tirecast.tasks.ingest import ingest
from tirecast.tasks.publish.reuse import backtest_key, stored_backtest
from tirecast.tasks.publish.runs import newest_run

WHAT_IF = {"scenarios": {"boom": {"registrations": 1.2}}}
OVERRIDES = pd.DataFrame([{"year": 2027, "product": "new", "channel": "original", "factor": 1.1, "reason": "Tender"}])


@pytest.fixture
def key(small_input, tmp_path):
    def key(settings=None, as_of=None, draws=8, **frames):
        return backtest_key(ingest(small_input, tmp_path, frames, settings), as_of, draws)

    return key


def test_only_scenarios_and_overrides_leave_the_key_as_it_is(key, small_input):
    sales = pd.read_csv(small_input / "tire_sales.csv")
    others = [
        key({"forecast": {"seed": 5}}),
        key(as_of=pd.Timestamp("2025-12-31").date()),
        key(draws=9),
        key(tire_sales=sales),
        key(tire_sales=sales.assign(tires=sales.tires + (sales.index == 0))),
    ]
    assert key(WHAT_IF, overrides=OVERRIDES) == (usual := key())
    assert len({usual, *others}) == 1 + len(others)


def test_a_what_if_gives_the_same_tables_without_backtesting_again(small_input, monkeypatch):
    what_if = {"settings": WHAT_IF | {"forecast": {"seed": 1717}}, "overrides": OVERRIDES}
    first = predict(small_input, **what_if)
    monkeypatch.setattr(pipeline, "backtest", lambda *_: pytest.fail("the backtest was made again"))
    second = predict(small_input, settings={"forecast": {"seed": 1717}})

    assert len(first.backtest)
    for name, rows in (("backtest", "year > 0"), ("demand_totals", "scenario == 'baseline'")):
        tables = (getattr(run, name).query(rows).drop(columns="run_id") for run in (first, second))
        pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_a_stored_backtest_serves_only_under_its_key_and_while_it_can_be_read(small_output, tmp_path):
    run = newest_run(shutil.copytree(small_output, tmp_path / "output"))
    key = run.manifest["backtest"]["key"]

    assert len(stored_backtest(run, key).tables["backtest"]) == len(pd.read_parquet(run.tables["backtest"])) > 0
    assert stored_backtest(run, "another") is None
    run.tables["backtest"].write_bytes(b"damaged")
    assert stored_backtest(run, key) is None
