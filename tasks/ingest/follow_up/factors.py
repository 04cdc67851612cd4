"""Factors: the columns of tire_events or vehicles, such as the make, that may change a tire's life."""

from collections.abc import Sequence
from typing import NamedTuple

from ...common.errors import InputError
from ...common.words import not_given, suggestion, tidy, word_key
from ...reading.header import label_keys
from ...reading.sheet import Sheet
from ..database import Connection, run
from ..names import Names

PREFIX = "factor_"  # no other column of a frame begins with it
NO_LEVEL = ("unknown", "missing", "notknown", "notgiven")


class Factors(NamedTuple):
    """The names of the factors (covariates of tire life), split into those of tires and those of vehicles."""

    of_tires: tuple[str, ...] = ()
    of_vehicles: tuple[str, ...] = ()

    @property
    def columns(self) -> dict[str, str]:
        return {PREFIX + name: name for name in (*self.of_tires, *self.of_vehicles)}


def find_factors(stated: Sequence[str] | None, events: Sequence[Sheet], vehicles: Sequence[Sheet]) -> Factors:
    """Assign each stated factor (by default, make) to the tires if tire_events has it, or else to the vehicles."""
    if stated is None:
        return Factors(("make",) if any(sheet.has("make") for sheet in events) else ())
    names = list({word_key(name): "make" if word_key(name) == "make" else tidy(name) for name in stated}.values())
    of_tires = tuple(name for name in names if any(has_factor(sheet, name) for sheet in events))
    of_vehicles = tuple(name for name in names if name not in of_tires)
    for name in of_vehicles:
        if not any(has_factor(sheet, name) for sheet in vehicles):
            labels = [label[-1] for sheet in (*events, *vehicles) for label in sheet.labels if label]
            advice = suggestion(name, labels) if labels else "Add the table, or leave the setting out."
            raise InputError(
                f"tirecast.toml, follow_up.factors: neither tire_events nor vehicles has a column '{name}'. {advice}"
            )
    return Factors(of_tires, of_vehicles)


def has_factor(sheet: Sheet, name: str) -> bool:
    return sheet.has(name) or bool(factor_columns(sheet, name))


def factor_columns(sheet: Sheet, name: str) -> list[int]:
    """Return the indices of the sheet's columns for a factor: those mapped to its name, or else headed by it."""
    named = [index for index, label in enumerate(sheet.labels) if label and word_key(name) in label_keys(label[-1])]
    return sheet.columns.get(name) or named


def level(text: str) -> str | None:
    """Return the cell as a factor level, or None if it is missing or unknown. A lone x is a level here."""
    return None if (not_given(text) and text not in ("x", "X")) or word_key(text) in NO_LEVEL else text


def respell(connection: Connection, factor: str) -> None:
    """Update the table factor_levels so that levels differing only in case, spaces or hyphens are spelt alike."""
    counts = connection.execute("SELECT level, count(*) FROM factor_levels WHERE factor = ? GROUP BY level", [factor])
    spellings = dict(counts.fetchall())
    names = Names(spellings)
    changed = {text: chosen for text in spellings if (chosen := names.find(text)) != text}
    if changed:
        run(connection, "respell", factor=factor, written=list(changed), chosen=list(changed.values()))
