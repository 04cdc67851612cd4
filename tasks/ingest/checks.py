"""Check the names in the settings against the tables, so that a name that matches nothing is never ignored."""

from collections.abc import Iterator
from typing import TypeVar

import pandas as pd

from ..common.alerts import Alert
from ..common.words import quoted, suggestion, word_key
from ..reading.problems import Problems
from ..settings import Settings
from .names import Names
from .terms import NAMES, keywords

T = TypeVar("T")
COUNTS, DISTANCES = ("ones", "thousands", "millions"), ("km", "miles", "thousands", "thousand miles")
UNITS = {
    **dict.fromkeys(["new_registrations", "in_use", "tires"], COUNTS),
    **dict.fromkeys(["annual_km", "odometer_km", "distance_km"], DISTANCES),
    **dict.fromkeys(["index", "km_decline", "share", "factor", "service_level"], ("ones", "percent")),
    "amount": COUNTS,
    "tread_mm": ("mm", "32nds"),
}


def check_file_settings(settings: Settings, problems: Problems) -> None:
    for table, sources in settings.files:
        names, words = list(dict.fromkeys(NAMES[table].values())), keywords(table)
        for source in sources:
            for key in ("columns", "values", "constants", "units"):
                known = [name for name in names if key != "units" or name in UNITS]
                for name, value in getattr(source, key).items():
                    place = f"tirecast.toml, files.{table}.{key}.{name}"
                    if key == "columns" and name not in known and value in known:
                        problems.add(f'{place}: Tirecast\'s name comes first. Write {value} = "{name}".')
                    elif name not in known:
                        problems.add(f"{place}: unknown column. {suggestion(name, known)}")
                    elif key == "units" and value not in UNITS[name]:
                        problems.add(f"{place}: '{value}' does not suit it. {suggestion('', UNITS[name])}")
                    elif key != "columns" and name in words:
                        for word in value.values() if key == "values" else [value]:
                            if word and word_key(word) not in words[name]:
                                advice = suggestion(word, dict.fromkeys(words[name].values()))
                                problems.add(f"{place}: '{word}' is no {name}. {advice}")


def with_known_names(settings: Settings, classes: Names, groups: Names, problems: Problems) -> Settings:
    """Return the settings with tire groups and classes spelt as in the tables. Unknown ones go to problems."""
    table = "vehicle_classes" if classes.all else "tire_sales"
    tires = _respelt("tires", settings.tires, groups, table, "tire group", problems)
    changes: dict[str, object] = {"tires": tires}
    if workshop := settings.workshop:
        vehicles = _respelt("workshop.vehicles", workshop.vehicles, classes, "vehicle_classes", "class", problems)
        changes["workshop"] = workshop.model_copy(update={"vehicles": vehicles})
    return settings.model_copy(update=changes)


def with_known_drivers(settings: Settings, drivers: Names, problems: Problems) -> Settings:
    """Return the settings with each scenario's drivers spelt as in the table drivers. Unknown ones go to problems."""
    scenarios = {}
    for name, scenario in settings.scenarios.items():
        factors = _respelt(f"scenarios.{name}.drivers", scenario.drivers, drivers, "drivers", "driver", problems)
        scenarios[name] = scenario.model_copy(update={"drivers": factors})
    return settings.model_copy(update={"scenarios": scenarios})


def _respelt(
    section: str, stated: dict[str, T], known: Names, table: str, noun: str, problems: Problems
) -> dict[str, T]:
    found = {}
    for name, value in stated.items():
        if (spelling := known.find(name)) is None:
            advice = suggestion(name, known.all) if known.all else f"Add the table {table} to the input."
            problems.add(f"tirecast.toml, {section}.{name}: {table} has no {noun} '{name}'. {advice}")
        elif spelling in found:
            problems.add(f"tirecast.toml, {section}.{name}: the {noun} '{spelling}' is there twice. Keep one.")
        found[spelling or name] = value
    return found


def unregistered_alerts(fitments: pd.DataFrame, registrations: pd.DataFrame) -> Iterator[Alert]:
    absent = fitments[~fitments["vehicle_class"].isin(registrations["vehicle_class"])]
    if len(absent):
        yield Alert.caution(
            "fleet_class_unregistered",
            "vehicle_classes",
            f"vehicle_classes has {quoted(absent['vehicle_class'].unique())}, but no row gives any such vehicles, so "
            "it adds no demand.",
        )
    if idle := set(absent["tire_group"]) - set(fitments.drop(absent.index)["tire_group"]):
        yield Alert.caution(
            "fleet_group_unregistered",
            "vehicle_classes",
            f"Tire group {quoted(sorted(idle))} has no vehicles, so its settings, follow-up and sales are not used.",
        )
