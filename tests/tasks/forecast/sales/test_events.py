"""The ordinary events of a sales history, found unaided and as stated."""

import numpy as np
import pandas as pd
import pytest

SEASON = np.resize(1 + 0.2 * np.cos(np.arange(12) * np.pi / 6), 48)
STEADY, MONTH = 800 * SEASON, np.arange(48)
PULLED = np.select([MONTH == 38, MONTH == 39, MONTH == 40], [1.5, 0.7, 0.8], 1)
HISTORIES = {  # the factor on a steady size, what is found, from when, and the factor ahead
    "ended": (MONTH < 41, "2025-06", 0),
    "step": (np.where(MONTH < 42, 1, 1.6), "2025-07", 1.6),
    "dip": (np.where((MONTH >= 43) & (MONTH < 46), 0.2, 1), "2025-08", 1),
    "spike": (np.where(MONTH == 44, 3, 1), "2025-09", 1),
    "pulled_forward": (PULLED, "2025-03", 1),
    "launch": (np.clip((MONTH - 29) / 6, 0, 1), "2024-07", 1),
}


@pytest.mark.parametrize("finding", HISTORIES)
def test_an_event_is_found_once_and_its_row_of_sales_events_confirms_it(made, sales, finding):
    factor, first, ahead = HISTORIES[finding]
    rows = sales(2 * STEADY, tire_group="A"), sales(STEADY * factor, 1, tire_group="B")
    unaided = made(*rows)
    (found,) = unaided.found.to_dict("records")
    assert (found["finding"], found["tire_group"], f"{found['from_month']:%Y-%m}") == (finding, "B", first)
    told = made(*rows, sales_events=unaided.found.loc[:, "event":"channel"])
    assert told.found.empty and "sales_events_found" in unaided.codes.keys() - told.codes.keys()
    for run in (unaided, told):
        assert run.months(tire_group="B") == pytest.approx(ahead * STEADY[:12], rel=0.08)
        assert run.months(2025, tire_group="B").sum() == rows[1].query("year == 2025").tires.sum()
        bridge = run.tables["own_bridge"].query("year == 2026")
        assert bridge.tires.sum() == pytest.approx(run.months().sum() - run.months(2025).sum())
    cause = {"ended": "ended", "step": "steps", "dip": "one_offs", "spike": "one_offs"}.get(finding)
    if cause:
        change = ((ahead - factor[-12:]) * STEADY[-12:]).sum()
        assert bridge.set_index("cause").tires[cause] == pytest.approx(change, rel=0.15)


def test_steady_seasonal_sales_with_a_yearly_shutdown_have_no_exceptions(made, sales):
    shut = np.where(MONTH % 12 == 7, 0.3, 1)
    run = made(*(sales(STEADY * shut, seed, 0.08, tire_group=f"S{seed}") for seed in range(12)))
    assert run.found.empty
    assert run.months() == pytest.approx(12 * (STEADY * shut)[:12], rel=0.05)


def test_a_fall_in_the_last_month_is_named_as_unsettled_and_widens_the_range(made, sales):
    plain, fallen = (made(sales(STEADY * np.where(MONTH == 47, last, 1)), draws=100) for last in (1, 0.4))
    assert "too early to tell" in fallen.codes["sales_events_found"].message
    assert fallen.year().tires == pytest.approx(plain.year().tires, rel=0.02)
    assert fallen.year().p05 < 0.7 * plain.year().p05


def test_a_lost_customer_is_one_line_over_all_its_sizes(made, sales):
    rows = [
        sales(STEADY * ((MONTH < 42) | (customer != "C")), seed + 3 * at, tire_group=size, customer=customer)
        for seed, size in enumerate("XYZ")
        for at, customer in enumerate("ABC")
    ]
    run = made(*rows, settings={"sales": {"by": ["customer"]}})
    assert run.found[["event", "customer"]].to_numpy().tolist() == [["end", "C"]] and run.found.tire_group.isna().all()
    assert run.months().sum() == pytest.approx(6 * 9600, rel=0.02)


