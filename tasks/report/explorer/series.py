"""One scope's forecast as arrays by scenario, series and time step.

A series is one combination of the six columns of a slice. A month is a number: 12 times the year, plus 0 to 11.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...forecast.levels import SLICE
from .packing import Packer

DECIMALS = {"tires": 4, "amount": 2}
"""What the page keeps of each figure. A year's tires of 2,000 series then add up to within about 0.02."""
YEARS_BY_MONTH = 3
"""How many calendar years of the forecast are kept by month. Later years are kept whole, which keeps the page small."""
NO_ROW, MODELLED, ACTUAL = range(3)


@dataclass(frozen=True)
class Series:
    labels: pd.DataFrame  # the names of each series
    scenarios: list[str]
    edges: np.ndarray  # the first month of each time step, and the month after the last step
    first_open: int  # the first month of the forecast proper
    values: dict[str, np.ndarray]  # tires, and amount if any is known, as [scenario, series, step]
    status: np.ndarray  # NO_ROW, MODELLED or ACTUAL, as [series, step]

    def pack(self, packer: Packer) -> dict[str, Any]:
        return {
            "labels": {name: self.labels[name].tolist() for name in self.labels},
            "scenarios": self.scenarios,
            "edges": self.edges.tolist(),
            "open": self.first_open,
            "values": {name: packer.add(values, DECIMALS[name]) for name, values in self.values.items()},
            "status": packer.add(self.status[None]),
        }


def scope_series(forecast: pd.DataFrame, ranges: pd.DataFrame, first_year: int) -> Series:
    """Return the series of one scope's rows of forecast, with the years that only its rows of ranges have."""
    rows = forecast.assign(month=month_numbers(forecast["month"]))
    first_open, years = first_open_month(rows, first_year), _other_years(ranges, np.unique(rows["month"] // 12))
    # Months before the records begin are unknown, and a year that counted them as zero would show a false rise.
    first = rows["month"].to_numpy()[(rows["is_actual"] | (rows["tires"] != 0)).to_numpy(bool)].min(initial=first_open)
    rows = rows[rows["month"] >= first]
    months = np.arange(first, rows["month"].to_numpy().max(initial=0) + 1)
    rows = pd.concat([part for part in (rows, years) if len(part)], ignore_index=True)

    end = max(months.max(initial=-1) + 1, years["month"].to_numpy().max(initial=-12) + 12)
    whole_from = 12 * (first_open // 12 + YEARS_BY_MONTH)
    starts = np.union1d(months[(months < whole_from) | (months % 12 == 0)], years["month"])
    edges = np.append(starts, end)

    scenarios = sorted(rows["scenario"].unique(), key=lambda name: name != "baseline")
    series, labels = numbered(rows, SLICE)
    values, status = spread(rows, scenarios, series, len(labels), edges)
    return Series(labels, scenarios, edges, first_open, values, status)


def spread(
    rows: pd.DataFrame, scenarios: Sequence[str], series: np.ndarray, count: int, edges: np.ndarray
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Add up rows into ``Series.values`` and ``Series.status``. ``series`` numbers each row, below ``count``.

    An amount is NaN wherever some of its tires have none.
    """
    shape = (len(scenarios), count, len(edges) - 1)
    step = np.searchsorted(edges, rows["month"], side="right") - 1
    index = np.ravel_multi_index((positions(rows["scenario"], scenarios), series, step), shape)

    def total(weights: np.ndarray | None) -> np.ndarray:
        return np.bincount(index, weights, int(np.prod(shape))).reshape(shape)

    tires, amount = (rows[name].to_numpy(float, na_value=np.nan) for name in DECIMALS)
    values = {"tires": total(tires)}
    if np.isfinite(amount).any():
        values["amount"] = total(np.where(np.isnan(amount) & (tires == 0), 0, amount))
    present, actual = total(None)[0], total(rows["is_actual"].to_numpy(float))[0]
    return values, np.select([present == 0, actual == present], [NO_ROW, ACTUAL], MODELLED)


def first_open_month(rows: pd.DataFrame, first_year: int) -> int:
    """Return the month after the last actual one, or January of the first year if that is later."""
    known = rows["month"].to_numpy()[rows["is_actual"].to_numpy(bool)]
    return int(max(12 * first_year, known.max(initial=0) + 1))


def month_numbers(days: pd.Series) -> np.ndarray:
    codes, distinct = pd.factorize(days)
    return np.array([12 * day.year + day.month - 1 for day in distinct], dtype=int)[codes]


def numbered(rows: pd.DataFrame, columns: Sequence[str]) -> tuple[np.ndarray, pd.DataFrame]:
    """Number the distinct combinations of these columns. Return each row's number, and the combinations."""
    numbers = rows.groupby(list(columns), sort=False, dropna=False).ngroup().to_numpy()
    return numbers, rows[list(columns)].iloc[np.unique(numbers, return_index=True)[1]].reset_index(drop=True)


def positions(names: pd.Series, among: Sequence[str]) -> np.ndarray:
    """Return the index of each name in a list, or -1."""
    codes, distinct = pd.factorize(names, use_na_sentinel=False)
    return pd.Index(among).get_indexer(pd.Index(distinct))[codes]


def _other_years(ranges: pd.DataFrame, known: np.ndarray) -> pd.DataFrame:
    """Return the finest rows of ranges for the calendar years that are not ``known``, in the form of forecast."""
    rows = ranges[ranges["months"] == 12]
    month, depth = month_numbers(rows["period"]), rows[SLICE].notna().to_numpy().sum(axis=1)
    wanted = (month % 12 == 0) & ~np.isin(month // 12, known) & (depth == depth.max(initial=0))
    rows = rows.loc[wanted, ["scenario", *SLICE, *DECIMALS]].astype(dict.fromkeys(SLICE, "str"))
    return rows.fillna(dict.fromkeys(SLICE, "all")).assign(month=month[wanted], is_actual=False)
