"""Alerts in Prefect: in the artifacts of a flow run, in its log, and as events."""

import re
from collections.abc import Sequence

from prefect import get_run_logger
from prefect.artifacts import create_markdown_artifact

from ..tasks.common.alerts import Alert, Severity
from .cli.alerts import HEADINGS, folded_notes, texts
from .events import emit_serious


def post_alerts(market: str, alerts: Sequence[Alert], run_id: str | None) -> None:
    """Without a run, as after --strict has stopped one, there is no other place for the alerts, so all are listed."""
    text = as_markdown(alerts, "serious", "caution") + folded_notes(alerts) if run_id else as_markdown(alerts)
    about = f"Run {run_id}: alerts" if run_id else "Alerts of a run that was not published"
    create_markdown_artifact(text.strip() or "No warnings.", key=f"tirecast-warnings-{market}", description=about)
    emit_serious(market, alerts, run_id)
    logger = get_run_logger()
    for alert in alerts:
        (logger.info if alert.severity == "note" else logger.warning)("%s", alert.message)


def as_markdown(alerts: Sequence[Alert], *severities: Severity) -> str:
    """Return the alerts that matter of these severities, each severity under its heading. With none, return all."""
    text = ""
    for severity in severities or HEADINGS:
        if lines := [f"- {_code_span(line)}\n" for _, line in texts(alerts, severity, every=not severities)]:
            text += f"\n**{HEADINGS[severity][0]}**\n\n{''.join(lines)}"
    return text


def _code_span(text: str) -> str:
    """Inside a Markdown code span, a region's name is never taken for a link, an image or HTML."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {' '.join(text.splitlines())} {fence}"
