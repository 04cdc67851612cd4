"""The sections of the page. Each is made of parts, and a part is a function from a run's tables to a list of blocks."""

from collections.abc import Callable
from functools import wraps

from ..blocks import Block
from ..run_tables import RunTables
from .alerts import cautions_and_notes
from .answer import whole_market, years_ahead
from .assumptions import assumptions
from .backtest import backtest, backtest_by_month, backtest_fits
from .breakdown import breakdown
from .bridge import bridge, driver_effects
from .casings import casings
from .changes import changes
from .data import data
from .fits import fits
from .fleet import fleet_size, listed_vehicles
from .life import life
from .makes import makes
from .overrides import overrides
from .own import of_own, shares
from .policy import policy, workshop
from .sales import sales_against_model
from .scenarios import scenarios
from .sensitivity import sensitivity
from .spend import spend
from .track_record import track_record

Part = Callable[[RunTables], list[Block]]


def only(scope: str, part: Part) -> Part:
    """Return a part that is shown only if the run is of this scope, market or fleet."""
    return wraps(part)(lambda run: part(run) if run.scope == scope else [])


def with_vehicles(part: Part) -> Part:
    """Return a part that is shown only if the run has vehicles."""
    return wraps(part)(lambda run: part(run) if run.has_vehicles else [])


_VEHICLES = [only("market", fleet_size), only("fleet", listed_vehicles)]
SECTIONS: dict[str, tuple[str, list[Part]]] = {
    "warnings": ("Cautions and notes", [cautions_and_notes]),
    "overrides": ("Overrides and the plan", [overrides]),
    "own-share": ("Your share of the market", [of_own(shares), of_own(breakdown)]),
    "own-scenarios": ("Your sales in each scenario", [of_own(scenarios)]),
    "own-changes": ("Your forecast since the previous run", [of_own(changes)]),
    "own-record": ("How your earlier forecasts have done", [of_own(track_record)]),
    "own-trust": ("How far to trust your forecast", [of_own(backtest), of_own(backtest_by_month)]),
    "market": ("The whole market", [whole_market]),
    "years": ("The years ahead", [only("fleet", years_ahead)]),
    "why": ("Why demand moves", [with_vehicles(bridge), driver_effects]),
    "demand": ("Where the demand is in {year}", [breakdown]),
    "retreads": ("Retreads and casings", [with_vehicles(casings)]),
    "spend": ("Spend", [spend]),
    "scenarios": ("What if things go differently", [scenarios, sensitivity]),
    "changes": ("Since the previous run", [changes]),
    "record": ("How earlier runs have done", [track_record]),
    "trust": (
        "How far to trust it",
        [backtest_fits, backtest, backtest_by_month, *map(with_vehicles, [sales_against_model, fits, *_VEHICLES])],
    ),
    "assumptions": ("Assumptions and their sources", [with_vehicles(assumptions)]),
    "life": ("The life of a tire", [*map(with_vehicles, [only("market", makes), life, policy, workshop])]),
    "data": ("The data behind it", [data]),
}
"""Each section's HTML id, title and parts, in the page's order. A section is left out if no part gives a block."""
