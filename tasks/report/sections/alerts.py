"""The run's alerts: serious ones under the headline, cautions in a section, and notes folded away."""

from ...common.alerts import Severity
from ...common.words import counted
from ..blocks import Block, Fold, Points
from ..run_tables import RunTables, select

SERIOUS_TITLE = "This forecast may be far out"


def messages(run: RunTables, severity: Severity) -> list[str]:
    return select(run.tables["alerts"], severity=severity)["message"].tolist()


def serious_alerts(run: RunTables) -> list[Block]:
    serious = messages(run, "serious")
    return [Points(SERIOUS_TITLE, serious, "serious")] if serious else []


def cautions_and_notes(run: RunTables) -> list[Block]:
    blocks: list[Block] = []
    if cautions := messages(run, "caution"):
        blocks.append(Points("", cautions, "caution"))
    if notes := messages(run, "note"):
        blocks.append(Fold(f"{counted(len(notes), 'note')} on how the run was made", [Points("", notes)]))
    return blocks
