"""The model's number of vehicles in use, beside the counts in the input."""

import pandas as pd

from ...common.words import counted, listed
from ...forecast.scores import score
from .. import wording
from ..blocks import Block, Chart, Heading, Row
from ..charts import GREY, INK, SMALL_PANEL, Line, line_chart
from ..run_tables import RunTables, select

MOST_CHARTS = 6


def listed_vehicles(run: RunTables) -> list[Block]:
    rows = run.baseline("fleet").assign(observed_in_use=float("nan"))
    text = "These are the listed vehicles and the plan. Beyond it, each vehicle that leaves is replaced."
    classes = rows.groupby("vehicle_class")["in_use"].sum().nlargest(MOST_CHARTS).index
    charts = [_chart(run, name, select(rows, vehicle_class=name)) for name in classes]
    return [Heading("Which vehicles is it for?"), text, Row(charts)]


def fleet_size(run: RunTables) -> list[Block]:
    rows = run.baseline("fleet")
    heading = Heading("Is the fleet the right size?")
    sizes = rows[rows["observed_in_use"] > 0].groupby("vehicle_class")["in_use"].sum()
    if sizes.empty:
        text = (
            "The input has no recent count of vehicles in use, so this fleet is unchecked. "
            "It follows from new registrations and the vehicle life alone."
        )
        return [heading, text, Row([_chart(run, "All classes", rows)])]
    text = (
        "The model follows the count of vehicles in use wherever there is one. The test is the dashed line: "
        "the fleet that new registrations and the vehicle life would give by themselves."
    )
    if "estimated" in set(run.tables["vehicle_lives"]["source"]):
        text += " Where that life is estimated, it was fitted to these counts."
    if len(sizes) > MOST_CHARTS:
        text += f" These are the {MOST_CHARTS} largest of {len(sizes)} classes."
    if unchecked := [name for name in rows["vehicle_class"].unique() if name not in sizes.index]:
        text += f" There is no recent count to check for {listed(unchecked, most=6)}."
    classes = sizes.nlargest(MOST_CHARTS).index
    return [heading, text, Row([_chart(run, name, select(rows, vehicle_class=name)) for name in classes])]


def _chart(run: RunTables, title: str, rows: pd.DataFrame) -> Chart:
    observed, note = rows.dropna(subset="observed_in_use"), ""
    if observed["observed_in_use"].any():
        regions = observed["region"].unique()
        if len(regions) < rows["region"].nunique():
            note = f"Only the {counted(len(regions), 'region')} with a count. "
            rows = rows[rows["region"].isin(regions)]
        pairs = observed.assign(
            method="model", forecast=observed["unadjusted_in_use"], actual=observed["observed_in_use"]
        )
        gap = score(pairs, ["method"], ["year"])["wape"].item()
        note += f"The dashed line's total error is {wording.share(gap)} of the count (WAPE)."
    years = rows.groupby("year")
    lines = [Line("Model", years["in_use"].sum(), INK)]
    if note:
        # Draw a year's count only if every region has one, since a part would look like a fall.
        counts = years["observed_in_use"].sum().where(years["observed_in_use"].count() == years.size())
        lines.append(Line("Counted", counts, INK, "dots"))
        lines.append(Line("Unadjusted", years["unadjusted_in_use"].sum(), GREY, "dashed"))
    return Chart(title, line_chart(lines, "Vehicles in use", forecast_from=run.first_year, size=SMALL_PANEL), note)
