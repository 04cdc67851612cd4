"""Tables of the assumptions that are a single figure, and of the scenarios."""

from collections.abc import Iterator

from ...settings.forecast import ForecastSettings
from .. import wording
from ..blocks import CHANGE, FIGURE, PLAIN, SHARE, SHORT, WRITTEN, Column, Table, ValueFormat
from ..run_tables import RunTables, select
from .scenarios import describe_scenario

Assumption = tuple[str, float | str, ValueFormat, str]
"""One row of the table: a label, a value, the value's format and its source."""


def other_assumptions(run: RunTables) -> Table:
    rows = [*_limits(run), *_adjustments(run), *_activity(run), *_settings(run)]
    about, values, kinds, sources = zip(*rows, strict=True)
    columns = [Column("Assumption", about), Column("Value", values, kinds), Column("Source", sources)]
    return Table("Other assumptions", columns)


def scenario_list(run: RunTables) -> Table:
    changes = [describe_scenario(run, name) for name in run.scenarios]
    columns = [Column("Scenario", run.scenarios), Column("What it changes", changes)]
    return Table("Scenarios", [*columns, Column("Source", ["stated"] * len(changes))])


def _limits(run: RunTables) -> Iterator[Assumption]:
    for group in run.groups:
        about, moves = run.titled("Most retreads of one casing", group), run.of_group("transitions", group)
        if (limit := run.settings["tires"].get(group, {}).get("max_retreads")) is not None:
            yield about, limit, PLAIN, "stated"
        elif len(moves):
            last = moves.iloc[moves["retreads"].argmax()]
            yield about, last["retreads"], PLAIN, last["source"]
        if age := run.settings["tires"].get(group, {}).get("max_casing_age_years"):
            yield run.titled("Oldest casing that is retreaded, in years", group), age, SHORT, "stated"


def _adjustments(run: RunTables) -> Iterator[Assumption]:
    first = select(run.demand, year=run.first_year)
    sums = first.groupby(["product", "channel"])[["tires", "model_tires"]].sum()
    factors = (sums["tires"] / sums["model_tires"]).dropna()
    for kind, name in wording.KINDS.items():
        if round(factors.get(kind, 1), 3) != 1:
            about = run.worded(f"Adjustment toward sales in {run.first_year}: {name.lower()}")
            yield about, factors[kind] - 1, CHANGE, "calibrated"


def _activity(run: RunTables) -> Iterator[Assumption]:
    if len(rows := run.input_table("activity")):
        about = f"Activity index, {wording.span(rows['year'].min(), rows['year'].max())}"
        yield f"{about}: lowest", rows["index"].min(), FIGURE, "stated"
        yield f"{about}: highest", rows["index"].max(), FIGURE, "stated"
    else:
        yield "Activity index, in every year", 1, SHORT, "default"


def _settings(run: RunTables) -> Iterator[Assumption]:
    for edge in ("start", "end"):
        if day := run.settings["follow_up"][edge]:
            yield f"{edge.capitalize()} of the follow-up", wording.day(day), WRITTEN, "stated"
    if run.has_ranges:
        drift = run.settings["forecast"]["drift"]
        source = "default" if drift == ForecastSettings.model_fields["drift"].default else "stated"
        yield "Yearly drift of demand from the model, for the ranges", drift, SHARE, source
