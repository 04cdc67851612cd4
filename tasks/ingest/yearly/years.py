"""From months and quarters to years. Counts add up, a stock is that of the last month, and an index is the mean."""

import numpy as np
import pandas as pd

from .findings import HOLES, PARTIAL, SCALED, Findings
from .layout import FLOWS
from .season import whole_years


def to_years(periods: pd.DataFrame, keys: list[str], findings: Findings) -> pd.DataFrame:
    """Aggregate periods to a row per series and whole year. ``stated`` marks a year that was given as one figure.

    Registrations that stop within a year are scaled to all of it, and marked as ``unfinished``.
    """
    is_stated, columns = periods["months"].to_numpy() == 12, [*keys, "year", "value", "trusted"]
    stated = periods[columns].assign(stated=True, unfinished=False)
    if is_stated.all():
        return stated
    stated, parts = stated[is_stated], periods[~is_stated]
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
    new = years["measure"] == "new_registrations"
    learned = min([*stated["year"], *years.loc[whole, "year"]], default=np.inf)  # the first whole year
    years["unfinished"] = new & ~ended & (years["first"] % 12 == 0) & (years["year"] > learned)
    scaled = (whole & flow & (years["months"] < 12)) | years["unfinished"]
    findings.add_rows(HOLES, years[scaled & whole], keys)
    findings.add_rows(SCALED, years[years["unfinished"]], keys)
    findings.add_rows(PARTIAL, years[~whole & ~scaled & (years["measure"] != "tires")], keys)  # sales count by month
    value = years["total"].where(flow, years["weighted"] / years["months"]).mask(stock, years["last"])
    if scaled.any():
        value[scaled] = list(whole_years(parts[parts["measure"].isin(FLOWS)], keys, years[scaled]))
    years = years.assign(value=value, stated=False)[whole | scaled]
    return pd.concat([stated, years[stated.columns]], ignore_index=True)
