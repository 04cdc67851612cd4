"""Starting points for mixtures of several laws, which are tried when one law fits badly.

The shares and sds here are rough guesses from which the likelihood is maximised.
"""

from collections.abc import Iterator

import numpy as np

from ..standard import FAMILIES
from .mixture import StartingValues, StayMixture
from .single import starting_values
from .stays import Stays

FEWEST_FOR_SEPARATE_LAW = 10  # stays that ended in a destination, for its mean and shape to be fitted


def by_destination(stays: Stays, family: str) -> Iterator[list[StartingValues]]:
    """Yield starting values for a mixture with one law for each destination, if two or more are common.

    Rare destinations share the law of the commonest.
    """
    counts = {to: tally.total for to, tally in stays.ended.items()}
    common = sorted((to for to in counts if counts[to] >= FEWEST_FOR_SEPARATE_LAW), key=lambda to: -counts[to])
    if len(common) > 1:
        groups = [[to for to in counts if to not in common[1:]], *([to] for to in common[1:])]
        yield [
            starting_values(stays.ended[main], family, {to: counts[to] for to in group}, stays.resolution)
            for main, group in zip(common, groups, strict=True)
        ]


def with_early_failures(stays: Stays, family: str) -> Iterator[list[StartingValues]]:
    """Yield starting values for a mixture of one law for wear and one for early failures.

    Early failures lead to the destination that is most typical of the shortest tenth of the stays.
    """
    ended = stays.all_ended
    counts = {to: tally.total for to, tally in stays.ended.items()}
    wear = starting_values(ended, family, counts, stays.resolution)
    early = ended.quantile(0.1)
    excess = {to: t.below(early, inclusive=True) / np.sqrt(t.total) for to, t in stays.ended.items()}
    to = max(excess, key=lambda to: float(excess[to]))
    yield [wear._replace(cv=0.8 * wear.cv), StartingValues("weibull", 0.4 * wear.mean, 0.8, {to: 0.2 * counts[to]})]


def bimodal(stays: Stays, family: str) -> Iterator[list[StartingValues]]:
    """Yield starting values for mixtures of a short and a long law, as when two makes last very differently."""
    ended = stays.all_ended
    for share in (0.25, 0.6):
        short, long = np.maximum(ended.quantile([share / 2, (1 + share) / 2]), stays.resolution / 4)
        yield [
            StartingValues(family, long, 0.25, {to: (1 - share) * tally.total for to, tally in stays.ended.items()}),
            StartingValues(family, short, 0.25, {to: share * tally.total for to, tally in stays.ended.items()}),
        ]


def with_family(mixture: StayMixture, law: int, family: str) -> StayMixture:
    """Return the mixture with the law at index ``law`` changed to that family, keeping its mean and sd."""
    cv = FAMILIES[mixture.families[law]].rough_cv(mixture.shape_and_scale(law)[0])
    parameters = mixture.parameters.copy()
    parameters[2 * law + 1] = np.log(FAMILIES[family].rough_shape(cv))
    families = (*mixture.families[:law], family, *mixture.families[law + 1 :])
    return StayMixture(families, mixture.routes, parameters)


def without_rare_route(mixture: StayMixture, rare: float) -> Iterator[StayMixture]:
    """Yield copies of the mixture that each drop one route of weight under ``rare``, but no law or destination."""
    for index, (law, to) in enumerate(mixture.routes):
        others = mixture.routes[:index] + mixture.routes[index + 1 :]
        ends = [(other, end) for other, end in others if other is not None]
        if mixture.weights[index] < rare and law in dict(ends) and to in (end for _, end in ends):
            yield StayMixture(mixture.families, others, np.delete(mixture.parameters, mixture.first_weight + index))
