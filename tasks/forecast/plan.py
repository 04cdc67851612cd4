"""The scenario plan: the baseline with the planner's overrides."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array

from ..common.alerts import Alert
from ..common.errors import InputError
from ..common.results import Results
from ..common.words import counted, listed
from ..estimate.cells import named
from ..estimate.parameters import OWN
from ..reading.problems import Problems
from .forecast import Baseline, Outcome
from .labelled import Forecast, by_period

_NOTHING = 1e-6  # tires
_FAR = 5  # a digit too many or too few takes an override past this factor


def plan(baseline: Baseline) -> tuple[Outcome | None, Results]:
    """Apply the overrides, and return the scenario with the table overrides and its alerts. None without overrides.

    Those of the market come first, and the company keeps its share of what they change.
    """
    overrides, problems, whole = baseline.inputs.overrides, Problems(), baseline.forecasts[baseline.scope]
    if overrides.empty:
        return None, Results()
    factors, effects = _factors(baseline, overrides[overrides["scope"] != OWN], whole, problems)
    adjustment = baseline.demand.adjustment
    adjustment = replace(adjustment, month_factors=adjustment.month_factors * factors.reshape(adjustment.model.shape))
    demand, forecasts = baseline.outcome(
        replace(baseline.demand, adjustment=adjustment, factors=adjustment.factors[..., None])
    )
    own = forecasts.get(OWN) or replace(whole, tires=0 * whole.tires)
    _check_known_sales(overrides.join(effects, how="inner"), forecasts[baseline.scope], own, problems)
    factors, own_effects = _factors(baseline, overrides[overrides["scope"] == OWN], own, problems)
    planned = replace(own, tires=own.tires * factors)
    problems.stop_if_any()

    table = overrides.join(pd.concat([effects, own_effects]))
    is_year = table["months"] == 12
    table = table.assign(
        month=table["month"].astype("Int64").mask(is_year), months=table["months"].astype("Int64").mask(is_year)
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
    after, before, market = (by_period(one.tires, 12) for one in (planned, own, forecasts[baseline.scope]))
    if (above := after > np.maximum(market, before) + 1).any():
        axes, year, kinds = baseline.estimate.axes, int(above.any(axis=1).argmax()), demand.market.cells.kind
        cells = above[year] & (kinds == kinds[above[year].argmax()])
        message = (
            f"With the overrides, your sales of {axes.describe(cells)} in {axes.years[year]} are more than the whole "
            "market. Check the figures and their scope, or override the market too."
        )
        alerts.append(Alert.serious("override_above_market", "overrides", message))
    outcome = Outcome(demand, {scope: planned if scope == OWN else one for scope, one in forecasts.items()})
    return outcome, Results({"overrides": table.drop(columns="place")}, tuple(alerts))


def _slice(forecast: Forecast, row: dict[Any, Any]) -> tuple[np.ndarray, ...]:
    """Return the index of an override's months and cells in the forecast's arrays."""
    since = 12 * (forecast.months.year - row["year"]) + forecast.months.month - row["month"]
    return np.ix_((since >= 0) & (since < row["months"]), named(forecast.cells, row))


def _check_known_sales(overrides: pd.DataFrame, market: Forecast, own: Forecast, problems: Problems) -> None:
    """Add a problem for each market override that leaves its open months fewer tires than the company sold in them."""
    for row in overrides.to_dict("records"):
        chosen = _slice(market, row)
        is_open = ~market.is_actual[chosen]
        left, sold = market.tires[chosen][is_open].sum(), own.tires[chosen][is_open & own.is_actual[chosen]].sum()
        lowers = pd.notna(row["tires"]) or row["tires_after"] < row["tires_before"]
        if lowers and not row["is_lapsed"] and left < sold - 0.5:
            problems.add(
                f"{row['place']}: this override leaves the market {left:,.0f} tires in months in which you alone have "
                f'already sold {sold:,.0f}. Raise it, name only the months ahead, or give it the scope "own".'
            )


def _factors(
    baseline: Baseline, overrides: pd.DataFrame, forecast: Forecast, problems: Problems
) -> tuple[Array, pd.DataFrame]:
    """Return the factor on each [month, cell], and for each override its slice's tires before and after all of them."""
    tires, factors, slices = forecast.tires, np.ones_like(forecast.tires), {}
    for label, row in overrides.to_dict("index").items():
        chosen = _slice(forecast, row)
        is_past = forecast.is_actual[chosen] | (row["year"] < baseline.estimate.axes.first_year)
        with problems.noting():
            factor = _factor(baseline, row, tires[chosen], is_past)
            factors[chosen] *= np.where(is_past, 1, 1 if factor is None else factor)
            slices[label] = chosen, factor is None
    effects = [(tires[part].sum(), (tires[part] * factors[part]).sum(), lapsed) for part, lapsed in slices.values()]
    return factors, pd.DataFrame(effects, list(slices), ["tires_before", "tires_after", "is_lapsed"])


def _factor(baseline: Baseline, row: dict[Any, Any], tires: Array, is_past: np.ndarray) -> float | None:
    """Return an override's factor for the remaining months of its slice, or None if all are past."""
    axes, place = baseline.estimate.axes, row["place"]
    if not axes.first_year - 1 <= row["year"] <= axes.last_year:
        raise InputError(
            f"{place}: {row['year']} is outside the forecast, {axes.first_year} to {axes.last_year}. Correct the year, "
            "delete the row, or set forecast.years."
        )
    if row["scope"] == OWN and not baseline.shares:
        raise InputError(
            f"{place}: this override matches nothing, since tire_sales has no sales of your own. Add them, or give it "
            'the scope "market".'
        )
    sold, expected = tires[is_past].sum(), tires[~is_past].sum()
    if expected < _NOTHING:
        if is_past.any() or not len(tires):
            return None
        who = "you sell" if row["scope"] == OWN else "the market has"
        raise InputError(
            f"{place}: this override matches nothing, since {who} "
            "no such tires then. Correct its product, channel, region, tire group or scope."
        )
    if pd.isna(row["tires"]):
        return row["factor"]
    if row["tires"] < sold:
        raise InputError(
            f"{place}: {row['tires']:,.0f} tires are fewer than the {sold:,.0f} already recorded in that period. "
            "Give its total with them, or name only the months ahead."
        )
    return (row["tires"] - sold) / expected
