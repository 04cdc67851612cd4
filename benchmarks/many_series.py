"""10,000 simulated monthly series from sales alone, with ranges and the backtest: many_series.py [YEARS] [PEER_SERIES]

AutoETS fits each series alone, so its time for all of them is scaled up from a random sample, unless that is all.
"""

import resource
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from timing import peer, show

import tirecast

MONTHS = pd.period_range("2021-01", "2025-12", freq="M")


def simulated(sizes: int) -> pd.DataFrame:
    """Return tires by series and month, for 10 regions and 20 customers. The smallest series are mostly zeros."""
    rng = np.random.default_rng(0)
    names = [[f"{word} {n}" for n in range(count)] for word, count in (("S", sizes), ("R", 10), ("C", 20))]
    index = pd.MultiIndex.from_product(names, names=["tire_group", "region", "customer"])
    shape, season = (len(index), len(MONTHS)), 1 + 0.2 * np.sin(MONTHS.month.to_numpy() * np.pi / 6)
    means = rng.lognormal(3, 1.3, (len(index), 1)) * season * np.exp(rng.normal(0, 0.02, shape).cumsum(axis=1))
    return pd.DataFrame(rng.poisson(means * rng.gamma(25, 1 / 25, shape)), index, MONTHS.rename("period"))


def seconds(wide: pd.DataFrame, years: int) -> float:
    rows = wide.stack().rename("tires").reset_index().query("tires > 0")
    rows = rows.assign(year=rows["period"].dt.year, month=rows["period"].dt.month, product="new", channel="replacement")
    settings = {"sales": {"scope": "own", "by": ["customer"]}, "forecast": {"years": years}}
    start = time.process_time()
    tirecast.predict(tire_sales=rows.drop(columns="period"), settings=settings)
    return time.process_time() - start


if __name__ == "__main__":
    years, sampled = (int(value) for value in [*sys.argv[1:], *["3", "500"][len(sys.argv) - 1 :]])
    seconds(simulated(1)[:20], years)  # imports
    few, many = seconds(simulated(5), years), seconds(wide := simulated(50), years)
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    with TemporaryDirectory() as scratch:
        np.save(file := Path(scratch, "series.npy"), wide.sample(sampled, random_state=0).to_numpy(float))
        theirs = peer("auto_ets", file, 12 * years) * len(wide) / sampled
    work = f"{len(wide):,} series, {years} years ahead"
    show(f"{work}: CPU time over AutoETS's", f"{many / theirs:.2f} ({many:.0f} s)", "0.2", many <= 0.2 * theirs)
    show(f"{work}: memory", f"{memory:.2f} GB", "2 GB", memory <= 2)
    show("Ten times the series: CPU time", f"{many / few:.1f} times", "12 times", many <= 12 * few)
