"""Tables of what is assumed about the tires."""

import pandas as pd

from ...common.words import listed
from ..blocks import COUNT, FIGURE, SHARE, SHORT, Column, Table
from ..run_tables import RunTables, in_order_of_life

COSTS = {"new": "New tire", "retread": "Retread", "disposal": "Disposal", "failure": "Failure on the road"}


def stages(run: RunTables, group: str) -> Table:
    stays, moves = in_order_of_life(run.of_group("sojourns", group)), run.of_group("transitions", group)
    keys = pd.MultiIndex.from_frame(stays[["state", "retreads"]])
    disposed = moves["probability"].where(moves["to_state"] == "disposed", 0)
    by_stay = moves.assign(disposed=disposed).groupby(["from_state", "retreads"])
    seen = stays["n_ended"] + stays["n_censored"]
    columns = [
        Column("Stage", stays["stage"]),
        Column(run.worded("Mean stay"), stays["mean"], FIGURE),
        Column("Spread (sd)", stays["sd"], FIGURE),
        Column("Unit", stays["unit"]),
        Column("Family", stays["family"]),
        Column(run.worded("Source of stay"), stays["source"]),
        Column("Then disposed of", by_stay["disposed"].sum().reindex(keys), SHARE),
        Column("Source of share", by_stay["source"].unique().map(listed).reindex(keys)),
        Column(run.worded("Stays seen"), seen.where(seen > 0), COUNT),
    ]
    return Table(run.titled("Tires", group), columns)


def stage_notes(run: RunTables) -> Table:
    """Tabulate the notes of the table sojourns. Stages that have the same note share a row."""
    stays = in_order_of_life(run.tables["sojourns"].dropna(subset="note"))
    notes = stays.groupby(["tire_group", "note"], sort=False, as_index=False).agg({"stage": "; ".join})
    notes = notes.sort_values("tire_group", key=lambda names: names.map(run.groups.index), kind="stable")
    columns = [Column("Tire group", notes["tire_group"])] if len(run.groups) > 1 else []
    return Table("Notes on the tire stages", [*columns, Column("Stage", notes["stage"]), Column("Note", notes["note"])])


def costs(run: RunTables) -> Table:
    stated = {group: tire["costs"] for group, tire in run.settings["tires"].items() if tire.get("costs")}
    columns = [Column("Tire group", stated)] if len(run.groups) > 1 else []
    for key, name in COSTS.items():
        if any(amounts := [prices[key] for prices in stated.values()]):
            columns.append(Column(name, amounts, SHORT))
    return Table("Costs", [*columns, Column("Source", ["stated"] * len(stated))], "For one tire, in any one currency.")
