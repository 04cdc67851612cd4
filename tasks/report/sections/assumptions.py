"""Every assumption with its source, as tables that the page and the workbook share."""

from ...common.words import listed
from ..blocks import Block, Points, Table
from ..run_tables import RunTables
from .assumed_fleet import registrations, sizes, vehicle_lives, wheels
from .assumed_run import other_assumptions, scenario_list
from .assumed_tires import costs, stage_notes, stages

SOURCES = (
    "Stated: given in the input.",
    "Estimated: fitted to the tire follow-up, or to the vehicles in use.",
    "Pooled: borrowed from related stages of a tire's life or from other sizes, for lack of data.",
    "Calibrated: tuned so that the model matches past sales.",
    "Default: a built-in guess, which nothing in the input supports.",
)
LONG_TABLE = 24


def assumptions(run: RunTables) -> list[Block]:
    tables = assumption_tables(run)
    sources = Points("What the sources mean", [*map(run.worded, SOURCES)])
    return [sources, *(t.folded() if len(t.rows) > LONG_TABLE else t for t in tables)]


def assumption_tables(run: RunTables) -> list[Table]:
    tables = [wheels(run), sizes(run), vehicle_lives(run), registrations(run)]
    tables += [stages(run, group) for group in run.groups]
    tables += [stage_notes(run), costs(run), other_assumptions(run), scenario_list(run)]
    return [table for table in tables if table.rows]


def defaults_used(run: RunTables) -> list[str]:
    """Return a list of one sentence that names the parameters taken from defaults, or an empty list."""
    subjects = {"sojourns": "tire lives", "transitions": "retread rates", "vehicle_lives": "vehicle lives"}
    guessed = []
    for name, subject in subjects.items():
        rows = run.tables[name]
        if name == "sojourns":
            rows = rows[rows["state"] != "retreading"]
        if (is_default := rows["source"] == "default").any():
            guessed.append(f"{'the' if is_default.all() else 'some'} {subject}")
    sentence = f"Built-in defaults stand in for {listed(guessed)}, which the input does not give."
    return [sentence] if guessed else []
