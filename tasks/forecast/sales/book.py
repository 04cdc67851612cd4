"""The cells of a forecast from sales, and what each has sold."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.arrays import ratio
from mrpmodel.distributions import Array
from mrpmodel.panel.fit import Structure
from mrpmodel.panel.panel import Groups, Panel

from ...common.alerts import Alert
from ...common.words import counted
from ...estimate.axes import Axes
from ...estimate.cells import CELL, KIND, named
from ...estimate.sales_series import usable_years
from ...ingest.inputs import Inputs
from ..labelled import Forecast
from ..levels import SLICE
from .series import OTHER, Series, as_series, grouped, without_totals

# Customers with less than the first share of recent sales are pooled, from the smallest up to the second share.
_SMALL_CUSTOMER, _MOST_POOLED = 0.01, 0.2
_RECENT_MONTHS = (3, 24)  # a customer counts by its larger share in these, so that a new one is not pooled


@dataclass(frozen=True)
class Book:
    """One scope's sales by cell, with the cells that launches and overrides add."""

    scope: str
    months: pd.PeriodIndex  # of whole years, from the first sales to the end of the forecast
    given: Series  # as in the input, with null for a name that it does not give, and with any years that are not used
    series: Series  # by cell, with "all" for such a name
    like: Array  # [cell]: for one that is added, the tires lately sold of those that it is modelled on
    alerts: tuple[Alert, ...]

    @property
    def panel(self) -> Panel:
        return self.series.panel

    @cached_property
    def cells(self) -> pd.MultiIndex:
        return pd.MultiIndex.from_frame(self.series.names)

    def index(self, day: pd.Timestamp) -> int:
        """Return the index of a day's month, which may lie outside ``months``."""
        return 12 * (day.year - self.months[0].year) + day.month - 1

    @cached_property
    def groupings(self) -> dict[tuple[str, ...], Groups]:
        """Return the distinct ways to group cells in which events are looked for, by their columns, coarsest first."""
        others = [name for name in self.series.names if name not in KIND]
        slices = [*((name,) for name in others), ("tire_group", "region"), ("tire_group", "item"), tuple(others)]
        wanted = [tuple(KIND), *((*kind, *names) for names in slices for kind in ((), KIND))]
        found = self._distinct([columns for columns in wanted if set(columns) <= set(self.series.names)])
        return dict(sorted(found.items(), key=lambda item: item[1].count))

    @cached_property
    def structure(self) -> Structure:
        wanted = [("channel",), tuple(KIND), tuple(CELL[:3]), tuple(CELL), tuple(self.series.names)]
        levels, groupings = list(self._distinct(wanted).values()), list(self.groupings.values())
        return Structure(levels, grouped(self.series.names, KIND), groupings)

    def _distinct(self, wanted: list[tuple[str, ...]]) -> dict[tuple[str, ...], Groups]:
        """Return the groups by each set of columns, without those that divide the cells sold as an earlier one does."""
        found: dict[tuple[str, ...], Groups] = {}
        sold = self.series.names[self.like == 0]
        for columns in dict.fromkeys(wanted):
            new = grouped(sold, list(columns))
            if not any(
                old.count == new.count and (old.of[new.first][new.of] == old.of).all() for old in found.values()
            ):
                found[columns] = new
        if len(sold) == len(self.series.names):
            return found
        return {columns: grouped(self.series.names, list(columns)) for columns in found}


def open_book(inputs: Inputs, axes: Axes, scope: str, market: Forecast | None) -> Book | None:
    """Gather a scope's sales, or return None if it has none. Sales given in total are split as ``market`` is."""
    every = _with_files(inputs.own_sales if scope == "own" else inputs.sales_periods, inputs, scope)
    rows, alerts = usable_years(every, axes, inputs.settings.forecast.first_year is not None)
    if rows.empty:
        return None
    has_later = len(rows) < len(every)
    columns = [*CELL, *(name for name in ("item", "customer") if scope == "own" and name in inputs.settings.sales.by)]
    decisions = [inputs.sales_events, inputs.overrides, inputs.prices]
    if "customer" in columns:
        rows, found = _with_small_customers_pooled(rows, columns, {name for t in decisions for name in t["customer"]})
        alerts += found
    first_year = min(int(rows["year"].min()), axes.first_year - 1)
    months = pd.period_range(f"{first_year}-01", axes.months[-1], freq="M", name="month")
    given = series = without_totals(as_series(rows, columns, first_year))
    given = without_totals(as_series(every, columns, first_year)) if has_later else given
    series = _split_as(market, series, months) if market else series
    names = series.names.fillna({"product": "new", "channel": "replacement"}).fillna("all")
    series = series._replace(names=names).summed(columns)
    added = list(_added_cells(inputs, series)) if scope == "own" else []
    like = np.zeros(len(series.names))
    if added:
        new = pd.concat(added).groupby(columns, as_index=False)[["like"]].max()
        zeros, covered = np.zeros((series.panel.end, len(new))), series.panel.middle.max(axis=1, keepdims=True)
        is_new = ~pd.MultiIndex.from_frame(new[columns]).isin(pd.MultiIndex.from_frame(series.names))
        empty = Series(new[columns], Panel(zeros, covered + zeros.astype(int)), zeros)
        series = series.joined(empty.take(np.flatnonzero(is_new)))
        like = series.names.merge(new[is_new], how="left")["like"].fillna(0).to_numpy()
    return Book(scope, months, given, series, like, tuple(alerts))


