"""The tables and manifest of one run, with the selections and sums that several parts of the report show."""

from collections.abc import Mapping, Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..estimate.parameters import OWN
from ..forecast.levels import at_level, by_year
from ..ingest.overrides import PLAN
from ..publish.results import read_frame
from ..schema import TABLES
from . import wording

if TYPE_CHECKING:
    from .outlook import Outlook

BASELINE = "baseline"
YEARS_BACK = 20
"""How much of the past the charts by year show."""
DECISION_ALERTS = (
    "stock_runs_out",
    "stock_lasts_over_a_year",
    "plant_short_of_casings",
    "plant_short_of_capacity",
    "sales_events_found",
)
"""The cautions that the parts on orders, the plant and the exceptions already give in their own words."""


class RunTables:
    """A run's tables, with the sums of one scope: by default the market or the fleet, whichever the run has.

    ``folder`` and ``previous`` are the folders of this run and of the one before.
    """

    def __init__(
        self,
        tables: Mapping[str, pd.DataFrame],
        manifest: Mapping[str, Any],
        folder: Path | None = None,
        previous: Path | None = None,
        scope: str | None = None,
    ) -> None:
        self.manifest, self.folder, self.previous = manifest, folder, previous
        self.tables = {**tables, "due": tables["due"].reindex(columns=[*TABLES["due"].types])}  # an old run has fewer
        self._levels: dict[frozenset[str], pd.DataFrame] = {}
        self.overrides = tables["overrides"]
        self.settings: Mapping[str, Any] = manifest["settings"]
        self.first_year: int = manifest["first_year"]
        self.last_year: int = self.first_year + manifest["years"] - 1
        self.years = list(range(self.first_year, self.last_year + 1))
        self.end_years = sorted({self.first_year, self.last_year})
        self.period = wording.span(self.first_year, self.last_year)
        self.sales = tables["sales_totals"]
        self.scope: str = scope or next((name for name in tables["ranges"]["scope"].unique() if name != OWN), OWN)
        self.has_vehicles = bool(len(tables["fleet"]))
        self.is_own = self.scope == OWN
        self.by_channel = self.baseline(self._yearly("product", "channel"))
        self.demand = self.baseline("demand")
        if self.is_own or not self.has_vehicles:
            self.demand = self.baseline(self._yearly("region", "tire_group", "product", "channel"))
            self.demand = self.demand.assign(model_tires=self.demand["tires"])

        # For each product that the baseline has demand for: its tires and percentiles, by year.
        yearly = self._yearly("product")
        rows = self.baseline(yearly).set_index("year").sort_index()
        products = {name: rows[rows["product"] == name] for name in wording.PRODUCTS}
        self.has_ranges = bool(rows["p05"].notna().any())
        self.totals = {
            name: self._with_every_year(rows)
            for name, rows in products.items()
            if (name == "new" and len(rows)) or rows["tires"].any()
        }
        selling = {name: rows for name, rows in self.totals.items() if products[name].index.isin(self.years).any()}
        self.selling = selling or self.totals

        # The baseline's replacement tires by year, with a column for each product.
        replacements = by_product(self.demand[self.demand["channel"] == "replacement"], "year")
        self.replacements = replacements.reindex(rows.index.unique(), fill_value=0)
        self.retread_share = self.replacements["retread"] / self.replacements.sum(axis=1)

        # Tires by scenario and year, with a column for each product that any scenario has demand for.
        tires = by_product(yearly, "scenario", "year")
        every = pd.MultiIndex.from_product([tires.index.unique("scenario"), self.years], names=tires.index.names)
        self.by_scenario = tires.reindex(tires.index.union(every, sort=False), fill_value=0).loc[:, tires.any()]
        self.scenarios: list[str] = [name for name in tires.index.unique("scenario") if name != BASELINE]

        self.decided = PLAN if len(self.overrides) and PLAN in self.scenarios else BASELINE

        # The tire groups, the largest first.
        sizes = self.demand.groupby("tire_group")["tires"].sum()
        self.groups: list[str] = list(sizes.sort_values(ascending=False, kind="stable").index)

        # One fleet's depots, if it has several.
        regions = sorted(tables["orders"]["region"].unique()) if self.scope == "fleet" else []
        self.depots: list[str] = regions if len(regions) > 1 else []

    def _with_every_year(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Add the forecast years that ranges leaves out, in which nothing is sold."""
        zeros = ["tires", *["p05", "p10", "p90", "p95"] * self.has_ranges]
        missing = pd.Index(self.years, name="year").difference(rows.index)
        return pd.concat([rows, pd.DataFrame(0.0, missing, zeros)]).sort_index() if len(missing) else rows

    def worded(self, text: str) -> str:
        """Return a fixed text of the report in the words of this scope's reader."""
        return wording.for_fleet(text) if self.scope == "fleet" else text

    @cached_property
    def own(self) -> "RunTables | None":
        """The same run in the scope own, or None if the company sells nothing in the forecast years."""
        if self.is_own:
            return self
        rows = by_year(self._ranges(["product"]), ["product"], self.last_year)
        if not rows.loc[(rows["scope"] == OWN) & (rows["year"] >= self.first_year), "tires"].any():
            return None
        return RunTables(self.tables, self.manifest, self.folder, self.previous, OWN)

    @property
    def lead(self) -> "RunTables":
        """The scope that the report opens with: a fleet, or else the company's sales, or else the market."""
        return self if self.scope == "fleet" else self.own or self

    @cached_property
    def outlook(self) -> "Outlook":
        from .outlook import Outlook

        return Outlook(self)

    def with_decisions_folded(self) -> "RunTables":
        """Return a copy in which the cautions of ``DECISION_ALERTS`` are notes, so that nothing is said twice."""
        run, alerts = copy(self), self.tables["alerts"]
        is_told = alerts.reindex(columns=["code"])["code"].isin(DECISION_ALERTS) & (alerts["severity"] == "caution")
        run.tables = self.tables | {"alerts": alerts.assign(severity=alerts["severity"].mask(is_told, "note"))}
        return run

    def _yearly(self, *level: str) -> pd.DataFrame:
        return select(by_year(self._ranges(level), level, self.last_year), scope=self.scope)

    def _ranges(self, level: Sequence[str]) -> pd.DataFrame:
        """Return the rows of ranges that are split by exactly these columns. A run asks for the same ones often."""
        if (key := frozenset(level)) not in self._levels:
            self._levels[key] = at_level(self.tables["ranges"], level)
        return self._levels[key]

    def level(self, *level: str, months: int, scenario: str = BASELINE) -> pd.DataFrame:
        """Return this scope's rows of ranges that are split by these columns, for periods of so many months."""
        return select(self._ranges(level), months=months, scope=self.scope, scenario=scenario)

    def monthly(self, *level: str, scenario: str = BASELINE) -> pd.DataFrame:
        """Return the months of ranges that are split by these columns, indexed by their first day."""
        rows = self.level(*level, months=1, scenario=scenario)
        return rows.set_index(pd.to_datetime(rows["period"]))

    def scoped(self, name: str) -> pd.DataFrame:
        """Return this scope's rows of a table, whether it calls a fleet's scope fleet or market."""
        rows = self.tables.get(name, pd.DataFrame())
        return rows[(rows["scope"] == OWN) == self.is_own] if len(rows) else rows

    def baseline(self, table: str | pd.DataFrame) -> pd.DataFrame:
        """Return the baseline scenario's rows of a table, given whole or by name, leaving out the distant past."""
        rows = self.tables[table] if isinstance(table, str) else table
        return rows[(rows["scenario"] == BASELINE) & (rows["year"] >= self.first_year - YEARS_BACK)]

    def planned(self, product: str) -> pd.Series | None:
        """Return the plan's tires by year, or None if no override changes this product."""
        if self.decided != PLAN or product not in self.by_scenario:
            return None
        planned = self.by_scenario[product][PLAN].sort_index()
        return planned if ((planned - self.totals[product]["tires"]).abs() >= 0.5).any() else None

    def against_baseline(self, scenario: str) -> pd.DataFrame:
        """Return a scenario's relative change by year and product. It is NaN where the baseline rounds to 0."""
        tires, baseline = (pd.DataFrame(self.by_scenario.xs(name)) for name in (scenario, BASELINE))
        return (tires / baseline.where(baseline >= 0.5) - 1).sort_index()

    def start_of(self, scenario: str) -> int:
        return self.settings["scenarios"].get(scenario, {}).get("from_year") or self.first_year

    def input_table(self, name: str) -> pd.DataFrame:
        """Read one of the input tables as it was ingested, or return an empty frame if the run has none."""
        file = self.folder and self.folder / "inputs" / f"{name}.parquet"
        return read_frame(file) if file and file.exists() else pd.DataFrame()

    def of_group(self, name: str, group: str) -> pd.DataFrame:
        return select(self.tables[name], tire_group=group)

    def titled(self, title: str, group: str) -> str:
        """Return the title, with the tire group's name added if the run has several."""
        return f"{title}: {group}" if len(self.groups) > 1 else title


def select(rows: pd.DataFrame, **values: object) -> pd.DataFrame:
    """Return the rows that have these values in these columns."""
    return rows[np.all([rows[name].array == value for name, value in values.items()], axis=0)]


def by_product(rows: pd.DataFrame, *keys: str) -> pd.DataFrame:
    """Sum tires by the keys, in the order of the rows, with a column for each product."""
    sums = rows.groupby([*keys, "product"], sort=False)["tires"].sum().unstack("product")
    return sums.reindex(rows[[*keys]].drop_duplicates().set_index([*keys]).index, columns=[*wording.PRODUCTS]).fillna(0)


def in_order_of_life(rows: pd.DataFrame, state: str = "state") -> pd.DataFrame:
    """Sort rows as new tires, the plant, first retreads, the plant again, and so on, and name each one's ``stage``."""
    order = ["steer", "drive", "trailer", "retread_steer", "retread_drive", "retread_trailer", "retreading"]
    stages = [*map(wording.stage_name, rows[state], rows["retreads"])]
    return rows.assign(stage=stages, rank=rows[state].map(order.index)).sort_values(["retreads", "rank"], kind="stable")
