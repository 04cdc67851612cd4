"""[workshop]: one depot."""

from .section import Section


class WorkshopSettings(Section):
    vehicles: dict[str, float]
