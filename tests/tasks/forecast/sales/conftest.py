"""A company's sales from known means, and its forecast from them alone."""

import numpy as np
import pandas as pd
import pytest

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.forecast import forecast
from tirecast.tasks.forecast.tables import forecast_tables
from tirecast.tasks.ingest import ingest


@pytest.fixture(scope="session")
def sales():
    """Rows for monthly means that end in December 2025, with 3% of noise. Months of 0 have no row."""

    def sales(means, seed=0, noise=0.03, price=None, **names):
        months = pd.period_range(end="2025-12", periods=len(means), freq="M")
        tires = (np.array(means) * np.random.default_rng(seed).normal(1, noise, len(means))).round()
        rows = pd.DataFrame({"year": months.year, "month": months.month, "tires": tires})
        rows = rows.assign(**{"product": "new", "channel": "replacement", "scope": "own"} | names)
        return (rows if price is None else rows.assign(amount=tires * price))[tires != 0]

    return sales


class Made:
    def __init__(self, results):
        self.tables, self.codes = results.tables, {alert.code: alert for alert in results.alerts}

    def months(self, year=2026, scenario="baseline", column="tires", scope="own", **names):
        rows = self.tables["forecast"]
        for name, value in (names | {"scenario": scenario, "scope": scope}).items():
            rows = rows[rows[name] == value]
        rows = rows[rows.month.dt.year == year]
        return rows.groupby(rows.month.dt.month)[column].sum().reindex(range(1, 13), fill_value=0).to_numpy()

    def year(self, year=2026):
        return self.tables["own_totals"].query("scenario == 'baseline' and year == @year").iloc[0]

    @property
    def found(self):
        rows = self.tables.get("exceptions", pd.DataFrame(columns=["source"]))
        return rows[rows.source == "found"]


@pytest.fixture(scope="session")
def made(tmp_path_factory):
    def made(*sales, settings=None, draws=0, folder=None, **tables):
        tables = {name: pd.DataFrame(rows) for name, rows in tables.items()}
        tables |= {"tire_sales": pd.concat(sales, ignore_index=True)} if sales else {}
        settings = {"forecast": {"years": 2}} | (settings or {})
        baseline = forecast(ingest(folder, tmp_path_factory.mktemp("scratch"), tables, settings))
        return Made(baseline.results | forecast_tables(baseline, Results(), draws))

    return made
