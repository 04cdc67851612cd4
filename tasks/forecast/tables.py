"""The step that turns a forecast into the tables of a run: the baseline, each scenario, and their intervals."""

import pandas as pd

from mrpmodel.demand.variants import Change
from mrpmodel.parallel import ParallelMap

from ..common.results import Results
from .alerts import sales_alerts, scenario_alerts, surplus_alerts
from .backtest import Backtest
from .flow_tables import flow_tables, initial_vector
from .forecast import Baseline
from .sales_tables import sales_tables
from .sensitivity import sensitivity
from .totals import total_tables


def forecast_tables(baseline: Baseline, backtest: Backtest, draws: int, spread: ParallelMap = map) -> Results:
    axes, scenarios = baseline.estimate.axes, {"baseline": baseline.demand}
    for name, stated in baseline.inputs.settings.scenarios.items():
        factors = stated.model_dump(exclude={"from_year", "drivers"})
        change = Change(axes.place(stated.from_year or axes.first_year), **factors)
        scenarios[name] = baseline.demand.changed([change], spread)

    parts: dict[str, list[pd.DataFrame]] = {}
    for scenario, demand in scenarios.items():
        for name, rows in flow_tables(baseline, demand):
            parts.setdefault(name, []).append(rows.assign(scenario=scenario))
    tables = {
        **{name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()},
        **total_tables(baseline, scenarios, backtest.excess_variance, draws, spread),
        **sales_tables(baseline),
        "initial_vector": initial_vector(baseline),
        "sensitivity": sensitivity(baseline, spread),
    }
    return Results(tables, (*surplus_alerts(tables["casings"]), *sales_alerts(baseline), *scenario_alerts(baseline)))
