"""The table exceptions: each event that the forecast allows for, whether it was stated or found in the sales."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.panel.events import AROUND, LONGEST_DIP, Event

from ...common.alerts import Alert
from ...common.results import Results
from ...common.words import counted
from ..levels import SLICE
from .model import SalesModel
from .stated import FINDINGS

_EVENTS = {finding: event for event, finding in FINDINGS.items()} | {"pulled_forward": "one_off"}
_MOST_NAMED = 3  # exceptions in an alert
_MATTERS = 0.01  # the share of a year's sales from which recent exceptions get a caution


def exceptions(model: SalesModel) -> Results:
    """Return the company's table exceptions, the largest first, and an alert for those that nobody has confirmed."""
    found = [_found(model, event) for event in _distinct(model.fit.history.events)]
    stated = [_stated(model, one.row, Event(FINDINGS[one.row["event"]], *one[1:4])) for one in model.stated]
    if not found and not stated:
        return Results()
    table = pd.DataFrame([*found, *stated]).reindex(
        columns=["source", "finding", "event", "from_month", "to_month", *SLICE, "replaces", "tires", "message"]
    )
    table = table.sort_values("tires", key=lambda tires: -tires.abs(), kind="stable", ignore_index=True)
    table[["from_month", "to_month"]] = table[["from_month", "to_month"]].astype("datetime64[s]")
    tables = {"exceptions": table.astype(dict.fromkeys([*SLICE, "replaces"], "str"))}
    return Results(tables if model.book.scope == "own" else {}, tuple(_alerts(model, table)))


def _distinct(events: Sequence[Event]) -> Iterator[Event]:
    """Yield the events that were found, without a dip or spike that a wider one in the same months includes."""
    seen: dict[tuple, set[int]] = {}
    for event in sorted(events, key=lambda event: -len(event.series)):
        covered = seen.setdefault((event.finding, event.first, event.last), set())
        if event.grouping is not None and not (event.finding in ("dip", "spike") and covered.issuperset(event.series)):
            yield event
        covered.update(event.series)


def describe(names: dict[Any, Any]) -> str:
    """Name a slice in words, as in 'new 11R22.5 tires in North'."""
    given = {name: value for name, value in names.items() if isinstance(value, str) and value not in ("all", "default")}
    kind = [given.get("product"), "original" * (given.get("channel") == "original"), given.get("item")]
    text = " ".join(filter(None, [*kind, given.get("tire_group"), "tires"]))
    return text + "".join(
        f" {word} {given[name]}" for word, name in (("in", "region"), ("to", "customer")) if name in given
    )


def _found(model: SalesModel, event: Event) -> dict[str, Any]:
    book, columns = model.book, list(model.book.groupings)[event.grouping or 0]
    cell = book.series.names.iloc[event.series[0]]
    names = {name: cell[name] for name in columns if book.series.names[name].nunique() > 1 or name == "product"}
    last = event.last
    if event.finding == "launch":  # it is at its level when it has all but stopped rising
        course = model.fit.history.course[:, event.series[0]]
        last = max(int((course >= 0.95 * course.max()).argmax()), event.first)
    row = {"source": "found", "event": _EVENTS[event.finding], **names, **_measured(model, event._replace(last=last))}
    is_open = event.finding in ("dip", "spike") and last == book.panel.end - 1
    advice = " It is too early to tell whether this lasts: if it does, state a step or an end." * is_open
    if event.finding in ("step", "ended") and row["tires"] < 0 and book.panel.end - event.first <= LONGEST_DIP:
        advice = " If that is a stock-out that will be over, state it."
    return row | {"message": _sentence(row, describe(names)) + advice}


