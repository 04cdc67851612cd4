"""Published fits of public lifetime data."""

import pandas as pd
import pytest

from mrpmodel.fitting import Stays, fit_sojourn


def test_circuit_breakers_fit_as_in_the_guide_of_relife(shared):
    lives = pd.read_csv(shared / "real/lifetimes/circuit_breaker.csv")
    fit = fit_sojourn(Stays.of(lives["time"], lives["event"], entry=lives["entry"]), "weibull")
    assert (fit.shape, fit.scale, fit.aic) == pytest.approx((3.726745, 81.1473, 2493.72), rel=3e-6)


@pytest.mark.parametrize(
    ("state", "to", "shape", "scale", "log_likelihood"),
    [(1, 2, 0.5590, 12.136, -245.3864), (2, 1, 0.5496, 6.558, -231.9655), (2, 3, 0.6362, 11.334, -190.2080)],
)
def test_asthma_transitions_fit_as_in_the_vignette_of_liquet(shared, state, to, shape, scale, log_likelihood):
    stays = pd.read_csv(shared / "real/lifetimes/asthma.csv")
    stays = stays[stays["state.h"] == state]
    fit = fit_sojourn(Stays.of(stays["time"], stays["state.j"] == to), "weibull")
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(log_likelihood, abs=1e-4)


def test_the_tires_of_krivtsov_fit_as_with_scipy(shared):
    tires = pd.read_csv(shared / "real/lifetimes/krivtsov_tires.csv")
    fit = fit_sojourn(Stays.of(tires["Survival"], tires["Censoring"] == 0), "weibull")
    assert (fit.shape, fit.scale, fit.log_likelihood) == pytest.approx((8.6956, 1.22607, -4.95846), rel=1e-5)
