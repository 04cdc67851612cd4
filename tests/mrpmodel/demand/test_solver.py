import math
from dataclasses import astuple

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate

from mrpmodel.demand import road
from mrpmodel.demand.simulation import VehicleClass, Year, simulate_market
from mrpmodel.demand.variants import Change

TRACTOR = VehicleClass("tractor", (2, 8, 0), 12, 3.0, 150_000, 0.07)
TRAILER = VehicleClass("trailer", (0, 0, 6.5), 17, 2.4, 90_000, 0.03)
FOR_EVER = VehicleClass("kept for ever", (0, 1, 0), 1e5, 2.5)


def yearly(flow):
    return flow.reshape(len(flow), -1).sum(axis=1)


def test_vehicles_in_use_follow_the_weibull_integral(tire, solve):
    scale = 12 / math.gamma(1 + 1 / 3)
    expected = [100 * integrate.quad(lambda age: math.exp(-((age / scale) ** 3)), 0, end)[0] for end in range(1, 31)]
    assert yearly(solve(tire(), [TRACTOR], [[100]] * 30).in_use) == pytest.approx(expected, rel=1e-5)


def test_replacements_follow_the_renewal_function_of_a_gamma_life(tire, solve):
    """H(t) = t/2 - 1/4 + exp(-2t)/4, and one vehicle a year makes a year's replacements the integral of H over it."""
    flows = solve(tire(2, 0.5**0.5, sent=0, family="gamma"), [FOR_EVER], [[1]] * 15)
    end = np.arange(16)
    assert yearly(flows.new)[1:] == pytest.approx(np.diff(end**2 / 4 - end / 4 - np.exp(-2 * end) / 8)[1:], rel=0.005)


def test_on_an_axis_of_months_one_months_vehicles_follow_the_renewal_function(tire, solve):
    """The same H(t), integrated twice: over the month of registration and over the month of replacement."""
    flows = solve(tire(2, 0.5**0.5, sent=0, family="gamma"), [FOR_EVER], [[1]] + [[0]] * 59, periods_per_year=12)
    end = np.arange(61) / 12
    assert yearly(flows.new)[1:] == pytest.approx(12 * np.diff(end**2 / 4 - np.exp(-2 * end) / 8, 2), rel=0.02)


def test_the_months_of_a_year_follow_the_renewal_function_and_add_up_to_the_year(tire, solve):
    flows = solve(tire(2, 0.5**0.5, sent=0, family="gamma"), [FOR_EVER], [[1]] * 6)
    end = np.arange(73) / 12
    original, new, _ = flows.months.reshape(72, 3).T
    assert new[18:] == pytest.approx(np.diff(end**2 / 4 - end / 4 - np.exp(-2 * end) / 8)[18:], rel=0.01)
    assert new.reshape(6, 12).sum(axis=1) == pytest.approx(yearly(flows.new))
    assert original == pytest.approx(1 / 12)


@pytest.mark.parametrize("life", [1 / 12, 0.6, 3])
def test_tires_that_do_not_age_wear_out_at_the_positions_over_their_life(tire, solve, life):
    flows = solve(tire(life, sent=0, family="exponential"), [TRACTOR], [[100]] * 40)
    assert yearly(flows.new)[-1] == pytest.approx(100 * 12 * 10 / life, rel=0.003)


def test_a_steady_pool_fits_retreads_at_the_chance_that_a_casing_comes_back(tire, solve):
    flows = solve(tire(2, plant=(0, 0.8, 0)), [FOR_EVER], [[1000]] + [[0]] * 49)
    back = 0.6 * 0.8
    new = 1000 / (2 + back * 1.6)  # each new tire fills a position for its own life and, maybe, a retread's
    assert (yearly(flows.new)[-1], yearly(flows.retread)[-1]) == pytest.approx((new, back * new), rel=1e-3)


def test_a_steady_pool_sends_scraps_and_rejects_casings_at_their_chances(tire, solve):
    """Every retread is scrapped when worn. By Little's law, the plant holds a year's casings times their 0.15 years."""
    flows = solve(tire(2, plant=(0, 0.8, 0)), [FOR_EVER], [[1000]] + [[0]] * 49)
    new = 1000 / (2 + 0.48 * 1.6)
    found = [yearly(flow)[-1] for flow in (flows.sent, flows.disposed, flows.rejected)]
    assert found == pytest.approx([0.6 * new, (0.4 + 0.48) * new, 0.6 * 0.2 * new], rel=1e-3)
    assert yearly(flows.in_plant + flows.waiting)[-1] == pytest.approx(0.15 * 0.6 * new, rel=0.05)


@pytest.mark.parametrize("plant", [(0, 0.5, 0.35), (0, 0, 0.9)], ids=["retreads are used", "retreads pile up"])
def test_casings_are_sent_scrapped_rejected_and_kept_as_in_the_simulator(tire, solve, plant):
    model, classes, registrations = tire(1.2, max_retreads=2, plant=plant), [TRACTOR, TRAILER], [[250, 150]] * 8
    flows = solve(model, classes, registrations)
    events = pd.DataFrame(simulate_market(model, classes, list(map(Year, registrations)), seed=1, followed=1).events)

    def by_year(which):
        return np.bincount(events.query(which).time.astype(int), minlength=8)

    def away(end):
        """Count the casings that were sent before that time, and neither fitted nor rejected since."""
        return (events[events.time < end].drop_duplicates("casing", keep="last").event == "retread").sum()

    for solved, counted in [
        (flows.sent, by_year("event == 'retread'")),
        (flows.disposed, by_year("event == 'scrap' and vehicle.notna()")),
        (flows.rejected, by_year("event == 'scrap' and vehicle.isna()")),
        (flows.in_plant + flows.waiting, np.array([away(year + 1) for year in range(8)])),
    ]:
        assert (np.abs(yearly(solved) - counted) <= 4 * np.sqrt(counted))[2:].all()


