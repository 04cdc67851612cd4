"""One fleet's vehicles, which are known one by one."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np

from mrpmodel.demand.group import Group
from mrpmodel.demand.known.solver import FleetSolver
from mrpmodel.demand.market import Market
from mrpmodel.distributions import Array
from mrpmodel.fleet.life_fit import vehicle_lives

from ...common.results import Results
from ...ingest.inputs import Inputs
from ..axes import Axes
from ..effects import TireEffects
from ..population import Start
from ..tires import TireEstimate
from .past import learn_from_fits, past_alerts, recorded_fits, with_season
from .state import GroupState
from .vehicles import Listed


class FleetPopulation:
    """The ``Population`` of one fleet: its listed vehicles, from which it builds the fleet's solver."""

    scope = "fleet"

    def __init__(self, inputs: Inputs) -> None:
        self._follow_up, start, end = inputs.follow_up, inputs.follow_up.whole_from, inputs.follow_up.end
        recorded = range(start.year + (start.month > 1), (end + timedelta(1)).year) if start and end else None
        self.axes = axes = Axes.of(inputs, 1, recorded)
        assert inputs.sizes
        self._sizes = inputs.sizes
        self.listed = listed = Listed.of(inputs, axes)
        self.classes, self.vehicles, self.life = listed.classes, listed.vehicles, vehicle_lives(listed.lives)[0]
        self.results = Results({"vehicle_lives": listed.life_table}, tuple(listed.alerts()))

    def by_age(self, classes: Sequence[int], shares: Array | None) -> Array:
        year, joined, left = self.axes.first_year, self.vehicles["in_service"], self.vehicles["out_of_service"]
        in_use = self.vehicles[(joined.dt.year <= year) & ~(left.dt.year <= year)]
        ages, names = (year - in_use["in_service"].dt.year).to_numpy(int), self.axes.classes[list(classes)]
        counts = [np.bincount(ages, in_use["vehicle_class"] == name, self.axes.ahead.start + 1) for name in names]
        return np.array(counts, float).T

    def activity(self, stated: Array) -> None:
        """Return None, since each vehicle's pace has its activity in it."""

    def originals(self, group: Group) -> float:
        return 0

    def start(self, groups: Sequence[tuple[Group, TireEstimate, TireEffects | None]]) -> Start:
        states = [GroupState(self._follow_up, self.axes, self.listed, self._sizes, *group) for group in groups]
        fleets = [state.known(state.wheels.tires) for state in states]
        seasons, levels = learn_from_fits(states, fleets, self.life)
        if (seasons != 1).any():
            fleets = [with_season(state, seasons) for state in states]
        solver = FleetSolver(fleets, self.listed.lives, self.life)
        alerts = [*(alert for state in states for alert in state.alerts()), *past_alerts(states, seasons, levels)]
        return Start(solver, states, self.listed.recorded, recorded_fits(states, fleets, levels), seasons, alerts)

    def unplanned(self, market: Market) -> None:
        """Return None, since a fleet's own list and plan always count in full."""
