"""Bias of the tire estimates, and whether their stated errors match the real ones, on simulated follow-up.

Each trial draws a tire, follows some casings, estimates the tire, and compares the demand of a steady fleet.
Usage: fits.py [TRIALS]
"""

import sys
import time

import numpy as np
import pandas as pd
from timing import show

from mrpmodel.demand.variants import moved
from mrpmodel.distributions import Mixture
from mrpmodel.families import sojourn
from mrpmodel.tires.model import AXLES, DISPOSED, RETREADING, Branch, Stay, TireModel, road_state
from tirecast.tasks.estimate.tires import estimate_tires
from tirecast.tasks.settings.tires import TireSettings

SHARES = {"steer": 0.15, "drive": 0.45, "trailer": 0.4}
LIMIT = 2
EXITS = 0.06  # the share of tires that leave each year with their vehicles
# Years of follow-up, years of earlier fittings whose running tires are in it, and new tires fitted a year.
STUDIES = {
    "10 years, 1,000 new tires a year": (10, 0, 1000),
    "10 years, 30 new tires a year": (10, 0, 30),
    "1 year of running tires, 3,000 new a year": (1, 20, 3000),
    "1 year of running tires, 200 new a year": (1, 20, 200),
    "1 year of running tires, 30 new a year": (1, 20, 30),
    "3 years from new, 1,000 a year": (3, 0, 1000),
    "1 year from new, 3,000 tires": (1, 0, 3000),
}


def draw_tire(rng: np.random.Generator) -> TireModel:
    """Any of four families on each axle. Half of the tires have early casualties, which are always scrapped."""
    life, rate, casualties = (
        2.2 * rng.lognormal(0, 0.25),
        rng.normal(-0.3, 0.8),
        rng.choice([0, rng.uniform(0.03, 0.2)]),
    )
    retread_life, later_rate, stays = rng.uniform(0.65, 0.95), rng.uniform(-1.2, -0.3), {}
    for axle, length in zip(AXLES, (0.7, 1, 1.2), strict=True):
        family, spread = rng.choice(["weibull", "gamma", "lognormal", "normal"]), rng.uniform(0.22, 0.45)
        own_life, own_rate = life * length * rng.lognormal(0, 0.15), rate + rng.normal(0, 0.5)
        for retreads in range(LIMIT + 1):
            mean = own_life * retread_life ** min(retreads, 1) * rng.lognormal(0, 0.05)
            wear = sojourn(family, mean, spread * mean)
            sent = (1 - casualties) / (1 + np.exp(-own_rate - retreads * later_rate))
            early = casualties / (1 - sent)
            scrap = Mixture((1 - early, early), (wear, sojourn("exponential", 0.25 * mean))) if casualties else wear
            branches = Branch(RETREADING, sent, wear), Branch(DISPOSED, 1 - sent, scrap)
            stays[road_state(axle, retreads), retreads] = Stay(branches)
    drive, trailer = rng.uniform(0.8, 0.95) * rng.dirichlet([12, 8])
    stays[RETREADING, 0] = Stay.of(sojourn("gamma", 0.15, 0.1), retread_drive=drive, retread_trailer=trailer)
    return TireModel(stays, LIMIT)


def follow(model: TireModel, years: float, earlier: float, yearly: int, rng: np.random.Generator) -> pd.DataFrame:
    """The stays that overlap the years from 0 on, in whole days."""
    starts = {
        (axle, 0): rng.uniform(-earlier, years, round(yearly * (years + earlier) * SHARES[axle])) for axle in AXLES
    }
    frames = []
    for retreads in range(LIMIT + 1):
        for state in (*(road_state(axle, retreads) for axle in AXLES), RETREADING):
            start = starts.get((state, retreads), np.empty(0))
            branches = model.stay(state, retreads).branches
            chosen = rng.choice(len(branches), len(start), p=[branch.probability for branch in branches])
            end = start + np.choose(chosen, [b.sojourn.rvs(size=len(start), random_state=rng) for b in branches])
            lost = np.minimum(start + rng.exponential(1e9 if state == RETREADING else 1 / EXITS, len(start)), years)
            to = np.where(end < lost, np.array([branch.to for branch in branches], object)[chosen], None)
            for branch in branches:
                key = branch.to, retreads + (state == RETREADING)
                starts[key] = np.r_[starts.get(key, []), end[to == branch.to]]
            first, last = np.floor(365.25 * start), np.floor(365.25 * np.minimum(end, lost))
            frame = pd.DataFrame({"entry": np.maximum(-1 - first, 0), "exit": last - first, "next_state": to})
            frames.append(frame.assign(state=state, retreads=retreads, unit="days", n=1)[last >= 0])
    return pd.concat(frames)


def steady_demand(model: TireModel) -> np.ndarray:
    """The logarithms of the new tires and the retreads that a fleet of constant size takes a year."""
    time_on, retreaded = np.zeros((len(AXLES), len(AXLES))), np.zeros(len(AXLES))
    tires = np.eye(len(AXLES))  # [axle now, axle when new]
    for retreads in range(LIMIT + 1):
        stays = [model.stay(road_state(axle, retreads), retreads) for axle in AXLES]
        time_on += np.array([[stay.sojourn.mean()] for stay in stays]) * tires
        sent = np.array([stay.probability(RETREADING) for stay in stays]) @ tires
        tires = np.outer([model.stay(RETREADING, retreads).probability(f"retread_{axle}") for axle in AXLES], sent)
        retreaded += tires.sum(axis=0)
    new = np.linalg.solve(time_on, list(SHARES.values()))
    return np.log([new.sum(), new @ retreaded + 1e-9])


def trial(study: tuple[float, float, int], seed: int) -> tuple[np.ndarray, np.ndarray, float]:
    """The error in steady demand, the standard deviation that the error sources give it, and the seconds taken."""
    rng = np.random.default_rng([seed, *map(int, study)])
    truth = draw_tire(rng)
    stays = follow(truth, *study, rng)
    start = time.process_time()
    found = estimate_tires("simulated", stays, TireSettings(max_retreads=LIMIT), SHARES, None)
    seconds = time.process_time() - start
    centre, nudges = steady_demand(found.model), 0.01 * np.eye(len(found.error_sources))
    slopes = [(steady_demand(moved(found.model, found.error_sources, nudge)) - centre) / 0.01 for nudge in nudges]
    return centre - steady_demand(truth), np.linalg.norm(slopes, axis=0), seconds


def main(trials: int = 100) -> None:
    for name, study in STUDIES.items():
        errors, sds, seconds = map(np.array, zip(*(trial(study, seed) for seed in range(trials)), strict=True))
        covered = np.abs(errors) <= 1.645 * sds
        measured = "; ".join(
            f"{product}: bias {error.mean():+.1%}, median error {np.median(np.abs(error)):.1%}, "
            f"covered {inside.mean():.0%}"
            for product, error, inside in zip(("new", "retread"), errors.T, covered.T, strict=True)
        )
        met = 0.85 <= covered.mean() <= 0.95
        show(
            f"Tire fits: {name}",
            f"{measured}; {seconds.mean():.2f} s",
            "90% intervals cover 85 to 95% of both together",
            met,
        )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
