"""The forecast of a panel of sales:

    sales = usual size * events * market * drivers * buying ahead * season * the level of each group that it is in

Each group's level is fitted around that of the group above it. A thin or new series therefore follows its like, and a
large one goes its own way.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import ratio
from ..distributions import Array
from .errors import PanelErrors
from .events import Event, History
from .panel import Groups, Panel, window_sums
from .recognition import changes, ends_and_launches
from .regression import Effects, Influences, effects
from .season import seasons
from .smoothing import Smoothed, smooth

_SCORES = (12, 7, 5)  # standard errors. The clearest changes are allowed for first, since they distort the season.
_MOST_TAKEN = 0.5  # of the noise, by the season: as with two years of sales


class Structure(NamedTuple):
    """How the series of a panel belong together."""

    levels: Sequence[Groups]  # each splits the one before it, and the last has every series alone
    kinds: Groups  # product and channel
    groupings: Sequence[Groups]  # in which events are looked for, the coarsest first


@dataclass(frozen=True)
class PanelFit:
    """A fitted panel. Arrays are [month, series], with the months ahead."""

    history: History
    effects: Effects
    shape: Array  # the product of all known factors, the effects and the season
    pattern: Array  # the expected tires without the events' course
    errors: PanelErrors

    @cached_property
    def tires(self) -> Array:
        """Return the expected tires, whether or not a month's sales are known."""
        return self.pattern * self.history.course


def fit_panel(panel: Panel, structure: Structure, known: Array, given: Influences, stated: Sequence[Event]) -> PanelFit:
    """Fit the sales, and forecast as many months as ``known`` has. That has factors which count in full."""
    months = np.arange(len(known)) % 12
    history = History(panel, np.ones(known.shape), np.zeros(known.shape[1]))

    def shaped(history: History) -> tuple[Effects, Array, Array]:
        found = effects(history.panel, history.course * known, structure.kinds, given)
        shape = known * found.factors
        season, taken = seasons(history.panel, history.course * shape, structure.levels)
        return found, shape * season[months], taken

    # A launch's rise is first fitted with no season, so that it is not taken for one.
    marked = [*stated, *ends_and_launches(history.after(stated, known), structure.groupings)]
    found, shape, taken = shaped(history.after(marked, known))
    history, candidates = history.after(marked, shape), None
    for least in (*_SCORES, _SCORES[-1]):
        candidates = changes(history, shape, structure.kinds, structure.groupings) if candidates is None else candidates
        if clear := [event for score, event in candidates if score >= least]:
            history, candidates = history.after(clear, shape), None
            found, shape, taken = shaped(history)

    pattern, fits = _levels(history, shape, structure.levels)
    if found.followed.any():  # the errors are those of the sales' own record, so that knowing the market adds none
        fits = _levels(history, shape / np.exp(found.followed), structure.levels)[1]
    for at, groups in enumerate(structure.levels):  # noise that went into the season is missed once, and then repeated
        share = np.minimum(taken[at, groups.first], _MOST_TAKEN)
        fits[at] = fits[at]._replace(noise=fits[at].noise * (1 + share) / (1 - share))
    sizes = (pattern * history.course)[panel.end :][:12].mean(axis=0)
    return PanelFit(
        history, found, shape, pattern, PanelErrors(structure.levels, fits, sizes, history.risk, panel.batch, panel.end)
    )


def _levels(history: History, shape: Array, levels: Sequence[Groups]) -> tuple[Array, list[Smoothed]]:
    """Return the expected tires without the events' course, and the fit of each level of groups."""
    panel, course = history.panel, history.course * shape
    usual, fits, above = panel.usual(course), [], np.ones(course.shape)
    in_season = np.minimum(2 * ratio(shape * 12, window_sums(shape, 0, 11), 1), 1)  # a month of few sales says less
    expected, plain = usual * panel.summed(course), usual * panel.summed(np.minimum(history.course, 1) * in_season)
    sold = panel.sold * (expected > 0)
    for groups in levels:
        sizes = groups.sum(usual)
        months = groups.sum(plain) / np.maximum(groups.sum(usual * panel.is_known).max(axis=0), 1e-12)
        around = groups.sum(expected * np.maximum(above[: panel.end], 0.05))
        fits.append(smooth(ratio(groups.sum(sold), around, 0), months * (around > 0), sizes, len(course)))
        above = np.maximum(above, 0.05) * fits[-1].levels[:, groups.of]
    return usual * shape * above, fits
