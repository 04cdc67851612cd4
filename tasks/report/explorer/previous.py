"""The previous run's forecast on this run's time steps, and the sales that have come since."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...forecast.levels import SLICE
from ...publish.results import UNREADABLE, read_table
from ...publish.runs import read_run
from .. import wording
from .packing import Packer
from .series import ACTUAL, DECIMALS, MODELLED, Series, first_open_month, month_numbers, numbered, spread

_KIND = ["product", "channel"]


class Previous(NamedTuple):
    forecast: pd.DataFrame
    first_year: int


def read_previous(folder: Path | None, manifest: Mapping[str, Any]) -> tuple[Previous | None, str]:
    """Return the previous run's forecast if it can be read, and a sentence that says which run that is."""
    if folder is None:
        return None, "There is no earlier run to compare with."
    try:
        run = read_run(folder)
        forecast = read_table(run, "forecast") if run else None
    except UNREADABLE:
        run = forecast = None
    if run is None or forecast is None:
        return None, f"The last run, {folder.name}, is damaged, so there is nothing to compare with."
    about = f"The last run is {run.id}, of {wording.day(run.manifest['created'])}"
    if run.manifest["input"] != manifest["input"]:
        about += f", from another input, {run.manifest['input']}"
    about += "." if len(forecast) else ". It has no forecast by month to compare with."
    return Previous(forecast, run.manifest["first_year"]), about


def pack_previous(now: Series, previous: Previous, scope: str, packer: Packer) -> dict[str, Any] | None:
    """Pack the previous forecast of a scope, or return None if it has no time step in common with this one.

    Its series are those of either run, added up over any column in which the two have no name in common. ``judged``
    marks what it forecast and is now known, and ``sold`` is this run's figure there.
    """
    rows = previous.forecast[previous.forecast["scope"] == scope]
    if rows.empty:
        return None
    rows = rows.assign(month=month_numbers(rows["month"]))
    first_open = first_open_month(rows, previous.first_year)
    first, end = max(rows["month"].min(), first_open // 12 * 12), rows["month"].max() + 1
    shared = np.flatnonzero((now.edges >= first) & (now.edges <= end))
    if len(shared) < 2:
        return None
    edges, steps = now.edges[shared], shared[:-1]
    rows = rows[rows["month"].between(edges[0], edges[-1] - 1) & rows["scenario"].isin(now.scenarios)]
    scenarios = [name for name in now.scenarios if name in set(rows["scenario"].unique())]

    columns = [name for name in SLICE if name in _KIND or now.labels[name].isin(rows[name].unique()).any()]
    numbers, labels = numbered(pd.concat([now.labels[columns], rows[columns]]), columns)
    of_now, of_rows = np.split(numbers, [len(now.labels)])
    values, _ = spread(rows, scenarios, of_rows, len(labels), edges)

    def total(by_series: np.ndarray, into: np.ndarray = of_now) -> np.ndarray:
        sums = np.zeros((len(labels), len(steps)))
        np.add.at(sums, into, by_series[:, steps])
        return sums

    # A series that this run no longer has sold nothing, in the months that are known for its product and channel.
    kind = numbered(labels, _KIND)[0]
    is_known = (total(now.status == ACTUAL, kind[of_now])[kind] > 0) & (total(now.status == MODELLED) == 0)
    judged = is_known & (edges[:-1] >= first_open)
    measures = [name for name in now.values if name in values]
    return {
        "labels": {name: labels[name].tolist() for name in columns},
        "scenarios": scenarios,
        "edges": edges.tolist(),
        "open": first_open,
        "values": {name: packer.add(values[name], DECIMALS[name]) for name in measures},
        "judged": packer.add(judged[None]),
        "sold": {
            name: packer.add(np.where(judged, total(now.values[name][0]), 0)[None], DECIMALS[name]) for name in measures
        },
    }
