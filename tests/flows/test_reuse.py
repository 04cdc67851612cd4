import shutil

import numpy as np
import pandas as pd
import pytest

from tirecast import predict
from tirecast.flows.api import functions
from tirecast.tasks.forecast import origins
from tirecast.tasks.publish.reuse import earlier_forecasts
from tirecast.tasks.publish.runs import newest_run

MONTHS = pd.period_range("2021-01", "2025-08", freq="M")
SALES = pd.DataFrame({"year": MONTHS.year, "month": MONTHS.month, "product": "new", "channel": "replacement"})
SALES["tires"] = np.random.default_rng(0).poisson(900, len(MONTHS))


@pytest.fixture
def made(monkeypatch):
    """Forecasts with an empty memory at first, and gives the run and the origins that had to be worked out."""
    monkeypatch.setattr(functions, "_backtests", [])
    worked, work = [], origins._from_origin

    def counted(inputs, draws, requests):
        worked.append(str(next(iter(requests.values())).origin))
        return work(inputs, draws, requests)

    def made(sales, settings=None, **tables):
        worked.clear()
        return predict(tire_sales=sales, settings={"forecast": {"years": 1}} | (settings or {}), draws=4, **tables), {
            *worked
        }

    monkeypatch.setattr(origins, "_from_origin", counted)
    return made


def test_only_origins_whose_inputs_changed_are_worked_out_again(made):
    _, every = made(SALES[:-1])
    reused, new = made(SALES)
    assert new == {"2022-08", "2023-08", "2024-08"} and len(every) > 12  # as far into a year as the sales are now
    overrides = pd.DataFrame([{"year": 2025, "factor": 1.1, "reason": "Tender"}])
    assert not made(SALES, {"scenarios": {"boom": {"own_share": 1.2}}}, overrides=overrides)[1]
    assert min(made(SALES.assign(tires=SALES.tires + (MONTHS == "2024-05")))[1]) == "2024-06"

    functions._backtests.clear()
    afresh, _ = made(SALES)
    for name in ("backtest_forecasts", "backtest_periods", "backtest_levels", "ranges", "alerts"):
        tables = (getattr(run, name).drop(columns="run_id") for run in (reused, afresh))
        pd.testing.assert_frame_equal(*tables, check_exact=True)


def test_the_backtest_scores_the_level_of_supply_beside_the_total(made):
    swings = 300 * np.random.default_rng(1).standard_normal(len(SALES)).clip(-2, 2).round(1)
    sales = pd.concat(
        [SALES.assign(region=name, tires=SALES.tires + sign * swings) for name, sign in (("a", 1), ("b", -1))]
    )
    errors = made(sales[sales.year > 2022])[0].backtest_levels.query("months == 1 and method == 'tirecast'")
    errors = errors.set_index("level").error
    assert errors["total"] < 0.07 and errors["region and tire_group"] == pytest.approx(0.8 * 300 / 900, rel=0.3)


def test_a_stored_backtest_serves_while_it_can_be_read(small_output, tmp_path):
    run = newest_run(shutil.copytree(small_output, tmp_path / "output"))
    assert len(earlier_forecasts(run, [])) == len(pd.read_parquet(run.tables["backtest_forecasts"])) > 0
    run.tables["backtest_forecasts"].write_bytes(b"damaged")
    assert earlier_forecasts(run, []) is None
