"""Alerts about a forecast: its sales, seasons, drivers, scenarios and stock of retreads."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from mrpmodel.sales.season import seasons_of
from mrpmodel.tires.model import AXLES, RETREADING, road_state

from ..common.alerts import Alert
from ..estimate.axes import some
from ..estimate.tires import TireEstimate
from ..settings.forecast import Scenario
from ..settings.tires import tire_section
from .forecast import Baseline, VehicleBaseline

_FAR = np.log(1.25)  # between sales and the model. Twice this between two years is a break.
_MAX_MOVE = 3.0  # standard deviations by which calibration moved an error source


def surplus_alerts(casings: pd.DataFrame) -> Iterator[Alert]:
    """Warn of a stock of ready retreads that grew in each of the last three years, to 5% of a year's casings."""
    growing: dict[str, list[str]] = {}
    for (scenario, region, group), rows in casings.groupby(["scenario", "region", "tire_group"], sort=False):
        waiting = rows["waiting"].to_numpy()[-4:]
        pool = f"{group} in {region}"
        if (np.diff(waiting) > 0).all() and waiting[-1] > max(1, rows["sent"].iloc[-1] / 20):
            growing.setdefault(str(scenario), []).append(pool)
    for scenario, pools in growing.items():
        if named := [pool for pool in pools if scenario == "baseline" or pool not in growing.get("baseline", ())]:
            message = (
                f"The stock of ready retreads keeps growing for tire group {some(named)}, in scenario {scenario}: "
                "more are made for some axle than it has vacancies. See casings.waiting, and check where the plant's "
                "retreads go."
            )
            yield Alert.caution("retreads_pile_up", scenario, message)


def sales_alerts(baseline: VehicleBaseline) -> Iterator[Alert]:
    """Warn of sales that are far from the model, that have a break, or that do not follow its growth."""
    axes, impossible, far, broken = baseline.estimate.axes, [], [], []
    for series in baseline.estimate.sales:
        name, years = axes.describe(series.cells), series.years
        sold, modelled = series.tires, baseline.demand.model_tires[years, :, 0] @ series.cells
        if not len(years):  # the few months that there are stand for a year
            by_month = (baseline.demand.adjustment.model @ series.cells).ravel()
            years, sold, modelled = (
                series.months[:1] // 12,
                series.sold.sum(keepdims=True),
                by_month[series.months].sum(keepdims=True),
            )
        misfit = np.log1p(np.maximum(sold, 0)) - np.log1p(modelled)
        chance = 3 / np.sqrt(np.maximum(sold, modelled) + 1)  # three standard deviations of a count
        if sold[-1] >= 10 and modelled[-1] < 1:
            impossible.append(name)
        elif modelled[-1] >= 1 and _gap(misfit) > _FAR + chance[-1]:
            far.append(f"{name} (sales are {sold[-1] / modelled[-1]:.2g} times the model)")
        jumps = np.abs(np.diff(misfit)) > 2 * _FAR + np.maximum(chance[1:], chance[:-1])
        jumps &= _lasting(misfit)
        broken += [f"{name} in {axes.years[year]}" for year in years[1:][jumps]]
    if impossible:
        message = (
            f"tire_sales has {some(impossible)}, but the fleet and the tire model lead to none, so there is nothing to "
            "adjust toward them. Check the registrations, max_retreads and the stated probabilities."
        )
        yield Alert.serious("sales_without_demand", "tire_sales", message)
    if far or np.abs(baseline.estimate.tire_move).max(initial=0) > _MAX_MOVE:
        message = (
            f"Sales are far from what the fleet and the tire model lead to{': ' + some(far) if far else ''}. "
            "The forecast follows the sales. Check that they cover the same market as the registrations, and count "
            "single tires."
        ) + ' If they are one company\'s, set scope = "own" under [sales].' * (not baseline.inputs.scope_stated)
        yield Alert.serious("sales_far_from_model", "tire_sales", message)
    if broken:
        message = (
            f"tire_sales has a break: {some(broken)}. If the way of counting changed, give the years from the break "
            "on only."
        )
        yield Alert.caution("sales_break", "tire_sales", message)
    if discounted := [series for series, fit in baseline.demand.adjustment.fits if fit.weight < 0.5]:
        message = (
            f"Past sales of {some([axes.describe(series.cells) for series in discounted])} do not show that they keep "
            "pace with the fleet, so their forecast takes less than half of the model's own growth. Your plan and "
            "scenarios count in full. model_tires has the model alone."
        )
        yield Alert.note("sales_ignore_model", "tire_sales", message)


def _gap(misfit: np.ndarray) -> float:
    """Return the last year's log distance from the model. One that the years before do not share counts half."""
    last, usual = misfit[-1], np.median(misfit[-3:])
    return max(min(abs(last), usual * np.sign(last)), abs(last) / 2)


