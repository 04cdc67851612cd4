"""The priors of the model of sales, judged on real markets with each market left out in turn."""

from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from scoring import Tables, baseline_of, real_markets, scorer

from mrpmodel.demand.cells import KINDS
from mrpmodel.sales.fit import Evidence, fit_sales
from mrpmodel.sales.prior import MARKETS, SalesPrior
from mrpmodel.sales.season import NO_SEASON
from tirecast.tasks.forecast.forecast import Baseline

CHOICES = {
    "drift": (0.04, 0.08, 0.16),
    "weight_lean": (0, -3, -6),
    "growth_kept": (0.7, 0.95),
    "last_year": (0, 0.35, 0.7),
    "outlier_cut": (2.5, 100),
}


def baselines(market: pd.Series, sales: pd.DataFrame) -> list[Baseline]:
    made = []

    def keep(tables: Tables, settings: str) -> pd.DataFrame:
        made.append(baseline_of(tables, settings))
        return sales.drop_duplicates(["year", "product", "channel"])  # the scorer's own errors are not used

    score = scorer(keep)
    for origin in score.origins(market, sales):
        score.errors(market, sales, origin)
    return made


def errors(baseline: Baseline, sold: pd.Series, priors: list[SalesPrior]) -> list[tuple[str, int, float, float]]:
    """For each product, prior and later year: the error, and that of "same as last year"."""
    axes, model, found = baseline.estimate.axes, baseline.demand.adjustment.model, []
    sales = [one for one in baseline.estimate.sales if not one.is_original]
    courses = [(model @ series.cells).ravel() for series in sales]
    evidence = [Evidence(s, NO_SEASON, m, m, np.zeros((len(m), 0))) for s, m in zip(sales, courses, strict=True)]
    for place, prior in enumerate(priors):
        for one, fit in zip(evidence, fit_sales(evidence, prior), strict=True):
            actual = sold[name := KINDS[one.series.kind][0]]
            if fit and axes.first_year - 1 in actual:
                tires = pd.Series((one.model * np.exp(fit.log_factor)).reshape(-1, 12).sum(axis=1), axes.years)
                later = actual.loc[axes.first_year : axes.last_year]
                found += [
                    (name, place, abs(tires[y] / n - 1), abs(actual[axes.first_year - 1] / n - 1))
                    for y, n in later.items()
                ]
    return found


if __name__ == "__main__":
    scorer(pd.DataFrame)
    grid = [dict(zip(CHOICES, values, strict=True)) for values in product(*CHOICES.values())]
    priors, (markets, all_sales), rows = [replace(MARKETS, **choice) for choice in grid], real_markets(), []
    for _, market in markets.iterrows():
        sales = all_sales[all_sales["market"] == market["market"]]
        sold = sales.query("channel == 'replacement'").groupby(["product", "year"])["tires"].sum()
        rows += [(market["market"], *row) for one in baselines(market, sales) for row in errors(one, sold, priors)]
    means = (
        pd.DataFrame(rows, columns=["market", "product", "prior", "error", "yardstick"])
        .groupby(["market", "product", "prior"])
        .mean()
    )
    logs = (means["error"] / means["yardstick"]).map(np.log).unstack("prior")
    left_out = pd.concat(own[logs.drop(name).mean().idxmin()] for name, own in logs.groupby("market"))
    overall = np.exp(logs.mean())
    print(f"The priors in use: {overall[priors.index(MARKETS)]:.3f}")
    print(f"The {len(priors)} priors on the grid: {overall.min():.3f} to {overall.max():.3f}")
    print(f"Each market with the best prior for the others: {np.exp(left_out.mean()):.3f}")
    for name in CHOICES:
        print(name, overall.groupby([choice[name] for choice in grid]).mean().round(3).to_dict())
