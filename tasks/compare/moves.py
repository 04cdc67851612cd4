"""Why the forecast of this year and the next has moved between two runs, and where.

Each month and cell's change is split among the ``CAUSES``, so the parts add up at any level. Those of overrides and of
months that are now sold are exact. That of an event is an estimate: the change in its slice and months, beyond the
change in the rest of the forecast.
"""

from collections.abc import Collection, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio

from ..common.words import listed
from ..forecast.levels import SLICE
from ..publish.runs import StoredRun
from .pairs import NAMED, Pair, pair
from .stored import read_rows

CAUSES = {
    "sold": "New sales",
    "level": "New level",
    "events": "Events",
    "overrides": "Overrides",
    "other": "Other inputs",
}
"""Each cause's column and heading."""
_PASSING = ("dip", "spike", "pulled_forward")  # the findings that do not last
_SAME_EVENT_DAYS = 92  # as sales come in, the start of a found event moves by a month or two
_OLD_MONTHS = 12  # after which a found dip, spike or step hardly bears on the level


class Moves(NamedTuple):
    scope: str
    by_year: pd.DataFrame  # year, product, before, the causes that have any part, and after
    by_name: pd.DataFrame  # as from Pair.by_name, with the same causes
    events: pd.DataFrame  # message and change, the largest first
    mixed_with: list[str]  # the other inputs that changed, whose effect is in level if sales changed too

    @property
    def causes(self) -> list[str]:
        return [name for name in CAUSES if name in self.by_year]

    @property
    def legend(self) -> str:
        """Explain the causes whose headings do not explain themselves."""
        others, texts = listed(self.mixed_with), []
        if "sold" in self.causes:
            texts.append("New sales: the months now sold or revised, against what was expected.")
        if "level" in self.causes:
            texts.append(
                f"New level: what they did to the months ahead{f', with any effect of {others}' * bool(others)}."
            )
        if "other" in self.causes and others:
            texts.append(f"Other inputs: {others}.")
        return " ".join(texts)


def moves(before: StoredRun, after: StoredRun, scope: str, changed: Collection[str]) -> Moves | None:
    """Split the change in a scope's plan, or its baseline where a run has no plan. Return None if there is none.

    ``changed`` names the input tables and settings that differ between the runs.
    """
    rows = (read_rows(run, "forecast", scope=[scope], scenario=["baseline", "plan"]) for run in (before, after))
    both = pair(next(rows), next(rows), after.manifest["first_year"])
    if both is None:
        return None
    others = sorted(set(changed) - {"tire_sales", "sales_events", "overrides", "stock", "supply"})
    events = _events(read_rows(before, "exceptions"), read_rows(after, "exceptions"), both)
    owners = _owners(events, both)
    parts = _parts(both, owners >= 0)
    if "tire_sales" not in changed:
        cause = "events" if "sales_events" in changed and not others else "other"
        parts[cause] = parts[cause] + parts.pop("level")
    parts = {name: part for name, part in parts.items() if np.abs(part).sum() >= 0.5}
    if not parts:
        return None
    by_year = both.by_year(before=both.before.tires, **parts, after=both.after.tires)
    sizes = np.bincount(owners.ravel() + 1, parts.get("events", 0 * owners).ravel(), len(events) + 1)[1:]
    events = events.assign(change=sizes)[np.abs(sizes) >= 0.5].sort_values("change", key=abs, ascending=False)
    has_moved = by_year.groupby("year")[[*parts]].transform(lambda part: part.abs().sum()).sum(axis=1) > 1e-6
    by_year = by_year[has_moved] if has_moved.any() else by_year
    return Moves(scope, by_year, both.by_name(**parts), events[["message", "change"]], others)