def test_planned_launches_and_ends_are_used_as_they_stand(made, sales):
    events = [
        {"event": "launch", "from_month": "2026-03", "to_month": "2026-06", "tire_group": "N", "replaces": "A"},
        {"event": "launch", "from_month": "2026-01", "tire_group": "M", "tires": 250},
        {"event": "end", "from_month": "2026-10", "tire_group": "B"},
        {"event": "end", "from_month": "2027-01", "tire_group": "N"},
    ]
    run = made(sales(STEADY, tire_group="A"), sales(STEADY, 1, tire_group="B"), sales_events=events, draws=50)
    ramp = np.clip((np.arange(12) - 1) / 4, 0, 1)
    assert run.months(tire_group="N") == pytest.approx(STEADY[:12] * ramp, rel=0.05)
    assert run.months(tire_group="A") == pytest.approx(STEADY[:12] * (1 - ramp), rel=0.05)
    assert run.months(tire_group="M").sum() == pytest.approx(3000)
    assert not run.months(tire_group="B")[9:].any() and not run.months(2027, tire_group="N").any()
    launch = run.tables["own_demand"].query("tire_group == 'M' and year == 2026").iloc[0]
    assert launch.p05 < 0.75 * launch.tires and launch.p95 > 1.25 * launch.tires


def test_a_takeover_that_is_under_way_goes_on_to_its_end(made, sales):
    ramp = np.clip((MONTH - 41) / 12, 0, 1)
    event = {"event": "launch", "from_month": "2025-07", "to_month": "2026-06", "tire_group": "N", "replaces": "A"}
    run = made(
        sales(STEADY * (1 - ramp), tire_group="A"), sales(STEADY * ramp, 1, tire_group="N"), sales_events=[event]
    )
    assert run.months() == pytest.approx(STEADY[:12], rel=0.06)
    assert not run.months(tire_group="A")[5:].any()


def test_past_rises_in_price_teach_how_much_a_planned_one_pulls_forward(made, sales):
    ahead = np.ones(48)
    ahead[15:18] = ahead[31:34] = 1.4, 0.75, 0.85
    prices = {"from_month": ["2023-05", "2024-09", "2026-07"], "factor": 1.05}
    run = made(sales(STEADY * ahead), prices=prices)
    assert (run.months() / STEADY[:12])[4:9] == pytest.approx([1, 1.4, 0.75, 0.85, 1], abs=0.08)
    assert run.found.empty


def test_a_campaign_gets_its_full_effect_and_a_driver_with_no_evidence_none(made, sales):
    months = pd.period_range("2022-01", "2026-12", freq="M")
    is_on = np.isin(np.arange(60), [4, 5, 20, 33, 34, 41, 50])
    values = {"campaign": 1 * is_on, "rate": np.where(months.year < 2026, 0.5 + 0.01 * (np.arange(60) % 5), 5)}
    drivers = pd.concat(
        pd.DataFrame({"driver": name, "year": months.year, "month": months.month, "value": value})
        for name, value in values.items()
    )
    run = made(sales(STEADY * (1 + 0.8 * is_on[:48])), drivers=drivers)
    assert run.months() / STEADY[:12] == pytest.approx(1 + 0.8 * is_on[48:], rel=0.07)
    assert run.codes["driver_no_weight"].subject == "rate"


def test_own_price_moves_own_sales_by_its_elasticity(made, sales):
    months, price = (
        pd.period_range("2022-01", "2025-12", freq="M"),
        np.random.default_rng(5).uniform(85, 115, 16).repeat(3),
    )
    drivers = {"driver": "price", "year": months.year, "month": months.month, "value": price}
    settings = {"scenarios": {"dearer": {"drivers": {"price": 1.1}}}}
    run = made(sales(STEADY * (100 / price) ** 1.5), drivers=drivers, settings=settings)
    assert run.months(scenario="dearer").sum() / run.months().sum() == pytest.approx(1.1**-1.5, abs=0.02)
    effect = run.tables["driver_effects"].iloc[0]
    assert effect.scope == "own" and effect.p05 < -1.5 < effect.p95


def test_an_end_that_the_sales_contradict_is_followed_and_named(made, sales):
    rows = sales(STEADY, tire_group="A"), sales(STEADY, 1, tire_group="B")
    run = made(*rows, sales_events=[{"event": "end", "from_month": "2025-06", "tire_group": "B"}])
    assert not run.months(tire_group="B").any()
    assert run.codes["sales_event_contradicted"].effect == pytest.approx(0.5, abs=0.03)


def test_a_stated_step_is_measured_from_the_months_since(made, sales):
    rows = sales(STEADY * np.where(MONTH < 46, 1, 0.7), noise=0.01)
    run = made(rows, sales_events=[{"event": "step", "from_month": "2025-11"}])
    assert run.months() == pytest.approx(0.7 * STEADY[:12], rel=0.04)
