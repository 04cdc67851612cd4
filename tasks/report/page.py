"""report.html: the sections in their order, set in the template."""

import warnings
from collections.abc import Callable

from jinja2 import Environment, PackageLoader, StrictUndefined

from . import words
from .answer import answer, cautions, headline
from .assumptions import assumptions
from .backtest import backtest
from .blocks import Block, Points
from .breakdown import breakdown
from .canvas import COLOURS, FONTS
from .casings import casings
from .changes import changes
from .data import data
from .fits import fits
from .fleet import fleet
from .life import life
from .policy import policy, workshop
from .run import Run
from .sales import sales_against_model
from .scenarios import scenarios
from .sensitivity import sensitivity
from .spend import spend

Part = Callable[[Run], list[Block]]


def render(run: Run) -> str:
    contents: list[tuple[str, str, list[Part]]] = [
        ("warnings", "Warnings", [cautions]),
        ("demand", f"Where the demand is in {run.first_year}", [breakdown]),
        ("retreads", "Retreads and casings", [casings]),
        ("spend", "Spend", [spend]),
        ("scenarios", "What if things go differently", [scenarios, sensitivity]),
        ("changes", "Since the previous run", [changes]),
        ("trust", "How far to trust it", [backtest, sales_against_model, fits, fleet]),
        ("assumptions", "Assumptions and their sources", [assumptions]),
        ("life", "The life of a tire", [life, policy, workshop]),
        ("data", "The data behind it", [data]),
    ]
    sections = [(id, title, [block for part in parts for block in _blocks(part, run)]) for id, title, parts in contents]
    templates = Environment(
        loader=PackageLoader(__name__.rpartition(".")[0]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    return templates.get_template("report.html").render(
        run=run,
        made=words.day(run.manifest["created"]),
        headline=headline(run),
        answer=answer(run),
        sections=[section for section in sections if section[2]],
        colours=COLOURS,
        fonts=FONTS,
    )


def _blocks(part: Part, run: Run) -> list[Block]:
    """A fault in one part is shown in its place and on the terminal, and does not cost the user the forecast."""
    try:
        return part(run)
    except Exception as error:
        message = f"The part '{part.__name__}' could not be drawn, through a fault in Tirecast: {error!r}."
        warnings.warn(f"report.html: {message}", RuntimeWarning, stacklevel=1)
        return [Points("Missing from this report", [f"{message} The forecast is not affected."], caution=True)]
