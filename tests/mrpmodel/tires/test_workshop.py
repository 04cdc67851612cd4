import numpy as np
import pytest
from scipy import stats

from mrpmodel import Stay, TireModel
from mrpmodel.renewal.law import Law
from mrpmodel.streams.counts import count_law
from mrpmodel.tires.casing import Casing
from mrpmodel.tires.model import AXLES, RETREAD_STATES
from mrpmodel.tires.workshop import Workshop


def memoryless(sent, max_retreads=1, **plant):
    """New treads last 2 years and retreads 1."""
    stays = {(axle, 0): Stay.of(stats.expon(scale=2), retreading=sent) for axle in AXLES}
    stays |= {(state, 1): Stay.of(stats.expon(), retreading=sent) for state in RETREAD_STATES}
    return Casing(TireModel(stays | {("retreading", 0): Stay.of(stats.expon(), **plant)}, max_retreads))


def test_retreads_fill_their_axle_first_and_new_tires_the_rest():
    workshop = Workshop(memoryless(0.5, retread_drive=0.8), {"steer": 20, "drive": 80})
    drive = (80 - 0.4 * 10) / (2 + 0.4)
    assert workshop.fittings == pytest.approx(np.array([[10, drive, 0], [0, 0.4 * (10 + drive), 0]]))


def test_an_axle_with_more_retreads_than_positions_takes_no_new_tires():
    workshop = Workshop(memoryless(1, retread_trailer=0.9, retread_steer=0.1), {"drive": 100, "trailer": 6})
    assert workshop.fittings == pytest.approx(np.array([[0, 50, 0], [0, 0, 6]]))


def test_casings_that_all_come_back_are_fitted_equally_often_at_each_age():
    workshop = Workshop(memoryless(1, max_retreads=10, retread_drive=1), {"drive": 120})
    assert workshop.fittings[:, 1] == pytest.approx(np.full(11, 10))


@pytest.mark.parametrize("positions", [1, 40, 3000, 10**7])
@pytest.mark.parametrize("level", [0.5, 0.95, 0.9999])
def test_stock_for_tires_without_memory_is_a_poisson_quantile(positions, level):
    workshop = Workshop(memoryless(0), {"steer": positions, "drive": 2 * positions})
    assert workshop.stock(False, 0.1, level) == stats.poisson(3 * positions * 0.1 / 2).ppf(level)
    assert workshop.stock(True, 0.1, level) == workshop.stock(False, 0, level) == 0


def test_counts_of_an_erlang_stream_are_every_other_event_of_a_poisson_one():
    law, poisson = count_law({Law(stats.gamma(2)): 1}, {}, 7, 1e-7), stats.poisson(7).pmf
    counts = np.arange(len(law))
    assert law == pytest.approx(poisson(2 * counts) + (poisson(2 * counts - 1) + poisson(2 * counts + 1)) / 2, abs=1e-6)


def test_the_stock_covers_simulated_lead_times_and_one_tire_less_does_not(tire):
    workshop, lead, level = Workshop(Casing(tire), {"steer": 4, "drive": 16, "trailer": 10}), 1.0, 0.9
    rng, windows, demand = np.random.default_rng(0), np.arange(50, 6000, lead), 0
    for place, (axle, positions) in enumerate(workshop.positions.items()):
        treads = rng.choice(3, (positions, 9000), p=workshop.fittings[:, place] / workshop.fittings[:, place].sum())
        lives = np.zeros(treads.shape)
        for retreads in range(3):
            stay = tire.stays[f"retread_{axle}" if retreads else axle, retreads]
            lives[treads == retreads] = stay.sojourn.rvs(size=np.sum(treads == retreads), random_state=rng)
        fitted = lives.cumsum(axis=1) - lives
        assert fitted[:, -1].min() > windows[-1]
        demand += np.array([np.histogram(fitted[kind], windows)[0] for kind in (treads == 0, treads > 0)])
    assert demand.mean(axis=1) == pytest.approx([workshop.fittings[0].sum(), workshop.fittings[1:].sum()], rel=0.02)
    for retread, counts in enumerate(demand):
        stock = workshop.stock(bool(retread), lead, level, 1e-5)
        assert np.mean(counts < stock) - 0.01 < level < np.mean(counts <= stock) + 0.01
