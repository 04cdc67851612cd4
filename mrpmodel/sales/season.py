"""The season of a monthly or quarterly series: each month's ratio to the mean of the year around it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..distributions import Array
from .series import SalesSeries

# These are assumptions, of the size seen in monthly tire trade.
_SEASON_SD = 0.12  # of a month's factor, when nothing is known of it
_NOISE_SD = 0.1  # of one month around its factor. It counts as one year of evidence.
_KEPT = 0.85  # seasons change, so each year back counts this much of the year after it


@dataclass(frozen=True)
class Season:
    factors: Array  # [month of the year], with a mean of 1
    variance: float  # of each factor's error

    def over(self, months: int) -> Array:
        """Return the seasonal factors repeated over that many months, from a January."""
        return np.resize(self.factors, months)


NO_SEASON = Season(np.ones(12), _SEASON_SD**2)


def measured_season(months: np.ndarray, values: Array) -> Season | None:
    """Estimate monthly factors by ratio to a moving average. None if a calendar month is missing or all are 0."""
    if len(set(months % 12)) < 12:
        return None
    centres = np.clip(months, months[0] + 5.5, months[-1] - 5.5)
    window = np.clip(6.5 - np.abs(months - centres[:, None]), 0, 1)  # twelve months, with a half at each end
    usual = window @ values / window.sum(axis=1)
    usable = (window.sum(axis=1) >= 9) & (usual > 0)
    month, ratios = months[usable] % 12, values[usable] / usual[usable]
    if len(set(month)) < 12:
        return None
    weights = _KEPT ** ((months[-1] - months[usable]) / 12)
    weights /= np.bincount(month, weights)[month]
    factors = np.bincount(month, weights * ratios)
    years = 12 / (weights**2).sum()  # the effective number behind each factor
    counted = _NOISE_SD**2 + 1 / usual[usable].mean()  # a count of n varies by 1 / n by chance alone
    noise = (years * (weights * (ratios - factors[month]) ** 2).sum() / 12 + counted) / years
    return Season(factors / factors.mean(), float(noise / years)) if factors.mean() > 0 else None


def seasons_of(sales: Sequence[SalesSeries]) -> tuple[list[Season], dict[bool, Season]]:
    """Estimate each series' season, and the common seasons of original (key True) and replacement (False) tires."""
    seasons, common = {}, {}
    for is_original in (True, False):
        indices = [i for i, series in enumerate(sales) if series.is_original == is_original]
        parts = [sales[i].where(sales[i].lengths < 12) for i in indices]
        measured = [measured_season(part.months, (part.sold / part.lengths)[part.period_of_month]) for part in parts]
        each, common[is_original] = pooled_seasons(measured)
        seasons.update(zip(indices, each, strict=True))
    return [seasons[i] for i in range(len(sales))], common


def pooled_seasons(measured: Sequence[Season | None]) -> tuple[list[Season], Season]:
    """Return each season shrunk toward their common one, and that common one. A sparse series shrinks the most."""
    known = [season for season in measured if season]
    if not known:
        return [NO_SEASON] * len(measured), NO_SEASON
    weights = np.array([1 / season.variance for season in known])
    mean = Season(np.average([season.factors for season in known], axis=0, weights=weights), 1 / weights.sum())
    common = shrunk(mean, NO_SEASON)
    return [shrunk(season, common) if season and len(known) > 1 else common for season in measured], common


def shrunk(season: Season, toward: Season) -> Season:
    """Shrink a season toward another, the more so the larger its own error (James and Stein 1961)."""
    difference = season.factors - toward.factors
    kept = max(1 - season.variance / max(float(difference @ difference) / 11, 1e-12), 0)
    factors = np.maximum(toward.factors + kept * difference, 0.01)
    return Season(factors / factors.mean(), min(season.variance, kept * season.variance + (1 - kept) * toward.variance))
