"""The four layouts of a follow-up file, and the role of each column in them."""

from dataclasses import dataclass, field

from ...reading.header import Form
from ...reading.sheet import Sheet
from ..terms import LIFE_COLUMNS, TIRE_EVENTS
from .odometers import PAIR, complete_pair

ALL_FITS = "all fits"  # stands for the event column of a log that has none, since each row is a tire put on
DESCRIPTIONS = {
    "events": "one row per event",
    "fitments": "one row per fitment",
    "lives": "one row per tread life, without dates",
    "tires": "one row per tire with a column per life, without dates",
}


@dataclass(frozen=True)
class Layout:
    kind: str
    parts: dict[int, dict[str, str]]  # for each event or life that a row gives, the column behind each role
    factors: dict[str, str] = field(default_factory=dict)  # the role of each factor that the file has

    @property
    def dated(self) -> bool:
        return self.kind in ("events", "fitments")

    def columns(self, *roles: str) -> list[str]:
        found = (name for part in self.parts.values() for role, name in part.items() if role in roles or not roles)
        return list(dict.fromkeys(found))


def layout_of(sheet: Sheet) -> tuple[Layout, list[str]]:
    """Return the layout that best matches the sheet's columns, and the names of the required columns it lacks."""

    complete_pair(sheet)

    def first(*names: str) -> str:
        stated = [name for name in names if name in sheet.settings.columns]
        return next((name for name in [*stated, *names] if sheet.has(name)), names[0])

    shared = {name: name for name in ("tire_id", "axle", "tire_group", "price")} | {
        "retreads": first("retreads", "life")
    }
    shared["axle"] = "axle" if sheet.has("axle") or not sheet.has("position") else "position"
    dated = shared | {"vehicle_id": "vehicle_id", "wheel": first("position", "axle")}
    lives = {life: name for life, name in enumerate(LIFE_COLUMNS) if sheet.has(name)}
    outcome, readings = first("outcome", "event", "scrapped"), sheet.has("odometer_on") and sheet.has("odometer_off")
    only_first_life = list(lives) == [0] and not sheet.has("date", "date_on", "distance_km", "odometer_km", *PAIR)
    distance = first("distance_km", "odometer_km")
    run = sheet.has("distance_km") or (sheet.has(distance) and sheet.has("life", "retreads") and not sheet.has("event"))
    if sheet.has("date_off") and sheet.has("date_on", "date") and not (sheet.has("date") and sheet.has("event")):
        on, off = (
            ("odometer_on", "odometer_off") if readings or not sheet.has("distance_km") else ("zero", "distance_km")
        )
        ends = [
            {"date": first("date_on", "date"), "km": on, "tread_mm": "tread_on"},
            {"date": "date_off", "km": off, "event": outcome, "tread_mm": first("tread_off", "tread_mm")},
        ]
        layout, needed = Layout("fitments", dict(enumerate(dated | end for end in ends))), ["tire_id", outcome]
    elif (len(lives) > 1 and not (sheet.has("date") and sheet.has("event"))) or only_first_life:
        parts = {life: shared | {"km": name, "event": outcome} for life, name in lives.items()}
        layout, needed = Layout("tires", parts), [outcome]
    elif (readings or run) and not (sheet.has("date") and sheet.has("event", "outcome")):
        km = {"km": "odometer_off", "km_before": "odometer_on"} if readings else {"km": distance}
        layout, needed = Layout("lives", {0: shared | km | {"event": outcome}}), [outcome, shared["retreads"]]
    else:
        roles = dated | {
            "date": "date",
            "event": first("event", "outcome"),
            "km": "odometer_km",
            "tread_mm": "tread_mm",
        }
        needed = ["tire_id", "date_off" if sheet.has("date_on") and not sheet.has("date") else "date", roles["event"]]
        if sheet.has("vehicle_id") and _only_fits(sheet):
            roles, needed = roles | {"date": first("date", "date_on"), "event": ALL_FITS}, ["tire_id"]
            roles["km"] = first("odometer_km", "odometer_on")
        layout = Layout("events", {0: roles})
    lacking = [name for name in [*needed, shared["axle"]] if not sheet.has(name)]
    return layout, ["outcome or scrapped" if name == "outcome" else name for name in lacking]


def _only_fits(sheet: Sheet) -> bool:
    """Return whether the sheet is a log of fits alone: it has dates, and no column that could give an event or end."""
    dated = sheet.has("date_on") or (sheet.has("date") and sheet.has("position"))
    return dated and not sheet.has("event", "outcome", "scrapped", "odometer_off") and not sheet.unknown_columns()


FORM = Form(TIRE_EVENTS, ("tire_id", "date", "date_on", "axle"), lambda sheet: layout_of(sheet)[1], unnamed="tire_id")
