"""A simulated operator's plan, against what then happened."""

import numpy as np
import pandas as pd
import pytest

from tirecast.data.fleet import MAKES, RETREAD_PRICE, _Play
from tirecast.tasks.forecast.backtest import backtest


@pytest.fixture(scope="module")
def found(plan, played):
    return plan(played.tables, follow_up=played.follow_up)


def recorded_fits(played):
    """Replacements by month and product: every fit but those on a vehicle's first day."""
    fits = played.tables["tire_events"].query("event == 'fit'").merge(played.tables["vehicles"])
    fits = fits[fits["date"] > fits["in_service"]]
    return pd.crosstab(fits["date"].dt.to_period("M").dt.start_time, np.where(fits["retreads"], "retread", "new"))


def test_two_years_of_orders_are_within_chance_of_the_fits_that_followed(found, played):
    fits = played.fits.query("channel == 'replacement' and date < '2027-09-01'")["product"].value_counts()
    assert str(found.orders["month"].min()) == "2025-09-01"
    assert found.orders[["new", "retread"]].sum().tolist() == pytest.approx([fits["new"], fits["retread"]], rel=0.06)


def test_the_recorded_months_are_the_fits_and_count_in_their_year(found, played):
    known = found.demand_monthly.query("is_actual and channel == 'replacement'")
    assert known["month"].nunique() == 8
    assert found.by_month()[:8].to_numpy() == pytest.approx(recorded_fits(played)[-8:].to_numpy(), abs=1)
    year = found.demand.query("year == 2025 and channel == 'replacement'").groupby("product")["tires"].sum()
    assert year.to_numpy() == pytest.approx(found.by_month()[:12].sum().to_numpy())


class CasingLog(_Play):
    """The simulator, which also notes what becomes of every casing, before the end of the records and after it."""

    def __init__(self, operator, seed):
        super().__init__(operator, np.random.default_rng(seed))
        self.log = []

    def record(self, day, event, tire, vehicle):
        super().record(day, event, tire, vehicle)
        self.log.append((day, "refit" if event == "fit" and tire.retreads else event))

    def come_back(self, day, tire, tire_group):
        retreads = tire.retreads
        super().come_back(day, tire, tire_group)
        self.log.append((day, "rejected" if tire.retreads == retreads else "accepted"))


def test_casings_and_tires_on_the_road_are_as_counted_in_the_simulator(found, played, operator):
    play = CasingLog(operator, seed=3)
    assert play.played().fits.equals(played.fits)
    days, events = zip(*play.log, strict=True)
    counts = pd.crosstab((pd.Timestamp("2025-09-01") + pd.to_timedelta(days, "D")).year, np.array(events))
    so_far, casings = counts.cumsum(), found.casings.groupby("year").sum(numeric_only=True)

    for solved, counted in [
        (casings["sent"], counts["retread"]),
        (casings["disposed"], counts["scrap"]),
        (casings["rejected"], counts["rejected"]),
        (casings["in_plant"] + casings["waiting"], so_far["retread"] - so_far["rejected"] - so_far["refit"]),
    ]:
        assert solved[2024] == pytest.approx(counted[2024], abs=3)  # a recorded year
        assert ((solved - counted).abs() <= 3 * np.sqrt(counted)).loc[2025:2027].all()
    mounted = so_far["fit"] + so_far["refit"] - so_far[["retread", "scrap", "exit"]].sum(axis=1)
    assert casings["on_road"].loc[2024:2027].tolist() == pytest.approx(mounted.loc[2024:2027].tolist())


def test_tread_depths_tell_which_tires_come_off(found, played):
    due = found.due.merge(played.mounted, how="outer")
    chance, off = due["p_off_90_days"], due["off"] < pd.Timestamp("2025-11-30")
    assert chance.sum() == pytest.approx(off.sum(), rel=0.1)
    assert ((chance - off) ** 2).mean() < 0.45 * off.var()
    assert (pd.to_datetime(due["expected_off"]) - due["off"])[chance > 0.5].dt.days.abs().median() < 20


def test_the_gauge_the_pull_depth_and_the_fall_in_pace_are_learned(found):
    tread = found.baseline.estimate.start.states[0].wheels.tread
    assert tread.gauge_mm == pytest.approx(0.6, rel=0.1)
    assert np.unique(tread.pull_mm) == pytest.approx([3, 4], abs=0.15)
    assert found.baseline.estimate.population.classes["km_decline"].to_numpy() == pytest.approx(0.06, abs=0.01)
    assert found.vehicle_lives["mean_life_years"].tolist() == pytest.approx([10, 7, 12], rel=0.1)


def test_each_make_has_its_life_and_its_cost_over_a_casing(found):
    makes = found.factor_effects.query("tire_group == '385/65R22.5'").set_index("level")
    lives = pd.Series({name: make.life for name, make in MAKES.items()})[makes.index]
    ratios, worn = lives / lives.iloc[0], ["Make A", "Make B"]  # no tire of Make C has worn out on a trailer yet
    assert makes.loc[worn, "life_ratio"].to_numpy() == pytest.approx(ratios[worn].to_numpy(), rel=0.07)
    assert makes.loc["Make C", "p05"] < ratios["Make C"] < makes.loc["Make C", "p95"]
    for name in worn:  # a tread of mean m runs (1 - exp(-rate m)) / rate before any accident
        unhurt = np.exp(-0.4e-6 * 200_000 * MAKES[name].life * np.array([1, 0.87, 0.87]))
        treads = np.cumprod([1, *(unhurt[:2] * MAKES[name].sent * np.array([1, 0.6]) * 0.88)])
        cost = (MAKES[name].price + RETREAD_PRICE * treads[1:].sum()) / (treads @ (1 - unhurt) / 0.4e-6)
        assert makes.loc[name, "cost_per_km"] == pytest.approx(cost, rel=0.07)
    assert pd.isna(makes.loc["Make B", "same_life_as"])


def test_the_backtest_holds_forecasts_beside_last_years_fits(plan, small):
    table = backtest(plan(small.tables, follow_up=small.follow_up).baseline, 0).tables["backtest_fits"]
    fits = recorded_fits(small).reindex(pd.date_range("2024-01-01", "2025-12-01", freq="MS"), fill_value=0)
    year = table[table["origin"].astype(str) == "2024-12-31"].query("product == 'new'").groupby("method")
    assert table["origin"].nunique() == 2
    assert year.get_group("last_year")["forecast"].tolist() == pytest.approx(fits["new"][:12].tolist(), abs=1)
    assert year.get_group("tirecast")["actual"].tolist() == fits["new"][12:].tolist()
    assert year.get_group("tirecast")["forecast"].sum() == pytest.approx(fits["new"][12:].sum(), rel=0.4)


def test_the_forecast_follows_the_make_now_being_bought(plan, played, found):
    """Renaming the last half year's new tires changes no life that has ended, only what is taken to be bought."""
    events = played.tables["tire_events"]
    lately = events["make"].notna() & (events["retreads"] == 0) & (events["date"] > "2025-03-01")
    cheap = plan(
        played.tables | {"tire_events": events.assign(make=events["make"].mask(lately, "Make B"))},
        follow_up=played.follow_up,
    )
    usual, short = (one.baseline.estimate.groups[1].model.stay("trailer", 0).sojourn.mean() for one in (found, cheap))
    assert short / usual == pytest.approx(0.8 / np.mean([make.life for make in MAKES.values()]), rel=0.05)
