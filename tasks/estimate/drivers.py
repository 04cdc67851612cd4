"""The drivers table on the model's axes."""

import numpy as np
import pandas as pd

from mrpmodel.sales.drivers import SWITCHED_ON, Drivers, driver_course, switch_course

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
        if is_switch := _is_switch(rows):
            alerts.append(_switch(str(name), inputs))
        elif (rows["value"] <= 0).any():
            rows = rows.assign(
                value=np.exp(_ONE_SD * (rows["value"] - rows["value"].mean()) / (rows["value"].std(ddof=0) or 1))
            )
            alerts.append(_not_positive(str(name), inputs))
        for region, own in sorted(rows.groupby("region", dropna=False), key=lambda item: isinstance(item[0], str)):
            starts, where = axes.month(own["year"], own["month"]), selected(axes.regions, region)
            lengths, values = own["months"].to_numpy(int), own["value"].to_numpy(float)
            course = (
                switch_course(starts, lengths, values > 0, len(logs))
                if is_switch
                else driver_course(starts, lengths, values, len(logs))
            )
            logs[:, index, where], variances[:, index, where] = np.array(course)[..., None]
            applies[index, where] = 1
    return names, Drivers(logs, variances, applies), alerts


def _is_switch(rows: pd.DataFrame) -> bool:
    """Return whether a driver has only 0 and one other value, or only months of 1 with gaps between them."""
    values, months = set(rows["value"]), np.unique(12 * rows["year"] + rows["month"])
    has_gaps = (rows["months"] < 12).all() and np.diff(months).max(initial=0) > rows["months"].max()
    return (values == {0, max(values)} and max(values) > 0) or (values == {1} and bool(has_gaps))


def _switch(driver: str, inputs: Inputs) -> Alert:
    _refuse_factors(driver, inputs)
    message = (
        f"Driver {driver!r} is taken as on or off, and as off in the months with no row. While on, it multiplies "
        f"demand by {np.exp(SWITCHED_ON):.2f} to the power of its elasticity."
    )
    return Alert.note("driver_on_or_off", driver, message)


def _refuse_factors(driver: str, inputs: Inputs) -> None:
    for name, scenario in inputs.settings.scenarios.items():
        if driver in scenario.drivers and (inputs.drivers.loc[inputs.drivers["driver"] == driver, "value"] <= 0).any():
            raise InputError(
                f"tirecast.toml, scenarios.{name}.drivers: {driver!r} has values of 0 or less, so a factor on it has "
                "no meaning. Give the driver as a level, such as an index, or leave it out of the scenario."
            )


def _not_positive(driver: str, inputs: Inputs) -> Alert:
    _refuse_factors(driver, inputs)
    message = (
        f"Driver {driver!r} has values of 0 or less, so it has no percent changes. A move of one standard deviation "
        f"counts as {_ONE_SD:.0%} in its elasticity. If it is a rate of growth, its index will serve better."
    )
    return Alert.caution("driver_not_positive", driver, message)
