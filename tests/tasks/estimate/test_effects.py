"""A fit that the records cannot determine is left out. Any other failure of a fit is not put down to the records."""

import numpy as np
import pandas as pd
import pytest

from mrpmodel.fitting.maximum import NoMaximumError
from tirecast import predict
from tirecast.tasks.estimate import effects
from tirecast.tasks.estimate.tires import findings


@pytest.fixture
def run(small_input):
    """Forecasts from tires of two makes that lasted these numbers of days."""

    def run(days):
        tires = pd.DataFrame({"tire_id": range(len(days)), "axle": "drive", "date": pd.Timestamp("2021-01-01")})
        fits = tires.assign(event="fit", make=np.where(tires.tire_id % 2, "A", "B"))
        scraps = tires.assign(event="scrap", date=tires.date + pd.to_timedelta(days, "D"))
        tables = {name: pd.read_csv(small_input / f"{name}.csv") for name in ("registrations", "vehicle_classes")}
        return predict(**tables, tire_events=pd.concat([fits, scraps]), draws=0, settings={"forecast": {"years": 1}})

    return run


def failing(error):
    def fit(*arguments, **options):
        raise error

    return fit


def test_lives_that_are_all_equal_have_no_fit_and_get_an_alert(run):
    assert "tire_fit_failed" in set(run([700] * 60).alerts.code)


def test_a_regression_with_no_maximum_is_left_out_with_an_alert(run, monkeypatch):
    monkeypatch.setattr(effects, "fit_regression", failing(NoMaximumError()))
    found = run(range(400, 1000, 10))
    assert "factor_too_few_worn" in set(found.alerts.code)
    assert found.factor_effects.empty


@pytest.mark.parametrize(("module", "fit"), [(effects, "fit_regression"), (findings, "fit_stay")])
def test_a_fault_in_a_fit_is_not_reported_as_too_few_tires(run, monkeypatch, module, fit):
    monkeypatch.setattr(module, fit, failing(ValueError("operands could not be broadcast together")))
    with pytest.raises(ValueError, match="broadcast"):
        run(range(400, 1000, 10))