def _parts(both: Pair, has_event: np.ndarray) -> dict[str, np.ndarray]:
    """Return each cause's part of the change, as [month, cell]."""
    old, new = both.before, both.after
    is_open = ~(old.is_actual | new.is_actual)
    drift = np.ones(old.tires.shape)  # the factor by which the product's other tires have moved
    for product in both.cells["product"].unique():
        columns = (both.cells["product"] == product).to_numpy()
        plain = is_open & ~has_event & columns
        if old.baseline[plain].sum() > 0 and new.baseline[plain].sum() > 0:
            drift[:, columns] = new.baseline[plain].sum() / old.baseline[plain].sum()
    events = has_event * np.where(is_open, ratio(new.baseline, drift, 0) - old.baseline, new.tires - old.tires)
    return {
        "sold": ~is_open * (new.tires - old.tires - events),
        "level": is_open * (new.baseline - old.baseline - events),
        "events": events,
        "overrides": is_open * (new.tires - new.baseline - (old.tires - old.baseline)),
        "other": np.zeros(events.shape),
    }


def _events(old: pd.DataFrame, new: pd.DataFrame, both: Pair) -> pd.DataFrame:
    """Return the exceptions of both runs that can explain a change, with ``is_news`` if only one of the runs has it."""
    old, new = (rows.assign(lasts=~rows["finding"].isin(_PASSING), adds=rows["tires"] > 0) for rows in (old, new))
    keys = ["source", "event", "adds", *SLICE]
    twins = old.reset_index().merge(new.reset_index(), on=keys)
    days = (twins["from_month_x"] - twins["from_month_y"]).dt.days.abs()
    same_end = twins["to_month_x"].eq(twins["to_month_y"]) | twins[["to_month_x", "to_month_y"]].isna().all(axis=1)
    twins = twins[np.where(twins["source"] == "found", days <= _SAME_EVENT_DAYS, days.eq(0) & same_end)]
    gone = old.drop(twins["index_x"]).assign(is_news=True, is_gone=True)
    gone["message"] = "No longer assumed: " + gone["message"]
    rows = pd.concat([gone, new.assign(is_news=~new.index.isin(twins["index_y"]), is_gone=False)], ignore_index=True)
    recent = both.first_open - _OLD_MONTHS
    is_old = rows["source"].eq("found") & rows["finding"].ne("ended") & (rows["from_month"] < recent.start_time)
    return rows[~is_old].reset_index(drop=True)


def _owners(events: pd.DataFrame, both: Pair) -> np.ndarray:
    """Return for each [month, cell] the number of the event that explains its change, or -1.

    A lasting event that is news explains every month from its start. A passing one explains its own months when they
    are sold. If it is news and began in months that both runs knew, it has changed the level, and explains those ahead.
    That is not assumed of one found in all of a product, which leaves no other sales to tell it from.
    Where events meet, those that last come first, then those still assumed, then the narrowest, and then the largest.
    """
    owners, days = np.full(both.after.tires.shape, -1), both.months.to_timestamp().to_numpy()[:, None]
    was_sold, is_sold = both.before.is_actual, both.after.is_actual
    first_open = both.first_open.start_time
    names = {column: pd.Categorical(both.cells[column]) for column in SLICE}
    ranks = {"holds": ~events["is_gone"], "splits": events[[*NAMED]].count(axis=1), "size": events["tires"].abs()}
    for event in events.assign(**ranks).sort_values(["lasts", *ranks]).reset_index().to_dict("records"):
        cells = np.flatnonzero(_in_slice(names, event))
        was, now, has_begun = was_sold[:, cells], is_sold[:, cells], days >= event["from_month"]
        if event["lasts"]:
            when = has_begun & ~(was & now) & event["is_news"]
        else:
            last = event["from_month"] if pd.isna(event["to_month"]) else event["to_month"]
            when = has_begun & (days <= last) & (was != now)
            if (
                event["is_news"]
                and event["from_month"] < first_open
                and (event["splits"] or event["source"] != "found")
            ):
                when |= ~(was | now)
        owners[:, cells] = np.where(when, event["index"], owners[:, cells])
    return owners


def _in_slice(names: Mapping[str, Any], event: dict[Any, Any]) -> np.ndarray:
    """Mark the cells that an event names, and those whose sales it takes over."""
    is_in = np.ones(len(names["product"]), bool)
    for column, values in names.items():
        if isinstance(event[column], str):
            is_in &= (values == event[column]) | (values == event["replaces"])
    return is_in
