"""report.html: the sections in their order, set in the template."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from . import words
from .answer import answer, headline
from .assumptions import assumptions
from .backtest import backtest
from .breakdown import breakdown
from .canvas import COLOURS, FONTS
from .casings import casings
from .changes import changes
from .data import data
from .fits import fits
from .fleet import fleet
from .life import life
from .run import Run
from .sales import sales_against_model
from .scenarios import scenarios
from .spend import spend


def page(run: Run) -> str:
    sections = [
        ("demand", f"Where the demand is in {run.first_year}", breakdown(run)),
        ("retreads", "Retreads and casings", casings(run)),
        ("spend", "Spend", spend(run)),
        ("scenarios", "What if things go differently", scenarios(run)),
        ("changes", "Since the previous run", changes(run)),
        ("trust", "How far to trust it", backtest(run) + sales_against_model(run) + fits(run) + fleet(run)),
        ("assumptions", "Assumptions and their sources", assumptions(run)),
        ("life", "The life of a tire", life(run)),
        ("data", "The data behind it", data(run)),
    ]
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
