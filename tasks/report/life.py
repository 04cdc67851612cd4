"""The life of a tire: where it is at each age, where it goes next, and how long it lasts."""

import pandas as pd

from . import words
from .blocks import COUNT, FIGURE, SHARE, Block, Chart, Column, Fold, Heading, Row, Table
from .canvas import COLOURS, GREY, INK
from .lines import Line, line_chart
from .run import Run, in_order_of_life

MOST_GROUPS = 6
STROKES = {"steer": "dashed", "drive": "solid", "trailer": "dotted"}


def life(run: Run) -> list[Block]:
    blocks: list[Block] = []
    for rank, group in enumerate(run.groups[:MOST_GROUPS]):
        own = [*_occupancy(run.of_group("occupancy", group)), *_matrix(run.of_group("transitions", group))]
        own += _lifetime(run.of_group("lifetime", group))
        if own and len(run.groups) > 1:
            own = [Fold(f"Tire group {group}", own)] if rank > 1 else [Heading(f"Tire group {group}"), *own]
        blocks += own
    if blocks and len(run.groups) > MOST_GROUPS:
        blocks.append(
            f"These are the {MOST_GROUPS} largest of {len(run.groups)} tire groups. The Parquet files have all."
        )
    return blocks


def _occupancy(rows: pd.DataFrame) -> list[Block]:
    """Figure 1 of Jiang and Endow, in two panels, because the retread states are small beside the others."""
    if rows.empty:
        return []
    chances = rows.pivot(index="age_years", columns="state", values="probability")
    disposed = chances["disposed"]
    chances = chances[disposed.shift(fill_value=0) < 0.995]
    first = [Line(words.STATES[axle], chances[axle], COLOURS["new"], style) for axle, style in STROKES.items()]
    first.append(Line(words.STATES["disposed"], chances["disposed"], INK, "thin"))
    later = [
        Line(words.STATES[f"retread_{axle}"], chances[f"retread_{axle}"], COLOURS["retread"], style)
        for axle, style in STROKES.items()
    ]
    later.append(Line(words.STATES["retreading"], chances["retreading"], GREY, "thin"))
    half = disposed.index[disposed >= 0.5]
    panels = [
        (
            "Where a tire is at each age",
            first,
            f"Half are disposed of within {half[0]:.1f} years." if len(half) else "",
        ),
        ("The same tires, in the plant and as retreads", later, "At each age the two charts add up to 100%."),
    ]
    charts = [
        Chart(title, line_chart(used, "Share of tires", x_unit="Years since first fitted", write=words.percent), note)
        for title, lines, note in panels
        if (used := [line for line in lines if line.values.max() > 1e-9])
    ]
    return [Row(charts)]


def _matrix(rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    rows = in_order_of_life(rows[rows["probability"] > 0], "from_state")
    stays = rows.drop_duplicates(["from_state", "retreads"]).set_index(["from_state", "retreads"]).index
    matrix = rows.pivot(index=["from_state", "retreads"], columns="to_state", values="probability").reindex(stays)
    columns = [Column("From", [words.stay_name(*stay) for stay in stays])]
    columns += [
        Column("To the plant" if state == "retreading" else name, matrix[state], SHARE)
        for state, name in words.STATES.items()
        if state in matrix
    ]
    return [Table("Where it goes next", columns, "The transition matrix. Each row adds up to 100%.")]


def _lifetime(rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    rows = rows.dropna(subset="mean_years")
    counts = sorted(rows["retreads"].unique())
    columns = [Column("Retreads", counts, COUNT)]
    for axle in STROKES:
        own = rows[rows["start_state"] == axle].set_index("retreads").reindex(counts)
        notes = [
            "" if pd.isna(sd) else f"± {words.figure(sd)}" + ("" if pd.isna(km) else f" · {words.brief(km)} km")
            for sd, km in zip(own["sd_years"], own["mean_km"], strict=True)
        ]
        columns.append(Column(f"Began on {axle}", own["mean_years"], FIGURE, notes))
    note = "Mean years ± standard deviation, for a casing that completes that many retreads, plant time included."
    return [Table("How many years a casing lasts", columns, note)]
