"""The names along the axes of the model's arrays."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.fleet.cohorts import EARLIER_YEARS

from ..common.errors import InputError
from ..common.words import listed
from ..ingest.inputs import Inputs


@dataclass(frozen=True)
class Axes:
    years: pd.Index  # from the cohorts before the file to the end of the forecast
    classes: pd.Index
    regions: pd.Index
    groups: pd.Index
    first_shown: int  # the first year of the file
    first_year: int  # of the forecast

    @classmethod
    def of(cls, inputs: Inputs) -> "Axes":
        registrations, settings = inputs.registrations, inputs.settings.forecast
        first, last = int(registrations["year"].min()), int(registrations["year"].max())
        first_year = settings.first_year or last + 1
        if first_year < first:
            raise InputError(
                f"tirecast.toml, forecast.first_year: {first_year} is before {first}, the first year of "
                f"registrations. Set it to {first} or later, or leave it out to start after the last row."
            )
        known = inputs.vehicle_classes[inputs.vehicle_classes["vehicle_class"].isin(registrations["vehicle_class"])]
        earlier = EARLIER_YEARS if registrations["in_use"].notna().any() else 0
        return cls(
            pd.RangeIndex(first - earlier, first_year + settings.years, name="year"),
            pd.Index(sorted(known["vehicle_class"]), name="vehicle_class"),
            pd.Index(sorted(registrations["region"].unique()), name="region"),
            pd.Index(sorted(known["tire_group"].unique()), name="tire_group"),
            first,
            first_year,
        )

    def place(self, year: int) -> int:
        return year - int(self.years[0])

    @property
    def shown(self) -> slice:
        return slice(self.place(self.first_shown), None)

    @property
    def ahead(self) -> slice:
        return slice(self.place(self.first_year), None)


def selected(names: pd.Index, name: object) -> np.ndarray:
    """Marks that name, or all of them for a null."""
    return np.asarray(names == name) if isinstance(name, str) else np.ones(len(names), dtype=bool)


def some(names: list[str]) -> str:
    """The first few of a list that may be long, for a message."""
    return listed(names, most=4)
