"""The life of a tire: where it is at each age, where it goes next, and how long it lasts."""

from functools import partial

import pandas as pd

from .. import wording
from ..blocks import COUNT, SHARE, WRITTEN, Block, Chart, Column, Fold, Heading, Row, Table
from ..charts import COLOURS, GREY, INK, SMALL_PANEL, Line, line_chart
from ..run_tables import RunTables, in_order_of_life, select

MOST_GROUPS = 6
MOST_POINTS = 200
STROKES = {"steer": "dashed", "drive": "solid", "trailer": "dotted"}


def life(run: RunTables) -> list[Block]:
    blocks: list[Block] = []
    for rank, group in enumerate(run.groups[:MOST_GROUPS]):
        parts = [*_occupancy(run.of_group("occupancy", group)), *_matrix(run.of_group("transitions", group))]
        parts += _lifetime(run.of_group("lifetime", group), select(run.demand, tire_group=group)["axle"])
        if parts and len(run.groups) > 1:
            parts = [Fold(f"Tire group {group}", parts)] if rank > 1 else [Heading(f"Tire group {group}"), *parts]
        blocks += parts
    if blocks and len(run.groups) > MOST_GROUPS:
        blocks.append(
            f"These are the {MOST_GROUPS} largest of {len(run.groups)} tire groups. The Parquet files have all."
        )
    return blocks


def _occupancy(rows: pd.DataFrame) -> list[Block]:
    """Chart the share of tires in each state by age (Jiang and Endow's figure 1), in three charts for legibility."""
    if rows.empty:
        return []
    chances = rows.pivot(index="age_years", columns="state", values="probability")
    chances = chances.reindex(columns=[*wording.STATES], fill_value=0)
    disposed = chances["disposed"]
    chances = chances[disposed.shift(fill_value=0) < 0.995]
    chances = chances[:: 1 + len(chances) // MOST_POINTS]
    panels = {
        title: [Line(axle.capitalize(), chances[prefix + axle], colour, style) for axle, style in STROKES.items()]
        for title, prefix, colour in (
            ("As a new tire", "", COLOURS["new"]),
            ("As a retread", "retread_", COLOURS["retread"]),
        )
    }
    panels["Off the road"] = [
        Line(wording.STATES["disposed"], chances["disposed"], INK),
        Line(wording.STATES["retreading"], chances["retreading"], GREY),
    ]
    draw = partial(line_chart, unit="Share of tires", x_unit="Years since first fitted", write=wording.percent)
    charts = [
        Chart(title, draw(used, size=SMALL_PANEL))
        for title, lines in panels.items()
        if (used := [line for line in lines if line.values.max() > 1e-6])
    ]
    text = "Where a tire is at each age. Each chart has its own scale, and at every age all the lines add up to 100%."
    if len(half := disposed.index[disposed >= 0.5]):
        text += f" Half of the tires are disposed of within {half[0]:.1f} years."
    return [text, Row(charts)]


def _matrix(rows: pd.DataFrame) -> list[Block]:
    if rows.empty:
        return []
    rows = in_order_of_life(rows[rows["probability"] > 0], "from_state")
    matrix = rows.pivot(index="stage", columns="to_state", values="probability").reindex(rows["stage"].unique())
    columns = [Column("From", matrix.index)]
    columns += [
        Column("To the plant" if state == "retreading" else name, matrix[state], SHARE)
        for state, name in wording.STATES.items()
        if state in matrix
    ]
    return [Table("Where it goes next", columns, "The transition matrix. Each row adds up to 100%.")]


def _lifetime(rows: pd.DataFrame, axles_in_use: pd.Series) -> list[Block]:
    if rows.empty:
        return []
    rows = rows[rows["start_state"].isin(axles_in_use.unique())].dropna(subset="mean_years")
    counts = sorted(rows["retreads"].unique())
    columns = [Column("Retreads", counts, COUNT)]
    for axle in STROKES:
        lives = select(rows, start_state=axle).set_index("retreads").reindex(counts)
        notes = [
            "" if pd.isna(chance) else ("" if pd.isna(km) else f"{wording.brief(km)} km · ") + f"{chance:.0%} of tires"
            for km, chance in zip(lives["mean_km"], lives["probability"], strict=True)
        ]
        years = [
            None if pd.isna(mean) else f"{mean:.2f} ± {sd:.2f}"
            for mean, sd in zip(lives["mean_years"], lives["sd_years"], strict=True)
        ]
        columns.append(Column(f"Began on {axle}", years, WRITTEN, notes))
    note = (
        "Mean years ± standard deviation for a casing that completes that many retreads, plant time included. "
        "The percentage is how many get at least that far."
    )
    return [Table("How many years a casing lasts", columns, note)]
