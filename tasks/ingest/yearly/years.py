"""From months and quarters to years. Counts add up, a stock is that of the last month, and an index is the mean."""

import pandas as pd

from .findings import HOLES, PARTIAL, Findings
from .layout import FLOWS


def to_years(periods: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """One row for each series and whole year. ``stated`` marks a year that the file gives as one figure."""
    stated, parts = periods[periods["months"] == 12], periods[periods["months"] < 12]
    columns = [*keys, "year", "value", "trusted", "stated"]
    if parts.empty:
        return stated.assign(stated=True)[columns]
    parts = parts.assign(end=parts["first"] + parts["months"], weighted=parts["value"] * parts["months"])
    years = parts.groupby([*keys, "year"], as_index=False).agg(
        total=("value", "sum"),
        last=("value", "last"),
        weighted=("weighted", "sum"),
        months=("months", "sum"),
        first=("first", "min"),
        end=("end", "max"),
        trusted=("trusted", "all"),
    )
    series, flow, stock = years.groupby(keys), years["measure"].isin(FLOWS), years["measure"] == "in_use"
    begun = series["first"].transform("min") <= 12 * years["year"]
    ended = series["end"].transform("max") >= 12 * years["year"] + 12
    whole = (flow & begun & ended & (years["months"] > 6)) | (stock & ended) | ~(flow | stock)
    findings.add_rows(HOLES, years[whole & flow & (years["months"] < 12)], keys)
    findings.add_rows(PARTIAL, years[~whole & (years["measure"] != "tires")], keys)  # sales are used by the month
    value = (years["total"] * (12 / years["months"])).round(9).where(flow, years["weighted"] / years["months"])
    years = years.assign(value=value.mask(stock, years["last"]), stated=False)[whole]
    return pd.concat([stated.assign(stated=True)[columns], years[columns]], ignore_index=True)
