"""What the page marks on its chart: the rows of exceptions, and the overrides."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ...forecast.levels import SLICE
from .. import wording

Row = dict[Any, Any]


def scope_events(tables: Mapping[str, pd.DataFrame], scope: str, scopes: Sequence[str]) -> list[Row]:
    """Return a scope's events, the largest first. Exceptions belong to the company's sales, if the run has those."""
    sold = "own" if "own" in scopes else scopes[0]
    events = [_exception(row) for row in _rows(tables, "exceptions") if row.get("scope", sold) == scope]
    events += [_override(row) for row in _rows(tables, "overrides") if (row["scope"] == "own") == (scope == "own")]
    return sorted(events, key=lambda event: -event["size"])


def _rows(tables: Mapping[str, pd.DataFrame], name: str) -> list[Row]:
    """Return a table's rows without their nulls."""
    rows = tables[name].to_dict("records") if name in tables else []
    return [{column: value for column, value in row.items() if pd.notna(value)} for row in rows]


def _exception(row: Row) -> Row:
    columns = ("event", "finding") if row["source"] == "stated" else ("finding", "event")
    name = next((row[column] for column in columns if column in row), "event")
    title, (first, last) = f"{name.replace('_', ' ').capitalize()}, {row['source']}", _months(row)
    return _event(row, title, row.get("message", ""), first, last or first, row.get("tires", 0))


def _override(row: Row) -> Row:
    if "from_month" in row:
        first, last = _months(row)
    else:
        first = 12 * int(row["year"]) + int(row.get("month", 1)) - 1
        last = first + int(row.get("months", 1 if "month" in row else 12)) - 1
    before, after = row.get("tires_before", 0), row.get("tires_after", 0)
    effect = f"The plan has {wording.count(after)} tires in place of {wording.count(before)}."
    text = f"{row['reason'].rstrip('.')}. {'That time is over.' if row.get('is_lapsed') else effect}"
    return _event(row, "Override", text, first, last, after - before)


def _months(row: Row) -> tuple[int | None, int | None]:
    first, last = (day and 12 * day.year + day.month - 1 for day in (row.get("from_month"), row.get("to_month")))
    return first, last


def _event(row: Row, title: str, text: str, first: int | None, last: int | None, tires: float) -> Row:
    names = {name: row[name] for name in SLICE if name in row}
    return {"title": title, "text": text, "first": first, "last": last, "slice": names, "size": abs(float(tires))}
