"""The tire model of a group, from what is stated, what the follow-up shows and the defaults."""

from .estimate import TireEstimate, estimate_tires
from .tables import tire_tables

__all__ = ["TireEstimate", "estimate_tires", "tire_tables"]
