"""The follow-up of each state, in the unit of the model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from mrpmodel.fitting import Stays
from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from ...settings.tires import MAX_RETREADS
from .clock import Clock, Unit, enough_in_preferred_unit

# For each unit of the follow-up: the model's unit, the factor that converts to it, and the resolution of the records.
UNITS: dict[str, tuple[Unit, float, float]] = {"days": ("years", 1 / 365.25, 1), "km": ("km", 1, 100)}
EXACT = {"within": 0.0, "fate_known": True}  # for stays that lack these columns


@dataclass(frozen=True)
class Sample:
    """The stays observed in one state."""

    stays: Stays | None  # None where only the destinations are known
    ended: Mapping[str, int]  # by destination
    censored: int
    conversion: tuple[str, ...] = ()  # a note, if they were converted between years and km
    fates_known: bool = True  # false if the destinations say nothing about their shares

    @property
    def endings(self) -> int:
        return sum(self.ended.values())


NO_SAMPLE = Sample(None, {}, 0)


def samples_by_state(stays: pd.DataFrame, clock: Clock) -> dict[StayKey, Sample]:
    """Group the stays into one sample for each state and number of retreads, in the model's unit.

    A state that is seldom measured in that unit, such as trailers without odometers, is converted from the other.
    """
    if stays.empty:
        return {}
    destinations, names = pd.factorize(stays["next_state"], sort=True)
    entry, exit, count = stays[["entry", "exit", "n"]].to_numpy(float).T
    within, known = (np.asarray(stays.get(name, np.full(len(stays), usual))) for name, usual in EXACT.items())
    by_unit: dict[StayKey, dict[str, np.ndarray]] = {}
    for (state, retreads, unit), rows in stays.groupby(["state", "retreads", "unit"]).indices.items():  # pyright: ignore[reportGeneralTypeIssues]
        if retreads + (state == RETREADING) <= MAX_RETREADS:
            by_unit.setdefault((state, int(retreads)), {})[unit] = np.asarray(rows)

    def sample(state: str, unit: str, rows: np.ndarray) -> Sample:
        to, n = destinations[rows], count[rows]
        censored, *by_name = np.bincount(to + 1, n, len(names) + 1).astype(int).tolist()
        ended = {str(name): total for name, total in zip(names, by_name, strict=True) if total}
        dated = ~np.isnan(exit[rows])
        if not dated.any() or (state == RETREADING and n @ dated < n.sum() / 2):
            return Sample(None, ended, censored)
        if state == RETREADING and DISPOSED not in ended and (whole := dated & (entry[rows] == 0)).any():
            # Records with no rejections may omit the rejected casings among those sent before the follow-up began.
            dated = whole
        rows, to, n = rows[dated], to[dated], n[dated]
        given, size, resolution = UNITS[unit]
        size *= clock.factor(state, given)
        labels = np.array([*names, ""])[to]
        earliest, latest = np.maximum(exit[rows] - within[rows], 0) * size, (exit[rows] + within[rows]) * size
        timed = Stays.of(
            latest,
            to >= 0,
            to=labels,
            entry=entry[rows] * size,
            count=n,
            resolution=resolution * size,
            last_seen=earliest,
        )
        notes, fates_known = clock.conversion(state, given), bool(known[rows].all())
        return Sample(timed if timed.entered.total else None, ended, censored, notes, fates_known)

    def best_unit(state: str, units: Mapping[str, np.ndarray]) -> str:
        preferred, other = ("km", "days") if clock.unit_of(state) == "km" else ("days", "km")
        ended = {unit: float(count[rows] @ (destinations[rows] >= 0)) for unit, rows in units.items()}
        if other not in units or (preferred in units and enough_in_preferred_unit(ended[preferred], ended[other])):
            return preferred
        return other

    samples = {}
    for key, units in sorted(by_unit.items()):
        if key[0] != RETREADING and clock.annual_km is None:
            units.pop("km", None)
        if units:
            unit = best_unit(key[0], units)
            samples[key] = sample(key[0], unit, units[unit])
    return {key: found for key, found in samples.items() if found.stays or found.endings}
