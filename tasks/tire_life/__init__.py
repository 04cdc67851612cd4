"""What follows from the life of one tire: the tables occupancy, lifetime, policy and workshop."""

import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence

import pandas as pd

from mrpmodel.renewal.lattice import AccuracyWarning
from mrpmodel.tires.casing import Casing

from ..common.alerts import Alert
from ..common.results import Results
from ..estimate.groups import TireGroup
from ..ingest.inputs import Inputs
from ..settings.tires import tire_section
from .life import lifetime, occupancy
from .policy import policy
from .workshop import workshop


def tire_life(inputs: Inputs, groups: Sequence[TireGroup]) -> Results:
    """Compute the tables occupancy, lifetime, policy and workshop.

    Tires that wear by distance run at the fleet's mean mileage on each axle.
    """
    settings = inputs.settings
    frames: dict[str, list[pd.DataFrame]] = defaultdict(list)
    alerts: list[Alert] = []

    def add(table: Callable[..., pd.DataFrame], subject: str, *arguments: object) -> None:
        """Add rows to the table that the function is named after, and an alert if the solver misses its tolerance."""
        whose = "the depot" if table is workshop else f"tire group {subject!r}"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", AccuracyWarning)
            frames[table.__name__].append(table(*arguments))
        for warning in caught:
            if warning.category is AccuracyWarning:
                message = (
                    f"The {table.__name__} table of {whose} is less exact than usual: a stay is very short, or its sd "
                    "very small, beside the time that the table covers. Check the tread lives under Assumptions."
                )
                alerts.append(Alert.caution("tire_table_inexact", subject, message))
            else:
                warnings.warn(warning.message, stacklevel=2)

    casings = {group.name: Casing(group.model.in_years(group.annual_km or {})) for group in groups}
    for group in groups:
        stated, casing = settings.tires.get(group.name), casings[group.name]
        add(occupancy, group.name, group, casing)
        add(lifetime, group.name, group, casing)
        if stated and stated.costs:
            add(policy, group.name, group, casing, stated.costs, stated.max_casing_age_years, settings.forecast.years)
        elif stated and stated.max_casing_age_years:
            message = (
                f"max_casing_age_years has no effect on tire group {group.name!r}: it applies to the policy table "
                f"alone, which needs costs. Add costs under {tire_section(group.name)}, or remove it."
            )
            alerts.append(Alert.caution("tire_age_limit_unused", group.name, message))
    if settings.workshop:
        add(workshop, "workshop", settings.workshop, inputs.wheels, groups, casings)
    tables = {name: pd.concat(parts, ignore_index=True) for name, parts in frames.items()}
    return Results(tables, tuple(dict.fromkeys(alerts)))
