"""The table factor_effects: each level's life, and its cost over the whole life of a casing."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.distributions import Array
from mrpmodel.fitting.effects import Name
from mrpmodel.tires.model import AXLES, RETREAD_STATES, RETREADING, road_state

from ..common.alerts import Alert
from ..common.results import Results
from ..common.words import listed, quoted
from ..estimate.effects import FEWEST_WORN, MOST_LEVELS, TireEffects, by_product, chance_from_odds
from ..estimate.groups import TireGroup
from ..ingest.follow_up.history import FollowUp

_Z = float(special.ndtri(0.95))
_PRICE_DAYS = 365  # a level's price is the mean of its fits this long before its last one


def factor_effects(follow_up: FollowUp, groups: Sequence[TireGroup]) -> Results:
    rows, alerts = [], []
    for group in groups:
        stays = follow_up.stays[follow_up.stays["tire_group"] == group.name]
        for column, name in follow_up.factors.items():
            if group.effects and group.effects.lives[column].notna().any():
                fits = follow_up.fits[follow_up.fits["tire_group"] == group.name]
                rows += (found := list(_Factor(group, group.effects, column, fits).rows()))
                alerts += _alerts(group.name, name, found, stays[column].nunique())
            elif stays[column].notna().any():
                message = (
                    f"Tire group {group.name!r}: too few tires have worn out to show how {name} changes a life. "
                    f"It takes {FEWEST_WORN} or more. Until then every {name} is taken to last alike."
                )
                alerts.append(Alert.note("factor_too_few_worn", group.name, message))
    return Results({"factor_effects": pd.DataFrame(rows)} if rows else {}, tuple(alerts))


def _alerts(group: str, factor: str, rows: list[dict[str, Any]], given: int) -> Iterator[Alert]:
    for column, what in (("same_life_as", "life"), ("same_cost_as", "cost")):
        if levels := [row["level"] for row in rows if row[column]]:
            message = (
                f"Tire group {group!r}: the records cannot yet tell {quoted(levels, 5)} from every other {factor} by "
                f"their {what}. factor_effects.{column} says which are alike."
            )
            yield Alert.note("factor_levels_alike", group, message)
    if given > MOST_LEVELS:
        message = (
            f"Tire group {group!r}: {factor} has {given:,} levels. The {MOST_LEVELS} most common, such as "
            f"{quoted([row['level'] for row in rows[:2]])}, are fitted, and the others as one. Check their spelling."
        )
        yield Alert.caution("factor_many_levels", group, message)


@dataclass(frozen=True)
class _Factor:
    """Builds the rows of factor_effects for one factor of one tire group.

    Each level is put on the fleet's own mix of axles and of the other factors.
    """

    group: TireGroup
    effects: TireEffects
    column: str
    fits: pd.DataFrame

    def rows(self) -> Iterator[dict[str, Any]]:
        lives, bought, fit = self.effects.lives, self.effects.bought, self.effects.fit
        counts = lives[self.column].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        ended = lives.loc[lives["next_state"].notna(), self.column].value_counts()
        shares = bought.loc[bought["retreads"] == 0, self.column].value_counts(normalize=True)
        levels = [str(level) for level in counts.index]
        costs = {level: self._cost(level) for level in levels}
        for level in levels:
            ratio, error = fit.estimate(self._contrast(level, levels[0]))
            others = [other for other in levels if other != level]
            same_life = [other for other in others if _insignificant(*fit.estimate(self._contrast(level, other)))]
            same_cost = [other for other in others if self._same_cost(level, other, costs)]
            yield {
                "tire_group": self.group.name,
                "factor": self.effects.factors[self.column],
                "level": level,
                **dict(
                    zip(("life_ratio", "p05", "p95"), np.exp(ratio + _Z * error * np.array([0, -1, 1])), strict=True)
                ),
                "n_ended": int(ended.get(level, 0)),
                "n_censored": int(counts[level] - ended.get(level, 0)),
                "share_bought": shares.get(level, 0.0),
                **costs[level],
                "same_life_as": listed(same_life, 4) if same_life else None,
                "same_cost_as": listed(same_cost, 4) if same_cost else None,
            }

    def _contrast(self, level: str, other: str) -> dict[Name, float]:
        """Return the weights on the regression's coefficients that give a new tire's log life at level less other."""
        weights: dict[Name, float] = {}
        for one, sign in ((level, 1), (other, -1)):
            for name in ((self.column, one), (by_product(self.column), f"new {one}")):
                weights[name] = weights.get(name, 0) + sign
        return {name: weight for name, weight in weights.items() if name in self.effects.fit.names}

    def _shifts(self, level: str) -> Array:
        """Return a level's effects against the mix now bought: [log life | log odds sent | accepted, product]."""
        effects, bought = self.effects, self.effects.bought

        def mixes(retread: bool) -> tuple[pd.DataFrame, pd.DataFrame]:
            """Return the new tires or retreads now bought as if all had that level, and as they are."""
            mix = bought[(bought["retreads"] > 0) == retread]
            mix = mix if len(mix) else bought.assign(retreads=int(retread))
            return mix.assign(**{self.column: level}), mix

        def life(retread: bool) -> float:
            own, usual = (effects.effect(tires, [self.column, by_product(self.column)]) for tires in mixes(retread))
            return float(own.mean() - np.log(np.exp(usual).mean()))

        sent = [effects.odds(effects.sent, mixes(retread)[0]).mean() for retread in (False, True)]
        accepted = [effects.odds(effects.accepted, mixes(retread)[0]).mean() for retread in (False, True)]
        return np.array([[life(False), life(True)], sent, accepted])

    @cached_property
    def _group_means(self) -> tuple[Array, Array, Array]:
        """The model's mean tread life, chance of being sent, and chance of a refit: three arrays [retreads, axle]."""
        model, treads = self.group.model, range(self.group.model.max_retreads + 1)
        stays = [[model.stay(road_state(axle, k), k) for axle in AXLES] for k in treads]
        onward = [[model.stay(RETREADING, k).probability(to) for to in RETREAD_STATES] for k in treads]
        lives = [[stay.sojourn.mean() for stay in row] for row in stays]
        return (
            np.array(lives),
            np.array([[stay.probability(RETREADING) for stay in row] for row in stays]),
            np.array(onward),
        )

    @cached_property
    def _first_axles(self) -> Array:
        """The share of new tires that is fitted to each axle."""
        lives = self.effects.lives
        new = lives.loc[lives["retreads"] == 0, "axle"].value_counts(normalize=True).reindex(AXLES)
        return new.fillna(0).to_numpy() if new.any() else np.array([self.group.axle_shares[axle] for axle in AXLES])

    def _casing(self, shifts: Array) -> tuple[Array, Array]:
        """Return the expected treads from one new tire with those effects, and their mean lives: [retreads, axle].

        Accidents take a share 1 - exp(-rate * life) of tires, so a longer-wearing tread gains less than its ratio.
        """
        (lives, sent, onward), rate = self._group_means, max(self.effects.fit.early_rate, 1e-100)
        life, sending, accepting = shifts[:, np.minimum(range(len(lives)), 1), None]
        log_intact = np.log1p(-np.minimum(rate * lives, 0.95)) * np.exp(life)
        sent = chance_from_odds(sent / self.effects.intact(lives), sending) * np.exp(log_intact)
        kept = onward.sum(axis=1, keepdims=True)
        onward = onward * chance_from_odds(kept, accepting) / np.maximum(kept, 1e-12)
        treads = [self._first_axles]
        for k in range(len(lives) - 1):
            treads.append(treads[-1] @ sent[k] * onward[k])
        return np.array(treads), lives * np.expm1(log_intact) / -np.minimum(rate * lives, 0.95)

    def _price(self, level: str, retread: bool) -> float:
        """Return the mean recent price of that level's new tires or retreads, else the stated cost or NaN.

        The stated cost serves only for a retread, for a factor of vehicles, or where no level has a price.
        """
        fits = self.fits[((self.fits["retreads"] > 0) == retread) & (self.fits["price"] > 0)]
        own = fits[fits[self.column] == level]
        if len(own) and self.column not in self.effects.of_vehicles:
            return own.loc[own["date"] > own["date"].max() - pd.Timedelta(days=_PRICE_DAYS), "price"].mean()
        costs = self.group.costs
        if costs and (retread or fits.empty or self.column in self.effects.of_vehicles):
            return costs.retread if retread else costs.new
        return np.nan

    def _cost(self, level: str, offset: Array | float = 0.0) -> dict[str, float]:
        treads, lives = self._casing(self._all_shifts[level] + offset)
        (new, retread), retreads, group = self._prices[level], treads[1:].sum(), self.group
        cost = new + (retread * retreads if retreads else 0) + (group.costs.disposal if group.costs else 0)
        annual_km = np.array([(group.annual_km or {}).get(axle, np.nan) for axle in AXLES])
        km, years = (lives, lives / annual_km) if group.model.unit == "km" else (lives * annual_km, lives)
        km, years = np.sum(treads * km), np.sum(treads * years)
        return {
            "p_retread": treads[1:2].sum(),
            "price": new,
            "casing_km": km,
            "cost_per_km": cost / km,
            "cost_per_year": cost / years,
        }

    @cached_property
    def _all_shifts(self) -> dict[str, Array]:
        return {level: self._shifts(level) for level in self.effects.lives[self.column].dropna().unique()}

    @cached_property
    def _prices(self) -> dict[str, tuple[float, float]]:
        return {level: (self._price(level, False), self._price(level, True)) for level in self._all_shifts}

    @cached_property
    def _slopes(self) -> Array:
        """The derivative of the log cost by each effect of ``_shifts``, at the first level with a cost."""
        steps = 0.01 * np.eye(3)[..., None]
        for level in self._all_shifts:
            if np.isfinite(usual := self._cost(level)["cost_per_year"]) and usual > 0:
                return np.log([self._cost(level, step)["cost_per_year"] / usual for step in steps]) / 0.01
        return np.zeros(3)

    def _same_cost(self, level: str, other: str, costs: Mapping[str, Mapping[str, float]]) -> bool:
        measure = "cost_per_km" if self.group.model.unit == "km" else "cost_per_year"
        if not (costs[level][measure] > 0 and costs[other][measure] > 0):
            return False
        errors = [self._slopes[0] * self.effects.fit.estimate(self._contrast(level, other))[1]]
        for slope, fit in zip(self._slopes[1:], (self.effects.sent, self.effects.accepted), strict=True):
            weights: dict[Name, float] = {(self.column, level): 1.0, (self.column, other): -1.0}
            if fit:
                unseen = sum(name not in fit.names for name in weights) * fit.spreads[self.column] ** 2
                errors.append(
                    slope * np.sqrt(fit.estimate({n: w for n, w in weights.items() if n in fit.names})[1] ** 2 + unseen)
                )
        return _insignificant(np.log(costs[level][measure] / costs[other][measure]), float(np.linalg.norm(errors)))


def _insignificant(difference: float, error: float) -> bool:
    """Return whether the 90% interval of a difference with that standard error holds zero."""
    return abs(difference) < _Z * error
