"""What is assumed about the tires."""

import pandas as pd

from . import words
from .blocks import COUNT, FIGURE, SHARE, SHORT, Column, Table
from .run import Run, in_order_of_life

COSTS = {"new": "New tire", "retread": "Retread", "disposal": "Disposal", "failure": "Failure on the road"}


def stages(run: Run, group: str) -> Table:
    stays, moves = run.of_group("sojourns", group), run.of_group("transitions", group)
    if stays.empty:
        return Table("", [])
    stays = in_order_of_life(stays)
    keys = pd.MultiIndex.from_frame(stays[["state", "retreads"]])
    disposed = moves["probability"].where(moves["to_state"] == "disposed", 0)
    by_stay = moves.assign(disposed=disposed).groupby(["from_state", "retreads"])
    seen = stays["n_ended"] + stays["n_censored"]
    columns = [
        Column("Stage", [words.stay_name(*key) for key in keys]),
        Column("Mean stay", stays["mean"], FIGURE),
        Column("Spread (sd)", stays["sd"], FIGURE),
        Column("Unit", stays["unit"]),
        Column("Family", stays["family"]),
        Column("Source of stay", stays["source"]),
        Column("Then disposed of", by_stay["disposed"].sum().reindex(keys), SHARE),
        Column("Source of share", by_stay["source"].unique().map(words.listed).reindex(keys)),
        Column("Stays seen", seen.where(seen > 0), COUNT),
    ]
    return Table(run.titled("Tires", group), columns)


def stage_notes(run: Run) -> Table:
    """What was mixed, borrowed or converted, with the stages that share a note in one row."""
    stays = run.table("sojourns")
    if stays.empty:
        return Table("", [])
    stays = in_order_of_life(stays.dropna(subset="note"))
    stays["stage"] = [words.stay_name(*key) for key in zip(stays["state"], stays["retreads"], strict=True)]
    notes = stays.groupby(["tire_group", "note"], sort=False, as_index=False).agg({"stage": "; ".join})
    notes = notes.sort_values("tire_group", key=lambda names: names.map(run.groups.index), kind="stable")
    columns = [Column("Tire group", notes["tire_group"])] if len(run.groups) > 1 else []
    return Table("Notes on the tire stages", [*columns, Column("Stage", notes["stage"]), Column("Note", notes["note"])])


def costs(run: Run) -> Table:
    stated = {group: own["costs"] for group, own in run.settings["tires"].items() if own.get("costs")}
    columns = [Column("Tire group", stated)] if len(run.groups) > 1 else []
    for key, name in COSTS.items():
        if any(amounts := [own[key] for own in stated.values()]):
            columns.append(Column(name, amounts, SHORT))
    return Table("Costs", [*columns, Column("Source", ["stated"] * len(stated))], "For one tire, in any one currency.")
