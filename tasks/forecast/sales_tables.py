"""Past sales, beside the model's demand in the same regions and tire groups."""

import numpy as np
import pandas as pd

from ..estimate.cells import CELL, KIND, Sums, named
from .forecast import VehicleBaseline
from .frames import rows


def sales_tables(baseline: VehicleBaseline) -> dict[str, pd.DataFrame]:
    """Return the tables sales, with the rows as given, and sales_totals, which adds up those that the forecast used."""
    axes, model = baseline.estimate.axes, baseline.demand.model_tires[..., 0]
    given = baseline.inputs.tire_sales[["year", *CELL, "tires"]].assign(model_tires=np.nan)
    for _, series_rows in given.groupby(CELL, dropna=False):
        modelled = pd.Series(model @ named(axes.cells, series_rows.iloc[0].to_dict()), axes.years)[axes.shown]
        given.loc[series_rows.index, "model_tires"] = series_rows["year"].map(modelled)

    kinds, sold, covered = Sums.by(axes.cells, KIND), np.zeros_like(model), np.zeros_like(model)
    for series in baseline.estimate.sales:
        sold[series.years, series.cells.argmax()] += series.tires
        covered[series.years] += series.cells
    columns = {"model_tires": kinds.of(model * covered), "is_whole_market": kinds.of(model * (1 - covered)) == 0}
    totals = rows([axes.years, kinds.labels], kinds.of(covered) > 0, tires=kinds.of(sold), **columns)
    return {"sales": given, "sales_totals": totals}
