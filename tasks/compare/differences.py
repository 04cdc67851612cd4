"""How two runs differ: in demand, and in the inputs, settings and parameters behind it."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from ..common.errors import InputError
from ..forecast.levels import by_year
from ..forecast.released import released_scope
from ..publish.results import UNREADABLE, read_frame
from ..publish.runs import StoredRun, find_run, read_run, require_runs
from .moves import Moves, moves
from .stored import read_rows

# For each table of parameters: what names a row, and the columns that the forecast depends on.
_PARAMETERS = {
    "vehicle_lives": ("vehicle_lives: {vehicle_class}", ["mean_life_years", "life_shape", "source"]),
    "sojourns": ("tread life: {tire_group}, {state}, retreads {retreads}", ["family", "mean", "sd", "unit", "source"]),
    "transitions": (
        "transitions: {tire_group}, {from_state} to {to_state}, retreads {retreads}",
        ["probability", "source"],
    ),
}
_IDLE_SETTINGS = ("runs.", "scenarios", "plant", "workshop", "forecast.")  # they leave the next months' baseline alone

Change = tuple[str, Any, Any]
"""What changed, its value before and its value after. None is a value that one run lacks."""


class Comparison(NamedTuple):
    before: StoredRun
    after: StoredRun
    demand: pd.DataFrame  # as from demand_changes
    inputs: list[Change]  # checksums, by file
    settings: list[Change]
    parameters: list[Change]
    moves: Moves | None  # of the company's sales, or of the market where there are none


def compare_runs(before: Path, after: Path) -> Comparison:
    """Compare two run folders: their tires, input files, settings and parameters."""
    old, new = read_run(before), read_run(after)
    if not (old and new):
        raise InputError(f"{after if old else before} is not a run: it has no manifest.json. Give one from OUT/runs.")
    settings = _changes(_settings(old), _settings(new))
    try:
        demand, parameters = demand_changes(old, new), _changes(_parameters(old), _parameters(new))
        scope = "own" if demand["scope"].eq("own").any() else "market"
        moved = moves(old, new, scope, _changed_inputs(old, new, settings))
    except UNREADABLE as error:
        raise InputError(f"A table of run {old.id} or {new.id} is damaged ({error}). Name two other runs.") from error
    inputs = _changes(old.manifest["inputs"], new.manifest["inputs"])
    return Comparison(old, new, demand, inputs, settings, parameters, moved)


def demand_changes(before: StoredRun, after: StoredRun) -> pd.DataFrame:
    """Return tires by scope, scenario, year and product, as the columns before, after, change and share.

    They are NaN where a run lacks the row. A fleet has the scope market, so that any two runs can be compared.
    """
    totals = {}
    for name, run in (("before", before), ("after", after)):
        rows = by_year(read_rows(run, "ranges", months=[12], channel=[None], region=[None]), ["product"], run.last_year)
        totals[name] = released_scope(rows).set_index(["scope", "scenario", "year", "product"])["tires"]
    demand = pd.DataFrame(totals).sort_index().reset_index()
    demand["change"] = demand["after"] - demand["before"]
    demand["share"] = demand["change"] / demand["before"].where(demand["before"] > 0)
    return demand


def choose_runs(out: Path, before: str | None, after: str | None) -> tuple[Path, Path]:
    """Return the folders of two runs, each named by its folder or the start of its id. By default, the two newest."""
    if before is not None:
        return find_run(out, before).folder, find_run(out, after or "latest").folder
    runs = require_runs(out, 2)
    if len(runs) < 2:
        raise InputError(f"{out}: there is only one run here, and a comparison needs two. Run the forecast again.")
    return runs[-2].folder, runs[-1].folder


def change_texts(changes: Sequence[Change]) -> list[tuple[str, str, str]]:
    """Return each name with its two values as text, with as many figures as it takes to see the change."""
    rows = []
    for name, old, new in changes:
        figures = next((count for count in range(4, 12) if _text(old, count) != _text(new, count)), 12)
        rows.append((name, _text(old, figures), _text(new, figures)))
    return rows


def _changed_inputs(before: StoredRun, after: StoredRun, settings: Sequence[Change]) -> set[str]:
    """Return the input tables that differ, which are all if the runs are as of different days, and what else does."""
    old, new = (
        {(table, checksum, run.manifest.get("as_of")) for table, checksum in files[["table_name", "sha256"]].to_numpy()}
        for run, files in ((run, read_rows(run, "input_files")) for run in (before, after))
    )
    names = (name for name, *_ in settings if not name.startswith((*_IDLE_SETTINGS, "as of")))
    return {table for table, *_ in old ^ new} | {"the version" if "version" in name else "settings" for name in names}


def _text(value: Any, figures: int) -> str:
    if isinstance(value, float):
        return f"{value:,.{max(figures, len(f'{value:.0f}'))}g}"
    return "none" if value is None else str(value)


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[Change]:
    pairs = ((name, before.get(name), after.get(name)) for name in {**before, **after})
    return [(name, old, new) for name, old, new in pairs if not _same(old, new)]


def _same(old: Any, new: Any) -> bool:
    are_floats = isinstance(old, float) and isinstance(new, float)
    return math.isclose(old, new, rel_tol=1e-9, abs_tol=1e-12) if are_floats else old == new


def _settings(run: StoredRun) -> dict[Any, Any]:
    """Return a run's settings by dotted key. The draws and the first year are those that it really used."""
    resolved = {f"forecast.{key}": run.manifest[key] for key in ("first_year", "draws")}
    (stated,) = pd.json_normalize(run.manifest["settings"]).to_dict("records")
    return stated | resolved | {"as of": run.manifest.get("as_of"), "Tirecast version": run.manifest["version"]}


def _parameters(run: StoredRun) -> dict[str, Any]:
    return {
        f"{label.format_map(row)}: {column}": row[column]
        for table, (label, columns) in _PARAMETERS.items()
        if table in run.tables
        for row in read_frame(run.tables[table]).to_dict("records")
        for column in columns
        if pd.notna(row.get(column))
    }
