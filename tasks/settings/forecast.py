"""[forecast] and [scenarios.*]: the horizon, the draws, and each scenario's factors."""

from typing import Annotated

from pydantic import Field

from .section import Section
from .tires import MAX_RETREADS

MAX_DRAWS = 10_000
MAX_HORIZON = 100

Year = Annotated[int, Field(ge=1900, le=2200)]


class ForecastSettings(Section):
    first_year: Year | None = None
    years: int = Field(default=10, ge=1, le=MAX_HORIZON)
    draws: int = Field(default=200, ge=0, le=MAX_DRAWS)
    seed: int = Field(default=0, ge=0)
    drift: float = Field(default=0.005, ge=0, le=0.5)  # the share by which demand may leave the model in a year


class Scenario(Section):
    from_year: Year | None = None
    registrations: float = Field(default=1, ge=0, le=10)
    tire_life: float = Field(default=1, ge=0.1, le=10)
    retread_rate: float = Field(default=1, ge=0, le=100)
    vehicle_life: float = Field(default=1, ge=0.1, le=10)
    activity: float = Field(default=1, ge=0, le=10)
    own_share: float = Field(default=1, ge=0, le=100)  # a factor on the company's share of the market
    max_retreads: int | None = Field(default=None, ge=0, le=MAX_RETREADS)
    keep_years: float = Field(default=0, ge=-20, le=20)  # for one fleet: added to each disposal and its replacement
    pull_mm: float | None = Field(default=None, ge=0, le=15)  # for one fleet: the depth at which tires are pulled
    drivers: dict[str, Annotated[float, Field(gt=0, le=10)]] = Field(default_factory=dict)  # factors on their outlook
