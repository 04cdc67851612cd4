"""The step that turns a forecast into the tables of a run: the baseline, each scenario, and their intervals."""

import numpy as np
import pandas as pd

from mrpmodel.demand.variants import Change
from mrpmodel.distributions import Array
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.share import Shares

from ..common.results import Results
from ..ingest.overrides import PLAN
from ..settings.forecast import Scenario
from .alerts import driver_alerts, month_alerts, sales_alerts, scenario_alerts, surplus_alerts
from .backtest import Backtest
from .cause_tables import bridge_table, driver_effects
from .due import due
from .flow_tables import flow_tables, initial_vector
from .forecast import Baseline
from .makes import factor_effects
from .month_tables import month_tables, this_year
from .orders import orders
from .own_alerts import own_alerts
from .plan import plan
from .sales_tables import sales_tables
from .sensitivity import sensitivity
from .sold import sales_periods
from .totals import total_tables


def forecast_tables(baseline: Baseline, backtest: Backtest, draws: int, spread: ParallelMap = map) -> Results:
    planned, scenarios = plan(baseline), {"baseline": baseline.demand}
    scenarios |= {
        name: _scenario(baseline, stated, spread) for name, stated in baseline.inputs.settings.scenarios.items()
    }
    own = {name: _own(baseline, baseline.own, name, demand) for name, demand in scenarios.items() if baseline.own}
    if planned:
        scenarios = {"baseline": baseline.demand, PLAN: planned.demand} | scenarios
        own = {name: own.get(name, planned.own) for name in scenarios if planned.own is not None}

    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario, demand in scenarios.items():
        for name, rows in flow_tables(baseline, demand):
            parts.setdefault(name, []).append(rows.assign(scenario=scenario))
    tables = {
        **{name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()},
        **total_tables(baseline, scenarios, own, backtest, draws, spread),
        **sales_tables(baseline),
        "sales_periods": sales_periods(baseline),
        **month_tables(baseline, scenarios, own),
        "this_year": this_year(baseline),
        "bridge": bridge_table(baseline),
        "driver_effects": driver_effects(baseline),
        "initial_vector": initial_vector(baseline),
        "sensitivity": sensitivity(baseline, spread),
    }
    if states := [group.state for group in baseline.estimate.groups if group.state]:
        tables |= {"orders": orders(baseline, scenarios), "due": pd.concat(map(due, states), ignore_index=True)}
    makes = factor_effects(baseline.inputs.follow_up, baseline.estimate.groups)
    alerts = [
        *surplus_alerts(tables["casings"]),
        *sales_alerts(baseline),
        *month_alerts(baseline),
        *own_alerts(baseline),
    ]
    results = makes | Results(tables, (*alerts, *driver_alerts(tables["driver_effects"]), *scenario_alerts(baseline)))
    return results | planned.results if planned else results


def _own(baseline: Baseline, shares: Shares, scenario: str, demand: Forecast) -> Array:
    """[year, month, cell]: the company's tires in a scenario."""
    axes, factor = baseline.estimate.axes, np.ones((len(shares.market), 1, 1))
    if stated := baseline.inputs.settings.scenarios.get(scenario):
        factor[axes.place(stated.from_year or axes.first_year) :] = stated.own_share
    return shares.months(demand.months, factor)


def _scenario(baseline: Baseline, stated: Scenario, spread: ParallelMap) -> Forecast:
    estimate, axes = baseline.estimate, baseline.estimate.axes
    change = Change(
        axes.place(stated.from_year or axes.first_year),
        **stated.model_dump(exclude={"from_year", "drivers", "own_share"}),
    )
    applies = estimate.drivers.applies[:, axes.regions.get_indexer(axes.cells.get_level_values("region"))]
    logs = np.log([stated.drivers.get(name, 1.0) for name in estimate.driver_names])
    driven = logs @ (baseline.demand.adjustment.elasticities.means * applies)
    return baseline.demand.changed(
        [change], spread, np.outer(np.arange(len(axes.years)) >= change.period, driven)[..., None]
    )
