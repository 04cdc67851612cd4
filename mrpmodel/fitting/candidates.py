"""Starting points for blends of several laws, which are tried when one law fits badly.

The shares and spreads here are rough guesses from which the likelihood is maximised.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ..standard import FAMILIES
from .blend import Blend, Part
from .single import part_like
from .stays import Stays

FEWEST_FOR_SEPARATE_LAW = 10  # stays that ended in a destination, for its mean and shape to be fitted


def by_destination(stays: Stays, family: str) -> Iterator[list[Part]]:
    """A law for each destination. Rare destinations share that of the commonest."""
    counts = {to: tally.total for to, tally in stays.ended.items()}
    common = sorted((to for to in counts if counts[to] >= FEWEST_FOR_SEPARATE_LAW), key=lambda to: -counts[to])
    if len(common) > 1:
        groups = [[to for to in counts if to not in common[1:]], *([to] for to in common[1:])]
        yield [
            part_like(stays.ended[main], family, {to: counts[to] for to in group}, stays.resolution)
            for main, group in zip(common, groups, strict=True)
        ]


def with_casualties(stays: Stays, family: str) -> Iterator[list[Part]]:
    """One law for wear, and one for early endings. These go to the destination most typical of the first tenth."""
    ended = stays.all_ended
    counts = {to: tally.total for to, tally in stays.ended.items()}
    wear = part_like(ended, family, counts, stays.resolution)
    early = ended.quantile(0.1)
    excess = {to: t.below(early, inclusive=True) / np.sqrt(t.total) for to, t in stays.ended.items()}
    to = max(excess, key=lambda to: float(excess[to]))
    yield [wear._replace(spread=0.8 * wear.spread), Part("weibull", 0.4 * wear.mean, 0.8, {to: 0.2 * counts[to]})]


def with_two_humps(stays: Stays, family: str) -> Iterator[list[Part]]:
    """Two kinds of item that go to every destination, as when two makes last very differently."""
    ended = stays.all_ended
    for share in (0.25, 0.6):
        short, long = np.maximum(ended.quantile([share / 2, (1 + share) / 2]), stays.resolution / 4)
        yield [
            Part(family, long, 0.25, {to: (1 - share) * tally.total for to, tally in stays.ended.items()}),
            Part(family, short, 0.25, {to: share * tally.total for to, tally in stays.ended.items()}),
        ]


def with_family(blend: Blend, law: int, family: str) -> Blend:
    """The blend with one of its laws in another family, at the same mean and spread."""
    spread = FAMILIES[blend.families[law]].rough_cv(blend.shape_and_scale(law)[0])
    parameters = blend.parameters.copy()
    parameters[2 * law + 1] = np.log(FAMILIES[family].rough_shape(spread))
    return replace(blend, families=(*blend.families[:law], family, *blend.families[law + 1 :]), parameters=parameters)


def without_rare_route(blend: Blend, rare: float) -> Iterator[Blend]:
    """Simpler blends, each without one route whose weight is under ``rare``. Every law and destination stays."""
    for place, (law, to) in enumerate(blend.routes):
        others = blend.routes[:place] + blend.routes[place + 1 :]
        ends = [(other, end) for other, end in others if other is not None]
        if blend.weights[place] < rare and law in dict(ends) and to in (end for _, end in ends):
            yield replace(blend, routes=others, parameters=np.delete(blend.parameters, blend.first_weight + place))
