"""A fitted forecast that takes further scenarios, without reading or estimating anything again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import pandas as pd

from ..common.results import Results
from ..estimate.drivers import drivers_on_axes
from ..estimate.parameters import OWN
from ..ingest.inputs import Inputs
from ..ingest.overrides import PLAN
from ..settings.forecast import Scenario
from .alert_effects import with_effects
from .forecast import Baseline, Outcome, forecast
from .plan import plan
from .released import MONTHLY, YEARLY, released_forecasts
from .sales.book import open_book
from .supply import supply_tables
from .tables import point_tables, range_tables, solve


@dataclass(frozen=True)
class Fitted:
    """A baseline with its scenarios. It makes the tables as ``forecast_tables`` does, each when it is first needed."""

    baseline: Baseline
    results: Results  # of the steps before those tables, the backtest among them
    draws: int
    plans: Mapping[str, pd.DataFrame] = field(default_factory=dict)  # the overrides of what-ifs, by their scenario

    def with_scenarios(self, scenarios: Mapping[str, Scenario], plans: Mapping[str, pd.DataFrame]) -> "Fitted":
        """Return the forecast with these scenarios too. One replaces any other of its name."""
        inputs = self.baseline.inputs
        kept = {name: one for name, one in inputs.settings.scenarios.items() if name not in plans}
        settings = inputs.settings.model_copy(update={"scenarios": kept | dict(scenarios)})
        inputs = replace(inputs, settings=settings, overrides=plans.get(PLAN, inputs.overrides))
        if any(one.drivers for one in scenarios.values()):
            drivers_on_axes(inputs, self.baseline.axes)  # refuses a factor on a driver that cannot take one
        every = {name: rows for name, rows in self.plans.items() if name not in scenarios} | dict(plans)
        baseline = self.baseline
        if plans:
            baseline = _with_cells_for(
                baseline, replace(inputs, overrides=pd.concat([inputs.overrides, *every.values()]))
            )
        return Fitted(replace(baseline, inputs=inputs), self.results, self.draws, every)

    @cached_property
    def solved(self) -> tuple[dict[str, Outcome], Results]:
        """Each scenario's outcome, and the table overrides with the alerts about all overrides."""
        outcomes, results = solve(self.baseline)
        for name, rows in self.plans.items():
            if name != PLAN:
                outcome, found = plan(replace(self.baseline, inputs=replace(self.baseline.inputs, overrides=rows)))
                outcomes, results = outcomes | ({name: outcome} if outcome else {}), results | Results({}, found.alerts)
        return outcomes, results

    @cached_property
    def points(self) -> Results:
        return point_tables(self.baseline, self.solved[0]) | self.solved[1]

    @cached_property
    def ranges(self) -> Results:
        return range_tables(self.baseline, self.solved[0], self.results, self.draws)

    @cached_property
    def released(self) -> Results:
        axes = self.baseline.axes
        return Results(released_forecasts((self.points | self.ranges).tables, axes.first_year, axes.last_year))

    @cached_property
    def supply(self) -> Results:
        return supply_tables(self.baseline, self.solved[0])

    @cached_property
    def alerts(self) -> Results:
        return with_effects(self.results | self.points | self.supply, self.baseline)

    def table(self, name: str) -> pd.DataFrame | None:
        """Return a table of the forecast, or None if it has none of that name."""
        if name in self.points.tables:
            return self.points.tables[name]
        if name in ("ranges", "next_12_months"):
            return self.ranges.tables[name]
        return (self.released if name in (*YEARLY, *MONTHLY) else self.supply).tables.get(name)


def _with_cells_for(baseline: Baseline, inputs: Inputs) -> Baseline:
    """Return the baseline, fitted again if the overrides need other cells, as for a size that was never sold."""
    model = baseline.models.get(OWN)
    book = model and open_book(inputs, baseline.axes, OWN, model.market)
    return baseline if not (model and book) or book.cells.equals(model.book.cells) else forecast(inputs)
