"""Made-up tables forecast and ranges for a company of any size, for the explorer's benchmark and tests."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

FIRST_YEAR = 2026


def company_tables(
    names: Mapping[str, Sequence[str]], scenarios: Sequence[str], known_to: str, years: int, past_years: int = 2
) -> tuple[dict[str, pd.DataFrame], dict[str, Any]]:
    """Return the tables of the scope own, with a series for each combination of ``names``, and a manifest.

    There must be one channel. The actuals are the same for any last actual month ``known_to``, but not the forecast.
    """
    cells = pd.MultiIndex.from_product(list(names.values()), names=list(names)).to_frame(index=False)
    months = pd.period_range(f"{FIRST_YEAR - past_years}-01", f"{FIRST_YEAR + years - 1}-12", freq="M")
    random, is_actual = np.random.default_rng(0), months <= known_to
    season = 1 + 0.2 * np.sin(np.arange(len(months))[:, None] * np.pi / 6 + random.normal(0, 0.5, len(cells)))
    mean = random.lognormal(3, 1, len(cells)) * season * 1.002 ** np.arange(len(months))[:, None]
    sold, price = random.poisson(mean), random.uniform(150, 600, len(cells))
    random = np.random.default_rng(int(is_actual.sum()))
    others = [name for name in names if name not in ("product", "channel")]
    levels = dict.fromkeys([(), *((name,) for name in others), ("region", "tire_group"), tuple(others)])

    forecasts, ranges = [], []
    for scenario in scenarios:
        tires = np.where(is_actual[:, None], sold, mean * random.lognormal(0, 0.1, len(cells)))
        values = {"tires": tires, "amount": tires * price}
        rows = _rows(cells, months, values).rename(columns={"period": "month"})
        forecasts.append(rows.assign(scenario=scenario, is_actual=is_actual.repeat(len(cells))))
        for level, length in itertools.product(levels, (1, 3, 12)):
            rows = _ranges(cells, [*level, "product", "channel"], months, length, values, random)
            rows = rows[rows["period"].dt.year >= FIRST_YEAR].assign(scenario=scenario, months=length)
            ranges += [rows, rows.drop(columns="channel")]
    tables = {"forecast": pd.concat(forecasts, ignore_index=True), "ranges": pd.concat(ranges, ignore_index=True)}
    manifest = {"format_version": 1, "version": "0", "run_id": known_to, "created": f"{known_to}-28T00:00:00"}
    manifest |= {"input": "made-up", "first_year": FIRST_YEAR, "years": years}
    return {name: rows.assign(scope="own") for name, rows in tables.items()}, manifest


def _ranges(
    cells: pd.DataFrame,
    level: list[str],
    months: pd.PeriodIndex,
    length: int,
    values: Mapping[str, np.ndarray],
    random: np.random.Generator,
) -> pd.DataFrame:
    """Return the sums at one level. Their bounds are random, so none can be worked out from another."""
    groups = cells.groupby(level, sort=False).ngroup()
    sums = {
        name: pd.DataFrame(one.reshape(-1, length, len(cells)).sum(axis=1).T).groupby(groups).sum().to_numpy().T
        for name, one in values.items()
    }
    for name, prefix in (("tires", ""), ("amount", "amount_")):
        sums[f"{prefix}p05"] = sums[name] * random.uniform(0.7, 0.8, sums[name].shape)
        sums[f"{prefix}p95"] = sums[name] * random.uniform(1.2, 1.35, sums[name].shape)
    return _rows(cells[level].drop_duplicates(), months[::length], sums)


def _rows(labels: pd.DataFrame, periods: pd.PeriodIndex, values: Mapping[str, np.ndarray]) -> pd.DataFrame:
    rows = pd.DataFrame({"period": periods.to_timestamp()}).merge(labels, how="cross")
    return rows.assign(**{name: one.ravel() for name, one in values.items()})
