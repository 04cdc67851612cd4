"""Errors on real markets over that of "same as last year", beside statsforecast's: real_markets.py [TEST ...]"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from scoring import Forecaster, Tables, baseline_of, scores
from timing import peer, show

from tirecast.tasks.common.results import Results
from tirecast.tasks.forecast.tables import forecast_tables

KEYS = ["year", "product", "channel"]


def past_sales(tables: Tables) -> dict[str, pd.Series]:
    """Each product's replacement sales by year, or by year and month, with gaps between years bridged by a line."""
    sales, found = tables["tire_sales"].query("channel == 'replacement'"), {}
    for product, rows in sales.groupby("product"):
        tires = rows.groupby([key for key in ("year", "month") if key in rows])["tires"].sum()
        found[product] = (
            tires if "month" in rows else tires.reindex(range(tires.index[0], tires.index[-1] + 1)).interpolate()
        )
    return found


def peers_on(series: dict[tuple[float, ...], int]) -> dict[str, Forecaster]:
    """``series`` gives the periods a year of each run of values."""
    with TemporaryDirectory() as scratch:
        (file := Path(scratch) / "series.json").write_text(json.dumps(list(series.items())))
        answers = peer("smoothing", file)

    def forecaster(ahead: dict[tuple[float, ...], list[float]]) -> Forecaster:
        def totals(tables: Tables, _: str) -> pd.DataFrame:
            parts = []
            for product, tires in past_sales(tables).items():
                years, per_year = tires.index.get_level_values("year"), series[tuple(tires)]
                step = (years == years[-1]).sum() + np.arange(len(ahead[tuple(tires)]))
                part = {"year": [*years, *(years[-1] + step // per_year)], "tires": [*tires, *ahead[tuple(tires)]]}
                parts.append(pd.DataFrame(part).assign(product=product, channel="replacement"))
            return pd.concat(parts).groupby(KEYS, as_index=False).sum()

        return totals

    return {name: forecaster(dict(zip(series, ahead, strict=True))) for name, ahead in answers.items()}


def compare(test: str) -> None:
    series = {}

    def tirecast(tables: Tables, settings: str) -> pd.DataFrame:
        series.update({tuple(tires): 12 if tires.index.nlevels > 1 else 1 for tires in past_sales(tables).values()})
        baseline = baseline_of(tables, settings)
        return forecast_tables(baseline, Results(), 0).tables["demand_totals"]

    found = {"Tirecast": scores(test, tirecast)}
    if test != "drivers":
        found |= {name: scores(test, forecaster) for name, forecaster in peers_on(series).items()}
    measured = "; ".join(f"{name} {', '.join(f'{x:.3f}' for x in ratios.values())}" for name, ratios in found.items())
    ours, *others = (np.mean([*ratios.values()][: None if test == "months" else 1]) for ratios in found.values())
    work = f"Error over last year's, {test}: {', '.join(found['Tirecast'])}"
    show(work, measured, "below 1 and each peer", ours < min([1, *others]))


if __name__ == "__main__":
    for name in sys.argv[1:] or ["history", "months", "drivers"]:
        compare(name)
