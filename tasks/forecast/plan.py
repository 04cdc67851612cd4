"""The scenario plan: the baseline with the planner's overrides."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..common.words import counted, listed
from ..estimate.axes import CELL
from ..reading.problems import Problems
from .forecast import Baseline

_NOTHING = 1e-6  # tires
_FAR = 5  # a digit too many or too few takes an override past this factor


@dataclass(frozen=True)
class Plan:
    demand: Forecast
    own: Array | None  # [year, month, cell]
    results: Results  # the table overrides, and the alerts about it


def plan(baseline: Baseline) -> Plan | None:
    """None without overrides. Those of the market come first, and the company keeps its share of what they change."""
    overrides, own, problems = baseline.inputs.overrides, baseline.own, Problems()
    if overrides.empty:
        return None
    market, adjustment = baseline.demand.months, baseline.demand.adjustment
    factors, effects = _spread(baseline, "market", market, baseline.is_actual, problems)
    adjustment = replace(adjustment, month_factors=adjustment.month_factors * factors)
    demand = replace(baseline.demand, adjustment=adjustment, factors=adjustment.factors[..., None])
    tires, is_known = (own.months(demand.months), own.is_known) if own else (0 * market, np.zeros(market.shape, bool))
    factors, own_effects = _spread(baseline, "own", tires, is_known, problems)
    problems.stop_if_any()

    table = overrides.join(pd.concat([effects, own_effects]))
    whole = table["months"] == 12
    table = table.assign(
        month=table["month"].astype("Int64").mask(whole), months=table["months"].astype("Int64").mask(whole)
    )
    alerts = []
    if lapsed := table.loc[table["is_lapsed"].astype(bool), "place"].tolist():
        message = (
            f"The months of {counted(len(lapsed), 'override')} are over, and the plan does not change them: "
            f"{listed(lapsed, most=3)}. Delete those rows."
        )
        alerts.append(Alert.note("override_lapsed", "overrides", message))
    ratio = (table["tires_after"] / table["tires_before"]).astype(float)
    if far := table.loc[(table["tires"] > 0) & ((ratio > _FAR) | (ratio < 1 / _FAR)), "place"].tolist():
        message = (
            f"{listed(far, most=3)}: tires is over {_FAR} times the forecast that it replaces, or that much smaller. "
            'Check its digits and its scope. If it is in thousands, set units.tires = "thousands" under '
            "[files.overrides] in tirecast.toml."
        )
        alerts.append(Alert.caution("override_far_from_forecast", "overrides", message))
    planned = tires * factors
    if (above := (planned.sum(axis=1) > np.maximum(demand.tires[..., 0], tires.sum(axis=1)) + 1)).any():
        axes, year = baseline.estimate.axes, int(above.any(axis=1).argmax())
        cells = above[year] & (demand.market.cell_kinds == demand.market.cell_kinds[above[year].argmax()])
        message = (
            f"With the overrides, your sales of {axes.describe(cells)} in {axes.years[year]} are more than the whole "
            "market. Check the figures and their scope, or override the market too."
        )
        alerts.append(Alert.serious("override_above_market", "overrides", message))
    return Plan(demand, planned if own else None, Results({"overrides": table.drop(columns="place")}, tuple(alerts)))


def _spread(
    baseline: Baseline, scope: str, tires: Array, is_known: np.ndarray, problems: Problems
) -> tuple[Array, pd.DataFrame]:
    """The factor of each [year, month, cell], and for each override its slice's tires before and after all of them."""
    axes, overrides = baseline.estimate.axes, baseline.inputs.overrides
    factors, slices = np.ones_like(tires), {}
    for label, row in overrides[overrides["scope"] == scope].to_dict("index").items():
        cells = np.flatnonzero(axes.cells_named(*(row[name] for name in CELL)))
        year = np.array([min(axes.place(row["year"]), len(tires) - 1)])
        place = np.ix_(year, np.arange(row["months"]) + row["month"] - 1, cells)
        is_past = is_known[place] | (row["year"] < axes.first_year)
        with problems.noting():
            factor = _factor(baseline, row, tires[place], is_past)
            factors[place] *= np.where(is_past, 1, 1 if factor is None else factor)
            slices[label] = place, factor is None
    effects = [(tires[place].sum(), (tires[place] * factors[place]).sum(), lapsed) for place, lapsed in slices.values()]
    return factors, pd.DataFrame(effects, list(slices), ["tires_before", "tires_after", "is_lapsed"])


def _factor(baseline: Baseline, row: dict[Any, Any], tires: Array, is_past: np.ndarray) -> float | None:
    """On the slice's months that are not known. None if time has overtaken the override, as it does every one."""
    axes, place = baseline.estimate.axes, row["place"]
    if not axes.first_year - 1 <= row["year"] <= axes.last_year:
        raise InputError(
            f"{place}: {row['year']} is outside the forecast, {axes.first_year} to {axes.last_year}. Correct the year, "
            "delete the row, or set forecast.years."
        )
    if row["scope"] == "own" and not baseline.own:
        raise InputError(
            f"{place}: this override matches nothing, since tire_sales has no sales of your own. Add them, or give it "
            'the scope "market".'
        )
    sold, expected = tires[is_past].sum(), tires[~is_past].sum()
    if expected < _NOTHING:
        if is_past.any():
            return None
        who = "you sell" if row["scope"] == "own" else "the market has"
        raise InputError(
            f"{place}: this override matches nothing, since {who} "
            "no such tires then. Correct its product, channel, region, tire group or scope."
        )
    if pd.isna(row["tires"]):
        return row["factor"]
    if row["tires"] < sold:
        raise InputError(
            f"{place}: {row['tires']:,.0f} tires are fewer than the {sold:,.0f} already sold in that period. Give its "
            "total with them, or name only the months ahead."
        )
    return (row["tires"] - sold) / expected
