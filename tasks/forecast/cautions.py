"""What a planner should be told about a forecast."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from mrpmodel.demand.market import summed
from mrpmodel.distributions import Array
from mrpmodel.sales.adjustment import Adjustment
from mrpmodel.tires.model import AXLES, RETREADING, road_state

from ..estimate.axes import some
from ..estimate.market import Market
from ..estimate.sales_series import series_name
from ..estimate.tires import TireEstimate
from ..settings.forecast import Scenario
from ..settings.tires import tire_section

_FAR = np.log(1.25)  # between sales and the model, and between two years' sales against the model
_STRAINED = 3.0  # standard deviations of a doubt


def surplus_warnings(casings: pd.DataFrame) -> Iterator[str]:
    """A stock of ready retreads that grew in each of the last three years, to a twentieth of a year's casings."""
    growing: dict[str, list[str]] = {}
    for (scenario, region, group), rows in casings.groupby(["scenario", "region", "tire_group"], sort=False):
        waiting = rows["waiting"].to_numpy()[-4:]
        pool = f"{group} in {region}"
        if (np.diff(waiting) > 0).all() and waiting[-1] > max(1, rows["sent"].iloc[-1] / 20):
            growing.setdefault(str(scenario), []).append(pool)
    for scenario, pools in growing.items():
        if own := [pool for pool in pools if scenario == "baseline" or pool not in growing.get("baseline", ())]:
            yield (
                f"The stock of ready retreads keeps growing for tire group {some(own)}, in scenario {scenario}: "
                "more are made for some axle than it has vacancies. See casings.waiting, and check where the plant's "
                "retreads go."
            )


def adjustment_warnings(market: Market, adjustments: Sequence[Adjustment], model: Array) -> Iterator[str]:
    axes, impossible, far, broken = market.axes, [], [], []
    for series in market.sales:
        name, modelled = series_name(series.cells, axes), summed(model, series.cells)[series.years, 0]
        misfit, chance = (
            np.log1p(series.tires) - np.log1p(modelled),
            3 / np.sqrt(np.maximum(series.tires, modelled) + 1),
        )
        if series.tires[-1] >= 10 and modelled[-1] < 1:
            impossible.append(name)
        elif modelled[-1] >= 1 and abs(misfit[-1]) > _FAR + chance[-1]:
            far.append(f"{name} (sales are {series.tires[-1] / modelled[-1]:.2g} times the model)")
        jumps = np.abs(np.diff(misfit)) > 2 * _FAR + np.maximum(chance[1:], chance[:-1])
        broken += [f"{name} in {axes.years[year]}" for year in series.years[1:][jumps]]
    if impossible:
        yield (
            f"tire_sales has {some(impossible)}, but the fleet and the tire model lead to none, so there is nothing to "
            "adjust toward them. Check the registrations, max_retreads and the stated probabilities."
        )
    if far or np.abs(market.calibration.move).max(initial=0) > _STRAINED:
        yield (
            f"Sales are far from what the fleet and the tire model lead to{': ' + some(far) if far else ''}. "
            "The forecast follows the sales. Check that they cover the same market as the registrations, and count "
            "single tires."
        )
    if broken:
        yield (
            f"tire_sales has a break: {some(broken)}. If the way of counting changed, give the years from the break "
            "on only."
        )
    if distrusted := [series_name(own.cells, axes) for own in adjustments if own.trust < 0.5]:
        yield (
            f"Past sales of {some(distrusted)} did not follow the model's ups and downs, so their forecast leans "
            "toward the recent level. model_tires has the model alone."
        )


def scenario_warnings(scenarios: Mapping[str, Scenario], market: Market) -> Iterator[str]:
    axes = market.axes
    for name, scenario in scenarios.items():
        start = scenario.from_year or axes.first_year
        if start > axes.years[-1]:
            yield f"Scenario {name} starts in {start}, after the forecast ends, so it equals the baseline."
        if start < axes.first_year:
            yield (
                f"Scenario {name} starts in {start}, before the forecast, so it changes past years too. Set its "
                f"from_year to {axes.first_year} or later to leave them alone."
            )
        for own in market.estimates:
            if assumed := _assumed_rates(own.tires, scenario.max_retreads or 0):
                yield (
                    f"Scenario {name} allows more retreads than tire group {own.tires.group!r} has, so it leans on a "
                    f"chance of being retreaded again that is not stated: {some(assumed)}. State `next` for those "
                    f"states under {tire_section(own.tires.group)}."
                )


def _assumed_rates(tires: TireEstimate, limit: int) -> list[str]:
    """The retread rates that count only above the group's own limit, and so are in no table."""
    states = [road_state(axle, k) for k in range(tires.model.max_retreads, limit) for axle in AXLES]
    used = {state for state, _ in tires.in_use} if tires.model.max_retreads else states
    odds = {state: tires.odds[tires.model.entry(state, limit - 1)] for state in states if state in used}
    return [
        f"{state} {own.probabilities.get(RETREADING, 0):.2f} ({own.source})"
        for state, own in odds.items()
        if own.source != "stated"
    ]
