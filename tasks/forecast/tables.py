"""The step that turns a forecast into the tables of a run: the baseline, each scenario, and their intervals."""

import numpy as np
import pandas as pd

from mrpmodel.demand.variants import Change
from mrpmodel.forecast.forecast import Forecast
from mrpmodel.parallel import ParallelMap

from ..common.results import Results
from ..settings.forecast import Scenario
from .alerts import driver_alerts, month_alerts, sales_alerts, scenario_alerts, surplus_alerts
from .backtest import Backtest
from .cause_tables import bridge_table, driver_effects
from .due import due
from .flow_tables import flow_tables, initial_vector
from .forecast import Baseline
from .makes import factor_effects
from .month_tables import demand_monthly, this_year
from .orders import orders
from .sales_tables import sales_tables
from .sensitivity import sensitivity
from .totals import total_tables


def forecast_tables(baseline: Baseline, backtest: Backtest, draws: int, spread: ParallelMap = map) -> Results:
    scenarios = {"baseline": baseline.demand}
    scenarios |= {
        name: _scenario(baseline, stated, spread) for name, stated in baseline.inputs.settings.scenarios.items()
    }

    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario, demand in scenarios.items():
        for name, rows in flow_tables(baseline, demand):
            parts.setdefault(name, []).append(rows.assign(scenario=scenario))
    tables = {
        **{name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()},
        **total_tables(baseline, scenarios, backtest.excess_variance, draws, spread),
        **sales_tables(baseline),
        "demand_monthly": demand_monthly(baseline, scenarios),
        "this_year": this_year(baseline),
        "bridge": bridge_table(baseline),
        "driver_effects": driver_effects(baseline),
        "initial_vector": initial_vector(baseline),
        "sensitivity": sensitivity(baseline, spread),
    }
    if states := [group.state for group in baseline.estimate.groups if group.state]:
        tables |= {"orders": orders(baseline, scenarios), "due": pd.concat(map(due, states), ignore_index=True)}
    makes = factor_effects(baseline.inputs.follow_up, baseline.estimate.groups)
    alerts = [*surplus_alerts(tables["casings"]), *sales_alerts(baseline), *month_alerts(baseline)]
    return makes | Results(tables, (*alerts, *driver_alerts(tables["driver_effects"]), *scenario_alerts(baseline)))


def _scenario(baseline: Baseline, stated: Scenario, spread: ParallelMap) -> Forecast:
    estimate, axes = baseline.estimate, baseline.estimate.axes
    change = Change(
        axes.place(stated.from_year or axes.first_year), **stated.model_dump(exclude={"from_year", "drivers"})
    )
    applies = estimate.drivers.applies[:, axes.regions.get_indexer(axes.cells.get_level_values("region"))]
    logs = np.log([stated.drivers.get(name, 1.0) for name in estimate.driver_names])
    driven = logs @ (baseline.demand.adjustment.elasticities.means * applies)
    return baseline.demand.changed(
        [change], spread, np.outer(np.arange(len(axes.years)) >= change.period, driven)[..., None]
    )
