import datetime

import pandas as pd
import pytest

from mrpmodel.demand.simulation import Year
from tirecast.data.make_example import CLASSES, MODELS
from tirecast.data.simulated import Pool, Study, simulate
from tirecast.tasks.estimate.parameters import estimate
from tirecast.tasks.ingest import ingest
from tirecast.tasks.starter.folder import EXAMPLE


def test_a_follow_up_of_every_casing_has_a_fit_for_each_tire_of_demand():
    pool = Pool("all", "long_haul", MODELS["long_haul"], list(CLASSES["long_haul"]), [Year([5, 5])] * 12)
    market = simulate([pool], 2000, 1, Study(1.0, datetime.date(2000, 1, 1), datetime.date(2012, 12, 30)))
    fits = market.tire_events.query("event == 'fit'")
    assert fits.groupby(fits.retreads > 0).size().tolist() == market.demand.groupby("product").tires.sum().tolist()


def test_the_example_gives_back_the_parameters_that_it_was_simulated_from(tmp_path):
    tables = estimate(ingest(EXAMPLE, tmp_path)).results.tables
    well_seen = tables["sojourns"].query("n_ended > 150 and state != 'retreading'")
    assert set(zip(well_seen.tire_group, well_seen.unit, strict=True)) == {("long_haul", "km"), ("regional", "years")}
    true = [MODELS[row.tire_group].stay(row.state, row.retreads).sojourn.mean() for row in well_seen.itertuples()]
    assert well_seen["mean"].tolist() == pytest.approx(true, rel=0.06)
    lives = pd.Series({kind.name: kind.mean_life_years for classes in CLASSES.values() for kind in classes})
    fitted = tables["vehicle_lives"].set_index("vehicle_class").mean_life_years
    assert fitted.to_dict() == pytest.approx(lives.to_dict(), rel=0.04)
