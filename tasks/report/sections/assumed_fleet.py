"""Tables of what is assumed about the vehicles."""

from mrpmodel.tires.model import AXLES

from ...common.words import listed
from .. import wording
from ..blocks import COUNT, FIGURE, SHARE, SHORT, Column, Table
from ..run_tables import BASELINE, RunTables, select


def wheels(run: RunTables) -> Table:
    classes = run.input_table("vehicle_classes")
    if classes.empty:
        return Table("", [])
    columns = [Column("Class", classes["vehicle_class"])]
    if len(run.groups) > 1:
        groups = run.demand.groupby("vehicle_class")["tire_group"].unique().map(sorted).map(listed)
        columns.append(Column("Tire group", classes["vehicle_class"].map(groups).fillna(classes["tire_group"])))
    columns += [Column(f"{axle.capitalize()} tires", classes[f"{axle}_tires"], SHORT) for axle in AXLES]
    columns += [
        Column("Km a year when new", classes["annual_km"], COUNT),
        Column("Fall with each year of age", classes["km_decline"].where(classes["annual_km"].notna()), SHARE),
        Column("Source", ["stated"] * len(classes)),
    ]
    return Table("Vehicle classes", columns)


def sizes(run: RunTables) -> Table:
    mix = run.input_table("size_mix")
    if mix.empty:
        return Table("", [])
    mix = mix.sort_values(["vehicle_class", "axle", "from_year"], na_position="first", kind="stable")
    columns = [
        Column("Class", mix["vehicle_class"]),
        Column("Axle", mix["axle"].fillna("all")),
        Column(
            run.worded("Registered from"), mix["from_year"].map("{:.0f}".format, na_action="ignore").fillna("the start")
        ),
        Column("Size", mix["tire_group"]),
        Column("Share", mix["share"], SHARE),
    ]
    return Table("Sizes", columns, "A vehicle keeps its sizes for life.")


def vehicle_lives(run: RunTables) -> Table:
    lives = run.tables["vehicle_lives"]
    columns = [
        Column("Class", lives["vehicle_class"]),
        Column("Mean life, years", lives["mean_life_years"], FIGURE),
        Column("Source of life", lives["source"]),
        Column("Weibull shape", lives["life_shape"], FIGURE),
        Column("Source of shape", lives["shape_source"]),
    ]
    return Table("Vehicle lives", columns, "The higher the shape, the closer to the mean life vehicles are scrapped.")


def registrations(run: RunTables) -> Table:
    fleet = select(run.tables["fleet"], scenario=BASELINE)
    sources = fleet.groupby("year")["source"].unique().map(sorted).map(listed)
    vehicles = fleet.groupby("year")["new_registrations"].sum()
    ahead = sources.index >= run.first_year
    # The past is summed over each stretch with one source, and the forecast is listed year by year.
    stretches = vehicles.groupby(((sources != sources.shift()) | ahead).cumsum())
    columns = [
        Column("Years", [wording.span(part.index[0], part.index[-1]) for _, part in stretches]),
        Column("Vehicles a year", stretches.mean(), COUNT),
        Column("Source", [sources[part.index[0]] for _, part in stretches]),
    ]
    meanings = {
        "planned": "Planned means your own figures.",
        "projected": "Projected means carried forward from the years before.",
        "derived": "Derived means worked out from the vehicles in use.",
        "interpolated": "Interpolated means filled in between known years.",
    }
    present = set(fleet["source"].unique())
    return Table(
        run.worded("New registrations"), columns, " ".join(meanings[key] for key in meanings if key in present)
    )
