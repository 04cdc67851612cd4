"""A tire group, as the tables about one tire's life need it."""

from collections.abc import Mapping
from dataclasses import dataclass

from mrpmodel.tires.model import TireModel


@dataclass(frozen=True)
class TireGroup:
    """The model, and the fleet that it runs on at the start of the forecast. Both mappings have all three axles."""

    name: str
    model: TireModel
    axle_shares: Mapping[str, float]  # the initial vector: shares of the wheel positions in use
    annual_km: Mapping[str, float] | None  # the mean over those positions; None unless every class has a mileage
