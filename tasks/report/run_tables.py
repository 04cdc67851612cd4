"""The tables and manifest of one run, with the selections and sums that several parts of the report show."""

from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ..publish.results import read_frame
from . import wording

BASELINE = "baseline"
YEARS_BACK = 20
"""How much of the past the charts by year show."""
NO_SALES = pd.DataFrame(columns=["year", "product", "channel", "tires", "model_tires", "is_whole_market"])
"""Stands in for sales_totals in a stored run that is older than that table."""
_BY_SCOPE = ("backtest", "backtest_monthly", "backtest_summary", "this_year", "track_record")
_OWN_TABLES = {
    "demand": "own_demand",
    "demand_totals": "own_totals",
    "demand_by_product": "own_by_product",
    "demand_monthly": "own_monthly",
}


class RunTables:
    """What the report is made from. ``folder`` and ``previous`` are the folders of this run and of the one before.

    ``tables`` are about one scope. With ``is_own``, the company's tables stand under the names of the market's, so
    that a part of the report can show either.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        manifest: Mapping[str, Any],
        folder: Path | None = None,
        previous: Path | None = None,
        is_own: bool = False,
    ) -> None:
        self.all_tables, self.is_own, tables = tables, is_own, _of_scope(tables, is_own)
        self.tables, self.manifest, self.folder, self.previous = tables, manifest, folder, previous
        self.overrides = tables.get("overrides", pd.DataFrame())
        self.settings: Mapping[str, Any] = manifest["settings"]
        self.first_year: int = manifest["first_year"]
        self.last_year: int = self.first_year + manifest["years"] - 1
        self.years = list(range(self.first_year, self.last_year + 1))
        self.end_years = sorted({self.first_year, self.last_year})
        self.period = wording.span(self.first_year, self.last_year)
        self.sales = tables.get("sales_totals", NO_SALES)
        self.demand = self.baseline("demand")
        self.is_fleet = len(tables.get("orders", ())) > 0  # one operator's vehicles, and not a market

        # For each product that the baseline has demand for: its tires and percentiles, by year.
        rows = self.baseline("demand_by_product").set_index("year").sort_index()
        products = {name: rows[rows["product"] == name] for name in wording.PRODUCTS}
        self.totals = {
            name: rows for name, rows in products.items() if (name == "new" and len(rows)) or rows["tires"].any()
        }
        self.has_ranges = bool(rows["p05"].notna().any())

        # The baseline's replacement tires by year, with a column for each product.
        replacements = by_product(self.demand[self.demand["channel"] == "replacement"], "year")
        self.replacements = replacements.reindex(rows.index.unique(), fill_value=0)
        self.retread_share = self.replacements["retread"] / self.replacements.sum(axis=1)

        # Tires by scenario and year, with a column for each product that any scenario has demand for.
        tires = by_product(tables["demand_by_product"], "scenario", "year")
        self.by_scenario = tires.loc[:, tires.any()]
        self.scenarios: list[str] = [name for name in tires.index.unique("scenario") if name != BASELINE]

        # The tire groups, the largest first.
        sizes = self.demand.groupby("tire_group")["tires"].sum()
        self.groups: list[str] = list(sizes.sort_values(ascending=False, kind="stable").index)

    @cached_property
    def own(self) -> "RunTables | None":
        """The company's side of the run, if it has sales in the forecast."""
        totals = self.all_tables.get("own_totals")
        if totals is None or not totals.loc[totals["year"] >= self.first_year, "tires"].any():
            return None
        return RunTables(self.all_tables, self.manifest, self.folder, self.previous, is_own=True)

    def baseline(self, name: str) -> pd.DataFrame:
        """The baseline's rows of a table by scenario and year, starting ``YEARS_BACK`` years before the forecast."""
        table = self.tables[name]
        return table[(table["scenario"] == BASELINE) & (table["year"] >= self.first_year - YEARS_BACK)]

    def optional(self, name: str) -> pd.DataFrame:
        """A table that an older stored run may lack."""
        return self.tables.get(name, pd.DataFrame())

    def against_baseline(self, scenario: str) -> pd.DataFrame:
        """The relative change by year and product. It is NaN where the baseline rounds to no tires."""
        tires, baseline = (pd.DataFrame(self.by_scenario.xs(name)) for name in (scenario, BASELINE))
        return (tires / baseline.where(baseline >= 0.5) - 1).sort_index()

    def start_of(self, scenario: str) -> int:
        return self.settings["scenarios"].get(scenario, {}).get("from_year") or self.first_year

    def input_table(self, name: str) -> pd.DataFrame:
        """One of the input tables, as it was ingested."""
        file = self.folder and self.folder / "inputs" / f"{name}.parquet"
        return read_frame(file) if file and file.exists() else pd.DataFrame()

    def of_group(self, name: str, group: str) -> pd.DataFrame:
        return select(self.tables[name], tire_group=group)

    def titled(self, title: str, group: str) -> str:
        """A title that names the tire group when there are several."""
        return f"{title}: {group}" if len(self.groups) > 1 else title


def _of_scope(tables: Mapping[str, pd.DataFrame], is_own: bool) -> dict[str, pd.DataFrame]:
    scoped = {name: rows for name in _BY_SCOPE if (rows := tables.get(name)) is not None and "scope" in rows}
    scoped = {name: rows[(rows["scope"] == "own") == is_own] for name, rows in scoped.items()}
    if is_own:
        scoped |= {name: tables[own] for name, own in _OWN_TABLES.items()} | {"spend": tables["spend"][:0]}
    return {**tables, **scoped}


def select(rows: pd.DataFrame, **values: object) -> pd.DataFrame:
    """The rows that have these values in these columns."""
    return rows[np.all([rows[name].array == value for name, value in values.items()], axis=0)]


def by_product(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Tires summed by the keys, in the order of the rows, with a column for each product."""
    sums = rows.groupby([*keys, "product"], sort=False)["tires"].sum().unstack("product")
    return sums.reindex(rows[[*keys]].drop_duplicates().set_index([*keys]).index, columns=[*wording.PRODUCTS]).fillna(0)


def in_order_of_life(rows: pd.DataFrame, state: str = "state") -> pd.DataFrame:
    """Sort rows as new tires, the plant, first retreads, the plant again, and so on, and name each one's ``stage``."""
    order = ["steer", "drive", "trailer", "retread_steer", "retread_drive", "retread_trailer", "retreading"]
    stages = [*map(wording.stage_name, rows[state], rows["retreads"])]
    return rows.assign(stage=stages, rank=rows[state].map(order.index)).sort_values(["retreads", "rank"], kind="stable")
