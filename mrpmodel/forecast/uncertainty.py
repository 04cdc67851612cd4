"""How wrong a forecast may be, from seeded draws of everything that is not known."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import special

from ..arrays import arrange, ratio
from ..demand.known.chance import chance_errors
from ..demand.layouts import POOL, SEGMENT
from ..demand.market import KINDS, Market
from ..distributions import Array
from ..fleet.cohorts import unadjusted
from ..fleet.outlook import Outlook
from ..parallel import ParallelMap
from ..sales.share import Shares
from .forecast import Forecast

_SEGMENTS_AT_ONCE = 1500  # classes by regions by draws: about what a processor's cache holds
_PIECES = 8  # a cluster gets few, large pieces of work
_LEAST_DISPERSION = 0.4  # variance over mean of a year's tire changes, where most positions have one or more
_SHARED_BY_SERIES = 0.5  # the share of the variance of sales around the model that all series have in common


@dataclass(frozen=True)
class OwnSums:
    """Sums of one company's sales, with arrays as in ``Uncertainty``."""

    shares: Shares
    unforeseen: Array
    sums: Array


@dataclass(frozen=True)
class Uncertainty:
    """A forecast, what is not known about it, and the sums over its cells whose errors are wanted."""

    forecast: Forecast
    outlook: Outlook
    tire_errors: Array  # [error source, error source]: times standard normal numbers, a draw of the moves
    ahead: slice  # the periods that are forecast
    unforeseen: Array  # [period ahead, kind]: log variance from outside the model
    sums: Array  # [sum, cell]
    own: OwnSums | None = None  # these sums follow the market's

    def log_variances(self, draws: int, seed: int, spread: ParallelMap = map) -> Array:
        """[side, period, sum]: the variance of each sum's logarithm below the forecast, and above. NaN without draws.

        The batches of draws depend on the market alone, so any machine or cluster gives the same result.
        """
        if not draws:
            return np.full((2, len(self.unforeseen), len(self.sums) + (len(self.own.sums) if self.own else 0)), np.nan)
        size = max(1, _SEGMENTS_AT_ONCE // self.outlook.record.exists.size)
        batches = [(number, min(size, draws - start)) for number, start in enumerate(range(0, draws, size))]
        per_piece = max(4, -(-len(batches) // _PIECES))
        pieces = [batches[start : start + per_piece] for start in range(0, len(batches), per_piece)]
        centre = self.forecast.sampled(self._market).unsold
        unsolved = replace(self, forecast=replace(self.forecast, flows=()))  # a worker has no use for the flows
        squares = np.concatenate(list(spread(partial(unsolved._squared_errors, centre, seed), pieces)))
        return split_variances(squares.sum(axis=0), draws)

    @property
    def _market(self) -> Market:
        """A draw counts by its course from the last sales of each series, so its early years need no solving.

        Solving them would move a bound by under 0.01%.
        """
        market, own = self.forecast.market, self.own.shares.sales if self.own else ()
        last_months = [*(fit.last_month for _, fit in self.forecast.adjustment.fits), *(one.months[-1] for one in own)]
        first = min([self.ahead.start, *(month // 12 for month in last_months)])
        return replace(market, periods=range(max(first, market.periods.start), self.ahead.stop))

    def _squared_errors(self, centre: Array, seed: int, batches: Sequence[tuple[int, int]]) -> Array:
        """[batch, side, period, sum]: squared log ratios to the forecast, summed over the draws below it and above.

        ``centre`` is the forecast's ``unsold``, solved as the draws are.
        """
        ahead, market, adjustment = self.ahead, self._market, self.forecast.adjustment
        chance_sd = np.sqrt(self._chance_variance(centre)[ahead])
        unforeseen_sd = np.sqrt(self.unforeseen[:, market.cell_kinds] + adjustment.driver_variances[ahead])[..., None]
        squares = []
        for number, draws in batches:
            rng = np.random.default_rng([seed, number])
            unsold = self._draw(draws, rng).unsold
            noise = chance_sd * rng.standard_normal(unsold.shape[1:]) + unforeseen_sd * rng.normal(size=draws)
            unsold[ahead] *= np.exp(noise)
            if any(group.known for group in market.groups):
                unsold[ahead] = np.maximum(unsold[ahead] + self._played_errors(draws, rng)[ahead], 0)
            fixed = adjustment.fixed[ahead, :, None]
            error = np.log1p(self.sums @ (unsold[ahead] + fixed)) - np.log1p(self.sums @ (centre[ahead] + fixed))
            if self.own:
                error = np.hstack([error, self._own_errors(self.own, np.log1p(unsold) - np.log1p(centre), rng)])
            squares.append([(side(error, 0) ** 2).sum(axis=-1) for side in (np.minimum, np.maximum)])
        return np.array(squares)

    def _own_errors(self, own: OwnSums, moved: Array, rng: np.random.Generator) -> Array:
        """[period, sum, draw]: log ratios to the company's forecast, given those of the market."""
        unforeseen_sd = np.sqrt(own.unforeseen[:, self.forecast.market.cell_kinds, None])
        unsold = own.shares.drawn(moved, self.ahead, rng) * np.exp(unforeseen_sd * rng.normal(size=moved.shape[-1]))
        known, centre = (tires[self.ahead].sum(axis=1)[..., None] for tires in (own.shares.known, own.shares.baseline))
        return np.log1p(np.maximum(own.sums @ (unsold + known), 0)) - np.log1p(np.maximum(own.sums @ centre, 0))

    def _draw(self, draws: int, rng: np.random.Generator) -> Forecast:
        market, fits = self._market, self.forecast.adjustment.fits
        moves = self.tire_errors @ rng.standard_normal((market.error_sources, draws))
        market = replace(market, vehicles=self.outlook.draw(draws, rng), moves=moves)
        shocks = np.sqrt(_SHARED_BY_SERIES) * rng.standard_normal(draws)
        shocks = shocks + np.sqrt(1 - _SHARED_BY_SERIES) * rng.standard_normal((len(fits), draws))
        return self.forecast.sampled(market, shocks)

    def _played_errors(self, draws: int, rng: np.random.Generator) -> Array:
        """[period, cell, draw]: the chance in a known fleet, in tires."""
        market = self.forecast.market
        errors = [
            chance_errors(group, group.known, market.vehicles.of_classes(group.classes).life, draws, rng)
            for group in market.groups
            if group.known
        ]
        return np.stack(errors, axis=2).swapaxes(-1, -2).reshape(len(errors[0]), -1, draws)

    def _chance_variance(self, demand: Array) -> Array:
        """Log variance in a small fleet: binomial in the positions whose tire is changed, and in the vehicles left.

        In a steady Weibull fleet of n vehicles, the second is n (1 - 2^(-1 / shape)). A count resets it to zero.
        """
        market = self.forecast.market
        if any(group.known for group in market.groups):
            return np.zeros_like(demand)
        life = market.vehicles.life
        since_count = self.outlook.years_since_count / life.mean[..., None]
        dispersion = np.minimum(1 - 2 ** (-1 / life.shape[..., None]), since_count)
        carriers = [group.vehicles(market.vehicles) for group in market.groups]
        in_use = [unadjusted(vehicles.registrations, vehicles.life) for vehicles in carriers]
        in_use_variance = [n * dispersion[:, group.classes] for n, group in zip(in_use, market.groups, strict=True)]

        def of_each_cell(vehicles: Sequence[Array], power: int) -> Array:
            """The sum over a pool's vehicles of their tires, raised to that power."""
            tires = [arrange(group.tires, "axle class", SEGMENT) ** power for group in market.groups]
            pools = [n * of_group for n, of_group in zip(tires, vehicles, strict=True)]
            return np.concatenate([arrange(pool, SEGMENT, POOL) for pool in pools] * len(KINDS), axis=2).swapaxes(1, 2)

        positions, positions_variance = of_each_cell(in_use, 1), of_each_cell(in_use_variance, 2)
        unchanged = np.maximum(1 - ratio(demand, positions, 0), _LEAST_DISPERSION)
        relative = unchanged / np.maximum(demand, 1) + np.minimum(ratio(positions_variance, positions**2, 0), 1)
        return np.log1p(relative) * (market.cell_kinds > 0)[:, None]  # original tires follow the registrations


def split_variances(squares: Array, draws: int) -> Array:
    """[side, period, sum]: the variance of each half of a split normal, from the squared errors on each side.

    The two differ only as far as the draws lean one way beyond chance, and neither is less than the period before's.
    """
    below, above = squares
    lean = ratio(above - below, above + below, 0)
    by_chance = 2**2 * 3 / draws  # the square of two standard errors of the lean, whose variance is 3 / draws
    lean *= np.maximum(1 - ratio(np.full_like(lean, by_chance), lean**2, 1), 0)
    return np.maximum.accumulate((below + above) / draws * np.array([1 - lean, 1 + lean]), axis=1)


def percentile(tires: Array, log_variances: Array, percent: int) -> Array:
    return tires * np.exp(special.ndtri(percent / 100) * np.sqrt(log_variances[int(percent > 50)]))
