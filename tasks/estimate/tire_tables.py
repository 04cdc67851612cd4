"""The tables that publish a tire model."""

from collections.abc import Set

import pandas as pd

from mrpmodel.tires.model import RETREADING, StayKey, TireModel

from ..results import Results
from .tires import TireEstimate


def tire_tables(estimate: TireEstimate, model: TireModel, calibrated: Set[StayKey | tuple[StayKey, str]]) -> Results:
    transitions, sojourns = [], []
    for key in estimate.in_use:
        stay, life = model.stay(*key), estimate.lives[key]
        row = {
            "tire_group": estimate.group,
            "retreads": key[1],
            "unit": "years" if key[0] == RETREADING else model.unit,
        }
        for to in dict.fromkeys(branch.to for branch in stay.branches):
            transitions.append(
                row
                | {
                    "from_state": key[0],
                    "to_state": to,
                    "probability": stay.probability(to),
                    "n": 0,
                    "source": estimate.odds[key].source,
                }
            )
        sojourns.append(
            row
            | {
                "state": key[0],
                "family": life.family,
                "mean": stay.sojourn.mean(),
                "sd": stay.sojourn.std(),
                "n_ended": 0,
                "n_censored": 0,
                "source": life.source,
            }
        )
    return Results({"transitions": pd.DataFrame(transitions), "sojourns": pd.DataFrame(sojourns)})
