"""What the stays show without any model: the Kaplan-Meier and Aalen-Johansen curves."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .intervals import impute_endings
from .stays import Stays

MIN_AT_RISK = 10  # stays under observation before a curve is compared with a fit, so that no step is over a tenth


@dataclass(frozen=True)
class Curves:
    """Kaplan-Meier and Aalen-Johansen curves, just after each of ``ages``, for stays that reach the age ``since``."""

    since: float
    ages: Array
    staying: Array
    gone: Mapping[str, Array]  # by destination; with staying they sum to 1
    at_risk: Array
    error: Array  # about the largest standard error that any of the curves has there

    def at(self, positions: np.ndarray) -> "Curves":
        gone = {to: curve[positions] for to, curve in self.gone.items()}
        ages, staying, at_risk, error = (a[positions] for a in (self.ages, self.staying, self.at_risk, self.error))
        return Curves(self.since, ages, staying, gone, at_risk, error)

    def thinned(self, size: int) -> "Curves":
        """Return the curves reduced to at most ``size`` points, evenly spaced along the survival curve."""
        if len(self.ages) <= size:
            return self
        length = (self.ages - self.ages[0]) / np.ptp(self.ages) + self.staying[0] - self.staying
        return self.at(np.unique(np.searchsorted(length, np.linspace(0, length[-1], size))))


def observed_curves(stays: Stays, min_at_risk: float = 1) -> Curves:
    """Estimate the Kaplan-Meier survival curve and each destination's Aalen-Johansen cumulative incidence.

        S(t) = prod_(u <= t) (1 - d(u) / r(u))    Q(j, t) = sum_(u <= t) S(u-) d_j(u) / r(u)

    d counts the stays that end and r those at risk. Endings at one age are taken together, before any censoring there.
    With late entry a single early ending could take S to 0, so the curves start once ``min_at_risk`` stays are under
    observation, or as many as there ever are.

    Endings that are known only to an interval are first shared out over it, which gives Turnbull's estimate. ``error``
    then leaves out the uncertainty about where in its interval each one fell.
    """
    if not stays.entered.total:
        raise ValueError("no stay was watched for any time, so there is no curve")
    stays = impute_endings(stays)
    ended = stays.all_ended
    entries = stays.entered.ages
    watched = stays.at_risk(np.where(entries > 0, np.nextafter(entries, np.inf), 0))
    since = float(entries[np.argmax(watched >= min(min_at_risk, watched.max()))])
    ages = np.unique(np.r_[ended.ages, stays.censored.longest if stays.censored.total else []])
    ages = ages[ages > since] if since else ages
    at_risk = np.maximum(stays.at_risk(ages), 1e-12)  # shares of a stay can round to none
    hazards = {to: (t.below(ages, inclusive=True) - t.below(ages)) / at_risk for to, t in stays.ended.items()}
    hazard = sum(hazards.values(), np.zeros_like(ages))
    staying = np.cumprod(np.maximum(1 - hazard, 0), dtype=float)
    before = np.r_[1, staying[:-1]]
    gone = {to: np.cumsum(before * cause) for to, cause in hazards.items()}
    error = np.sqrt(np.cumsum(before**2 * hazard / at_risk) + (before / at_risk) ** 2)
    return Curves(since, ages, staying, gone, at_risk, error)


def expected_curves(remaining: Mapping[str, Array]) -> tuple[Array, dict[str, Array]]:
    """Return a model's survival curve and cumulative incidences, to compare with those of ``Curves``.

    ``remaining`` is the model's chance of staying past an age and then going to each destination. Its first value
    is for the age ``Curves.since``, and the others are for ``Curves.ages``.
    """
    staying = np.sum(list(remaining.values()), axis=0)
    reaching = max(staying[0], 1e-300)
    return staying[1:] / reaching, {to: (chance[0] - chance[1:]) / reaching for to, chance in remaining.items()}
