"""What a year on the road costs under each limit on retreads.

A wheel position uses up one casing after another, and only time on the wheel is counted. Each casing is one cycle
of Sumita and Takahashi's process. Its treads are the stages, and the cycle can end after any of them.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import integrate

from ..distributions import Array
from ..renewal.kernel import Kernel
from ..renewal.lattice import TOLERANCE, Lattice, Spectrum, cumulative, extrapolate
from ..renewal.process import MarkovRenewal
from .casing import Casing
from .model import AXLES, DISPOSED, RETREADING

_AGE_POINTS = 4097  # of the grid on which the chance of being within the age limit is integrated


@dataclass(frozen=True)
class Prices:
    new: float  # per tire bought
    retread: float  # per retread fitted
    disposal: float = 0  # per casing disposed of
    failure: float = 0  # per tire that comes off a wheel unfit for retreading


@dataclass(frozen=True)
class YearlyCost:
    """The cost of a year on the road for one wheel position, under each limit on retreads from 0 to the most."""

    mean: Array
    sd: Array  # of one wheel position; NaN in the long run
    axle_shares: Array  # of the time on the road: (limits, axles)


@dataclass(frozen=True)
class Policy:
    """The running costs of a wheel position under each limit on retreads.

    A casing that comes off older than ``max_age`` years, plant time included, is scrapped.
    """

    casing: Casing
    axle_shares: Mapping[str, float]
    prices: Prices
    max_age: float = math.inf

    def long_run(self, tolerance: float = TOLERANCE) -> YearlyCost:
        """Return the long-run yearly cost under each limit: a casing's expected cost over its years on the road."""
        sent = np.cumprod((self._fitted_to * self.casing.sent()).sum(axis=1))
        if self.max_age < math.inf:
            by_then = self.casing.process(self.axle_shares).renewal_functions(self.max_age, tolerance=tolerance)
            sent = np.array([by_then[RETREADING, retreads] for retreads in range(len(sent))])
        fitted = self._fitted_to * np.append(1, sent[:-1])[:, None]
        retreads = fitted.sum(axis=1).cumsum() - fitted[0].sum()
        failures = (fitted * (1 - self.casing.sent())).sum(axis=1).cumsum()
        prices, years = self.prices, (fitted * self.casing.tread_years()).cumsum(axis=0)
        cost = prices.new + prices.disposal + prices.retread * retreads + prices.failure * failures
        return YearlyCost(cost / years.sum(axis=1), np.full(len(cost), np.nan), years / years.sum(axis=1)[:, None])

    def over(self, horizon: float, tolerance: float = TOLERANCE) -> YearlyCost:
        """Return the mean and sd of the yearly cost under each limit, over the first ``horizon`` years.

        The first new tire is included, and tread left at the end earns no credit.
        """
        limits, prices = len(self._fitted_to), self.prices
        unit = max(prices.new, prices.retread, abs(prices.disposal), prices.failure) or 1
        within_limit = self._within_age_limit(horizon)
        curves = extrapolate(
            lambda lattice: self._on_lattice(lattice, unit, within_limit),
            np.array(float(horizon)),
            tolerance,
            spectra=12 * limits + len(self.casing.kernel.laws),
            relative=True,
        ).reshape(limits, -1)
        mean, sd = prices.new + unit * curves[:, 0], unit * np.sqrt(np.maximum(curves[:, 1], 0))
        return YearlyCost(mean / horizon, sd / horizon, curves[:, 2:] / curves[:, 2:].sum(axis=1)[:, None])

    def _on_lattice(self, lattice: Lattice, unit: float, within_limit: tuple[Array, Array] | None) -> Array:
        """Return curves over time for each limit: mean cost after the first tire, its variance, and years by axle.

        With ends[n] the n-th moment of a casing's whole cost by the time that it ends, and lasts[n] that of its cost so
        far while it lasts, the n-th moment of the total solves m_n = lasts[n] + sum_k C(n, k) ends[k] * m_(n-k).
        """
        prices, orders, curves = self.prices, np.arange(3)[:, None], []
        ends, lasts, on_axle, unlimited, reached = 0, 0, 0, 1, 1
        for retreads, (sent, failed, on_tread) in enumerate(self._treads(lattice)):
            spent = (prices.new + retreads * prices.retread) / unit
            whole = (spent + prices.disposal / unit) ** orders
            ends = ends + reached * (
                whole * sent + (spent + (prices.disposal + prices.failure) / unit) ** orders * failed
            )
            lasts = lasts + reached * spent**orders * on_tread.sum(axis=0)
            on_axle = on_axle + reached * on_tread
            renewals = 1 / (1 - ends[0])
            first = renewals * (lasts[1] + ends[1] * renewals * lasts[0])
            second = renewals * (lasts[2] + 2 * ends[1] * first + ends[2] * renewals * lasts[0])
            mean, square = lattice.invert(np.array([first, second]))
            years = lattice.step * cumulative(lattice.invert(renewals * on_axle))
            curves += [mean - prices.new / unit, square - mean**2, *years]

            reached = unlimited = unlimited * sent
            if retreads + 1 < len(self._fitted_to):
                if within_limit:
                    cells = np.append(lattice.times, lattice.times[-1] + lattice.step) - lattice.step / 2
                    young = np.diff(np.interp(cells, within_limit[0], within_limit[1][retreads])) / lattice.step
                    reached = lattice.transform(lattice.invert(unlimited) * young)
                ends = ends - reached * whole * self._fitted_to[retreads + 1].sum()
        return np.array(curves)

    def _treads(self, lattice: Lattice) -> list[tuple[Spectrum, Spectrum, Spectrum]]:
        """Return each tread's transforms of coming off fit to retread, coming off unfit, and staying by axle."""
        laws = self.casing.kernel.laws
        spectra = {law: lattice.transform(lattice.stay(law)) for law in laws}
        treads = []
        for retreads, shares in enumerate(self._fitted_to):
            rows = np.zeros((2 + len(AXLES), spectra[laws[0]].shape[1]), dtype=complex)
            for index, axle in enumerate(AXLES):
                for move in self.casing.tread(axle, retreads):
                    ending = int(move.target[0] == DISPOSED)
                    rows[[ending, 2 + index]] += shares[index] * move.probability * spectra[move.law]
            treads.append((rows[0], rows[1], rows[2:]))
        return treads

    def _within_age_limit(self, horizon: float) -> tuple[Array, Array] | None:
        """Return a grid of years on the road, and for each tread the integrated chance of being within ``max_age``.

        A casing is within the limit if its earlier visits to the plant took no more than ``max_age`` less its years on
        the road. The length of a visit is averaged over the axles that the retread may be for. None without an age
        limit.
        """
        visits = self.casing.model.max_retreads
        if self.max_age == math.inf or not visits:
            return None
        road = np.linspace(-0.01 * horizon, min(self.max_age, 1.01 * horizon), _AGE_POINTS)
        moves = [
            (retreads, retreads + 1, move.probability / accepted, move.law)
            for retreads, accepted in enumerate(self.casing.refitted().sum(axis=1)[:-1])
            for move in self.casing.kernel.leaving[RETREADING, retreads]
            if self.casing.kernel.leaving[move.target]
        ]
        done = MarkovRenewal(Kernel(moves, range(visits)), 0).renewal_functions(self.max_age - road, tolerance=1e-4)
        chances = [np.ones(len(road)), *(done[retreads] for retreads in range(1, visits))]
        return road, integrate.cumulative_trapezoid(chances, road, initial=0)

    @cached_property
    def _fitted_to(self) -> Array:
        """The chance that a new tire, or a casing sent for each retread, goes on each axle: (limits, axles)."""
        return np.vstack([[self.axle_shares.get(axle, 0) for axle in AXLES], self.casing.refitted()])
