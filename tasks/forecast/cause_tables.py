"""Why demand moves: the bridge from last year, and the effect of each driver."""

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.arrays import ratio
from mrpmodel.forecast.bridge import CAUSES, bridge

from ..estimate.cells import KIND, Sums
from .forecast import VehicleBaseline
from .frames import rows

_SOURCES = ["estimated", "pooled", "default"]
_NOTHING = 1e-6  # tires


def bridge_table(baseline: VehicleBaseline) -> pd.DataFrame:
    """Return the table bridge, without causes that move nothing. It is empty if no whole year precedes the forecast."""
    axes = baseline.estimate.axes
    base, kinds = axes.index(baseline.open_year(baseline.scope)) - 1, Sums.by(axes.cells, KIND)
    later = slice(base + 1, axes.ahead.stop)
    steps = kinds.of(bridge(baseline.demand, base)[later]).swapaxes(1, 2)
    shown = (np.abs(steps) > _NOTHING).any(axis=0) & (base >= axes.shown.start)
    table = rows([axes.years[later], kinds.labels, pd.Index(CAUSES, name="cause")], shown, tires=steps)
    return table.assign(base_year=axes.years[0] + base)


def driver_effects(baseline: VehicleBaseline) -> pd.DataFrame:
    """Return the table driver_effects. A product's elasticity is the mean over its cells, weighted by their demand."""
    estimate, effects = baseline.estimate, baseline.demand.adjustment.elasticities
    kinds, year = Sums.by(estimate.axes.cells, KIND), estimate.axes.index(baseline.open_year(baseline.scope))
    tires = kinds.matrix.toarray() * baseline.demand.tires[year, :, 0] * ~estimate.market.cells.is_original
    shares = ratio(tires, tires.sum(axis=1, keepdims=True), 0)
    mean, reach = effects.means @ shares.T, special.ndtri(0.95) * np.sqrt(effects.variances) @ shares.T
    source = np.array(_SOURCES)[(shares @ (effects.sources[:, None] == _SOURCES)).argmax(axis=1)]
    index = [estimate.driver_names, kinds.labels]
    return rows(
        index, np.asarray(shares.any(axis=1)), elasticity=mean, p05=mean - reach, p95=mean + reach, source=source
    )
