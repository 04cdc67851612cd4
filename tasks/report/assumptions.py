"""Every assumption with its source, as tables that the page and the workbook share."""

import pandas as pd

from . import words
from .blocks import COUNT, FIGURE, SHARE, Block, Column, Fold, Points, Table
from .run import BASELINE, Run, in_order_of_life
from .scenarios import describe_scenario

SOURCES = (
    "Stated: given in the input.",
    "Estimated: fitted to the tire follow-up, or to the vehicles in use.",
    "Pooled: borrowed from related stages of a tire's life, for lack of data.",
    "Calibrated: tuned so that the model matches past sales.",
    "Default: a built-in guess, which nothing in the input supports.",
)
LONG_TABLE = 24


def assumptions(run: Run) -> list[Block]:
    tables = assumption_tables(run)
    return [
        Points("What the sources mean", SOURCES),
        *(
            Fold(table.title, [Table("", table.columns, table.note)]) if len(table.rows) > LONG_TABLE else table
            for table in tables
        ),
    ]


def assumption_tables(run: Run) -> list[Table]:
    stages = [table for group in run.groups for table in _stages(run, group)]
    return [*_vehicles(run), _registrations(run), *stages, *_settings(run)]


def leaning_on_defaults(run: Run) -> list[str]:
    """A sentence on what is only a built-in guess, if anything is."""
    subjects = {"sojourns": "tire lives", "transitions": "retread rates", "vehicle_lives": "vehicle lives"}
    guessed = []
    for name, subject in subjects.items():
        rows = run.table(name)
        if name == "sojourns" and len(rows):
            rows = rows[rows["state"] != "retreading"]
        if len(rows) and (is_default := rows["source"] == "default").any():
            guessed.append(f"{'the' if is_default.all() else 'some'} {subject}")
    if not guessed:
        return []
    return [f"Nothing in the input supports {words.listed(guessed)}: they are built-in defaults. See the assumptions."]


def _vehicles(run: Run) -> list[Table]:
    lives = run.table("vehicle_lives")
    if lives.empty:
        return []
    names = lives["vehicle_class"]
    original = run.demand[run.demand["channel"] == "original"]
    registered = run.baseline("fleet").groupby("vehicle_class")["new_registrations"].sum()
    tires = original.groupby("vehicle_class")["model_tires"].sum() / registered
    columns = [
        Column("Class", names),
        Column("Tires per vehicle", tires.reindex(names), FIGURE),
        Column("Mean life, years", lives["mean_life_years"], FIGURE),
        Column("Source of life", lives["source"]),
        Column("Weibull shape", lives["life_shape"], FIGURE),
        Column("Source of shape", lives["shape_source"]),
    ]
    return [Table("Vehicles", columns, "The higher the shape, the closer to the mean life vehicles are scrapped.")]


def _registrations(run: Run) -> Table:
    fleet = run.tables["fleet"]
    fleet = fleet[fleet["scenario"] == BASELINE]
    years = fleet.groupby("year")
    sources = (
        fleet[["year", "source"]].drop_duplicates().sort_values("source").groupby("year")["source"].agg(words.listed)
    )
    vehicles = years["new_registrations"].sum()
    ahead = sources.index >= run.first_year
    # The past is summed over each stretch with one source, and the forecast is listed year by year.
    stretches = vehicles.groupby(((sources != sources.shift()) | ahead).cumsum())
    columns = [
        Column("Years", [words.span(part.index[0], part.index[-1]) for _, part in stretches]),
        Column("Vehicles a year", stretches.mean(), COUNT),
        Column("Source", [sources[part.index[0]] for _, part in stretches]),
    ]
    meanings = {
        "planned": "Planned means your own figures.",
        "projected": "Projected means carried forward from past registrations.",
        "derived": "Derived means worked out from the vehicles in use.",
        "interpolated": "Interpolated means filled in between known years.",
    }
    present = set(fleet["source"].unique())
    return Table("New registrations", columns, " ".join(text for key, text in meanings.items() if key in present))


def _stages(run: Run, group: str) -> list[Table]:
    stays, moves = run.of_group("sojourns", group), run.of_group("transitions", group)
    if stays.empty:
        return []
    stays = in_order_of_life(stays)
    keys = pd.MultiIndex.from_frame(stays[["state", "retreads"]])
    disposed = moves["probability"].where(moves["to_state"] == "disposed", 0)
    by_stay = moves.assign(disposed=disposed).groupby(["from_state", "retreads"])
    seen = stays["n_ended"].fillna(0) + stays["n_censored"].fillna(0)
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
    return [Table(run.titled("Tires", group), columns)]


def _settings(run: Run) -> list[Table]:
    tables = []
    costs = {group: stated["costs"] for group, stated in run.settings["tires"].items() if stated.get("costs")}
    if costs:
        items = {"new": "New tire", "retread": "Retread", "disposal": "Disposal", "failure": "Failure on the road"}
        columns = [Column("Tire group", costs)]
        columns += [
            Column(name, [own.get(key) or None for own in costs.values()], FIGURE) for key, name in items.items()
        ]
        tables.append(Table("Costs", [*columns, Column("Source", ["stated"] * len(costs))]))
    if run.scenarios:
        changes = [describe_scenario(run, name) for name in run.scenarios]
        columns = [Column("Scenario", run.scenarios), Column("What it changes", changes)]
        tables.append(Table("Scenarios", [*columns, Column("Source", ["stated"] * len(changes))]))
    return tables
