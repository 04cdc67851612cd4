"""The run's alerts: serious ones under the headline, the cautions that matter in a section, and the rest folded."""

from ...common.alerts import Severity, alerts_of
from ...common.digest import digest
from ..blocks import Block, Fold, Points
from ..run_tables import RunTables, select

SERIOUS_TITLE = "This forecast may be far out"


def messages(run: RunTables, severity: Severity) -> list[str]:
    return select(run.tables["alerts"], severity=severity)["message"].tolist()


def serious_alerts(run: RunTables) -> list[Block]:
    serious = messages(run, "serious")
    return [Points(SERIOUS_TITLE, serious, "serious")] if serious else []


def cautions_and_notes(run: RunTables) -> list[Block]:
    alerts, blocks = digest(alerts_of(run.tables["alerts"])), list[Block]()
    if alerts.lines:
        blocks.append(Points("", [line.text for line in alerts.lines], "caution"))
    if alerts.folded:
        blocks.append(Fold(alerts.folded_count, [Points("", [alert.message for alert in alerts.folded])]))
    return blocks
