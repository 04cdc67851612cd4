"""The table sales_events: what a planner knows about the company's past sales, and about launches and ends to come."""

from functools import partial
from typing import Any

import pandas as pd

from ...common.alerts import Alert
from ...common.words import suggestion
from .rows import DAY, DecisionTable, Line, Rows
from .slices import NAMED, SLICE, Slices, check_one_row_each, meeting

SALES_EVENTS = DecisionTable(
    "sales_events",
    {
        **{"event": "str", "from_month": DAY, "to_month": DAY},
        **dict.fromkeys([*SLICE, "replaces", "replaces_column"], "str"),
        **{"tires": float, "reason": "str"},
    },
    needs=("event", "from_month"),
    counts=("tires",),
    months=("from_month", "to_month"),
)


def read_events(rows: Rows, slices: Slices) -> pd.DataFrame:
    """Return the checked events. The names of the launches become known to ``slices``, for every table."""
    if not slices.has_own_sales:
        rows.problems.add(
            f"{rows.sheets[0].grid.name}: events are about your own sales, and tire_sales has none. Add them, set "
            'scope = "own" under [sales] in tirecast.toml if they are yours, or remove this table.'
        )
        return SALES_EVENTS.frame()
    launches = [line for line in rows.lines if _is_launch(line, slices)]
    for column in NAMED:
        slices.add(column, [line.texts[column] for line in launches if slices.is_new(column, line.texts[column])])
    events = rows.parsed(partial(_event, slices))
    launched = events[events["event"] == "launch"]
    check_one_row_each(launched, ["from_month", *SLICE, "replaces"], "launches of the same tires", rows.problems)
    for event in events[events["event"] != "launch"].to_dict("records"):
        names = {column: event[column] for column in SLICE}
        if not slices.was_sold(names) and not meeting(launched, names).any():
            message = f"{event['place']}: you have sold no such tires, so this event changes nothing. Check its names."
            rows.sheets[0].alerts.append(Alert.caution("sales_event_unmatched", "sales_events", message))
    return events


def _is_launch(line: Line, slices: Slices) -> bool:
    try:
        return slices.name(line, "event") == "launch"
    except ValueError:  # it is reported when the line is parsed
        return False


def _event(slices: Slices, line: Line) -> dict[str, Any]:
    if (event := slices.name(line, "event")) is None:
        raise line.fault("event", "Give stock_out, one_off, launch, end or step")
    first, last = line.span()
    for name in ("replaces", "tires"):
        if line.has(name) and event != "launch":
            raise line.fault(name, "Only a launch has this. Leave it empty, or change the forecast in overrides")
    if event == "end" and last is not None:
        raise line.fault(
            "to_month", "An end is for good. Leave it empty, or give a pause as a stock_out or an override"
        )
    if event == "step" and last is not None:
        raise line.fault("to_month", "A step lasts. Leave it empty, or give months that are over as a one_off")
    if event in ("stock_out", "one_off") and last is None:
        last = line.months("from_month")[1]
    remedy = "Give the tires a month once launched, such as 250"
    tires = line.number("tires", lambda tires: 0 < tires < 1e12 and "%" not in line.texts["tires"], remedy)
    names = slices.of(line)
    if event == "launch" and not line.has("replaces", "tires") and not slices.was_sold(names):
        unsold = [(column, name) for column in NAMED if (name := names[column]) and not slices.was_sold({column: name})]
        near = "".join(
            f" Or the {column} '{name}' is misspelt. {suggestion(name, slices.sold[column].dropna().unique())}"
            for column, name in unsold[:1]
            if slices.sold[column].notna().any()
        )
        raise ValueError(
            f"you have sold none of these tires yet, so nothing shows how many the launch will sell.{near} Give the "
            "size or item that it takes over in replaces, or its sales a month in tires"
        )
    return {
        "event": event,
        "from_month": first.start_time,
        "to_month": None if last is None else last.start_time,
        **names,
        **_replaced(line, names, slices),
        "tires": tires,
        "reason": line.texts["reason"] or None,
    }


def _replaced(line: Line, names: dict[str, str | None], slices: Slices) -> dict[str, str | None]:
    """Return what a launch replaces, and whether that is an item or a tire group."""
    if not line.has("replaces"):
        return {"replaces": None, "replaces_column": None}
    text, columns = line.texts["replaces"], ["item", "tire_group"] if names["item"] else ["tire_group", "item"]
    for column in columns:
        if found := slices.known[column].find(text):
            if names[column] in (None, found):
                raise line.fault("replaces", f"Give the new {column} that takes its place in the column {column}")
            return {"replaces": found, "replaces_column": column}
    choices = [name for column in columns for name in slices.known[column].all]
    advice = f"{suggestion(text, choices)} " if choices else ""
    raise line.fault("replaces", f"No size or item has that name. {advice}Correct it, or leave it empty")
