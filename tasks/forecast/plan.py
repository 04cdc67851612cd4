"""The scenario plan: the baseline with the planner's overrides."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.panel.panel import Groups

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
from .sales.exceptions import describe
from .sales.influences import Link

_NOTHING = 1e-6  # tires
_ROUNDING = 0.5  # tires
_FAR = 5  # a digit too many or too few takes an override past this factor


def plan(baseline: Baseline) -> tuple[Outcome | None, Results]:
    """Apply the overrides, and return the scenario with the table overrides and its alerts. None without overrides.

    Those of the market come first, and the company keeps its share of what they change.
    """
    overrides, problems, model = baseline.inputs.overrides, Problems(), baseline.models.get(OWN)
    if overrides.empty:
        return None, Results()
    for scope, rows in overrides.groupby(overrides["scope"].replace("market", baseline.scope)):
        if scope not in baseline.forecasts:
            lacking, other = ("sales of your own", "market") if scope == OWN else ("market", OWN)
            raise InputError(
                f"{rows['place'].iloc[0]}: this override matches nothing, since the inputs have no {lacking}. Add "
                f'that, or give it the scope "{other}".'
            )
    demand, whole, effects = baseline.demand, baseline.forecasts.get(baseline.scope), []
    if whole:
        factors, found = _factors(baseline, overrides[overrides["scope"] != OWN], whole, whole.tires, problems)
        whole, effects = replace(whole, tires=whole.tires * factors), [found]
        if demand:
            adjustment = demand.adjustment
            adjustment = replace(
                adjustment, month_factors=adjustment.month_factors * factors.reshape(adjustment.model.shape)
            )
            demand = replace(demand, adjustment=adjustment, factors=adjustment.factors[..., None])
    forecasts, alerts = dict(baseline.outcome(demand, whole).forecasts), []
    if model:
        own = forecasts[OWN]
        basis = np.where((own.tires != 0) | own.is_actual, own.tires, model.pattern)
        factors, found = _factors(baseline, overrides[overrides["scope"] == OWN], own, basis, problems)
        forecasts[OWN] = replace(own, tires=basis * factors)
        if whole and model.link:
            _check_known_sales(overrides.join(effects[0], how="inner"), whole, own, model.link, problems)
            alerts += _above_market(forecasts[OWN], own, whole, model.link)
        effects.append(found)
    problems.stop_if_any()

    table = overrides.join(pd.concat(effects))
    no_month = (table["months"] == 12) | table["from_month"].notna()
    table = table.assign(
        month=table["month"].astype("Int64").mask(no_month), months=table["months"].astype("Int64").mask(no_month)
    )
    if lapsed := table.loc[table["is_lapsed"].astype(bool), "place"].tolist():
        message = (
            f"The months of {counted(len(lapsed), 'override')} are over, and the plan does not change them: "
            f"{listed(lapsed, most=3)}. Delete those rows."
        )
        alerts.append(Alert.note("override_lapsed", "overrides", message))
    ratio = table["tires_after"].astype(float) / table["tires_before"].astype(float).replace(0, np.nan)
    if far := table.loc[(table["tires"] > 0) & ((ratio > _FAR) | (ratio < 1 / _FAR)), "place"].tolist():
        message = (
            f"{listed(far, most=3)}: tires is over {_FAR} times the forecast that it replaces, or that much smaller. "
            'Check its digits and its scope. If it is in thousands, set units.tires = "thousands" under '
            "[files.overrides] in tirecast.toml."
        )
        alerts.append(Alert.caution("override_far_from_forecast", "overrides", message))
    return Outcome(demand, forecasts), Results({"overrides": table.drop(columns="place")}, tuple(alerts))


def _above_market(planned: Forecast, own: Forecast, market: Forecast, link: Link) -> list[Alert]:
    """Return an alert if the overrides take the company's sales of a year above its part of the market."""
    parts = Groups(np.unique(link.part, return_inverse=True)[1])
    after, before = (parts.sum(by_period(one.tires, 12))[:, parts.of] for one in (planned, own))
    room = by_period(link.tires(market), 12)
    if not (above := (after > np.maximum(room, before) + 1) & (room > 0)).any():
        return []
    year, cell = np.argwhere(above)[0]
    tires = describe(link.sums.labels.to_frame().iloc[link.part[cell]].to_dict())
    message = (
        f"With the overrides, your sales of {tires} in {own.months[12 * year].year} are more than the whole "
        "market. Check the figures and their scope, or override the market too."
    )
    return [Alert.serious("override_above_market", "overrides", message)]


