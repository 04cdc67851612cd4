"""Why demand moves: the bridge from last year, and the effect of each driver."""

import numpy as np
import pandas as pd
from scipy import special

from mrpmodel.arrays import ratio
from mrpmodel.demand.market import KINDS
from mrpmodel.forecast.bridge import CAUSES, bridge

from .forecast import Baseline
from .frames import KIND, rows

_SOURCES = ["estimated", "pooled", "default"]
_NOTHING = 1e-6  # tires


def bridge_table(baseline: Baseline) -> pd.DataFrame:
    """Causes that move nothing in any year have no rows, and nor has a forecast with no whole year before it."""
    axes, base = baseline.estimate.axes, baseline.open_year - 1
    later = slice(base + 1, axes.ahead.stop)
    steps = bridge(baseline.demand, base)[later]
    steps = steps.reshape(*steps.shape[:2], len(KINDS), len(axes.cells) // len(KINDS)).sum(axis=3).swapaxes(1, 2)
    shown = (np.abs(steps) > _NOTHING).any(axis=0) & (base >= axes.shown.start)
    table = rows([axes.years[later], KIND, pd.Index(CAUSES, name="cause")], shown, tires=steps)
    return table.assign(base_year=axes.years[0] + base)


def driver_effects(baseline: Baseline) -> pd.DataFrame:
    """A product's elasticity is the mean over its regions and tire groups, weighted by their demand."""
    estimate, effects = baseline.estimate, baseline.demand.adjustment.elasticities
    tires = baseline.demand.tires[baseline.open_year, :, 0] * np.eye(len(KINDS))[:, estimate.market.cell_kinds]
    tires[0] = 0  # original tires follow the registrations
    shares = ratio(tires, tires.sum(axis=1, keepdims=True), 0)
    mean, reach = effects.means @ shares.T, special.ndtri(0.95) * np.sqrt(effects.variances) @ shares.T
    source = np.array(_SOURCES)[(shares @ (effects.sources[:, None] == _SOURCES)).argmax(axis=1)]
    index = [estimate.driver_names, KIND]
    return rows(
        index, np.asarray(shares.any(axis=1)), elasticity=mean, p05=mean - reach, p95=mean + reach, source=source
    )
