"""The drivers table on the model's axes."""

import numpy as np
import pandas as pd

from mrpmodel.sales.drivers import Drivers, driver_course

from ..common.alerts import Alert
from ..common.errors import InputError
from ..ingest.inputs import Inputs
from .axes import Axes
from .cells import selected

_ONE_SD = 0.05  # in logs: a driver that has no percent changes is scaled to vary as much as a usual index does


def drivers_on_axes(inputs: Inputs, axes: Axes) -> tuple[pd.Index, Drivers, list[Alert]]:
    """Return the drivers' names, their monthly series by region, and alerts. A region's rows override general ones."""
    names, alerts = pd.Index(sorted(inputs.drivers["driver"].unique()), name="driver"), []
    logs, variances = np.zeros((2, len(axes.months), len(names), len(axes.regions)))
    applies = np.zeros(logs.shape[1:])
    for index, (name, rows) in enumerate(inputs.drivers.sort_values(["year", "month"]).groupby("driver")):
        if (rows["value"] <= 0).any():
            rows = rows.assign(
                value=np.exp(_ONE_SD * (rows["value"] - rows["value"].mean()) / (rows["value"].std(ddof=0) or 1))
            )
            alerts.append(_not_positive(str(name), inputs))
        for region, own in sorted(rows.groupby("region", dropna=False), key=lambda item: isinstance(item[0], str)):
            starts, where = axes.month(own["year"], own["month"]), selected(axes.regions, region)
            course = driver_course(starts, own["months"].to_numpy(int), own["value"].to_numpy(float), len(logs))
            logs[:, index, where], variances[:, index, where] = np.array(course)[..., None]
            applies[index, where] = 1
    return names, Drivers(logs, variances, applies), alerts


def _not_positive(driver: str, inputs: Inputs) -> Alert:
    for name, scenario in inputs.settings.scenarios.items():
        if driver in scenario.drivers:
            raise InputError(
                f"tirecast.toml, scenarios.{name}.drivers: {driver!r} has values of 0 or less, so a factor on it has "
                "no meaning. Give the driver as a level, such as an index, or leave it out of the scenario."
            )
    message = (
        f"Driver {driver!r} has values of 0 or less, so it has no percent changes. A move of one standard deviation "
        f"counts as {_ONE_SD:.0%} in its elasticity. If it is a rate of growth, its index will serve better."
    )
    return Alert.caution("driver_not_positive", driver, message)
