"""The names along the axes of the model's arrays."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from mrpmodel.demand.cells import KINDS

from ..common.errors import InputError
from ..common.words import listed
from ..ingest.inputs import Inputs
from ..ingest.yearly.table import WHEN
from .cells import CELL

_YEARS_BY_MONTH = 2  # the table forecast reaches this far past the last data, even where the forecast has fewer years


@dataclass(frozen=True)
class Axes:
    """The years, vehicle classes, regions and tire groups of a forecast."""

    years: pd.Index  # from the cohorts before the file to two years past the last data or more
    classes: pd.Index
    regions: pd.Index
    groups: pd.Index
    first_shown: int  # the first year of the file
    first_year: int  # of the forecast
    last_year: int

    @classmethod
    def of(cls, inputs: Inputs, earlier_years: int, recorded: range | None = None) -> "Axes":
        """Build the axes from the inputs, starting ``earlier_years`` before the first vehicles.

        A fleet is shown from the first of the years ``recorded`` in its fits, as its list seldom has earlier vehicles.
        """
        registrations, settings = inputs.registrations, inputs.settings.forecast
        first, last = int(registrations["year"].min()), int(registrations["year"].max())
        year, month, months = (inputs.yearly["tire_sales"].periods[name].to_numpy() for name in WHEN)
        sold_until = (year + (month + months - 1) / 12).max(initial=0)
        first_year = settings.first_year or (last if last < sold_until < last + 1 else last + 1)
        last_year, shown = first_year + settings.years - 1, first
        if recorded is not None:
            shown = max(first, min(recorded.start, first_year, *inputs.tire_sales["year"].nsmallest(1)))
            sold_until = max(sold_until, recorded.stop)
        end = max(last_year, int(np.clip(sold_until, first_year, last_year + 1)) + _YEARS_BY_MONTH)
        if first_year < first:
            raise InputError(
                f"tirecast.toml, forecast.first_year: {first_year} is before {first}, the first year of "
                f"registrations. Set it to {first} or later, or leave it out to start after the last row."
            )
        known = inputs.fitments[inputs.fitments["vehicle_class"].isin(registrations["vehicle_class"])]
        return cls(
            pd.Index(np.arange(first - earlier_years, end + 1), name="year"),
            pd.Index(sorted(known["vehicle_class"].unique()), name="vehicle_class"),
            pd.Index(sorted(registrations["region"].unique()), name="region"),
            pd.Index(sorted(known["tire_group"].unique()), name="tire_group"),
            shown,
            first_year,
            last_year,
        )

    @classmethod
    def of_sales(cls, inputs: Inputs) -> "Axes":
        """Build the axes of a forecast from sales alone, which has years and no classes, regions or groups."""
        year, month, months = (inputs.yearly["tire_sales"].periods[name].to_numpy() for name in WHEN)
        settings, sold_until = inputs.settings.forecast, int((12 * year + month - 1 + months).max()) // 12
        first_year = settings.first_year or sold_until
        if first_year < year.min():
            raise InputError(
                f"tirecast.toml, forecast.first_year: {first_year} is before {year.min()}, the first year of "
                "tire_sales. Leave it out to start after the last sales."
            )
        first, last_year = min(int(year.min()), first_year - 1), first_year + settings.years - 1
        end = max(last_year, min(max(sold_until, first_year), last_year + 1) + _YEARS_BY_MONTH)
        classes, regions, groups = (pd.Index([], name=name) for name in ("vehicle_class", "region", "tire_group"))
        return cls(
            pd.Index(np.arange(first, end + 1), name="year"), classes, regions, groups, first, first_year, last_year
        )

    def spanning(self, first: int, regions: pd.Index) -> "Axes":
        """Return these axes with the years from ``first`` on, and with other regions."""
        return replace(self, years=pd.Index(np.arange(first, self.years[-1] + 1), name="year"), regions=regions)

    @cached_property
    def months(self) -> pd.PeriodIndex:
        return pd.period_range(f"{self.years[0]}-01", f"{self.years[-1]}-12", freq="M", name="month")

    def index(self, year: int) -> int:
        """Return the index of a year, or of the nearer end of the axis if the year is outside it."""
        return int(self.years.searchsorted(year))

    def month(self, years: pd.Series, months: pd.Series) -> np.ndarray:
        """Return the indices of these months, counted from the first January of the axis."""
        return (12 * (years - self.years[0]) + months - 1).to_numpy(int)

    @property
    def shown(self) -> slice:
        """Return the slice of ``years`` that the tables show."""
        return slice(self.index(self.first_shown), self.index(self.last_year + 1))

    @property
    def ahead(self) -> slice:
        """Return the slice of ``years`` that is forecast."""
        return slice(self.index(self.first_year), self.index(self.last_year + 1))

    @cached_property
    def cells(self) -> pd.MultiIndex:
        names = [(*kind, group, region) for kind in KINDS for group in self.groups for region in self.regions]
        return pd.MultiIndex.from_tuples(names, names=CELL)

    def describe(self, cells: np.ndarray) -> str:
        """Name some cells of one kind in words: 'new replacement tires (north and south)'."""
        chosen = self.cells[cells > 0]
        parts = [(chosen.unique(names.name), names) for names in (self.groups, self.regions)]
        subsets = [some(list(part)) for part, names in parts if len(part) < len(names)]
        return f"{chosen[0][0]} {chosen[0][1]} tires" + (f" ({', '.join(subsets)})" if subsets else "")


def some(names: list[str]) -> str:
    """List the first few of these names for a message, and count the rest."""
    return listed(names, most=4)
