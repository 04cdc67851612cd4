"""Follow-up that a plain fit would get wrong gives the right tire, or a fallback that is named."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from mrpmodel.families import sojourn

YEAR = 365.25


def test_stays_that_have_not_ended_only_make_the_life_longer(fit, rows):
    found = fit(rows("drive", np.arange(1, 700), None))
    assert found.sojourn("drive")["source"] == "pooled"
    assert 2.5 < found.sojourn("drive")["mean"] < 15
    assert "no life of new tires on drive axles has ended" in found.warnings


def test_a_follow_up_of_finished_tires_alone_is_warned_of(fit, rows, whole):
    finished = whole("drive", 700, disposed=40)
    assert "no tire that is still running" in fit(finished).warnings
    assert "still running" not in fit(finished, rows("steer", [200], None)).warnings


def test_a_few_days_of_follow_up_leave_the_default(fit, rows):
    row = fit(rows("drive", [3, 10], None)).sojourn("drive")
    assert row[["mean", "n_censored", "source"]].tolist() == [pytest.approx(2), 2, "default"]


def test_one_ending_that_is_the_longest_stay_keeps_the_default_shape(fit, rows):
    row = fit(rows("drive", [200, 400, 600, 800], [None, None, None, "disposed"])).sojourn("drive")
    assert (row["source"], row["note"]) == ("pooled", "the shape of the default")
    assert 2 < row["mean"] < 2.6


def test_tied_stays_give_their_length_with_a_little_spread(fit, rows):
    found = fit(rows("drive", [1000, 1000], ["retreading", "disposed"], n=[60, 40]))
    row = found.sojourn("drive")
    assert row["mean"] == pytest.approx(1000 / YEAR, rel=0.02)
    assert 0.04 < row["sd"] / row["mean"] < 0.2
    assert found.transition("drive", "retreading")["probability"] == pytest.approx(0.6, abs=0.02)
    assert "no family can be fitted to the lives of new tires on drive axles" in found.warnings


def test_a_mixture_is_warned_of_unless_it_is_one_family_for_each_destination(fit, whole):
    short = whole("drive", 200, disposed=200)
    assert "mixture" not in fit(short, whole("drive", 1200, retreading=200)).warnings
    assert (
        "lives of new tires on drive axles, so a mixture is used"
        in fit(short, whole("drive", 1200, disposed=200)).warnings
    )


def test_removals_at_set_ages_get_the_empirical_curve(fit, rows):
    found = fit(rows("drive", [365, 730, 1095], "disposed", n=[300, 300, 400]))
    assert found.sojourn("drive")[["family", "mean"]].tolist() == ["empirical", pytest.approx(2.1, rel=2e-3)]
    assert "lives of new tires on drive axles, so the empirical curve is used" in found.warnings


def test_a_stay_of_zero_days_counts_as_one(fit, rows, whole):
    row = fit(whole("drive", 900, disposed=199), rows("drive", [0], "disposed")).sojourn("drive")
    assert (row["n_ended"], row["mean"]) == (200, pytest.approx(900 * 199 / 200 / YEAR, rel=0.01))


@pytest.mark.parametrize("days", [0, 40_000])
def test_lives_that_no_tire_has_are_set_aside(fit, rows, days):
    found = fit(rows("drive", days + np.arange(100) % 2, "disposed"))
    assert found.sojourn("drive")[["mean", "source"]].tolist() == [pytest.approx(2), "default"]
    assert "the lives of new tires on drive axles are too short or too long" in found.warnings


def test_a_count_of_retreads_that_no_casing_reaches_does_not_set_the_limit(fit, rows, whole):
    found = fit(whole("retread_drive", 600, 1, disposed=50), rows("retread_drive", [500], "disposed", 99))
    assert found.estimate.model.max_retreads == 1
    assert "after more than 10 retreads are not used" in found.warnings


def test_a_plant_that_takes_no_time_still_gives_its_shares(fit, rows):
    found = fit(rows("retreading", [0, 0], ["retread_drive", "disposed"], n=[400, 100]))
    assert found.sojourn("retreading")["mean"] < 1 / YEAR
    assert found.transition("retreading", "disposed")["probability"] == pytest.approx(0.2, abs=0.01)


def test_plant_stays_without_a_duration_give_their_shares_and_leave_the_default_time(fit, rows):
    found = fit(rows("retreading", [np.nan] * 2, ["retread_drive", "retread_trailer"], n=[75, 25]))
    assert found.transition("retreading", "retread_drive")[["probability", "source"]].tolist() == [0.75, "estimated"]
    assert found.sojourn("retreading")[["mean", "source"]].tolist() == [pytest.approx(0.5), "default"]


@pytest.mark.parametrize(("back", "rejected"), [(160, 0.2), (24, 0.15)])
def test_casings_that_never_come_back_are_rejections_and_no_part_of_the_time(fit, rows, whole, back, rejected):
    """A fifth never do. With few stays, that is weighed against the default of a tenth."""
    missing = rows("retreading", np.linspace(300, 3000, back // 4), None)
    found = fit(whole("retreading", 50, retread_drive=back), missing)
    assert found.transition("retreading", "disposed")["probability"] == pytest.approx(rejected, abs=0.02)
    assert found.sojourn("retreading")["mean"] == pytest.approx(50 / YEAR, rel=0.06)


def test_a_plant_from_which_nothing_comes_back_under_its_id_keeps_the_default(fit, rows):
    found = fit(rows("retreading", np.arange(1, 1500, 5), None), drive={"next": {"retreading": 0.5}})
    assert found.sojourn("retreading")[["mean", "source"]].tolist() == [pytest.approx(0.5), "default"]
    assert "If a retread gets a new tire_id" in found.warnings


def test_casings_from_before_the_follow_up_do_not_dilute_unrecorded_rejections(fit, rows, whole):
    missing = rows("retreading", np.linspace(200, 360, 40), None)
    earlier = rows("retreading", np.arange(30, 130), "retread_drive", entry=10)
    found = fit(whole("retreading", 50, retread_drive=160), missing, earlier)
    assert found.transition("retreading", "disposed")["probability"] == pytest.approx(0.2, abs=0.005)


def test_tires_whose_removal_was_never_recorded_do_not_lengthen_the_life(fit, rows, whole):
    found = fit(whole("drive", 700, retreading=120, disposed=80), rows("drive", np.linspace(2000, 3600, 20), None))
    assert found.sojourn("drive")["mean"] == pytest.approx(700 / YEAR, rel=0.01)
    assert found.transition("drive", "retreading")["probability"] == pytest.approx(0.6, abs=0.005)
    assert "lost to the follow-up" in found.warnings


def test_early_casualties_in_a_first_year_do_not_pass_for_the_whole_life(fit, rows):
    rng = np.random.default_rng(1)
    early = rng.random(3000) < 0.1
    life = np.where(early, rng.exponential(200, 3000), sojourn("gamma", 900, 300).rvs(size=3000, random_state=rng))
    watched, to = rng.uniform(0, 365, 3000), np.where(early | (rng.random(3000) < 0.3), "disposed", "retreading")
    found = fit(rows("drive", np.minimum(life, watched).round(), np.where(life < watched, to, None)))
    assert found.sojourn("drive")["mean"] == pytest.approx(830 / YEAR, rel=0.3)
    assert "too short to see most lives of new tires on drive axles end" in found.warnings


STAY = st.tuples(
    st.sampled_from([("drive", 0), ("retreading", 0), ("retread_drive", 2)]),
    st.sampled_from([0, 1, 30, 365, 366, 900, 20_000]),
    st.sampled_from([0, 0.5, 1]),
    st.sampled_from([None, "disposed", "onward"]),
    st.sampled_from([1, 1, 40, 10_000]),
)


@settings(max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(STAY, min_size=1, max_size=8))
def test_any_stays_give_finite_tables(fit, rows, stays):
    frames = []
    for (state, retreads), days, unseen, to, n in stays:
        onward = "retread_drive" if state == "retreading" else "retreading"
        frames.append(rows(state, [days], onward if to == "onward" else to, retreads, entry=unseen * days, n=n))
    tables = fit(*frames).tables
    assert tables["sojourns"][["mean", "sd"]].stack().between(0, np.inf, "neither").all()
    assert tables["transitions"].groupby(["from_state", "retreads"])["probability"].sum().to_numpy() == pytest.approx(1)
    assert np.isfinite(tables["survival_curves"][["observed", "fitted"]].to_numpy(float)).all()
