"""The table next_12_months: the totals of the 12 months after the data, which ranges has only if they are a year."""

import numpy as np
import pandas as pd
from scipy import sparse

from mrpmodel.distributions import Array
from mrpmodel.forecast.paths import Paths
from mrpmodel.forecast.ranges import percentiles

from ..estimate.cells import KIND, Sums
from .frames import rows
from .labelled import Forecast


class NextMonths:
    """Gathers one scope's paths in those months by product and channel, a year at a time."""

    def __init__(self, forecast: Forecast, first_year: int) -> None:
        self.forecast, self.sums = forecast, Sums.by(forecast.cells, KIND[:1], KIND)
        self.first = min(max(forecast.first_open, pd.Period(f"{first_year}-01")), forecast.months[-12])
        self.months = forecast.during(self.first, self.first + 11)
        self.paths: dict[str, list[Array]] = {"tires": [], "amount": []}

    def add(self, column: str, year: int, paths: Paths) -> None:
        """Keep what a year's paths of tires or of amount have of the 12 months."""
        start = self.months.start - self.forecast.during(year, year).start
        if -12 < start < 12:
            months = slice(max(start, 0), start + 12)
            self.paths[column].append(np.array([self.sums.of(one[:, months].T).T for one in paths]))

    def table(self, scenarios: pd.Index, tires: Array, amounts: Array | None) -> pd.DataFrame:
        """Return the rows, from each scenario's tires and amounts as [scenario, month, cell]."""
        totals = self.sums.of(tires[:, self.months]).sum(axis=1)
        columns = {"tires": totals} | dict(zip(("p05", "p10", "p90", "p95"), self._bounds("tires", tires), strict=True))
        if amounts is not None:
            amounts = np.where(tires == 0, np.nan_to_num(amounts), amounts)
            columns["amount"] = self.sums.of(amounts[:, self.months]).sum(axis=1)
            low, *_, high = self._bounds("amount", np.nan_to_num(amounts)) + 0 * columns["amount"]
            columns |= {"amount_p05": low, "amount_p95": high}
        table = rows([scenarios, self.sums.labels], np.abs(totals).sum(axis=0) > 0, **columns)
        return table.assign(scope=self.forecast.scope, period=self.first.start_time)

    def _bounds(self, column: str, values: Array) -> Array:
        """Return the percentiles as [percent, scenario, sum], which are NaN without paths for every month."""
        summed = self.sums.of(values[:, self.months])
        if sum(part.shape[2] for part in self.paths[column]) < 12:
            return np.full((4, len(values), summed.shape[-1]), np.nan)
        paths, each = Paths(*np.concatenate(self.paths[column], axis=2)), sparse.csr_array(np.eye(summed.shape[-1]))
        return percentiles(paths, each, 12, summed, np.zeros(summed.shape[1:], bool))[:, :, 0]
