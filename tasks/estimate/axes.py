"""The names along the axes of the model's arrays."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS
from mrpmodel.fleet.cohorts import EARLIER_YEARS

from ..common.errors import InputError
from ..common.words import listed
from ..ingest.inputs import Inputs
from ..ingest.yearly.table import WHEN

CELL = ["product", "channel", "tire_group", "region"]
"""The names that tell one cell of a market's demand from another."""

_YEARS_BY_MONTH = 2  # demand_monthly reaches this far past the last data, even where the forecast has fewer years


@dataclass(frozen=True)
class Axes:
    periods: pd.PeriodIndex  # years, from the cohorts before the file to two years past the forecast's start or more
    classes: pd.Index
    regions: pd.Index
    groups: pd.Index
    first_shown: int  # the first year of the file
    first_year: int  # of the forecast
    last_year: int

    @classmethod
    def of(cls, inputs: Inputs) -> "Axes":
        registrations, settings = inputs.registrations, inputs.settings.forecast
        first, last = int(registrations["year"].min()), int(registrations["year"].max())
        year, month, months = (inputs.yearly["tire_sales"].periods[name].to_numpy() for name in WHEN)
        sold_until = (year + (month + months - 1) / 12).max(initial=0)
        first_year = settings.first_year or (last if last < sold_until < last + 1 else last + 1)
        last_year = first_year + settings.years - 1
        end = max(last_year, int(np.clip(sold_until, first_year, last_year)) + _YEARS_BY_MONTH)
        if first_year < first:
            raise InputError(
                f"tirecast.toml, forecast.first_year: {first_year} is before {first}, the first year of "
                f"registrations. Set it to {first} or later, or leave it out to start after the last row."
            )
        known = inputs.fitments[inputs.fitments["vehicle_class"].isin(registrations["vehicle_class"])]
        earlier = EARLIER_YEARS if registrations["in_use"].notna().any() else 0
        return cls(
            pd.period_range(str(first - earlier), str(end), freq="Y"),
            pd.Index(sorted(known["vehicle_class"].unique()), name="vehicle_class"),
            pd.Index(sorted(registrations["region"].unique()), name="region"),
            pd.Index(sorted(known["tire_group"].unique()), name="tire_group"),
            _first_shown(inputs, first, first_year),
            first_year,
            last_year,
        )

    @cached_property
    def years(self) -> pd.Index:
        """The year of each period."""
        return pd.Index(self.periods.year, int, name="year")

    def place(self, year: int) -> int:
        """The place of a year's first period, or of the nearer end of the axis if the year is outside it."""
        return int(self.years.searchsorted(year))

    def month(self, years: pd.Series, months: pd.Series) -> np.ndarray:
        """The places of months, counted from the first January of the axis."""
        return (12 * (years - self.years[0]) + months - 1).to_numpy(int)

    @property
    def shown(self) -> slice:
        return slice(self.place(self.first_shown), self.place(self.last_year + 1))

    @property
    def ahead(self) -> slice:
        return slice(self.place(self.first_year), self.place(self.last_year + 1))

    @cached_property
    def cells(self) -> pd.MultiIndex:
        names = [(*kind, group, region) for kind in KINDS for group in self.groups for region in self.regions]
        return pd.MultiIndex.from_tuples(names, names=CELL)

    def cells_named(self, *names: object) -> np.ndarray:
        """[cell]: 1 for the demand that has these names, given in the order of ``CELL``. A null stands for all."""
        marks = zip(self.cells.levels, self.cells.codes, names, strict=True)
        return 1.0 * np.all([selected(level, name)[codes] for level, codes, name in marks], axis=0)

    def describe(self, cells: np.ndarray) -> str:
        """Some cells of one kind, in words: 'new replacement tires (north and south)'."""
        chosen = self.cells[cells > 0]
        parts = [(chosen.unique(names.name), names) for names in (self.groups, self.regions)]
        places = [some(list(part)) for part, names in parts if len(part) < len(names)]
        return f"{chosen[0][0]} {chosen[0][1]} tires" + (f" ({', '.join(places)})" if places else "")


def _first_shown(inputs: Inputs, first: int, first_year: int) -> int:
    """A list of vehicles seldom has those that left long ago, so a fleet is shown from its first recorded year."""
    if inputs.vehicles.empty or not (start := inputs.follow_up.whole_from):
        return first
    recorded = start.year + (start.month > 1)
    return max(first, min(recorded, first_year, *inputs.tire_sales["year"].nsmallest(1)))


def selected(names: pd.Index, name: object) -> np.ndarray:
    """Marks that name, or all of them for a null."""
    return names.to_numpy() == name if isinstance(name, str) else np.ones(len(names), dtype=bool)


def some(names: list[str]) -> str:
    """The first few of a list that may be long, for a message."""
    return listed(names, most=4)
