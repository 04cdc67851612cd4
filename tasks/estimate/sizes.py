"""Which vehicles carry each tire group, and the pooled tire model that the sizes of a market borrow from."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.tires.model import AXLES

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.words import names_a_size
from ..ingest.classes import TIRES
from ..ingest.inputs import Inputs
from ..settings.tires import TireSettings
from .population import Population
from .tires import estimate_tires
from .tires.borrowing import PooledTire


@dataclass(frozen=True)
class Carriers:
    """The vehicle classes that carry some tire groups, with their tires by axle and their share of each cohort."""

    indices: list[int]
    classes: pd.DataFrame  # their rows of vehicle_classes
    tires: Array
    shares: Array | None

    @classmethod
    def of(cls, groups: set[str], fitments: pd.DataFrame, population: Population) -> "Carriers":
        """Find the classes that carry those groups. A class has one entry for each set of axles with equal shares.

        In one fleet it has a single entry, with the mean number of these tires on its vehicles.
        """
        indices, tires, shares, all_classes, axes = [], [], [], population.classes, population.axes
        rows, by_axle = fitments.to_numpy(), all_classes[TIRES].to_numpy(float)
        carried = {name for name, _, _, group, _ in rows if group in groups}
        for index in [index for index, name in enumerate(all_classes.index) if name in carried]:
            mixes: dict[str, dict[int, float]] = {}
            for _, axle, year, group, share in rows[rows[:, 0] == axes.classes[index]]:
                by_year = mixes.setdefault(axle, {})
                by_year[year] = by_year.get(year, 0) + share * (group in groups)
            patterns: dict[tuple[float, ...], list[str]] = {}
            for axle, by_year in mixes.items():
                if any(by_year.values()):
                    starts, values = np.array(sorted(by_year.items())).T
                    patterns.setdefault(tuple(values[starts.searchsorted(axes.years, "right") - 1]), []).append(axle)
            entries = {by_period: np.isin(AXLES, axles) for by_period, axles in patterns.items()}
            if population.scope == "fleet":
                entries = {(1.0,): np.sum([by_period[0] * on for by_period, on in entries.items()], axis=0)}
            for by_period, on_axles in entries.items():
                indices.append(index)
                tires.append(by_axle[index] * on_axles)
                shares.append(by_period)
        is_whole = np.allclose(shares, 1, rtol=0)
        return cls(indices, all_classes.iloc[indices], np.array(tires).T, None if is_whole else np.array(shares).T)

    @property
    def mileage(self) -> tuple[Array, Array]:
        """Return annual_km and km_decline, each by class."""
        return self.classes["annual_km"].to_numpy(float), self.classes["km_decline"].fillna(0).to_numpy(float)

    def in_use(self, population: Population) -> tuple[dict[str, float], dict[str, float] | None]:
        """Return two mappings by axle, at the start of the forecast: the share of positions, and their km a year."""
        km, decline = self.mileage
        by_age = population.by_age(self.indices, self.shares) + 1e-12  # a group that has no vehicles yet has a mix too
        positions = self.tires @ by_age.sum(axis=0)
        driven = self.tires @ (by_age * km * (1 - decline) ** (np.arange(len(by_age))[:, None] + 0.5)).sum(axis=0)
        shares = dict(zip(AXLES, (positions / positions.sum()).tolist(), strict=True))
        mean_km = ratio(driven, positions, driven.sum() / positions.sum())
        return shares, None if np.isnan(km).any() else dict(zip(AXLES, mean_km.tolist(), strict=True))


def pooled_tires(inputs: Inputs, population: Population) -> tuple[dict[str, PooledTire], tuple[Alert, ...]]:
    """Return the tire model pooled over all sizes, for each size that has others to borrow from, and alerts.

    A size is a tire group that size_mix names, or whose name is that of a size. The follow-up of a group that size_mix
    splits counts too. Where there is no follow-up, the size with the most stated values is used.
    """
    mix, stated, axes = inputs.size_mix, inputs.settings.tires, population.axes
    sizes = {name for name in axes.groups if names_a_size(name) or name in set(mix["tire_group"])}
    split = inputs.vehicle_classes.loc[inputs.vehicle_classes["vehicle_class"].isin(mix["vehicle_class"]), "tire_group"]
    stays = inputs.stays[inputs.stays["tire_group"].isin([*sizes, *split])]
    lending, settings = set(stays["tire_group"]), TireSettings()
    if not lending and (known := {name: _stated_values(stated[name]) for name in sorted(sizes & stated.keys())}):
        fullest = max(known, key=lambda name: known[name])
        lending, settings = {fullest} if known[fullest] else set(), stated[fullest]
    borrowers = [name for name in sizes if lending - {name}]
    if borrowers and (carriers := Carriers.of(sizes, inputs.fitments, population)).tires.any():
        with suppress(InputError):  # some of the sizes have no mileage, and so cannot take a life in km
            whole = estimate_tires("all sizes", stays, settings, *carriers.in_use(population))
            alerted_already = lending <= set(axes.groups)
            return dict.fromkeys(borrowers, whole.pooled), () if alerted_already else whole.alerts
    return {}, ()


def _stated_values(stated: TireSettings) -> int:
    return sum((state.sojourn is not None) + (state.next is not None) for state in stated.states.values())
