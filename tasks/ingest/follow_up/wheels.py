"""The kind of axle of a numbered wheel such as 2LO, which depends on the vehicle that it is on."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from mrpmodel.tires.model import AXLES

from ...common.words import fold

_SIDE, _TWIN = r"(?:left|right|l|r)h?", r"(?:inner|outer|inside|outside|in|out|i|o)"
_PLACE = rf"(?:{_SIDE}{_TWIN}?|{_TWIN}{_SIDE})"
_WHEEL = re.compile(rf"(?:axle|ax|a)?0?[1-9]{_PLACE}|{_PLACE}0?[1-9]|{_SIDE}[1-9]{_TWIN}")
_TRAILER_AXLES = 3  # this many axles with single tires are a trailer's; two may be a van's


class Wheel(NamedTuple):
    axle: int  # counted from the front
    is_twin: bool


class Chassis(NamedTuple):
    """A vehicle's class, and its steer, drive and trailer tires if vehicle_classes gives them."""

    name: str
    tires: Sequence[float] | None = None


def numbered_wheel(text: str) -> Wheel | None:
    """Parse a code such as 2LO, L2-O or 'axle 2 left outer'. Return None if it lacks an axle's number or a side."""
    if not _WHEEL.fullmatch(code := re.sub(r"[\W_]", "", fold(text))):
        return None
    rest = re.sub(r"axle|left|right", "", code)
    return Wheel(int(re.findall("[1-9]", code)[0]), "i" in rest or "o" in rest)


def axle_kinds(rows: Mapping[tuple[str, Wheel], int], chassis: Mapping[str, Chassis]) -> dict[tuple[str, int], str]:
    """Return the kind of each numbered axle, by vehicle and number. ``rows`` counts the records of each wheel.

    An axle of a class has twin tires if most of its records say inner or outer. Where a vehicle has no class and too
    few wheels on record, an axle is what that wheel mostly is on the others. If there are none, it is left out.
    """
    votes = defaultdict[str, Counter[int]](Counter)
    of_vehicle = {vehicle: chassis.get(vehicle, Chassis(f"vehicle {vehicle}")) for vehicle, _ in rows}
    for (vehicle, wheel), count in rows.items():
        votes[of_vehicle[vehicle].name][wheel.axle] += count if wheel.is_twin else -count
    kinds = {}
    for name, tires in {one.name: one.tires for one in of_vehicle.values()}.items():
        twins = {axle: vote > 0 for axle, vote in votes[name].items()}
        kinds[name] = _by_pattern(twins) if tires is None or not any(tires) else _by_class(twins, tires)
    found, usual = {}, defaultdict[Wheel, Counter[str]](Counter)
    for (vehicle, wheel), count in rows.items():
        if kind := kinds[of_vehicle[vehicle].name].get(wheel.axle):
            found[vehicle, wheel.axle] = kind
            usual[wheel][kind] += count
    return {(vehicle, wheel.axle): usual[wheel].most_common(1)[0][0] for vehicle, wheel in rows if usual[wheel]} | found


def _by_class(twins: Mapping[int, bool], tires: Sequence[float]) -> dict[int, str]:
    """Deal the class's steer, drive and trailer tires to its axles from the front. Any further axle is as the last."""
    widths = np.array([4 if twins.get(axle, axle > 1) else 2 for axle in range(1, max(twins) + 1)])
    kinds = np.searchsorted(np.cumsum(tires), widths.cumsum() - widths / 2, "right")
    return {axle: AXLES[min(kind, np.flatnonzero(tires)[-1])] for axle, kind in enumerate(kinds, start=1)}


def _by_pattern(twins: Mapping[int, bool]) -> dict[int, str]:
    """Tell the axles of a vehicle with no stated class: single tires ahead of twins steer, and all others drive."""
    if 1 not in twins:
        return {}
    if twins[1] or not any(twins.values()):
        return dict.fromkeys(twins, "trailer") if twins[1] or len(twins) >= _TRAILER_AXLES else {}
    first_driven = min(axle for axle, is_twin in twins.items() if is_twin)
    return {axle: "steer" if axle < first_driven else "drive" for axle in twins}
