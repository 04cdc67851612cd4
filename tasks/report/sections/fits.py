"""Fitted survival curves against the follow-up."""

import pandas as pd

from .. import wording
from ..blocks import Block, Chart, Fold, Heading, Row
from ..charts import COLOURS, GREY, INK, SMALL_PANEL, Line, line_chart
from ..run_tables import RunTables, in_order_of_life, select

MOST_GROUPS = 4
MOST_CHARTS = 6


def fits(run: RunTables) -> list[Block]:
    blocks: list[Block] = []
    for group in run.groups:
        if len(blocks) < MOST_GROUPS and (charts := _charts(run, group)):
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


def _charts(run: RunTables, group: str) -> list[Chart]:
    """Chart the survival curves of the stages in which the most stays were seen to end."""
    curves = select(run.tables["survival_curves"], tire_group=group, curve="staying")
    stays = run.of_group("sojourns", group).groupby(["state", "retreads"], as_index=False)["n_ended"].max()
    stays = stays[stays["n_ended"] > 0].merge(curves[["state", "retreads"]].drop_duplicates())
    curves = in_order_of_life(stays.nlargest(MOST_CHARTS, "n_ended")).merge(curves)
    return [_chart(rows, run.titled(str(stage), group)) for stage, rows in curves.groupby("stage", sort=False)]


def _chart(rows: pd.DataFrame, title: str) -> Chart:
    state, unit, ended = rows[["state", "unit", "n_ended"]].iloc[0]
    curve = rows.set_index("age").sort_index()
    colour = GREY if state == "retreading" else COLOURS["retread" if state.startswith("retread_") else "new"]
    lines = [Line("Model", curve["fitted"], colour, "broad"), Line("Observed", curve["observed"], INK, "steps")]
    x_unit = "Kilometres" if unit == "km" else "Years"
    y_unit = "Still in the plant" if state == "retreading" else "Still on the wheel"
    figure = line_chart(lines, y_unit, x_unit=x_unit, write=wording.percent, y_reach=(0, 1), size=SMALL_PANEL)
    gap = (curve["fitted"] - curve["observed"]).abs().max()
    return Chart(title, figure, f"{wording.count(ended)} seen to the end. Largest gap: {100 * gap:.1f} points.")