def _stated(model: SalesModel, given: dict[Any, Any], event: Event) -> dict[str, Any]:
    names = {name: given[name] for name in SLICE}
    row = {"source": "stated", "event": given["event"], **names, **_measured(model, event)}
    row["replaces"] = given["replaces"]
    row["finding"] = "dip" if given["event"] == "one_off" and row["tires"] < 0 else row["finding"]
    months = _months(row) if given["event"] in ("stock_out", "one_off") else f"from {row['from_month']:%B %Y}"
    replaces = f", in place of {given['replaces']}" if isinstance(given["replaces"], str) else ""
    reason = f" {given['reason']}" if isinstance(given["reason"], str) else ""
    words = {
        "stock_out": "A stock-out",
        "one_off": "A one-off",
        "launch": "The launch",
        "end": "The end",
        "step": "A step",
    }
    return row | {"message": f"{words[given['event']]} of {describe(names)} {months}{replaces}, as stated.{reason}"}


def _measured(model: SalesModel, event: Event) -> dict[str, Any]:
    """Return an event's months, and its tires: those that it added or took, or for a lasting one those of a year."""
    book, (finding, series, first, last, _), course = model.book, event, model.fit.history.course
    start, tires = int(np.clip(first, 0, len(book.months) - 1)), model.baseline.tires[:, series].sum(axis=1)
    pattern = model.pattern[:, series]
    if finding == "ended":
        size = -(pattern[start : start + 12] * (course[max(start - 1, 0), series] > 0)).sum()
    elif finding == "launch":
        size = tires[max(start, book.panel.end) :][:12].sum()
    elif finding == "step":
        size = (pattern[start : start + AROUND] * (course[start, series] - course[max(start - 1, 0), series])).sum()
    else:
        during = slice(start, start + 1 if finding == "pulled_forward" else max((last or first) + 1, 0))
        usual = pattern[during] * (
            course[max(start - 1, 0), series] if finding == "pulled_forward" else course[during, series]
        )
        size = tires[during].sum() - usual.sum()
    january = book.months[0]
    months = {
        "from_month": (january + first).start_time,
        "to_month": None if last is None else (january + last).start_time,
    }
    return {"finding": finding, **months, "tires": float(size)}


def _months(row: dict[str, Any]) -> str:
    first, last = row["from_month"], row["to_month"]
    return f"in {first:%B %Y}" if last in (None, first) else f"from {first:%B %Y} to {last:%B %Y}"


def _sentence(row: dict[str, Any], tires: str) -> str:
    size, since = format(float(format(abs(row["tires"]), ".2g")), ",.0f"), f"{row['from_month']:%B %Y}"
    return {
        "ended": f"No {tires} have been sold since {since}, so none are forecast. They were about {size} a year.",
        "launch": f"Sales of {tires} began in {since}. They are forecast as a launch, at about {size} in 12 months.",
        "step": f"Sales of {tires} {'rose' if row['tires'] > 0 else 'fell'} by about {size} a year in {since}, and are "
        "forecast from the new level.",
        "dip": f"Sales of {tires} were about {size} short {_months(row)}. That is not expected again.",
        "spike": f"Sales of {tires} were about {size} higher than usual {_months(row)}. That is not expected again.",
        "pulled_forward": f"About {size} {tires} were bought early in {since}, and then missing. That is not taken for "
        "the season.",
    }[row["finding"]]


def _alerts(model: SalesModel, table: pd.DataFrame) -> Iterator[Alert]:
    """Yield one alert for the recent exceptions that were found, with the largest of them."""
    end = model.book.panel.end
    recent = table[
        (table["source"] == "found") & (table["from_month"] >= model.book.months[max(end - 18, 0)].start_time)
    ]
    whose = "your" if model.book.scope == "own" else "the market's"
    if len(recent):
        message = (
            f"The forecast allows for {counted(len(recent), 'recent event')} in {whose} sales that nobody has stated. "
            f"{' '.join(recent['message'][:_MOST_NAMED])}"
        ) + " The table exceptions has each as a row for sales_events." * (model.book.scope == "own")
        share = recent["tires"].abs().sum() / max(np.abs(model.sold[-12:]).sum(), 1)
        if share > _MATTERS:
            yield Alert.caution("sales_events_found", "tire_sales", message).moving(share)
        else:
            yield Alert.note("sales_events_found", "tire_sales", message).moving(share)
