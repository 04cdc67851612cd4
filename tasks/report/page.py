"""Writes report.html: the opening and the sections, set in the template."""

import warnings
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from . import wording
from .blocks import Points
from .charts.canvas import COLOURS, FONTS
from .run_tables import RunTables
from .sections import APPENDIX_FROM, SECTIONS, Part
from .sections.alerts import serious_alerts
from .sections.answer import answer, headline

TEMPLATES = Environment(
    loader=PackageLoader(__name__.rpartition(".")[0]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["kind"] = lambda block: type(block).__name__


def render(run: RunTables) -> str:
    sections = [
        (id, title.format(year=run.first_year), html)
        for id, (title, parts) in SECTIONS.items()
        if (html := "".join(_html(part, run) for part in parts))
    ]
    behind = [*SECTIONS][[*SECTIONS].index(APPENDIX_FROM[run.lead.scope]) :]
    return TEMPLATES.get_template("report.html").render(
        run=run,
        made=wording.day(run.manifest["created"]),
        headline=headline(run),
        answer=_html(serious_alerts, run) + _html(answer, run),
        sections=[section for section in sections if section[0] not in behind],
        appendix=[section for section in sections if section[0] in behind],
        colours=COLOURS,
        fonts=FONTS,
    )


def _html(part: Part, run: RunTables) -> str:
    """Render one part as HTML. If it raises an error, warn and render a notice, so that the run is still published."""
    macros: Any = TEMPLATES.get_template("blocks.html").module
    try:
        return macros.show(part(run))
    except Exception as error:
        message = f"The part '{part.__name__}' could not be drawn, through a fault in Tirecast: {error!r}."
        warnings.warn(f"report.html: {message}", RuntimeWarning, stacklevel=1)
        notice = Points("Missing from this report", [f"{message} The forecast is not affected."], "caution")
        return macros.show([notice])
