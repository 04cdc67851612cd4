"""The step that turns a forecast into the tables of a run: the baseline, each scenario, and their ranges."""

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from mrpmodel.parallel import ParallelMap

from ..common.results import Results
from ..estimate.one_fleet.running import Running
from ..estimate.parameters import OWN
from ..ingest.overrides import PLAN
from .alerts import driver_alerts, month_alerts, sales_alerts, scenario_alerts, surplus_alerts
from .amount_bridge import amount_bridge
from .backtest import excess_variances
from .cause_tables import bridge_table, driver_effects
from .due import due
from .flow_tables import flow_tables, initial_vector
from .forecast import Baseline, Outcome, VehicleBaseline
from .makes import factor_effects
from .orders import orders
from .own_alerts import own_alerts
from .plan import plan
from .released import released_forecasts, released_scope
from .retread_savings import retread_savings
from .sales.exceptions import exceptions
from .sales.tables import fitted_effects, known_periods, own_bridge
from .sales_tables import sales_tables
from .scope_tables import forecast_table, ranges_tables, this_year
from .sensitivity import sensitivity
from .sold import sales_periods
from .supply import supply_tables


def forecast_tables(baseline: Baseline, backtest: Results, draws: int, parallel_map: ParallelMap = map) -> Results:
    """Solve the plan and the scenarios, draw the ranges, and return every table of the forecast with its alerts."""
    outcomes, overrides = solve(baseline, parallel_map)
    results = point_tables(baseline, outcomes, parallel_map)
    results |= range_tables(baseline, outcomes, backtest, draws, parallel_map)
    results |= Results(released_forecasts(results.tables, baseline.axes.first_year, baseline.axes.last_year))
    return results | overrides | supply_tables(baseline, outcomes, parallel_map)


def solve(baseline: Baseline, parallel_map: ParallelMap = map) -> tuple[dict[str, Outcome], Results]:
    """Return the outcome of the baseline, the plan and each scenario by name, and the table overrides."""
    planned, overrides = plan(baseline)
    outcomes = {"baseline": Outcome(baseline.demand, baseline.forecasts)} | ({PLAN: planned} if planned else {})
    for name, one in baseline.inputs.settings.scenarios.items():
        outcomes[name] = baseline.once(one.model_dump_json(), partial(baseline.scenario, one, parallel_map))
    return outcomes, overrides


def point_tables(baseline: Baseline, outcomes: Mapping[str, Outcome], parallel_map: ParallelMap = map) -> Results:
    """Return the tables that need no draws, with their alerts."""
    results = baseline.once("tables", partial(_of_baseline, baseline, parallel_map))
    if isinstance(baseline, VehicleBaseline):
        results |= _of_flows(baseline, outcomes)
    bridges = [("amount_bridge", amount_bridge(baseline, outcomes, scope)) for scope in reversed([*baseline.forecasts])]
    tables = _joined(bridges) | {"forecast": forecast_table(baseline, outcomes)}
    return results | Results(tables, (*own_alerts(baseline), *scenario_alerts(baseline)))


def range_tables(
    baseline: Baseline, outcomes: Mapping[str, Outcome], backtest: Results, draws: int, parallel_map: ParallelMap = map
) -> Results:
    """Return the tables with ranges, which are as wide as the backtest's errors ask."""
    return Results(ranges_tables(baseline, outcomes, draws, excess_variances(backtest, baseline), parallel_map))


def _of_baseline(baseline: Baseline, parallel_map: ParallelMap) -> Results:
    """Return the tables that no scenario changes, with their alerts."""
    results = _of_vehicles(baseline, parallel_map) if isinstance(baseline, VehicleBaseline) else Results()
    tables = _joined([*results.tables.items(), *_of_scopes(baseline, results.tables)])
    if OWN in baseline.models and "driver_effects" in tables:  # the company's sales are the evidence then
        tables["driver_effects"] = tables["driver_effects"].query("source != 'default'")
    for model in baseline.models.values():
        results |= exceptions(model)
    return results | Results(tables, tuple(driver_alerts(tables.get("driver_effects", pd.DataFrame()))))


def _of_scopes(baseline: Baseline, of_vehicles: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, pd.DataFrame]]:
    """Yield the rows that each scope adds to the tables, with the table's name."""
    for scope in reversed([*baseline.forecasts]):
        yield "this_year", released_scope(this_year(baseline, scope))
    effects = of_vehicles.get("driver_effects", pd.DataFrame())
    for scope, model in baseline.models.items():
        yield "sales_periods", known_periods(model)
        yield "driver_effects", (effects := fitted_effects(model, effects))
        if scope == OWN:
            yield "own_bridge", own_bridge(model, baseline.open_year(OWN) - 1, baseline.axes.last_year)


def _of_vehicles(baseline: VehicleBaseline, parallel_map: ParallelMap) -> Results:
    """Return the baseline's tables that need vehicles, with their alerts."""
    estimate, start = baseline.estimate, baseline.estimate.start
    parts = [("due", due(state, Running(state, start.seasons))) for state in start.states if start.seasons is not None]
    tables = {
        **_joined(parts),
        **sales_tables(baseline),
        "sales_periods": sales_periods(baseline),
        "bridge": bridge_table(baseline),
        "driver_effects": driver_effects(baseline).assign(scope=baseline.scope),
        "initial_vector": initial_vector(baseline),
        "sensitivity": sensitivity(baseline, parallel_map),
    }
    alerts = *sales_alerts(baseline), *month_alerts(baseline)
    return factor_effects(baseline.inputs.follow_up, estimate.groups) | Results(tables, alerts)


def _of_flows(baseline: VehicleBaseline, outcomes: Mapping[str, Outcome]) -> Results:
    """Return the tables of each scenario's flows of vehicles, tires and casings, with their alerts."""
    estimate = baseline.estimate
    parts = [
        (name, rows.assign(scenario=scenario))
        for scenario, (demand, forecasts) in outcomes.items()
        if demand
        for name, rows in (*flow_tables(baseline, demand), *orders(baseline, demand, forecasts[baseline.scope]))
    ]
    tables = _joined(parts)
    if "orders" in tables:
        demand, ordered = (tables[name].query("scenario == 'baseline'") for name in ("demand", "orders"))
        tables["retread_savings"] = retread_savings(
            estimate.groups, estimate.results.tables["sojourns"], demand, ordered
        )
    return Results(tables, tuple(surplus_alerts(tables["casings"])))


def _joined(parts: list[tuple[str, pd.DataFrame]]) -> dict[str, pd.DataFrame]:
    """Put together the rows of each table. One with none keeps the columns of its first part."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for name, rows in parts:
        frames.setdefault(name, []).append(rows)
    return {
        name: pd.concat([one for one in some if len(one)] or some[:1], ignore_index=True)
        for name, some in frames.items()
    }
