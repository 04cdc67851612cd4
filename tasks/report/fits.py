"""Fitted survival curves against the follow-up."""

import numpy as np
import pandas as pd

from . import words
from .blocks import Block, Chart, Fold, Heading, Row
from .canvas import COLOURS, GREY, INK
from .lines import SMALL_PANEL, Line, line_chart
from .run import Run, in_order_of_life

MOST_GROUPS = 4
MOST_CHARTS = 6


def fits(run: Run) -> list[Block]:
    blocks: list[Block] = []
    for group in run.groups:
        curves = run.of_group("survival_curves", group)
        if curves.empty or len(blocks) == MOST_GROUPS:
            continue
        curves = curves[(curves["curve"] == "staying") & curves["observed"].notna()]
        stays = run.of_group("sojourns", group).groupby(["state", "retreads"], as_index=False)["n_ended"].max()
        stays = stays[stays["n_ended"] > 0].merge(curves[["state", "retreads"]].drop_duplicates())
        charts = [
            _chart(
                curves[(curves["state"] == state) & (curves["retreads"] == retreads)],
                run.titled(words.stay_name(state, retreads), group),
                ended,
            )
            for state, retreads, ended in in_order_of_life(stays.nlargest(MOST_CHARTS, "n_ended"))[
                ["state", "retreads", "n_ended"]
            ].to_numpy()
        ]
        if charts:
            blocks.append(Fold(f"The curves of tire group {group}", [Row(charts)]) if blocks else Row(charts))
    if not blocks:
        return []
    return [
        Heading("Do tires last as long as the model says?"),
        "Each chart shows how many tires are still in place as they age: as observed in the follow-up "
        "(Kaplan-Meier), and as the model has it. The two should lie close. These are the stages with the most data; "
        "survival_curves.parquet has them all.",
        *blocks,
    ]


def _chart(rows: pd.DataFrame, title: str, ended: int) -> Chart:
    state, unit = rows["state"].iloc[0], rows["unit"].iloc[0]
    curve = rows.set_index("age").sort_index()
    colour = GREY if state == "retreading" else COLOURS["retread" if state.startswith("retread_") else "new"]
    lines = [Line("Model", curve["fitted"], colour, "broad"), Line("Observed", curve["observed"], INK, "steps")]
    x_unit = "Kilometres" if unit == "km" else "Years"
    svg = line_chart(
        lines,
        "Still in the plant" if state == "retreading" else "Still on the wheel",
        x_unit=x_unit,
        write=words.percent,
        y_reach=(0, 1),
        size=SMALL_PANEL,
    )
    gap = np.abs(curve["fitted"] - curve["observed"]).max()
    return Chart(title, svg, f"{words.count(ended)} seen to the end. Largest gap: {100 * gap:.1f} points.")
