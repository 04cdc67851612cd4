"""What a planner should be told about a tire model."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from mrpmodel.distributions import Mixture
from mrpmodel.tires.model import RETREADING, StayKey

from ...settings.tires import MAX_RETREADS, tire_section
from .findings import ENOUGH, MOSTLY_SEEN, Finding
from .samples import Sample
from .values import Life, Source, axle_of, label

WORTH_A_WORD = 0.01  # a share of the stays
FEWEST_AT_LIMIT = 10


def fit_warnings(
    group: str, keys: Sequence[StayKey], samples: Mapping[StayKey, Sample], findings: Mapping[StayKey, Finding]
) -> Iterator[str]:
    """One warning for each thing that is unusual, naming the states that it holds for."""
    cases: dict[str, list[StayKey]] = {}
    for key in keys:
        for text in _unusual(key, samples[key], findings.get(key)):
            cases.setdefault(text, []).append(key)
    for text, states in cases.items():
        yield f"Tire group {group!r}: {text.format(listed(states))}"


def _unusual(key: StayKey, sample: Sample, found: Finding | None) -> Iterator[str]:
    if found is None and key[0] == RETREADING:
        yield (
            "casings stay in {} for years, or for ever, so those stays are not used. "
            "If a retread gets a new tire_id, give its retreads in the retreads column."
        )
        return
    if found is None:
        yield "the stays of {} are too short or too long for a tire's life, and are not used. Check dates and units."
        return
    if sample.conversion:
        yield "the lives of {} were measured by the other clock, and are converted at the fleet's mean annual_km."
    if not sample.endings:
        yield "no stay of {} has ended, so the follow-up shows only how long one lasts at the least."
    elif fit := found.fit:
        if fit.families == ("empirical",):
            yield "no family or mixture fits the stays of {}, so the empirical curve is used. See survival_curves."
        elif any(isinstance(law, Mixture) for law in fit.by_destination.values() or [fit.sojourn]):
            yield "no single family fits the stays of {}, so a mixture is used. See sojourns.note and survival_curves."
        if fit.misfit:
            yield "the best fit misses the observed curve of {}. See survival_curves, and check the records."
        if fit.unending > WORTH_A_WORD and key[0] == RETREADING:
            yield "some casings never come back from {}, and count as rejected there."
        elif fit.unending > WORTH_A_WORD:
            yield (
                "some stays of {} go on long after all others have ended. They are taken as lost to the follow-up, "
                "and left out. Give such tires an exit event."
            )
    elif sample.stays and sample.endings >= ENOUGH:
        if found.seen < MOSTLY_SEEN:
            yield (
                "the follow-up is too short to see most stays of {} end, so their length is extrapolated. "
                "Add the tires that were already running, and set follow_up.start."
            )
        else:
            yield "no family can be fitted to the stays of {}, as when all are tied. A gamma about their mean is used."


def conflict_warnings(group: str, lives: Mapping[StayKey, Life], findings: Mapping[StayKey, Finding]) -> Iterator[str]:
    """Stated lives that the follow-up contradicts, by a tenth and beyond chance."""
    conflicts = []
    for key, life in lives.items():
        if life.source == "stated" and (found := findings.get(key)) and found.fit:
            gap = found.evidence.values[0] - math.log(life.sojourn.mean())
            if abs(gap) > max(0.1, 4 * found.evidence.sd[0]):
                conflicts.append(f"{label(key)} {math.expm1(gap):+.0%}")
    if conflicts:
        yield (
            f"Tire group {group!r}: the follow-up shows other mean sojourns than are stated ({', '.join(conflicts)}). "
            "The stated ones are used. Remove them from tirecast.toml to use the follow-up."
        )


def coverage_warnings(
    group: str,
    stays: pd.DataFrame,
    samples: Mapping[StayKey, Sample],
    axle_shares: Mapping[str, float],
    most_seen: int | None,
) -> Iterator[str]:
    """``most_seen`` is the limit on retreads, where it was taken from the follow-up."""
    road = {key: own for key, own in samples.items() if key[0] != RETREADING}
    if strays := [key for key in road if not axle_shares[axle_of(key[0])]]:
        yield (
            f"Tire group {group!r}: the follow-up has stays of {listed(strays)}, but none of its vehicle classes has "
            "that axle. Check vehicle_classes."
        )
    if sum(own.endings for own in road.values()) >= ENOUGH and not any(own.censored for own in road.values()):
        yield (
            f"Tire group {group!r}: the follow-up has no tire that is still running. If it lists only the tires that "
            "have come off so far, lives come out too short. Add the running ones."
        )
    if len(stays) and stays["retreads"].max() > MAX_RETREADS:
        yield (
            f"Tire group {group!r}: stays after more than {MAX_RETREADS} retreads are not used. "
            "Check the retreads column, and that no two tires share an id."
        )
    if most_seen and sum(own.endings for key, own in road.items() if key[1] == most_seen) < FEWEST_AT_LIMIT:
        yield (
            f"Tire group {group!r}: max_retreads is taken as {most_seen}, the most seen, but too few of those treads "
            f"have worn out to show that it is the limit. State max_retreads under {tire_section(group)}."
        )


def source_warnings(
    group: str, lives: Mapping[StayKey, Source], odds: Mapping[StayKey, Source], limit: Source, followed: bool
) -> Iterator[str]:
    """Which parameters are defaults, and which are borrowed."""

    def those(source: Source) -> list[str]:
        kinds = {"the sojourn": lives, "the transition probabilities": odds}
        chosen = {kind: [key for key in own if own[key] == source] for kind, own in kinds.items()}
        return [f"{kind} of {listed(keys)}" for kind, keys in chosen.items() if keys]

    if defaults := those("default") + ["max_retreads (1)"] * (limit == "default"):
        yield (
            f"Tire group {group!r} uses defaults for {'; '.join(defaults)}. State them under {tire_section(group)} "
            f"in tirecast.toml, or add {'more ' * followed}tire_events."
        )
    if pooled := those("pooled"):
        yield (
            f"Tire group {group!r} has too little follow-up for {'; '.join(pooled)}. These are pooled: they borrow "
            "from related states and, where those say little, from the defaults."
        )


def listed(keys: Iterable[StayKey]) -> str:
    return ", ".join(map(label, keys))
