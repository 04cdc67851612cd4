"""The tables that publish a tire model."""

from collections.abc import Iterator, Set
from typing import Any

import numpy as np
import pandas as pd

from mrpmodel.fitting import Stays, observed_curves
from mrpmodel.fitting.curves import MIN_AT_RISK, expected_curves
from mrpmodel.tires.model import DISPOSED, RETREADING, Stay, StayKey, TireModel

from ...common.results import Results
from .alerts import source_alerts
from .estimate import TireEstimate
from .samples import NO_SAMPLE, Sample
from .values import Life, Parameter, Source

CURVE_POINTS = 100  # the most ages published for one curve
CURVE_COLUMNS = ["tire_group", "retreads", "state", "unit", "curve", "age", "observed", "fitted", "at_risk"]


def tire_tables(estimate: TireEstimate, model: TireModel, calibrated: Set[Parameter]) -> Results:
    """Build the tables transitions, sojourns and survival_curves, with alerts on default and pooled parameters.

    ``model`` is the estimate's model after calibration to sales, and ``calibrated`` the parameters that sales informed.
    """
    lives: dict[StayKey, Source] = {}
    odds: dict[StayKey, Source] = {}
    transitions, sojourns, curves = [], [], []
    for key in estimate.in_use:
        (state, retreads), stay, life = key, model.stay(*key), estimate.lives[key]
        sample = estimate.samples.get(key, NO_SAMPLE)
        lives[key] = "calibrated" if key in calibrated and life.source != "stated" else life.source
        if state == RETREADING or retreads < model.max_retreads:
            moved = any((key, branch.to) in calibrated for branch in stay.branches)
            odds[key] = "calibrated" if moved else estimate.odds[key].source

        unit = "years" if state == RETREADING else model.unit
        row = {"tire_group": estimate.group, "retreads": retreads, "unit": unit}
        origin = {"from_state": state, "source": odds.get(key, estimate.limit_source)}
        transitions += [row | origin | way for way in _transition_rows(stay, sample)]
        row |= {"state": state}
        sojourns.append(row | _sojourn_row(stay, life, sample) | {"source": lives[key]})
        if sample.stays is not None:
            curves += [curve.assign(**row) for curve in _curves(sample.stays, stay, life.unending, state)]

    tables = {
        "transitions": pd.DataFrame(transitions),
        "sojourns": pd.DataFrame(sojourns),
        "survival_curves": pd.concat(curves, ignore_index=True) if curves else pd.DataFrame(columns=CURVE_COLUMNS),
    }
    followed = bool(estimate.samples)
    return Results(tables, tuple(source_alerts(estimate.doubts, lives, odds, estimate.limit_source, followed)))


def _transition_rows(stay: Stay, sample: Sample) -> Iterator[dict[str, Any]]:
    for to in dict.fromkeys(branch.to for branch in stay.branches):
        probability = stay.probability(to)
        length = sum(branch.probability * float(branch.sojourn.mean()) for branch in stay.branches if branch.to == to)
        mean = length / probability if probability else None
        yield {"to_state": to, "probability": probability, "n": sample.ended.get(to, 0), "mean_sojourn": mean}


def _sojourn_row(stay: Stay, life: Life, sample: Sample) -> dict[str, Any]:
    return {
        "family": life.family,
        "mean": float(stay.sojourn.mean()),
        "sd": float(stay.sojourn.std()),
        "n_ended": sample.endings,
        "n_censored": sample.censored,
        "note": "; ".join(life.notes) or None,
    }


def _curves(stays: Stays, stay: Stay, unending: float, state: str) -> Iterator[pd.DataFrame]:
    """Yield rows of survival_curves: observed and fitted survival by age, then the same for each destination."""
    curves = observed_curves(stays, MIN_AT_RISK).thinned(CURVE_POINTS)
    ages = np.r_[curves.since, curves.ages]
    remaining = {to: np.zeros_like(ages) for to in (*curves.gone, *(branch.to for branch in stay.branches))}
    with np.errstate(over="ignore"):  # a steep Weibull overflows on its way to a survival of 0
        for branch in stay.branches:
            remaining[branch.to] += branch.probability * branch.sojourn.sf(ages)
    if state == RETREADING:  # those that are never seen to end are among the model's rejections
        remaining[DISPOSED] *= max(0, 1 - unending / (stay.probability(DISPOSED) or 1))
    else:
        remaining = {to: (1 - unending) * chance for to, chance in remaining.items()}
    staying, gone = expected_curves({**remaining, "": np.full_like(ages, unending)})

    pairs = {to: (curves.gone.get(to, 0 * staying), gone[to]) for to in remaining}
    at_risk = stays.at_risk(np.r_[np.nextafter(curves.since, np.inf), curves.ages]).round().astype(int)
    for name, (observed, fitted) in ({"staying": (curves.staying, staying)} | pairs).items():
        first = float(name == "staying")
        values = {"observed": np.r_[first, observed], "fitted": np.r_[first, fitted]}
        yield pd.DataFrame({"curve": name, "age": ages, **values, "at_risk": at_risk})