def _lasting(misfit: np.ndarray) -> np.ndarray:
    """Mark the year-to-year changes in ``misfit`` that last, as opposed to those into or out of a one-year spike."""
    is_back = np.abs(misfit[2:] - misfit[:-2]) < _FAR
    return ~(np.append(is_back, False) | np.append(False, is_back))[: len(misfit) - 1]


def month_alerts(baseline: VehicleBaseline) -> Iterator[Alert]:
    """Yield a note if a market's monthly forecast has no season. A fleet's months follow from its tires."""
    sales = baseline.estimate.sales
    if baseline.estimate.start.states and not sales:
        return
    if not any((series.lengths < 12).any() for series in sales):
        message = (
            "demand_monthly spreads each year by the model's own flow, with no season, and the ranges of months "
            "allow for none. To learn the season, give tire_sales by month or quarter."
        )
        yield Alert.note("months_without_sales", "demand_monthly", message)
    elif all(np.ptp(season.factors) == 0 for season in seasons_of(sales)[0]):
        message = "tire_sales shows no season, or has too few months to tell one, so demand_monthly has none."
        yield Alert.note("season_not_seen", "demand_monthly", message)


def driver_alerts(effects: pd.DataFrame) -> Iterator[Alert]:
    for driver, rows in effects.groupby("driver") if len(effects) else ():
        if (rows["source"] == "default").all():
            message = (
                f"There are no replacement sales to learn the effect of driver {driver!r} from, so it has none, in "
                "scenarios either. Give tire_sales, or state a known effect on driving in activity."
            )
            yield Alert.caution("driver_effect_default", str(driver), message)
        elif not rows["elasticity"].any():
            message = (
                f"Driver {driver!r} does not help to explain past sales, so it has no weight, in scenarios either."
            )
            yield Alert.note("driver_no_weight", str(driver), message)


def scenario_alerts(baseline: Baseline) -> Iterator[Alert]:
    axes = baseline.axes
    for name, scenario in baseline.inputs.settings.scenarios.items():
        start = scenario.from_year or axes.first_year
        if start > axes.last_year:
            message = f"Scenario {name} starts in {start}, after the forecast ends, so it equals the baseline."
            yield Alert.caution("scenario_after_forecast", name, message)
        if start < axes.first_year:
            message = (
                f"Scenario {name} starts in {start}, before the forecast, so it changes past years too. Set its "
                f"from_year to {axes.first_year} or later to leave them alone."
            )
            yield Alert.caution("scenario_changes_past", name, message)
        for cause in _idle_keys(baseline, scenario):
            yield Alert.caution("scenario_key_idle", name, f"Scenario {name} sets {cause}.")
        for tires in baseline.estimate.tires if baseline.estimate else ():
            if assumed := _assumed_rates(tires, scenario.max_retreads or 0):
                message = (
                    f"Scenario {name} allows more retreads than tire group {tires.group!r} has, so it leans on a "
                    f"chance of being retreaded again that is not stated: {some(assumed)}. State `next` for those "
                    f"states under {tire_section(tires.group)}."
                )
                yield Alert.caution("scenario_rate_assumed", name, message)


def _idle_keys(baseline: Baseline, scenario: Scenario) -> Iterator[str]:
    """Yield each key of a scenario that does nothing for these vehicles, or not all that it says, with the reason."""
    if not baseline.estimate:
        if keys := sorted(scenario.model_dump(exclude_defaults=True).keys() - {"from_year", "drivers", "own_share"}):
            yield f"{some(keys)}, which cannot move a forecast from sales alone. Give registrations, or set own_share"
        return
    states, vehicles = baseline.estimate.start.states, baseline.estimate.population.vehicles
    if not states and scenario.keep_years:
        yield "keep_years, which does nothing without a list of vehicles. For a market, set vehicle_life"
    if scenario.pull_mm is not None and (not states or not all(state.has_treads for state in states)):
        yield "pull_mm, which does nothing where one fleet's tread depths do not show the wear. There, set tire_life"
    if states and scenario.vehicle_life != 1 and (planned := vehicles["leaves"].between(0, np.inf, "neither").sum()):
        yield f"vehicle_life, which does not move the {planned:,} planned disposals. To move those, set keep_years"


def _assumed_rates(tires: TireEstimate, limit: int) -> list[str]:
    """List the unstated retread rates that count only above the group's own limit on retreads."""
    states = [road_state(axle, k) for k in range(tires.model.max_retreads, limit) for axle in AXLES]
    used = {state for state, _ in tires.in_use} if tires.model.max_retreads else states
    odds = {state: tires.odds[tires.model.entry(state, limit - 1)] for state in states if state in used}
    return [
        f"{state} {chances.probabilities.get(RETREADING, 0):.2f} ({chances.source})"
        for state, chances in odds.items()
        if chances.source != "stated"
    ]