def _with_files(rows: pd.DataFrame, inputs: Inputs, scope: str) -> pd.DataFrame:
    """Add to each row the number of the file that it came from."""
    figures = inputs.yearly["tire_sales"].figures
    if len(figures.files) < 2:
        return rows.assign(file=0)
    read = figures.named(figures.rows.groupby(["series", "first"], as_index=False)[["sheet"]].max()).replace("", np.nan)
    read = read[read["scope"] == scope].assign(year=read["first"] // 12, month=read["first"] % 12 + 1)
    keys = [name for name in (*SLICE, "year", "month") if name in rows]
    files = rows[keys].merge(read.drop_duplicates(keys).astype(rows[keys].dtypes), how="left")["sheet"]
    return rows.assign(file=files.ffill().fillna(0).to_numpy(int))


def _with_small_customers_pooled(
    rows: pd.DataFrame, columns: list[str], spared: set[str]
) -> tuple[pd.DataFrame, list[Alert]]:
    """Give the small customers the name ``OTHER``, except those ``spared`` because a table of decisions names them."""
    ends = 12 * rows["year"] + rows["month"] + rows["months"]
    recent = (rows["tires"].abs() * (ends > ends.max() - months) for months in _RECENT_MONTHS)
    shares = pd.concat([tires.groupby(rows["customer"]).sum() / max(tires.sum(), 1) for tires in recent], axis=1)
    shares = shares.max(axis=1).drop(list(spared), errors="ignore").sort_values(kind="stable")
    small = shares[(shares < _SMALL_CUSTOMER) & (shares.cumsum() <= _MOST_POOLED)]
    if len(small) < 2:
        return rows, []
    is_small = rows["customer"].isin([*small.index, OTHER])
    pool = rows[is_small].assign(customer=OTHER, priced=rows["tires"].where(rows["amount"].notna()))
    how = {"tires": "sum", "amount": "sum", "priced": "sum", "file": "max"}
    pool = pool.groupby([*columns, "year", "month", "months"], dropna=False, as_index=False).agg(how)
    pool["amount"] = pool["amount"] * (pool["tires"] / pool["priced"].where(pool["priced"] != 0))
    message = (
        f"{counted(len(small), 'customer')} with under {_SMALL_CUSTOMER:.0%} of recent sales each are forecast "
        f"together as '{OTHER}'. One that sales_events, overrides or prices names is kept apart."
    )
    rows = pd.concat([rows[~is_small], pool.drop(columns="priced")], ignore_index=True)
    return rows, [Alert.note("customers_pooled", "tire_sales", message)]


def _split_as(market: Forecast, given: Series, months: pd.PeriodIndex) -> Series:
    """Split the series by the columns that none of them names, in proportion to the market's tires."""
    names = given.names
    columns = [name for name in ("tire_group", "region") if names[name].isna().all()]
    if not columns:
        return given
    shown = np.flatnonzero(market.has_rows.any(axis=0))
    cells, tires = market.cells.to_frame(index=False), np.maximum(market.on(months)[: given.panel.end], 0)
    cells, tires = cells.iloc[shown], tires[:, shown]
    parts = grouped(cells, [*KIND, *columns])
    sizes, wanted = parts.sum(tires) + 1e-9, cells.iloc[parts.first][[*KIND, *columns]]
    split = names.drop(columns=columns).reset_index().merge(wanted.assign(part=range(parts.count)), how="left")
    series, is_split = split["index"].to_numpy(), split["part"].notna().to_numpy()
    pieces = given.take(series)._replace(names=split[list(names.columns)])
    sizes = pieces.panel.summed(np.where(is_split, sizes[:, split["part"].fillna(0).to_numpy(int)], 1))
    return pieces.scaled(ratio(sizes, Groups(series).sum(sizes)[:, series], 0))


def _added_cells(inputs: Inputs, sold: Series) -> Iterator[pd.DataFrame]:
    """Yield the cells that launches and overrides need, each with the recent tires of the cells that it is like."""
    names, cells = sold.names, pd.MultiIndex.from_frame(sold.names)
    recent = names.assign(like=sold.panel.usual(np.ones(sold.panel.sold.shape)) + 1e-6)
    launches, overrides = inputs.sales_events.query("event == 'launch'"), inputs.overrides
    stated: list[dict[Any, Any]] = launches.to_dict("records")
    stated += overrides[(overrides["scope"] == "own") & overrides["factor"].isna()].to_dict("records")
    for row in stated:
        wanted = {str(name): row[name] for name in names if isinstance(row[name], str)}
        if isinstance(row.get("replaces"), str):
            models = named(cells, wanted | {row["replaces_column"]: row["replaces"]})
        elif named(cells, wanted).any():
            continue
        else:  # like the cells that share most of its names, and new replacement tires unless it says otherwise
            models = np.ones(len(cells), bool)
            for name, value in ({"product": "new", "channel": "replacement"} | wanted).items():
                narrower = models & named(cells, {name: value})
                models = narrower if narrower.any() else models
        yield recent[models].assign(**wanted).groupby(list(names.columns), as_index=False)[["like"]].sum()
