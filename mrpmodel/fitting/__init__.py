"""Sojourn distributions and transition probabilities from censored and truncated stays."""

from .choice import StayFit, fit_stay
from .curves import Curves, observed_curves
from .process import fit_process
from .regression import Regression, fit_regression
from .single import SojournFit, fit_sojourn
from .stays import Stays

__all__ = [
    "Curves",
    "Regression",
    "SojournFit",
    "StayFit",
    "Stays",
    "fit_process",
    "fit_regression",
    "fit_sojourn",
    "fit_stay",
    "observed_curves",
]