@settings(max_examples=20)
@given(
    life=st.sampled_from([1 / 12, 0.3, 1, 2.5, 10]),
    cv=st.floats(0.05, 1.5),
    sent=st.floats(0, 1),
    max_retreads=st.integers(0, 3),
    plant=st.sampled_from([(0, 0.5, 0.35), (0, 0, 1), (0.3, 0.3, 0.3)]),
    km=st.sampled_from([1, 150_000]),
    left=st.sampled_from([0, 0.02, 1, 5]),
    exported=st.sampled_from([1, 0.2, 1.3]),
)
def test_no_flow_is_negative_and_no_casing_gets_lost(
    tire, solve, life, cv, sent, max_retreads, plant, km, left, exported
):
    model = tire(life * km, cv, sent, max_retreads, "years" if km == 1 else "km", plant=plant)
    registrations = np.outer(np.where(np.arange(16) < 8, 1, left), [100, 60])
    flows = solve(model, [TRACTOR, TRAILER], registrations, adjustment=np.where(np.arange(16) == 10, exported, 1))

    assert all(flow.min() >= -1e-9 for flow in astuple(flows) if flow is not None)
    assert not (flows.new + flows.retread)[:, np.array([TRACTOR.tires, TRAILER.tires]).T == 0].any()
    not_back = np.cumsum(yearly(flows.sent - flows.rejected) - yearly(flows.retread))
    assert not_back == pytest.approx(yearly(flows.in_plant + flows.waiting), abs=1e-6)


def test_at_one_constant_mileage_the_two_clocks_agree(tire, solve):
    classes = [VehicleClass(kind.name, kind.tires, 14, 2.5, 120_000) for kind in (TRACTOR, TRAILER)]
    registrations = np.outer(1 + 0.3 * np.sin(np.arange(30)), [100, 60])
    by_time, by_km = solve(tire(2), classes, registrations), solve(tire(240_000, unit="km"), classes, registrations)
    assert by_km.new == pytest.approx(by_time.new, rel=1e-6)
    assert by_km.retread == pytest.approx(by_time.retread, rel=1e-6)


@pytest.mark.parametrize("model", [{"life": 2.5}, {"life": 250_000, "unit": "km"}])
def test_a_late_start_washes_out_before_the_years_that_are_wanted(tire, solve, model):
    registrations = np.outer(1 + 0.3 * np.sin(np.arange(50)), [100, 90])
    whole, late = (
        solve(tire(**model), [TRACTOR, TRAILER], registrations, adjustment=0.99, start=start) for start in (0, 40)
    )
    assert not late.new[:10].any()
    for name in ("new", "retread", "in_use"):
        assert yearly(getattr(late, name))[40:] == pytest.approx(yearly(getattr(whole, name))[40:], rel=0.003)


@pytest.mark.parametrize("start", [0, 30])
@pytest.mark.parametrize("model", [{"life": 2.5}, {"life": 250_000, "unit": "km"}])
def test_flows_do_not_depend_on_how_many_steps_are_worked_out_at_once(tire, solve, monkeypatch, model, start):
    """Year by year, wear is steady until the first change. Sixteen years at once, it is worked out before that too."""
    years = np.arange(45)
    given = tire(**model), [TRACTOR, TRAILER], np.outer(2 + np.sin(years), [100, 90]), Change(39, tire_life=0.8)
    options = {"activity": np.where(years == 37, 0.6, 1), "adjustment": 1 - years % 3 / 50, "start": start}
    together = solve(*given, **options)
    monkeypatch.setattr(road, "_BLOCK_SIZE", 1)
    for ours, theirs in zip(astuple(solve(*given, **options))[:-2], astuple(together), strict=False):
        assert ours == pytest.approx(theirs, rel=1e-9, abs=1e-9)


def test_no_tire_wears_out_in_a_year_without_driving(tire, solve):
    activity = np.where(np.arange(20) == 15, 0, 1)
    new = yearly(solve(tire(250_000, unit="km"), [TRACTOR], [[100]] * 20, activity=activity).new)
    assert new[15] < 1e-6 * new[14] < 2e-6 * new[16]


@pytest.mark.parametrize("life", [0.2, 0.65, 1, 3])
@pytest.mark.parametrize("change", [{"tire_life": 1.1}, {"retread_rate": 0.9}, {"registrations": 1.2}])
def test_a_rough_solution_gives_a_changes_effect_within_half_a_point(tire, solve, life, change):
    def effect(rough):
        usual, changed = (
            solve(tire(life), [TRACTOR, TRAILER], [[100, 60]] * 40, Change(10, **factors), rough=rough)
            for factors in ({}, change)
        )
        return yearly(changed.new)[25:] / yearly(usual.new)[25:]

    assert effect(rough=True) == pytest.approx(effect(rough=False), abs=0.005)


def test_better_tires_reach_the_road_only_as_old_ones_wear_out(tire, solve):
    usual, better = (solve(tire(3, 0.2), [TRACTOR], [[100]] * 45, Change(30, tire_life=life)) for life in (1, 1.25))
    effect = yearly(better.new + better.retread)[30:] / yearly(usual.new + usual.retread)[30:]
    assert effect[0] > 0.995
    assert effect[-5:].mean() < 0.8
