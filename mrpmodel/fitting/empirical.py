"""The observed curves made into distributions, for stays that no family describes."""

import numpy as np

from ..distributions import Mixture
from .curves import Curves
from .tally import Tally

STEPS = 200  # bins of the histogram by count, and as many again by age


def empirical_sojourn(curves: Curves, destinations: list[str], resolution: float) -> Mixture:
    """Convert the Aalen-Johansen curves to a distribution: a mixture of one histogram for each destination.

    Stays that outlast the last ending get an exponential tail, with the rate and the destinations of the last tenth
    of the endings.
    """
    from scipy import stats  # see standard.py

    drops = -np.diff(curves.staying, prepend=1)
    endings = Tally(curves.ages[drops > 0], drops[drops > 0])
    steps = np.r_[endings.quantile(np.linspace(0, 1, STEPS)), np.linspace(0, endings.longest, STEPS)]
    marks = endings.ages[np.unique(np.searchsorted(endings.ages, steps))]
    half = max(resolution / 2, endings.longest * 1e-6)
    edges = np.unique(np.r_[0, np.maximum(marks - half, 0), marks + half])  # narrow bins keep tied ages in place
    reached = np.searchsorted(curves.ages, edges)
    masses = {to: np.diff(np.r_[0, curves.gone[to]][reached]) for to in destinations}

    if (left := curves.staying[-1]) > 0:
        in_bin = np.sum(list(masses.values()), axis=0)
        late = in_bin.cumsum() >= 0.9 * in_bin.sum()
        exposure = ((1 - in_bin.cumsum() + in_bin) * np.diff(edges))[late].sum()
        survival = np.geomspace(1, 1e-4, 30)
        tail = -np.diff(survival) / (1 - survival[-1]) * left
        edges = np.r_[edges, edges[-1] - np.log(survival[1:]) * exposure / in_bin[late].sum()]
        masses = {to: np.r_[mass, tail * mass[late].sum() / in_bin[late].sum()] for to, mass in masses.items()}
    weights = tuple(float(mass.sum()) for mass in masses.values())
    return Mixture(weights, tuple(stats.rv_histogram((mass, edges), density=False) for mass in masses.values()))
