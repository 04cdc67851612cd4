"""The casings that come back from the tires a company has sold, and the retreads that they give."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..demand.variants import FROM_PLANT, Change, sojourn_before
from ..distributions import Array, Distribution
from ..tires.model import AXLES, RETREAD_STATES, RETREADING, Stay, TireModel, road_state

LONGEST_MONTHS = 15 * 12  # no casing that has been away longer is counted
_MOST_ROUNDS = 20


class Returns(NamedTuple):
    """The casings of some sold tires, if all that can be retreaded are collected. Arrays are [month, pool]."""

    casings: Array  # that come off their wheels, fit to be sent to the plant
    rejected: Array  # these two leave the plant, after their time there
    accepted: Array


@dataclass(frozen=True)
class SoldTire:
    """A tire model in years, for tires that are fitted in the month of their sale."""

    model: TireModel
    axle_shares: Mapping[str, float]  # of the new tires sold
    lost_a_year: float = 0.0  # the rate at which tires leave with their vehicles

    @property
    def accepted(self) -> float:
        """Return the chance that the plant accepts a casing on its first visit."""
        return sum(map(self.model.stay(RETREADING, 0).probability, RETREAD_STATES))

    def returns(self, new: Array, retreads: Array, change: Change) -> Returns:
        """Follow the tires sold, each [month, pool], until they come back. ``change.period`` is a month here.

        Sales do not say how often a retread's casing has been retreaded, so each month's retreads take the mix of the
        casings that the plant then accepts.
        """
        limit = self.model.max_retreads if change.max_retreads is None else change.max_retreads
        visits, later = max(self.model.max_retreads, limit, 1), np.arange(len(new)) >= change.period
        off, sent = zip(*(self._wearing(visits, life) for life in (1, change.tire_life)), strict=True)
        rates = np.where(later[:, None], np.minimum(change.retread_rate, ratio(np.ones(1), sent[0], 1)), 1)
        rates = rates * (np.arange(visits) < np.where(later, limit, self.model.max_retreads)[:, None])
        plants = [self.model.stay(RETREADING, visit) for visit in range(visits)]
        leaving = np.array([[_leaving(stay, to) for to in FROM_PLANT] for stay in plants])

        fitted, casings, accepted = np.zeros((3, visits, *new.shape))
        rejected, fitted[0] = np.zeros(new.shape), new
        lags = np.arange(len(new))[:, None] - np.arange(len(new))

        def by_month(by_lag: Array) -> Array:
            """Turn shares by the months that have passed into a matrix [month, month of the start]."""
            return np.where((lags >= 0) & (lags < LONGEST_MONTHS), by_lag[np.clip(lags, 0, LONGEST_MONTHS - 1)], 0)

        wearing = [np.where(later, by_month(off[1][k]), by_month(off[0][k])) * rates[:, [k]] for k in range(visits)]
        ready = [by_month(leaving[k, :-1].sum(axis=0)) for k in range(visits)]
        for _ in range(_MOST_ROUNDS):  # the retreads fitted give casings, and those give the mix of the retreads fitted
            for visit in range(visits):
                casings[visit] = wearing[visit] @ fitted[visit]
                accepted[visit] = ready[visit] @ casings[visit]
            mix = ratio(accepted, accepted.sum(axis=0), 0)
            mix[0] += 1 - mix.sum(axis=0)
            if np.allclose(fitted[1:], mix[:-1] * retreads, rtol=1e-4):
                break
            fitted[1:] = mix[:-1] * retreads
        for visit in range(visits):
            rejected += by_month(leaving[visit, -1]) @ casings[visit]
        return Returns(casings.sum(axis=0), rejected, accepted.sum(axis=0))

    def _wearing(self, visits: int, life: float) -> tuple[Array, Array]:
        """Return the chance that a tread is sent to the plant, as [retreads, months since its fit] and in all."""
        model, off, sent = self.model, np.zeros((visits, LONGEST_MONTHS)), np.zeros(visits)
        for retreads in range(visits):
            shares = np.array([self.axle_shares.get(axle, 0.0) for axle in AXLES])
            if retreads:
                shares = np.array([model.stay(RETREADING, retreads - 1).probability(to) for to in RETREAD_STATES])
            for axle, share in zip(AXLES, ratio(shares, shares.sum(), 0), strict=True):
                stay = model.stays[model.entry(road_state(axle, retreads), retreads)]
                sent[retreads] += (chance := share * stay.probability(RETREADING))
                off[retreads] += chance * _by_lag(sojourn_before(stay, RETREADING), life)
        return off * np.exp(-self.lost_a_year * np.arange(LONGEST_MONTHS) / 12), sent


def _leaving(stay: Stay, to: str) -> Array:
    return stay.probability(to) * _by_lag(sojourn_before(stay, to))


def _by_lag(sojourn: Distribution, factor: float = 1.0) -> Array:
    """Return the chance that a stay ends so many months after the month in which it began, on any day of that."""
    begun = (np.arange(4) + 0.5) / 4
    with np.errstate(over="ignore"):  # a steep Weibull overflows on its way to a chance of 1
        ended = sojourn.cdf((np.arange(1, LONGEST_MONTHS + 1)[:, None] - begun) / 12 / factor).mean(axis=1)
    return np.diff(ended, prepend=0)
