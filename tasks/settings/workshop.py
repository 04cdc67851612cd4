"""[workshop]: one depot."""

from typing import Annotated

from pydantic import Field

from .section import Section

MAX_VEHICLES = 1_000_000
HOURS_IN_A_WEEK = 168


class WorkshopSettings(Section):
    vehicles: dict[str, Annotated[int, Field(ge=0, le=MAX_VEHICLES)]] = Field(min_length=1)  # by vehicle class
    service_time_hours: float = Field(default=1, gt=0, le=1000)  # the mean time that one change holds the bay
    open_hours_per_week: float = Field(default=HOURS_IN_A_WEEK, ge=1, le=HOURS_IN_A_WEEK)
    lead_time_days: float = Field(default=14, ge=0, le=730)
    service_level: float = Field(default=0.95, gt=0, le=0.999999)
