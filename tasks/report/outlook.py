"""The forecast that a reader acts on, by month: the plan if there is one, and else the baseline."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from . import wording
from .run_tables import BASELINE, RunTables, select

MONTHS = 12


class Span(NamedTuple):
    """Twelve months."""

    first: pd.Timestamp

    @classmethod
    def of(cls, year: int) -> "Span":
        return cls(pd.Timestamp(year, 1, 1))

    @property
    def months(self) -> pd.DatetimeIndex:
        return pd.date_range(self.first, periods=MONTHS, freq="MS")

    @property
    def is_year(self) -> bool:
        return self.first.month == 1

    @property
    def before(self) -> "Span":
        return Span(self.first - pd.DateOffset(years=1))

    @property
    def name(self) -> str:
        return str(self.first.year) if self.is_year else f"the {MONTHS} months from {self.first:%B %Y}"


class Outlook:
    """One scope's tires and money by month and product. A fleet's leave out the tires that come on new vehicles."""

    def __init__(self, run: RunTables) -> None:
        self.run = run
        self.channel = {"channel": "replacement"} if run.scope == "fleet" else {}
        self.rows = self.of(run.tables["forecast"], run.decided)

    def of(self, table: pd.DataFrame, scenario: str | None = None) -> pd.DataFrame:
        """Return this scope's rows of a table like forecast, with ``month`` as a timestamp."""
        rows = select(table, scope=self.run.scope, **self.channel, **({"scenario": scenario} if scenario else {}))
        codes, months = pd.factorize(rows["month"])
        return rows.assign(month=pd.to_datetime(months)[codes])

    @cached_property
    def coming(self) -> Span:
        """The 12 months after the data."""
        if self.run.scope == "fleet" and len(orders := self.run.tables["orders"]):
            return Span(pd.Timestamp(orders["month"].min()))
        known, first = self.rows.loc[self.rows["is_actual"].astype(bool), "month"], Span.of(self.run.first_year).first
        return Span(max(known.max() + pd.DateOffset(months=1), first) if len(known) else first)

    @property
    def budget_year(self) -> int:
        """The first calendar year that has not begun."""
        return self.coming.first.year + (not self.coming.is_year)

    @cached_property
    def by_month(self) -> pd.DataFrame:
        return by_month(self.rows)

    @cached_property
    def baseline(self) -> pd.DataFrame:
        return by_month(self.of(self.run.tables["forecast"], BASELINE))

    @cached_property
    def budget(self) -> pd.DataFrame:
        """The rows of the run that is named as the budget. There are none without one."""
        return self.of(self.run.tables.get("budget", self.rows[:0]))

    @cached_property
    def products(self) -> list[str]:
        """The products that have any tires from a year ago on."""
        tires = self.by_month.loc[self.coming.before.first :].sum()
        return [product for product in wording.PRODUCTS if tires["tires", product] >= 0.5] or ["new"]

    def total(self, span: Span, months: pd.DataFrame | None = None) -> pd.Series:
        """Sum ``by_month``, or a frame like it, over a span. A sum is NaN unless all its months are known."""
        return (self.by_month if months is None else months).reindex(span.months).sum(skipna=False)

    def amount(self, span: Span, months: pd.DataFrame | None = None) -> float:
        """Return the money of all products. It is NaN if any tires have no price."""
        return self.total(span, months)["amount"][self.products].sum(skipna=False)

    def bounds(self, product: str, months: int) -> pd.DataFrame:
        """Return one product's rows of ranges for periods of so many months, indexed by their first day."""
        rows = self.run.level("product", *self.channel, months=months, scenario=self.run.decided)
        rows = select(rows, product=product, **self.channel)
        return rows.set_index(pd.to_datetime(rows["period"])).sort_index()

    def range_of(self, span: Span, product: str, measure: str = "tires") -> tuple[float, float]:
        """Return the 90% range of a calendar year or of the coming 12 months. It is NaN for any other span."""
        columns = ["p05", "p95"] if measure == "tires" else ["amount_p05", "amount_p95"]
        rows = self.bounds(product, MONTHS)
        if not span.is_year and "next_12_months" in self.run.tables:
            rows = select(
                self.run.tables["next_12_months"], scope=self.run.scope, scenario=self.run.decided, product=product
            )
            rows = select(rows, **self.channel) if self.channel else rows[rows["channel"].isna()]
            rows = rows.set_index(pd.to_datetime(rows["period"]))
        low, high = rows.reindex([span.first])[columns].to_numpy(float)[0]
        return low, high


def by_month(rows: pd.DataFrame) -> pd.DataFrame:
    """Sum rows by month, with a column for each of tires and amount and each product.

    An amount is NaN where some of its tires have no price.
    """
    unpriced = rows["amount"].isna() & (rows["tires"] != 0)
    keys = [rows["month"], rows["product"]]
    sums = rows[["tires", "amount"]].astype(float).groupby(keys).sum()
    sums["amount"] = sums["amount"].mask(unpriced.groupby(keys).any())
    columns = pd.MultiIndex.from_product([["tires", "amount"], wording.PRODUCTS])
    table = pd.DataFrame(sums.unstack("product", fill_value=0)).reindex(columns=columns, fill_value=0)
    if rows["amount"].isna().all():
        table["amount"] = np.nan
    return table
