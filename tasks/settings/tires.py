"""[tires.*]: what is stated about a tire group."""

from typing import Annotated, Literal

from pydantic import Field

from .costs import Costs
from .section import Section

MAX_RETREADS = 10

Probability = Annotated[float, Field(ge=0, le=1)]


class SojournSettings(Section):
    family: Literal["weibull", "gamma", "lognormal", "exponential", "normal"]
    mean: float = Field(gt=0)
    sd: float | None = Field(None, gt=0)
    unit: Literal["years", "km"] = "years"


class StateSettings(Section):
    sojourn: SojournSettings | None = None
    next: dict[str, Probability | list[Probability]] | None = None


class TireSettings(Section):
    max_retreads: int | None = Field(None, ge=0, le=MAX_RETREADS)
    clock: Literal["years", "km"] | None = None
    costs: Costs | None = None
    max_casing_age_years: float | None = Field(None, gt=0)
    steer: StateSettings = StateSettings()
    drive: StateSettings = StateSettings()
    trailer: StateSettings = StateSettings()
    retreading: StateSettings = StateSettings()
    retread_steer: StateSettings = StateSettings()
    retread_drive: StateSettings = StateSettings()
    retread_trailer: StateSettings = StateSettings()
