"""The step that turns a forecast into the tables of a run: the baseline, each scenario, and their ranges."""

import numpy as np
import pandas as pd

from mrpmodel.demand.variants import Change
from mrpmodel.parallel import ParallelMap

from ..common.results import Results
from ..estimate.one_fleet.running import Running
from ..ingest.overrides import PLAN
from ..settings.forecast import Scenario
from .alerts import driver_alerts, month_alerts, sales_alerts, scenario_alerts, surplus_alerts
from .backtest import excess_variances
from .cause_tables import bridge_table, driver_effects
from .due import due
from .flow_tables import flow_tables, initial_vector
from .forecast import Baseline, Outcome
from .makes import factor_effects
from .orders import orders
from .own_alerts import own_alerts
from .plan import plan
from .released import released_forecasts, released_scope
from .retread_savings import retread_savings
from .sales_tables import sales_tables
from .scope_tables import forecast_table, ranges_table, this_year
from .sensitivity import sensitivity
from .sold import sales_periods
from .supply import supply_tables


def forecast_tables(baseline: Baseline, backtest: Results, draws: int, parallel_map: ParallelMap = map) -> Results:
    """Solve the plan and the scenarios, draw the ranges, and return every table of the forecast with its alerts."""
    axes, (planned, overrides) = baseline.estimate.axes, plan(baseline)
    outcomes = {"baseline": Outcome(baseline.demand, baseline.forecasts)} | ({PLAN: planned} if planned else {})
    outcomes |= {
        name: _scenario(baseline, one, parallel_map) for name, one in baseline.inputs.settings.scenarios.items()
    }
    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario, outcome in outcomes.items():
        for name, rows in (*flow_tables(baseline, outcome.demand), *orders(baseline, outcome)):
            parts.setdefault(name, []).append(rows.assign(scenario=scenario))
    start = baseline.estimate.start
    parts["due"] = [due(state, Running(state, start.seasons)) for state in start.states if start.seasons is not None]
    parts["this_year"] = [released_scope(this_year(baseline, scope)) for scope in reversed([*baseline.forecasts])]
    tables = {
        "forecast": forecast_table(baseline, outcomes),
        "ranges": ranges_table(baseline, outcomes, draws, excess_variances(backtest, axes.cells), parallel_map),
        **{name: pd.concat(frames, ignore_index=True) for name, frames in parts.items() if frames},
        **sales_tables(baseline),
        "sales_periods": sales_periods(baseline),
        "bridge": bridge_table(baseline),
        "driver_effects": driver_effects(baseline),
        "initial_vector": initial_vector(baseline),
        "sensitivity": sensitivity(baseline, parallel_map),
    }
    if "orders" in parts:
        demand, ordered = (tables[name].query("scenario == 'baseline'") for name in ("demand", "orders"))
        lives = baseline.estimate.results.tables["sojourns"]
        tables["retread_savings"] = retread_savings(baseline.estimate.groups, lives, demand, ordered)
    tables |= released_forecasts(tables, axes.first_year, axes.last_year)
    alerts = [*surplus_alerts(tables["casings"]), *sales_alerts(baseline), *month_alerts(baseline)]
    alerts += [*own_alerts(baseline), *driver_alerts(tables["driver_effects"]), *scenario_alerts(baseline)]
    results = Results(tables, tuple(alerts)) | overrides | supply_tables(baseline, outcomes, parallel_map)
    return factor_effects(baseline.inputs.follow_up, baseline.estimate.groups) | results


def _scenario(baseline: Baseline, stated: Scenario, parallel_map: ParallelMap) -> Outcome:
    """Solve one scenario of the settings."""
    estimate, axes = baseline.estimate, baseline.estimate.axes
    start = axes.index(stated.from_year or axes.first_year)
    change = Change(start, **stated.model_dump(exclude={"from_year", "drivers", "own_share"}))
    later = (np.arange(len(axes.years)) >= start)[:, None, None]
    logs = np.log([stated.drivers.get(name, 1.0) for name in estimate.driver_names])
    effects = baseline.demand.adjustment.elasticities.means * estimate.drivers.applies[:, estimate.market.cells.region]
    demand = baseline.demand.changed([change], parallel_map, later * (logs @ effects)[:, None])
    return baseline.outcome(demand, np.where(later, stated.own_share, 1))
