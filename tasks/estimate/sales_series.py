"""The tire_sales table as series on the model's axes."""

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS
from mrpmodel.sales.adjustment import Series

from .axes import Axes, selected, some

KEYS = ["region", "tire_group", "product", "channel"]


def cells(axes: Axes, region: object, group: object, product: object, channel: object) -> np.ndarray:
    """[kind, group, region]: 1 for the demand that goes by these names. A null stands for all."""
    products, channels = (pd.Index(names) for names in zip(*KINDS, strict=True))
    kinds = selected(products, product) & selected(channels, channel)
    return 1.0 * (kinds[:, None, None] & selected(axes.groups, group)[:, None] & selected(axes.regions, region))


def sales_series(sales: pd.DataFrame, axes: Axes) -> tuple[list[Series], list[str]]:
    """Series that do not overlap, and a warning for each kind of row that is not used."""
    outside = ~sales["year"].between(axes.first_shown, axes.first_year - 1)
    usual = sales.groupby(KEYS, dropna=False)["tires"].transform("median")
    placeholder = ~outside & (sales["tires"] == 0) & (usual >= 100)
    unmatched = pd.Series(
        [not cells(axes, *row).any() for row in sales[KEYS].itertuples(index=False)], sales.index, bool
    )
    reasons = {
        f"is not among the fleet's past years, {axes.first_shown} to {axes.first_year - 1}": outside,
        "is 0 where other years are far from it, which is taken for a gap": placeholder,
        "has retreads as original equipment, or a region or tire group without vehicles": unmatched,
    }
    years = {reason: sorted(sales.loc[rows, "year"].astype(str).unique()) for reason, rows in reasons.items()}
    warnings = [f"tire_sales for {some(own)} {reason}, and is not used." for reason, own in years.items() if own]
    series = [
        Series(cells(axes, *names), rows["year"].to_numpy(int) - axes.years[0], rows["tires"].to_numpy(float))
        for names, rows in sales[~outside & ~placeholder & ~unmatched].sort_values("year").groupby(KEYS, dropna=False)
    ]
    series, overlapping = _apart(series)
    if overlapping:
        warnings.append(
            f"tire_sales of {some([series_name(own.cells, axes) for own in overlapping])} overlap rows that are more "
            "recent or go back further, and are not used. Give every year with the same regions and tire groups."
        )
    return series, warnings


def _apart(series: list[Series]) -> tuple[list[Series], list[Series]]:
    """The series to use, and those left out. A total over some that are used stands for the rest of it."""
    used, left_out = [], []
    for own in sorted(series, key=lambda own: (-own.years[-1], -len(own.years), own.cells.sum())):
        cells, tires = own.cells, pd.Series(own.tires, own.years)
        for part in (other for other in used if (other.cells * own.cells).any()):
            cells, tires = cells - part.cells, tires - pd.Series(part.tires, part.years)
        tires = tires[tires >= 0]
        if cells.min() == 0 and cells.any() and len(tires):
            used.append(Series(cells, tires.index.to_numpy(), tires.to_numpy()))
        else:
            left_out.append(own)
    return used, left_out


def series_name(cells: np.ndarray, axes: Axes) -> str:
    kind, groups, regions = (np.unique(index) for index in np.nonzero(cells))
    places = [
        list(names[own]) for names, own in ((axes.groups, groups), (axes.regions, regions)) if len(own) < len(names)
    ]
    return " ".join(KINDS[kind[0]]) + " tires" + (f" ({', '.join(map(some, places))})" if places else "")
