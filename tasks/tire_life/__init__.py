"""What follows from the life of one tire."""

from collections.abc import Sequence

import pandas as pd

from mrpmodel.tires.casing import Casing

from ..estimate.group import TireGroup
from ..ingest.inputs import Inputs
from ..results import Results
from .life import lifetime, occupancy


def tire_life(inputs: Inputs, groups: Sequence[TireGroup]) -> Results:
    """The tables occupancy and lifetime."""
    casings = [(group, Casing(group.model.in_years(group.annual_km or {}))) for group in groups]
    return Results(
        {
            "occupancy": pd.concat([occupancy(*pair) for pair in casings], ignore_index=True),
            "lifetime": pd.concat([lifetime(*pair) for pair in casings], ignore_index=True),
        }
    )