def _slice(forecast: Forecast, row: dict[Any, Any]) -> tuple[np.ndarray, ...]:
    """Return the index of an override's months and cells in the forecast's arrays."""
    since = 12 * (forecast.months.year - row["year"]) + forecast.months.month - row["month"]
    return np.ix_((since >= 0) & (since < row["months"]), named(forecast.cells, row))


def _check_known_sales(
    overrides: pd.DataFrame, market: Forecast, own: Forecast, link: Link, problems: Problems
) -> None:
    """Add a problem for each market override that leaves its open months fewer tires than the company sold in them."""
    known = own.tires * own.is_actual * (link.tires(replace(market, tires=1.0 * market.is_actual)) == 0)
    for row in overrides.to_dict("records"):
        chosen = _slice(market, row)
        left, sold = market.tires[chosen][~market.is_actual[chosen]].sum(), known[_slice(own, row)].sum()
        lowers = pd.notna(row["tires"]) or row["tires_after"] < row["tires_before"]
        if lowers and not row["is_lapsed"] and left < sold - _ROUNDING:
            problems.add(
                f"{row['place']}: this override leaves the market {left:,.0f} tires in months in which you alone have "
                f'already sold {sold:,.0f}. Raise it, name only the months ahead, or give it the scope "own".'
            )


def _factors(
    baseline: Baseline, overrides: pd.DataFrame, forecast: Forecast, tires: Array, problems: Problems
) -> tuple[Array, pd.DataFrame]:
    """Return the factor on ``tires[month, cell]``, and for each override its slice's tires before and after them all.

    ``tires`` is the forecast, except that where it has none it may have the pattern in which to add some.

    Factors apply first, then changes, then totals from the narrowest to the widest. A total leaves its parts as they
    are, and a change leaves the totals within it.
    """
    rows, overlaps = overrides.to_dict("records"), Overlaps(overrides)
    is_past = forecast.is_actual | np.asarray(forecast.months.year < baseline.axes.first_year)[:, None]
    slices, is_live = [_slice(forecast, row) for row in rows], np.zeros(len(rows), dtype=bool)
    for at, chosen in enumerate(slices):
        with problems.noting():
            is_live[at] = _is_in_force(
                baseline, rows[at], (forecast.tires if overlaps.is_factor[at] else tires)[chosen], is_past[chosen]
            )
    plain = 1.0 * (tires == forecast.tires)
    scaled = plain.copy()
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
            factors[chosen] = _spread(
                rows[at], tires[chosen], factors[chosen], [scaled[chosen], plain[chosen]], is_held[chosen], places
            )
    effects = [(forecast.tires[chosen].sum(), (tires[chosen] * factors[chosen]).sum()) for chosen in slices]
    return factors, pd.DataFrame(effects, overrides.index, ["tires_before", "tires_after"]).assign(is_lapsed=~is_live)


def _spread(
    row: dict[Any, Any], tires: Array, factors: Array, choices: list[Array], is_held: np.ndarray, parts: list[str]
) -> Array:
    """Return a slice's factors once its total or change is spread over the months and cells that are not held.

    It is spread in proportion to ``tires`` times the first of ``choices`` that leaves any, or else to ``tires``.
    ``parts`` are the places of the overrides that hold some of the slice.
    """
    is_total, place = pd.notna(row["tires"]), row["place"]
    kept = factors * is_held if is_total else factors
    held = (tires * kept).sum()
    rest = row["tires"] - held if is_total else row["change"]
    weights = ~is_held * next((one for one in choices if (tires * one)[~is_held].sum() >= _NOTHING), 1.0)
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
    axes, place = baseline.axes, row["place"]
    first, last = row["year"], row["year"] + (row["month"] + row["months"] - 2) // 12
    years = (last, first) if pd.notna(row["factor"]) else (first, last)  # a factor need only reach the forecast
    if years[0] < axes.first_year - 1 or years[1] > axes.last_year:
        year = years[1] if years[1] > axes.last_year else years[0]
        raise InputError(
            f"{place}: {year} is outside the forecast, {axes.first_year} to {axes.last_year}. Correct the year, "
            "delete the row, or set forecast.years."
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
