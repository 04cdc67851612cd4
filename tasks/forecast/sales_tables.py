"""Past sales, beside the model's demand in the same regions and tire groups."""

import numpy as np
import pandas as pd

from mrpmodel.demand.market import KINDS

from ..estimate.axes import CELL
from .forecast import Baseline
from .frames import KIND, rows


def sales_tables(baseline: Baseline) -> dict[str, pd.DataFrame]:
    """``sales`` has the rows as they were given. ``sales_totals`` adds up the series that the forecast used."""
    axes, model = baseline.estimate.axes, baseline.demand.model_tires[..., 0]
    given = baseline.inputs.tire_sales[["year", *CELL, "tires"]].assign(model_tires=np.nan)
    for names, series_rows in given.groupby(CELL, dropna=False):
        modelled = pd.Series(model @ axes.cells_named(*names), axes.years)[axes.shown]
        given.loc[series_rows.index, "model_tires"] = series_rows["year"].map(modelled)

    sold, covered = np.zeros((len(model), len(KINDS))), np.zeros_like(model)
    for series in baseline.estimate.sales:
        sold[series.years, series.kind] += series.tires
        covered[series.years] += series.cells

    def by_kind(values: np.ndarray) -> np.ndarray:
        return values.reshape(*sold.shape, -1).sum(axis=2)

    columns = {"model_tires": by_kind(model * covered), "is_whole_market": by_kind(model * (1 - covered)) == 0}
    return {"sales": given, "sales_totals": rows([axes.years, KIND], by_kind(covered) > 0, tires=sold, **columns)}
