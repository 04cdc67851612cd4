"""The season of each series: that of its group, changed as far as its own sales bear out."""

from collections.abc import Sequence

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .panel import Groups, Panel, median, window_sums

# These are assumptions, of the size seen in monthly tire trade.
_SEASON_SDS = np.array([0.0, 0.02, 0.04, 0.08, 0.16, 0.32, 0.64, 1.28])  # by how much a group's months may differ
_NOISE_SD = 0.07  # of one month around its factor. It counts as two months of evidence.
_KEPT = 0.85  # seasons change, so each year back counts this much of the year after it
_SLOW = 2  # tires a month. Below this, one order can look like a season, so large noise counts for more.
_OUTLIER = 2.5  # standard deviations from the month's median, beyond which a ratio is cut


def seasons(panel: Panel, course: Array, levels: Sequence[Groups]) -> tuple[Array, Array]:
    """Return the seasonal factors beyond ``course``, as [month of the year, series]. ``levels`` go from coarse to fine.

    Return also, as [level, series], the share of a group's noise that its factors have taken for season.
    """
    taken = np.zeros((len(levels), course.shape[1]))
    factors, months = np.ones((12, course.shape[1])), np.arange(panel.end) % 12
    expected = course[: panel.end] * panel.usual(course) * panel.is_known * (panel.lengths < 12)
    sold = panel.by_month(course) * (expected > 0)
    for at, groups in enumerate(levels if expected.any() else ()):
        own, leverage = _beyond(groups.sum(sold), groups.sum(expected * factors[months]))
        factors, taken[at] = factors * own[:, groups.of], leverage[groups.of]
        factors /= factors.mean(axis=0)
    return factors, taken


def _beyond(sold: Array, expected: Array) -> tuple[Array, Array]:
    """Return each group's ratios to a moving average, shrunk toward 1, and the weight of one month in them."""
    seen, end = expected > 0, len(sold)
    first, last = seen.argmax(axis=0), end - 1 - seen[::-1].argmax(axis=0)
    centres = np.clip(np.arange(end)[:, None], np.minimum(first + 6, last), np.maximum(last - 6, 0))
    sums = (window_sums(one, -6, 5) + window_sums(one, -5, 6) for one in (sold, expected, 1.0 * seen))
    sold_around, expected_around, months_around = (np.take_along_axis(one, centres, axis=0) for one in sums)
    usual = expected * ratio(sold_around, expected_around - 1e-9, 0)
    is_used = (usual > 1e-6) & (months_around >= 17)
    sizes = np.sqrt(np.minimum(ratio(usual, median(usual, is_used), 0), 1))  # months of few sales say less
    weights = _by_year(is_used * sizes * _KEPT ** (np.arange(end)[::-1, None] / 12))
    ratios, is_used = _by_year(ratio(sold, usual, 1) - 1), weights > 0

    middle, years = median(ratios, is_used), is_used.sum(axis=0)
    apart = np.abs(ratios - middle)
    spread = 2 * median(apart.reshape(-1, apart.shape[-1]), (is_used & (years > 1)).reshape(-1, apart.shape[-1]))
    reach = np.where((years > 2) & (spread > 0), _OUTLIER * spread, np.inf)
    ratios = np.clip(ratios, middle - reach, middle + reach)

    weights = ratio(weights, weights.sum(axis=0), 0)
    means, squares = (weights * ratios).sum(axis=0), (weights**2).sum(axis=0)
    count = _NOISE_SD**2 + ratio(seen.sum(axis=0), np.abs(sold).sum(axis=0), 1)  # n tires vary by 1 / n by chance alone
    freedom = np.maximum(years - 1, 0)
    within = (freedom * ratio((weights * (ratios - means) ** 2).sum(axis=0), 1 - squares - 1e-9, 0)).sum(axis=0)
    noise = (within + 2 * count) / (freedom.sum(axis=0) + 2)
    errors = np.where(years > 0, squares * noise * (1 + noise * np.minimum(_SLOW * count, 1)), 1e6)
    kept = _kept_shares(means, errors)
    return np.maximum(1 + means * kept, 0.02), (kept * squares).mean(axis=0)


def _kept_shares(means: Array, errors: Array) -> Array:
    """Return how much of each measured departure is real. How large real ones are is learned from all the groups."""
    sizes = _SEASON_SDS[:, None, None] ** 2
    logs = -(np.log(sizes + errors) + means**2 / (sizes + errors)).sum(axis=1) / 2
    likelihoods, prior = np.exp(logs - logs.max(axis=0)), np.ones((len(sizes), 1))
    for _ in range(10):
        chances = likelihoods * prior / (likelihoods * prior).sum(axis=0)
        prior = chances[:, means.any(axis=0)].sum(axis=1, keepdims=True) + 2 / len(sizes)
    return np.einsum("hg,hmg->mg", likelihoods * prior / (likelihoods * prior).sum(axis=0), sizes / (sizes + errors))


def _by_year(by_month: Array) -> Array:
    """Turn [month, group] into [year, month of the year, group], with zeros after the last month."""
    return np.pad(by_month, ((0, -len(by_month) % 12), (0, 0))).reshape(-1, 12, by_month.shape[1])
