"""The rows of sales_events as events in a book, and the tires that its launches will sell."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from mrpmodel.distributions import Array
from mrpmodel.panel.events import Event, Finding, rise
from mrpmodel.panel.fit import PanelFit
from mrpmodel.panel.recognition import LASTING

from ...estimate.cells import named
from .book import Book

FINDINGS: dict[str, Finding] = {
    "stock_out": "dip",
    "one_off": "spike",
    "launch": "launch",
    "end": "ended",
    "step": "step",
}
"""What each event of sales_events does to the fit."""


class Stated(NamedTuple):
    """One row of sales_events, in a book's cells and months."""

    row: dict[Any, Any]
    cells: np.ndarray
    first: int
    last: int | None
    replaced: np.ndarray  # the cells whose sales a launch takes over
    heirs: np.ndarray  # for each of those, the cell that takes them


def stated_events(events: pd.DataFrame, book: Book) -> Iterator[Stated]:
    names = book.series.names
    for row in events.sort_values("from_month", kind="stable").to_dict("records"):
        replaced = heirs = np.zeros(0, int)
        if isinstance(row["replaces"], str):
            replaced = np.flatnonzero(named(book.cells, row | {row["replaces_column"]: row["replaces"]}))
            twins = names.iloc[replaced].assign(**{row["replaces_column"]: row[row["replaces_column"]]})
            heirs = book.cells.get_indexer(pd.MultiIndex.from_frame(twins))
        last = None if pd.isna(row["to_month"]) else book.index(row["to_month"])
        cells, first = np.flatnonzero(named(book.cells, row)), book.index(row["from_month"])
        yield Stated(row, cells, first, last, replaced[heirs >= 0], heirs[heirs >= 0])


def fit_events(stated: list[Stated], book: Book) -> Iterator[Event]:
    """Yield what the stated events do to the fit. A launch's cells that were sold before it go on as they were."""
    for row, cells, first, last, replaced, _ in stated:
        if row["event"] != "launch":
            yield Event(FINDINGS[row["event"]], cells, first, last)
            continue
        if _is_new(book, cells, first):
            yield Event("launch", cells, first, last)
        if len(replaced):
            yield Event("replaced", replaced, first, first if last is None else last)


def _is_new(book: Book, cells: np.ndarray, first: int) -> bool:
    """Return whether the cells sold next to nothing before a month, as samples sent ahead of a launch are."""
    sold = np.abs(book.panel.sold[:, cells]).sum(axis=1)
    return bool(sold[: max(first, 0)].sum() <= 0.05 * sold.sum())


def launched(stated: list[Stated], book: Book, fit: PanelFit) -> tuple[Array, np.ndarray, np.ndarray]:
    """Return the fit's tires with those of the launches, the cell whose errors each has, and which are only stated.

    A launch sells its stated tires until its own sales have shown its level. Else one with no sales yet sells what
    it takes over.
    """
    tires, months, end = fit.tires.copy(), np.arange(len(book.months)), book.panel.end
    sources, is_guess = np.arange(tires.shape[1]), np.zeros(tires.shape[1], bool)
    pattern = fit.pattern + book.like * fit.shape
    for at, (row, cells, first, last, replaced, heirs) in enumerate(stated):
        if row["event"] != "launch":
            continue
        last, is_unsold = first if last is None else last, not book.panel.sold[:, cells].any()
        ramp, before = rise(months, first, last)[:, None], tires.copy()
        if pd.notna(row["tires"]) and end < last + LASTING + 1:
            level = pattern[max(end, min(last, len(months) - 12)) :][:12, cells].sum(axis=1).mean()
            kept = 0 if _is_new(book, cells, first) else tires[end:, cells]
            tires[end:, cells] = kept + (ramp * pattern[:, cells] * row["tires"] / max(level, 1e-9))[end:]
            is_guess[cells] = True
        elif is_unsold or not _is_new(book, cells, first):
            taken = np.maximum(ramp - (0 if is_unsold else ramp[end - 1]), 0) * (months >= end)[:, None]
            is_sold = fit.history.course[min(max(first - 1, 0), len(months) - 1), replaced] > 0
            tires[:, heirs] += (
                taken * np.maximum(pattern[:, replaced] * (book.like[replaced] == 0), before[:, replaced]) * is_sold
            )
            tires[:, replaced] *= np.where(book.like[replaced] > 0, 1 - ramp, 1)
            sources[heirs] = sources[replaced] if is_unsold else sources[heirs]
        for later in stated[at:]:
            if later.row["event"] == "end":
                tires[max(later.first, end) :, later.cells] = 0
    return tires, sources, is_guess
