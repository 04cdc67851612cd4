"""The forecast step: demand in the baseline and in each scenario, adjusted toward sales, with intervals."""

from functools import partial

import numpy as np
import pandas as pd

from mrpmodel.demand.market import Group, summed
from mrpmodel.demand.scenarios import Change, solve_changed
from mrpmodel.demand.solver import Flows
from mrpmodel.distributions import Array
from mrpmodel.fleet.outlook import Vehicles
from mrpmodel.parallel import ParallelMap
from mrpmodel.sales.adjustment import fit_adjustments, log_factors
from mrpmodel.sales.uncertainty import Uncertainty, drift_variance

from ..common.results import Results
from ..estimate.market import Market
from ..estimate.sales_series import KEYS, cells
from ..ingest.inputs import Inputs
from .cautions import adjustment_warnings, scenario_warnings, surplus_warnings
from .flow_tables import flow_tables, initial_vector, totals
from .intervals import log_errors, total_tables, wanted_sums
from .sensitivity import nudges, sensitivity
from .skill import unexplained_variance


def forecast(inputs: Inputs, market: Market, backtest: Results, draws: int, spread: ParallelMap = map) -> Results:
    axes, settings = market.axes, inputs.settings
    changes = {"baseline": Change()} | {
        name: Change(axes.place(own.from_year or axes.first_year), **own.model_dump(exclude={"from_year"}))
        for name, own in settings.scenarios.items()
    }
    solve, groups = partial(_solve, market.outlook.expected, axes.shown), market.calibrated
    batches = [*([change] for change in changes.values()), nudges(axes)]
    solved = iter(spread(solve, [(group, batch) for batch in batches for group in groups]))
    *scenarios, nudged = ([next(solved) for _ in groups] for _ in batches)
    flows = dict(zip(changes, scenarios, strict=True))

    model = totals(flows["baseline"])
    adjustments = fit_adjustments(market.sales, model)
    factors = np.exp(log_factors(adjustments, model))  # the baseline's serve every scenario, which so keeps its effect

    years = settings.forecast.years
    unforeseen = drift_variance(settings.forecast.drift, years) + unexplained_variance(
        backtest.tables.get("backtest"), years
    )
    sum_names, sums = wanted_sums(axes)
    uncertainty = Uncertainty(market.uncalibrated, market.outlook, market.calibration, adjustments, unforeseen, sums)
    log_sd = log_errors(uncertainty, draws, settings.forecast.seed, spread)

    tables = {
        **_by_scenario({name: flow_tables(inputs, market, own, factors) for name, own in flows.items()}),
        **total_tables(axes, sum_names, sums, {name: totals(own) * factors for name, own in flows.items()}, log_sd),
        "initial_vector": initial_vector(market, flows["baseline"]),
        "sensitivity": sensitivity(axes, model * factors, totals(nudged) * factors),
        "sales": _sales_beside_model(inputs.tire_sales, market, model),
    }
    warnings = (
        *surplus_warnings(tables["casings"]),
        *adjustment_warnings(market, adjustments, model),
        *scenario_warnings(settings.scenarios, market),
    )
    return Results(tables, warnings)


def _solve(vehicles: Vehicles, years: slice, piece: tuple[Group, list[Change]]) -> Flows:
    return solve_changed(piece[0], vehicles, years, piece[1])


def _by_scenario(tables: dict[str, dict[str, list[pd.DataFrame]]]) -> dict[str, pd.DataFrame]:
    return {
        name: pd.concat(
            [part.assign(scenario=key) for key, own in tables.items() for part in own[name]], ignore_index=True
        )
        for name, parts in tables["baseline"].items()
        if parts
    }


def _sales_beside_model(sales: pd.DataFrame, market: Market, model: Array) -> pd.DataFrame:
    axes, table = market.axes, sales[["year", *KEYS, "tires"]].assign(model_tires=np.nan)
    for names, rows in table.groupby(KEYS, dropna=False):
        modelled = pd.Series(summed(model, cells(axes, *names))[:, 0], axes.years)[axes.shown]
        table.loc[rows.index, "model_tires"] = rows["year"].map(modelled)
    return table
