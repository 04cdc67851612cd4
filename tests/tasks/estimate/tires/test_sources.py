"""What is stated wins, then the state's own stays, then related states, then the defaults."""

import tomllib

import numpy as np
import pytest

YEAR = 365.25


def test_without_follow_up_the_tire_is_that_of_example_3_2_and_says_so(fit):
    found = fit()
    assert found.sojourn("drive")[["family", "mean", "sd"]].tolist() == ["normal", pytest.approx(2), pytest.approx(0.5)]
    assert found.sojourn("retread_drive", 1)["mean"] == pytest.approx(1.5)
    assert found.transition("steer", "retreading")["probability"] == pytest.approx(0.15)
    assert found.transition("retreading", "retread_drive")["probability"] == pytest.approx(0.65)
    assert {*found.tables["sojourns"]["source"], *found.tables["transitions"]["source"]} == {"default"}
    assert "uses defaults for how long new tires and retreads last, how many new tires go" in found.warnings
    assert "max_retreads (1)" in found.warnings


def test_default_retreads_are_spread_over_the_axles_that_the_fleet_has(fit):
    found = fit(shares={"steer": 0.3, "drive": 0.7, "trailer": 0})
    assert found.transition("retreading", "retread_drive")["probability"] == pytest.approx(0.9 * 0.65 / 0.8)
    assert "trailer" not in " ".join([*found.tables["sojourns"]["state"], found.warnings])


def test_a_state_with_enough_stays_gets_their_mean_and_shares(fit, whole):
    found = fit(whole("drive", 900, retreading=130, disposed=70))
    row = found.sojourn("drive")
    assert row[["family", "unit", "n_ended", "source"]].tolist() == ["weibull", "years", 200, "estimated"]
    assert row["mean"] == pytest.approx(900 / YEAR, rel=2e-3)
    sent = found.transition("drive", "retreading")
    assert sent[["probability", "n", "source"]].tolist() == [pytest.approx(0.65), 130, "estimated"]


def test_what_is_stated_wins_over_the_follow_up(fit, whole):
    stays = whole("drive", 900, retreading=130, disposed=70), whole("steer", 500, retreading=80, disposed=20)
    found = fit(*stays, drive={"sojourn": {"family": "gamma", "mean": 3, "sd": 1}}, steer={"next": {"retreading": 0.3}})
    assert found.sojourn("drive")[["mean", "sd", "source"]].tolist() == [pytest.approx(3), pytest.approx(1), "stated"]
    assert "other mean lives than are stated (new tires on drive axles -18%)" in found.warnings
    assert found.transition("drive", "retreading")["probability"] == pytest.approx(0.65)
    assert found.transition("steer", "retreading")[["probability", "source"]].tolist() == [0.3, "stated"]
    assert found.sojourn("steer")["mean"] == pytest.approx(500 / YEAR, rel=2e-3)


def test_a_stated_rate_leaves_the_mean_life_as_observed_where_it_depends_on_the_destination(fit, whole):
    stays = whole("drive", 900, retreading=200), whole("drive", 300, disposed=200)
    assert fit(*stays).transition("drive", "disposed")["mean_sojourn"] == pytest.approx(300 / YEAR, rel=0.01)
    found = fit(*stays, drive={"next": {"retreading": 0.9}})
    assert found.sojourn("drive")["mean"] == pytest.approx(600 / YEAR, rel=0.01)


def test_a_stated_list_goes_by_retread_and_its_last_serves_the_rest(fit):
    found = fit(max_retreads=4, retread_drive={"next": {"retreading": [0.45, 0.2]}})
    assert [found.transition("retread_drive", "disposed", k)["probability"] for k in (1, 2, 3, 4)] == [
        0.55,
        0.8,
        0.8,
        1,
    ]


def test_a_thin_state_borrows_from_the_same_axle_and_says_so(fit, whole, rows):
    first = whole("retread_drive", 1000, 1, retreading=150, disposed=150)
    plant = whole("retreading", 50, retread_drive=90, disposed=10)
    found = fit(first, plant, whole("trailer", 400, disposed=300), rows("retread_drive", [500, 700], "disposed", 2))
    row = found.sojourn("retread_drive", 2)
    assert (row["source"], row["note"]) == ("pooled", "the shape of retreads on drive axles")
    assert 850 < row["mean"] * YEAR < 1000
    assert "too little follow-up for how long new tires on steer and drive axles and " in found.warnings
    assert "2nd retreads on drive" in found.warnings


def test_the_more_stays_a_thin_state_has_the_nearer_it_comes_to_them(fit, whole):
    means = [fit(whole("drive", 1400, disposed=n)).sojourn("drive")["mean"] * YEAR for n in (1, 4, 29)]
    assert 2 * YEAR < means[0] < means[1] < means[2] == pytest.approx(1400, rel=0.02)


def test_max_retreads_is_the_most_seen_and_scrapping_there_says_nothing_of_the_rate(fit, whole):
    stays = whole("retread_drive", 600, 1, retreading=90, disposed=110), whole("retread_drive", 600, 2, disposed=200)
    model = fit(*stays).estimate.model
    assert model.max_retreads == 2
    assert model.stay("retread_drive", 2).probability("disposed") == pytest.approx(1)
    assert model.stays["retread_drive", 2].probability("retreading") == pytest.approx(0.45, abs=0.15)
    assert fit(*stays, max_retreads=3).estimate.model.stay("retread_drive", 2).probability("retreading") == 0


def test_a_limit_that_the_follow_up_is_too_short_to_show_is_doubted(fit, whole, rows):
    found = fit(whole("drive", 700, retreading=50), rows("retread_drive", [20, 90], None, 1))
    assert "max_retreads is taken as 1, the most seen" in found.warnings


def test_no_retread_goes_to_an_axle_where_none_was_seen_to_go(fit, whole):
    found = fit(whole("retreading", 50, retread_drive=60, disposed=10), whole("retreading", 50, 1, retread_drive=2))
    assert set(found.tables["transitions"].query("from_state == 'retreading'")["to_state"]) == {
        "retread_drive",
        "disposed",
    }


def test_a_calibrated_parameter_is_no_longer_called_a_default(fit):
    found = fit(calibrated={("drive", 0), (("drive", 0), "retreading")})
    assert found.sojourn("drive")["source"] == found.transition("drive", "disposed")["source"] == "calibrated"
    assert "how long new tires on steer and trailer axles and" in found.warnings
    assert "how many new tires on steer and trailer axles go for retreading" in found.warnings


@pytest.mark.parametrize("group", ["long_haul", "295/80R22.5", '22" {wide}'])
def test_the_section_that_a_warning_names_can_be_pasted(fit, group):
    header = fit(group=group).warnings.split("State them under ")[1].split(" in tirecast.toml")[0]
    assert tomllib.loads(header) == {"tires": {group: {}}}


def test_the_published_curves_are_the_observed_shares_beside_the_model(fit, whole):
    stays = whole("drive", 900, retreading=130, disposed=70)
    curves = fit(stays).tables["survival_curves"].pivot(index="age", columns="curve")
    gone = stays["exit"].to_numpy() / YEAR <= curves.index.to_numpy()[:, None] + 1e-9
    assert curves["observed", "staying"].to_numpy() == pytest.approx(1 - gone.mean(axis=1))
    assert curves["observed", "retreading"].iloc[-1] == pytest.approx(0.65)
    assert np.abs(curves["fitted"] - curves["observed"]).max(axis=None) < 0.01
