import numpy as np
import pytest

from mrpmodel.fleet.cohorts import EARLIER_YEARS, Record
from mrpmodel.fleet.growth import fit_growth
from mrpmodel.fleet.outlook import look_ahead

AHEAD = 10
UNSTATED = (np.nan, np.nan)


def outlook(counts, registrations=(), life=UNSTATED):
    """One series, with both from the same year on."""
    columns = np.full((2, EARLIER_YEARS + len(counts) + AHEAD, 1, 1, 1), np.nan)
    for column, values in zip(columns, (registrations, counts), strict=True):
        column[EARLIER_YEARS : EARLIER_YEARS + len(values), 0, 0, 0] = values
    return look_ahead(Record(*columns), np.array([life]), EARLIER_YEARS + len(counts))


def in_use(vehicles):
    """[year ahead, variant]"""
    surviving = vehicles.life.at_year_ends(end := len(vehicles.registrations))
    by_age = (vehicles.adjusted_cohorts(year) * surviving[: year + 1] for year in range(end - AHEAD, end))
    return np.array([cohorts.sum(axis=0)[0, :, 0] for cohorts in by_age])


def next_growth(growth):
    """[class, region], from [year, class, region] of large fleets that are known by their counts alone."""
    every = np.ones(growth.shape[1:], bool)
    fitted = fit_growth(growth, np.zeros_like(growth), np.full_like(growth, 1e6), ~every, every)
    _, lasting, rest = fitted.ahead(1, lambda count: np.zeros((count, 1, 1, 1)))
    return (lasting + rest[0])[:, 0]


@pytest.mark.parametrize("rate", [-0.02, 0, 0.03])
def test_a_fleet_known_by_its_counts_alone_keeps_its_course_and_slows(rate):
    counts = 50_000 * np.exp(rate * np.arange(15))
    growth = np.diff(np.log([counts[-1], *in_use(outlook(counts).expected)[:, 0]]))
    assert growth[0] == pytest.approx(rate, rel=0.15, abs=1e-9)
    assert growth[-1] == pytest.approx(rate / 2, abs=abs(rate) / 4 + 1e-9)


def test_a_steady_fleet_known_by_its_counts_alone_registers_its_count_over_its_life():
    vehicles = outlook(np.full(15, 12_000), life=(12, 3)).expected
    assert vehicles.registrations[-AHEAD:].ravel() == pytest.approx(np.full(AHEAD, 1000), rel=1e-3)


def test_no_draw_of_a_fleet_with_rough_counts_stops_registering():
    rng = np.random.default_rng(0)
    drawn = outlook(16_000 * rng.lognormal(0, 0.03, 15)).draw(100, rng)
    assert drawn.registrations[-AHEAD:].min() > 100


@pytest.mark.parametrize("years_ago", [1, 2, 8])
@pytest.mark.parametrize("jump", [0.5, 0.88, 1.2])
@pytest.mark.parametrize("registered", [False, True])
def test_a_break_in_the_counts_is_not_carried_on_as_growth(years_ago, jump, registered):
    counted = np.where(np.arange(20 + AHEAD) < 20 - years_ago, 1, jump)
    found = outlook(160_000 * counted[:20], 10_000 * counted if registered else (), (16, 2.5))
    assert in_use(found.expected)[:, 0] == pytest.approx(np.full(AHEAD, 160_000 * jump), rel=0.005)


def test_a_level_that_has_moved_for_some_years_is_followed():
    growth = np.where(np.arange(20) < 16, 0, 0.02) + np.random.default_rng(0).normal(0, 0.001, 20)
    assert 0.014 < next_growth(growth[:, None, None]).item() < 0.021


def test_a_short_series_takes_after_its_class_and_a_long_one_keeps_its_own_course():
    growth = np.array([[[0.03] * 12, [-0.02] * 12]] * 15)
    growth[:, :, 0], growth[:, 0, 1] = np.nan, 0
    found = next_growth(growth)
    assert found[:, 0] == pytest.approx([0.03, -0.02], abs=0.01)
    assert found[0, 1] == pytest.approx(0, abs=0.002)


@pytest.fixture(scope="module")
def replacing():
    """Registrations that swing, in a fleet whose owners scrap one vehicle for each that they buy."""
    return np.full(25, 160_000), 10_000 * (1 + 0.25 * np.sin(np.arange(25 + AHEAD) / 1.3))


def test_purchases_that_only_ever_replaced_old_vehicles_do_not_swing_the_fleet(replacing):
    assert in_use(outlook(*replacing).expected)[:, 0] == pytest.approx(np.full(AHEAD, 160_000), rel=0.01)


def test_a_plan_to_stop_buying_still_runs_the_fleet_down(replacing):
    counts, registrations = replacing
    stopped = np.where(np.arange(len(registrations)) < len(counts), registrations, 0)
    assert in_use(outlook(counts, stopped).expected)[-1, 0] < 0.7 * 160_000


def test_with_a_stated_life_a_planned_vehicle_adds_a_vehicle(replacing):
    counts, registrations = replacing
    more = registrations + 1000 * (np.arange(len(registrations)) == len(counts))
    usual, larger = (in_use(outlook(counts, plan, (16, 2.5)).expected)[0, 0] for plan in (registrations, more))
    assert larger - usual == pytest.approx(1000, rel=0.02)


def test_one_count_after_many_years_of_registrations_gives_the_life():
    found = outlook([*[np.nan] * 29, 8000], np.full(30, 1000))
    assert found.expected.life.mean.item() == pytest.approx(8, rel=0.1)
    assert in_use(found.expected)[:, 0] == pytest.approx(np.full(AHEAD, 8000), rel=0.05)


def test_draws_are_wide_where_counts_have_wandered_and_narrow_where_they_have_not():
    rng, registrations = np.random.default_rng(0), np.full(25 + AHEAD, 10_000)
    exact, wandering = (
        np.log(in_use(outlook(160_000 * np.exp(steps.cumsum()), registrations).draw(200, rng))[0]).std()
        for steps in (np.zeros(25), rng.normal(0, 0.01, 25))
    )
    assert exact < 0.001
    assert 0.01 < wandering < 0.03
