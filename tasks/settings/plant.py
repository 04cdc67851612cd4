"""[plant]: the company's retread plant."""

from pydantic import Field

from .section import Section


class PlantSettings(Section):
    collected: float | None = Field(default=None, ge=0, le=1)  # of its own tires' casings; None: as past sales show
    capacity: float | None = Field(default=None, ge=0)  # retreads a month; None: no limit
