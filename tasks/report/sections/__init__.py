"""The sections of the page. Each is made of parts, and a part is a function from a run's tables to a list of blocks."""

from collections.abc import Callable
from functools import wraps

from ..blocks import Block, Fold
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
from .exceptions import exceptions
from .fits import fits
from .fleet import fleet_size, listed_vehicles
from .life import life
from .makes import makes
from .money import money
from .orders import orders
from .overrides import overrides
from .own import of_own, shares
from .own_bridge import own_bridge
from .plant import plant
from .policy import policy, workshop
from .purchases import purchases
from .retreading import retreading_pays
from .sales import sales_against_model
from .scenarios import scenarios
from .sensitivity import sensitivity
from .shop import shop
from .spend import spend
from .track_record import track_record
from .trust import earlier_runs, trust
from .update import update

Part = Callable[[RunTables], list[Block]]


def _if(holds: Callable[[RunTables], bool]) -> Callable[..., list[Part]]:
    """Return a function that limits parts to the runs of which something holds."""

    def limited(part: Part) -> Part:
        return wraps(part)(lambda run: part(run) if holds(run) else [])

    return lambda *parts: [*map(limited, parts)]


def cautions(run: RunTables) -> list[Block]:
    """Return the alerts before the appendix. A company or a fleet has the folded ones in the appendix."""
    blocks = cautions_and_notes(run.with_decisions_folded())
    return [block for block in blocks if run.lead.scope == "market" or not isinstance(block, Fold)]


def notes(run: RunTables) -> list[Block]:
    return [block for block in cautions_and_notes(run.with_decisions_folded()) if isinstance(block, Fold)]


def fleet_changes(run: RunTables) -> list[Block]:
    """Fold the comparison by year, which counts other tires than a fleet's opening."""
    blocks = changes(run)
    return [Fold("Each year against earlier runs, with the tires on new vehicles", blocks)] if blocks else []


_whole = _if(lambda run: not run.is_own)  # the run has a market or a fleet
_fleet = _if(lambda run: run.scope == "fleet")
_vehicles = _if(lambda run: run.has_vehicles)
_registered = _if(lambda run: run.has_vehicles and run.scope == "market")
_deciding = _if(lambda run: run.lead.scope != "market")

SECTIONS: dict[str, tuple[str, list[Part]]] = {
    "money": ("The budget year in money", _deciding(money)),
    "to-order": ("What to order", [purchases, *_fleet(orders)]),
    "plant": ("The retread plant", [plant]),
    "due": ("Vehicles due in the workshop", _fleet(shop)),
    "costs": ("What costs least", _fleet(retreading_pays, makes)),
    "exceptions": ("Exceptions", [exceptions]),
    "warnings": ("Cautions and notes", [cautions]),
    "overrides": ("Overrides and the plan", [overrides]),
    "own-changes": ("What changed", [own_bridge, of_own(changes)]),
    "fleet-changes": ("What changed", _fleet(update, fleet_changes)),
    "sure": ("How far to trust it", _deciding(trust, earlier_runs)),
    "own-years": ("Your sales by year", [of_own(years_ahead), of_own(driver_effects)]),
    "own-share": ("Your share of the market", [of_own(shares)]),
    "own-demand": ("Where you sell in {year}", [of_own(breakdown)]),
    "own-scenarios": ("Your sales in each scenario", [of_own(scenarios)]),
    "own-trust": ("The backtest of your sales", [of_own(backtest), of_own(backtest_by_month)]),
    "market": ("The whole market", [whole_market]),
    "years": ("The years ahead", _fleet(years_ahead)),
    "why": ("Why demand moves", _whole(bridge, driver_effects)),
    "demand": ("Where the demand is in {year}", _whole(breakdown)),
    "retreads": ("Retreads and casings", _vehicles(casings)),
    "spend": ("Spend", [spend]),
    "scenarios": ("What if things go differently", _whole(scenarios, sensitivity)),
    "changes": ("Since the previous run", _if(lambda run: run.scope == "market")(changes)),
    "record": ("How earlier runs have done", _if(lambda run: run.scope == "market")(track_record)),
    "trust": (
        "Tests against the past",
        [
            *_whole(backtest_fits, backtest, backtest_by_month),
            *_vehicles(sales_against_model, fits),
            *_registered(fleet_size),
            *_fleet(listed_vehicles),
        ],
    ),
    "assumptions": ("Assumptions and their sources", _vehicles(assumptions)),
    "life": ("The life of a tire", [*_registered(makes), *_vehicles(life, policy, workshop)]),
    "notes": ("Notes on this run", _deciding(notes)),
    "data": ("The data behind it", [data]),
}
"""Each section's HTML id, title and parts, in the page's order. A section is left out if no part gives a block."""

APPENDIX_FROM = {"own": "own-years", "fleet": "own-years", "market": "trust"}
"""The first section of the appendix, by the scope that the page opens with."""
