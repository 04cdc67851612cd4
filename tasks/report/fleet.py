"""The model's fleet against the vehicles counted."""

from . import words
from .blocks import Block, Chart, Heading, Row
from .canvas import GREY, INK
from .lines import Line, line_chart
from .run import Run

MOST_CHARTS = 6


def fleet(run: Run) -> list[Block]:
    rows = run.baseline("fleet")
    classes = rows.groupby("vehicle_class")["in_use"].sum().sort_values(ascending=False, kind="stable").index
    charts = []
    for name in classes[:MOST_CHARTS]:
        own = rows[rows["vehicle_class"] == name]
        years = own.groupby("year")
        # A year's count stands for the class only if every region has one.
        counts = years["observed_in_use"].sum().where(years["observed_in_use"].count() == years.size())
        lines, note = [Line("Model", years["in_use"].sum(), INK)], ""
        if counts.any():
            lines.append(Line("Counted", counts, INK, "dots"))
            lines.append(Line("From registrations alone", years["unadjusted_in_use"].sum(), GREY, "dashed"))
        if (counted := own.dropna(subset="observed_in_use"))["observed_in_use"].any():
            sums = counted.groupby("year")[["unadjusted_in_use", "observed_in_use"]].sum()
            gap = (sums["unadjusted_in_use"] - sums["observed_in_use"]).abs().sum() / sums["observed_in_use"].sum()
            note = f"From registrations alone, the fleet is {words.share(gap)} away from the count on average."
        charts.append(Chart(name, line_chart(lines, "Vehicles in use", forecast_from=run.first_year), note))
    if rows["observed_in_use"].notna().any():
        text = (
            "The model follows the count of vehicles in use wherever there is one. The test is the dashed line: "
            "the fleet that new registrations and the vehicle life would give by themselves."
        )
    else:
        text = (
            "The input has no recent count of vehicles in use, so this fleet is unchecked. "
            "It follows from new registrations and the vehicle life alone."
        )
    if len(classes) > MOST_CHARTS:
        text += f" These are the {MOST_CHARTS} largest of {len(classes)} classes."
    return [Heading("Is the fleet the right size?"), text, Row(charts)]
