"""Alerts on the terminal, and what --strict does about them."""

from collections.abc import Sequence

from ...tasks.common.alerts import Alert, Severity
from ...tasks.common.digest import digest
from ...tasks.common.words import counted
from .terminal import say

HEADINGS: dict[Severity, tuple[str, str]] = {
    "serious": ("Serious: the forecast may be far out", "bold red"),
    "caution": ("Cautions", "bold yellow"),
    "note": ("Notes", "bold"),
}


class SeriousAlertError(Exception):
    """--strict has met a serious alert. The command line exits with status 3."""

    def __init__(self, alerts: Sequence[Alert]) -> None:
        super().__init__(alerts)
        self.alerts = alerts

    def __str__(self) -> str:
        codes = [alert.code for alert in self.alerts if alert.severity == "serious"]
        return (
            f"--strict stopped at {counted(len(codes), 'serious alert')} ({', '.join(dict.fromkeys(codes))}), and "
            "nothing was published. Correct the inputs, or leave out --strict."
        )


def stop_if_serious(alerts: Sequence[Alert]) -> None:
    """Print every alert before stopping, since there will be no report to read them in."""
    if any(alert.severity == "serious" for alert in alerts):
        show_alerts(alerts)
        raise SeriousAlertError(alerts)


def show_alerts(alerts: Sequence[Alert], *severities: Severity) -> None:
    """Print the alerts that matter of these severities, each severity under its heading. With none, print all."""
    for severity in severities or HEADINGS:
        if lines := [f"- {text} [{code}]" for code, text in texts(alerts, severity, every=not severities)]:
            heading, style = HEADINGS[severity]
            say(f"\n{heading}", style)
            say("\n".join(lines))


def texts(alerts: Sequence[Alert], severity: Severity, every: bool = False) -> list[tuple[str, str]]:
    """Return the code and text of each line of one severity. Cautions are merged and cut short, unless ``every``."""
    if severity == "caution" and not every:
        return [(line.alerts[0].code, line.text) for line in digest(alerts).lines]
    return [(alert.code, alert.message) for alert in alerts if alert.severity == severity]


def folded_notes(alerts: Sequence[Alert]) -> str:
    """A paragraph of one line that says where to read the folded alerts. It is empty if there are none."""
    count = digest(alerts).folded_count
    return f"\nThe table alerts and the report have {count} about this run.\n" if count else ""
