"""The observed curves made into distributions, for stays that no family describes."""

import numpy as np
from scipy import stats

from ..distributions import Distribution
from .curves import Curves
from .stays import Tally

STEPS = 200


def empirical_sojourns(curves: Curves, resolution: float) -> tuple[dict[str, float], dict[str, Distribution]]:
    """The probability and the sojourn of each destination: the Aalen-Johansen curves, joined by straight lines.

    Stays that outlast the last ending go on as the last tenth of the endings did: at their rate, to their destinations.
    """
    drops = -np.diff(curves.staying, prepend=1)
    endings = Tally(curves.ages[drops > 0], drops[drops > 0])
    steps = np.r_[endings.quantile(np.linspace(0, 1, STEPS)), np.linspace(0, endings.longest, STEPS)]
    marks = endings.ages[np.unique(np.searchsorted(endings.ages, steps))]
    half = max(resolution / 2, endings.longest * 1e-6)
    edges = np.unique(np.r_[0, np.maximum(marks - half, 0), marks + half])  # so that a heap stays where it is
    reached = np.searchsorted(curves.ages, edges)
    masses = {to: np.diff(np.r_[0, curve][reached]) for to, curve in curves.gone.items()}

    if (left := curves.staying[-1]) > 0:
        in_bin = np.sum(list(masses.values()), axis=0)
        late = in_bin.cumsum() >= 0.9 * in_bin.sum()
        exposure = ((1 - in_bin.cumsum() + in_bin) * np.diff(edges))[late].sum()
        survival = np.geomspace(1, 1e-4, 30)
        tail = -np.diff(survival) / (1 - survival[-1]) * left
        edges = np.r_[edges, edges[-1] - np.log(survival[1:]) * exposure / in_bin[late].sum()]
        masses = {to: np.r_[mass, tail * mass[late].sum() / in_bin[late].sum()] for to, mass in masses.items()}
    masses = {to: mass for to, mass in masses.items() if mass.any()}
    sojourns: dict[str, Distribution] = {
        to: stats.rv_histogram((mass, edges), density=False) for to, mass in masses.items()
    }
    return {to: float(mass.sum()) for to, mass in masses.items()}, sojourns
