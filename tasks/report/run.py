"""The tables and manifest of one run, with the cuts that several sections need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from . import words

BASELINE = "baseline"
YEARS_BACK = 20
"""How much of the past the charts by year show."""


@dataclass(frozen=True)
class Run:
    tables: Mapping[str, pd.DataFrame]
    manifest: Mapping[str, Any]
    folder: Path | None = None
    previous: Path | None = None

    @property
    def first_year(self) -> int:
        return self.manifest["first_year"]

    @property
    def last_year(self) -> int:
        return self.first_year + self.manifest["years"] - 1

    @property
    def years(self) -> list[int]:
        return list(range(self.first_year, self.last_year + 1))

    @property
    def period(self) -> str:
        return words.span(self.first_year, self.last_year)

    @property
    def end_years(self) -> list[int]:
        """The first and the last forecast year, which may be one."""
        return sorted({self.first_year, self.last_year})

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.manifest["settings"]

    def start_of(self, scenario: str) -> int:
        return self.settings["scenarios"][scenario]["from_year"] or self.first_year

    def table(self, name: str) -> pd.DataFrame:
        return self.tables.get(name, pd.DataFrame())

    def input_table(self, name: str) -> pd.DataFrame:
        """One of the input tables, as it was ingested."""
        file = self.folder and self.folder / "inputs" / f"{name}.parquet"
        return pd.read_parquet(file) if file and file.exists() else pd.DataFrame()

    def baseline(self, name: str) -> pd.DataFrame:
        """The baseline's rows of a table by scenario and year, from ``YEARS_BACK`` before the forecast."""
        table = self.tables[name]
        return table[(table["scenario"] == BASELINE) & (table["year"] >= self.first_year - YEARS_BACK)]

    @cached_property
    def demand(self) -> pd.DataFrame:
        return self.baseline("demand")

    @cached_property
    def totals(self) -> dict[str, pd.DataFrame]:
        """For each product that is ever in demand, the baseline's tires and percentiles by year."""
        table = self.baseline("demand_by_product")
        by_product = {name: table[table["product"] == name].set_index("year").sort_index() for name in words.PRODUCTS}
        return {name: rows for name, rows in by_product.items() if name == "new" or rows["tires"].sum() > 0}

    @cached_property
    def replacements(self) -> pd.DataFrame:
        """The baseline's replacement tires by year, with a column for each product."""
        table = self.baseline("demand_totals")
        tires = by_product(table[table["channel"] == "replacement"], "year")
        return tires.reindex(self.totals["new"].index, fill_value=0)

    @property
    def has_ranges(self) -> bool:
        return bool(self.totals["new"]["p05"].notna().any())

    @cached_property
    def scenarios(self) -> list[str]:
        """The scenarios other than the baseline, in the user's order."""
        return [name for name in self.tables["demand_by_product"]["scenario"].unique() if name != BASELINE]

    @cached_property
    def groups(self) -> list[str]:
        """The tire groups, the largest first."""
        sizes = self.demand.groupby("tire_group")["tires"].sum()
        return list(sizes.sort_values(ascending=False, kind="stable").index)

    @cached_property
    def sales(self) -> pd.DataFrame:
        """By product, channel and year: tires sold, model_tires for the same rows, and if they are the whole market."""
        keys, sales = ["product", "channel", "year"], self.table("sales")
        if sales.empty:
            return pd.DataFrame(columns=[*keys, "tires", "model_tires", "whole"])
        breadth = 2 * sales["region"].isna() + sales["tire_group"].isna()
        sales = sales[breadth == breadth.groupby([sales[key] for key in keys]).transform("max")]  # not also its parts
        pools = self.demand.loc[self.demand["tires"] > 0, [*keys, "region", "tire_group"]].drop_duplicates()
        covered = pd.Series(False, pools.index)
        for _, rows in sales.groupby([sales["region"].isna(), sales["tire_group"].isna()]):
            level = keys + [name for name in ("region", "tire_group") if rows[name].notna().all()]
            covered |= pd.MultiIndex.from_frame(pools[level]).isin(pd.MultiIndex.from_frame(rows[level]))
        whole = covered.groupby([pools[key] for key in keys]).all()
        sums = sales.groupby(keys)[["tires", "model_tires"]].sum(min_count=1)
        return sums.assign(whole=whole.reindex(sums.index, fill_value=False)).reset_index()

    def of_group(self, name: str, group: str) -> pd.DataFrame:
        table = self.table(name)
        return table if table.empty else table[table["tire_group"] == group]

    def titled(self, title: str, group: str) -> str:
        """A title that names the tire group when there are several."""
        return f"{title}: {group}" if len(self.groups) > 1 else title


def by_product(rows: pd.DataFrame, index: str | list[str]) -> pd.DataFrame:
    """Sums with a column for each product, in the order of the rows."""
    keys = [index] if isinstance(index, str) else index
    sums = rows.groupby([*keys, "product"], sort=False)["tires"].sum().unstack("product")
    return sums.reindex(rows[keys].drop_duplicates().set_index(keys).index, columns=[*words.PRODUCTS]).fillna(0)


def in_order_of_life(rows: pd.DataFrame, state: str = "state") -> pd.DataFrame:
    """New tires, the plant, first retreads, the plant again, and so on."""
    order = ["steer", "drive", "trailer", "retread_steer", "retread_drive", "retread_trailer", "retreading"]
    return rows.assign(rank=rows[state].map(order.index)).sort_values(["retreads", "rank"], kind="stable")
