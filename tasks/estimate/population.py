"""The vehicles that a forecast is for: a market's or one fleet's. The steps that follow do not ask which."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import pandas as pd

from mrpmodel.demand.group import Group
from mrpmodel.demand.market import Market, Solver
from mrpmodel.distributions import Array
from mrpmodel.fleet.vehicles import VehicleLife
from mrpmodel.sales.adjustment import Fits

from ..common.alerts import Alert
from ..common.results import Results
from .axes import Axes
from .effects import TireEffects
from .one_fleet.state import GroupState
from .tires import TireEstimate


class Start(NamedTuple):
    """The solver of a forecast and, for one fleet, the state of its tires and the months that its records cover."""

    solver: Solver
    states: Sequence[GroupState] = ()  # by tire group, where each vehicle and tire is known
    recorded: range = range(0)  # the months that their records cover whole
    fits: Fits | None = None
    seasons: Array | None = None  # [class, month of the year]: factors on a fleet's removals
    alerts: Sequence[Alert] = ()


class Population(Protocol):
    """The interface to the vehicles of a forecast, whether they are a market's cohorts or one fleet's list."""

    scope: str  # as in the table forecast
    axes: Axes
    classes: pd.DataFrame  # vehicle_classes by name, with any mileage that was measured
    vehicles: pd.DataFrame  # those that are known one by one, by id
    life: VehicleLife

    @property
    def results(self) -> Results: ...  # the table vehicle_lives, and the alerts about the vehicles

    def by_age(self, classes: Sequence[int], shares: Array | None) -> Array:
        """Return the vehicles that carry a tire group in the first forecast year, as [age, class].

        ``classes`` and ``shares`` are as in ``Group``.
        """
        ...

    def activity(self, stated: Array) -> Array | None:
        """Return the activity for ``Group``, from the stated one. None if the vehicles carry their own."""
        ...

    def originals(self, group: Group) -> float:
        """Return the share of a follow-up's first fits that came on new vehicles, and that it cannot tell apart."""
        ...

    def start(self, groups: Sequence[tuple[Group, TireEstimate, TireEffects | None]]) -> Start:
        """Return the solver for these tire groups, with the state that it starts from."""
        ...

    def unplanned(self, market: Market) -> Market | None:
        """Return the market without the user's planned registrations and activity, or None if that is the same."""
        ...
