import numpy as np
import pytest

from mrpmodel.demand.variants import moved

DRIVE_ONLY = {"steer": 0, "drive": 1, "trailer": 0}
STATED = {"sojourn": {"family": "exponential", "mean": 2}}


def error_of(quantity, estimate):
    """The standard deviation that the error sources give to a function of the model."""
    nudged = [
        moved(estimate.model, estimate.error_sources, 1e-3 * move) for move in np.eye(len(estimate.error_sources))
    ]
    return np.linalg.norm([quantity(model) - quantity(estimate.model) for model in nudged]) / 1e-3


def log_life(model):
    return np.log(model.stay("drive", 0).sojourn.mean())


def test_the_error_of_a_life_is_the_standard_error_of_its_mean(fit, whole):
    found = fit(whole("drive", 900, disposed=400), shares=DRIVE_ONLY, max_retreads=0)
    assert error_of(log_life, found.estimate) == pytest.approx(1 / 3 / np.sqrt(400), rel=0.03)


def test_the_error_of_a_rate_is_its_binomial_error(fit, whole):
    stated = {"drive": STATED, "retread_drive": STATED, "retreading": {"next": {"retread_drive": 0.9}}}
    found = fit(whole("drive", 900, retreading=240, disposed=160), shares=DRIVE_ONLY, **stated)
    error = error_of(lambda model: model.stay("drive", 0).probability("retreading"), found.estimate)
    assert error == pytest.approx(np.sqrt(0.6 * 0.4 / 400), rel=0.01)


def test_a_life_that_depends_on_the_destination_does_not_count_the_error_of_the_rate_twice(fit, whole):
    stays = whole("drive", 900, retreading=200), whole("drive", 300, disposed=200)
    lengths = np.concatenate([frame["exit"] for frame in stays])
    stated = {"retread_drive": STATED, "retreading": {"next": {"retread_drive": 0.9}}}
    error = error_of(log_life, fit(*stays, shares=DRIVE_ONLY, **stated).estimate)
    assert error == pytest.approx(lengths.std() / lengths.mean() / np.sqrt(400), rel=0.05)


def test_defaults_have_wide_errors_from_few_sources(fit):
    estimate = fit(max_retreads=5).estimate
    assert len(estimate.error_sources) <= 6
    assert 0.35 < error_of(log_life, estimate) < 0.45


def test_what_is_stated_has_no_error(fit):
    sources = fit(drive=STATED | {"next": {"retreading": 0.5}}).estimate.error_sources
    assert sources
    assert not any(("drive", 0) in source.life or (("drive", 0), "retreading") in source.odds for source in sources)
    assert fit(shares=DRIVE_ONLY, max_retreads=0, drive=STATED).estimate.error_sources == ()
