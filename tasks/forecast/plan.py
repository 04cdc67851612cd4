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
from ..ingest.overlaps import Overlaps
from ..reading.problems import Problems
from .forecast import Baseline, Outcome
from .labelled import Forecast, by_period

_NOTHING = 1e-6  # tires
_ROUNDING = 0.5  # tires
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
    no_month = (table["months"] == 12) | table["from_month"].notna()
    table = table.assign(
        month=table["month"].astype("Int64").mask(no_month), months=table["months"].astype("Int64").mask(no_month)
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
        if lowers and not row["is_lapsed"] and left < sold - _ROUNDING:
            problems.add(
                f"{row['place']}: this override leaves the market {left:,.0f} tires in months in which you alone have "
                f'already sold {sold:,.0f}. Raise it, name only the months ahead, or give it the scope "own".'
            )


def _factors(
    baseline: Baseline, overrides: pd.DataFrame, forecast: Forecast, problems: Problems
) -> tuple[Array, pd.DataFrame]:
    """Return the factor on each [month, cell], and for each override its slice's tires before and after all of them.

    Factors apply first, then changes, then totals from the narrowest to the widest. A total leaves its parts as they
    are, and a change leaves the totals within it.
    """
    tires, rows, overlaps = forecast.tires, overrides.to_dict("records"), Overlaps(overrides)
    is_past = forecast.is_actual | np.asarray(forecast.months.year < baseline.estimate.axes.first_year)[:, None]
    slices, is_live = [_slice(forecast, row) for row in rows], np.zeros(len(rows), dtype=bool)
    for at, chosen in enumerate(slices):
        with problems.noting():
            is_live[at] = _is_in_force(baseline, rows[at], tires[chosen], is_past[chosen])
    scaled = np.ones_like(tires)
    for at in np.flatnonzero(is_live & overlaps.is_factor):
        scaled[slices[at]] *= np.where(is_past[slices[at]], 1, rows[at]["factor"])
    factors, order = scaled.copy(), overlaps.narrowest_first()
    is_change = is_live & ~overlaps.is_factor & ~overlaps.is_total
    changes = sorted(np.flatnonzero(is_change), key=lambda at: -rows[at]["change"])  # additions before reductions
    for at in [*changes, *order[(is_live & overlaps.is_total)[order]]]:
        chosen, is_held = slices[at], is_past.copy()
        parts = np.flatnonzero(is_live & overlaps.parts(at) & (overlaps.is_total | overlaps.is_total[at]))
        for part in parts:
            is_held[slices[part]] = True
        with problems.noting():
            places = [rows[part]["place"] for part in parts]
            factors[chosen] = _spread(rows[at], tires[chosen], factors[chosen], scaled[chosen], is_held[chosen], places)
    effects = [(tires[chosen].sum(), (tires[chosen] * factors[chosen]).sum()) for chosen in slices]
    return factors, pd.DataFrame(effects, overrides.index, ["tires_before", "tires_after"]).assign(is_lapsed=~is_live)


def _spread(
    row: dict[Any, Any], tires: Array, factors: Array, scaled: Array, is_held: np.ndarray, parts: list[str]
) -> Array:
    """Return a slice's factors once its total or change is spread over the months and cells that are not held.

    It is spread in proportion to ``tires * scaled``, the forecast after the stated factors, or to ``tires`` if those
    leave nothing. ``parts`` are the places of the overrides that hold some of the slice.
    """
    is_total, place = pd.notna(row["tires"]), row["place"]
    kept = factors * is_held if is_total else factors
    held = (tires * kept).sum()
    rest = row["tires"] - held if is_total else row["change"]
    weights = ~is_held * (scaled if (tires * scaled)[~is_held].sum() >= _NOTHING else 1.0)
    if (room := (tires * weights).sum()) < _NOTHING:
        if abs(rest) > _ROUNDING:
            raise InputError(
                f"{place}: all of this override's tires are known or set by {listed(parts, most=3)}, and come to "
                f"{held:,.0f}. Make the figures agree, or delete a row."
            )
        return factors
    if is_total and rest < -_ROUNDING:
        raise InputError(
            f"{place}: {row['tires']:,.0f} tires are fewer than the {held:,.0f} already recorded or set by "
            f"{listed(parts, most=3)}. Raise the total, or lower its parts."
        )
    spread = kept + rest * weights / room
    if (tires * np.minimum(spread, 0)).sum() < -_ROUNDING:
        raise InputError(
            f"{place}: a change of {rest:,.0f} takes away more tires than are left to forecast. Make it smaller, or "
            "give the factor 0 to take them all."
        )
    return np.maximum(spread, 0)


def _is_in_force(baseline: Baseline, row: dict[Any, Any], tires: Array, is_past: np.ndarray) -> bool:
    """Return whether an override's slice has tires still to come. Raise InputError if it does not fit the forecast."""
    axes, place = baseline.estimate.axes, row["place"]
    first, last = row["year"], row["year"] + (row["month"] + row["months"] - 2) // 12
    years = (last, first) if pd.notna(row["factor"]) else (first, last)  # a factor need only reach the forecast
    if years[0] < axes.first_year - 1 or years[1] > axes.last_year:
        year = years[1] if years[1] > axes.last_year else years[0]
        raise InputError(
            f"{place}: {year} is outside the forecast, {axes.first_year} to {axes.last_year}. Correct the year, "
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
            return False
        who = "you sell" if row["scope"] == OWN else "the market has"
        raise InputError(
            f"{place}: this override matches nothing, since {who} "
            "no such tires then. Correct its product, channel, region, tire group or scope."
        )
    if row["tires"] < sold:
        raise InputError(
            f"{place}: {row['tires']:,.0f} tires are fewer than the {sold:,.0f} already recorded in that period. "
            "Give its total with them, or name only the months ahead."
        )
    return True
