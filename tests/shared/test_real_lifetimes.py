"""Published fits of public lifetime data."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mrpmodel.fitting import Stays, fit_regression, fit_sojourn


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


def _as_lifelines(fit, covariates):
    """The coefficients with the intercept last, then their standard errors, then log sigma and its error."""
    values, errors = np.transpose([fit.estimate(name) for name in [*covariates, "intercept"]])
    return [*values, *errors, np.log(fit.sigma), fit.sigma_error / fit.sigma]


@pytest.mark.parametrize(
    ("family", "coefficients", "errors", "log_sigma"),
    [
        (
            "weibull",
            [0.570753, 0.498111, 1.712762, -1.144953, -1.41654],
            [0.195333, 0.154043, 0.473885, 0.304098, 0.335776],
            [-2.776193, 0.246024],
        ),
        (
            "lognormal",
            [0.628302, 0.661321, 2.053706, -1.306678, -1.794812],
            [0.248328, 0.222039, 0.543889, 0.351955, 0.40825],
            [-2.203654, 0.204618],
        ),
    ],
)
def test_the_tires_of_krivtsov_regress_as_with_lifelines(shared, family, coefficients, errors, log_sigma):
    """The values are those of WeibullAFTFitter and LogNormalAFTFitter in lifelines 0.30.3."""
    tires = pd.read_csv(shared / "real/lifetimes/krivtsov_tires.csv")
    covariates = {name: tires[name] for name in ["Wedge gauge", "Interbelt gauge", "Peel force", tires.columns[6]]}
    fit = fit_regression(tires["Survival"], tires["Censoring"] == 0, covariates=covariates, family=family)
    assert _as_lifelines(fit, covariates) == pytest.approx([*coefficients, *errors, *log_sigma], abs=5e-4)


@pytest.mark.parametrize(
    ("family", "coefficients", "errors", "log_sigma"),
    [
        (
            "weibull",
            [0.918718, 0.205878, 0.419059, 0.93486],
            [0.429434, 0.386833, 0.378445, 0.428146],
            [0.674749, 0.08451],
        ),
        (
            "lognormal",
            [0.80413, 0.1917, 0.303025, 0.242893],
            [0.445915, 0.373796, 0.366324, 0.445631],
            [0.874889, 0.076047],
        ),
    ],
)
def test_truncated_asthma_stays_regress_as_with_lifelines(shared, family, coefficients, errors, log_sigma):
    """Every third stay is watched from 0.3 years on, which lifelines was given as entry_col."""
    stays = pd.read_csv(shared / "real/lifetimes/asthma.csv").dropna().query("`state.h` == 1")
    stays = stays.assign(entry=0.3 * (np.arange(len(stays)) % 3 == 0)).query("time > entry")
    covariates = {name: stays[name] for name in ["Severity", "BMI", "Sex"]}
    fit = fit_regression(
        stays["time"], stays["state.j"] != 1, entry=stays["entry"], covariates=covariates, family=family
    )
    assert _as_lifelines(fit, covariates) == pytest.approx([*coefficients, *errors, *log_sigma], abs=2e-5)


def test_the_five_lines_of_the_docs_give_the_occupancy_that_the_asthma_stays_imply(shared, monkeypatch):
    page = (Path(__file__).parents[2] / "docs/method/library.md").read_text(encoding="utf-8")
    [lines], names = re.findall(r"```python\n(.*?)```", page, re.DOTALL), {}
    monkeypatch.chdir(shared / "real/lifetimes")
    with pytest.warns(UserWarning, match="misses an observed curve"):
        exec(lines, names)
    assert len([line for line in lines.splitlines() if line]) == 5
    stays, rng, paths = names["stays"], np.random.default_rng(0), 20_000
    state, clock, found = np.ones(paths), np.zeros(paths), np.ones((3, paths))
    while (clock < 3).any():  # paths drawn from the Aalen-Johansen curves, with no family
        before = state.copy()
        for now, rows in stays.groupby("now"):
            ended = rows[rows["next"] != now].sort_values("time")
            hazards = 1 / (rows.sort_values("time").assign(left=np.arange(len(rows), 0, -1))["left"][ended.index])
            picks = np.searchsorted(1 - np.cumprod(1 - hazards.to_numpy()), rng.random((before == now).sum()))
            state[before == now] = np.append(ended["next"], now)[picks]
            clock[before == now] += np.append(ended["time"], np.inf)[picks]
        found = np.where(clock <= np.array([[1], [2], [3]]), state, found)
    for state in (1, 2, 3):
        assert names["curves"][state][1:4].to_numpy() == pytest.approx((found == state).mean(axis=1), abs=0.05)
