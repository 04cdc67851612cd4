"""Estimate a tire group's model. Settings come first, then the follow-up records, then the default tire.

A stay is the time that a tire spends in one state, and its length is the sojourn. A state is thin if too few of its
stays have ended for a fit of those stays alone. Start reading at ``estimate.py``.
"""

from .estimate import TireEstimate, estimate_tires
from .tables import tire_tables

__all__ = ["TireEstimate", "estimate_tires", "tire_tables"]
