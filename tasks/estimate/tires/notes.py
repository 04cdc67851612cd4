"""What a planner should be told about a tire model."""

from collections.abc import Iterable, Iterator, Mapping

from mrpmodel.tires.model import DISPOSED, RETREADING, StayKey

from ...settings.tires import TireSettings
from .findings import ENOUGH, MOSTLY_SEEN, Finding
from .samples import Sample
from .values import Source, axle_of, label

WORTH_A_WORD = 0.01  # a share of the stays


def follow_up_warnings(
    group: str,
    findings: Mapping[StayKey, Finding],
    samples: Mapping[StayKey, Sample],
    stated: TireSettings,
    most_seen: int,
    axle_shares: Mapping[str, float],
) -> Iterator[str]:
    """``findings`` are those that the model uses."""
    fits = {key: found.fit for key, found in findings.items() if found.fit}
    road = {key: own for key, own in samples.items() if key[0] != RETREADING}
    unfitted = {key: found for key, found in findings.items() if found.spread and samples[key].endings >= ENOUGH}
    unending = [key for key, fit in fits.items() if fit.unending > WORTH_A_WORD]
    cases = {
        "no single family fits the stays of {}, so a mixture is used. See sojourns.note and survival_curves.": [
            key for key, fit in fits.items() if len(fit.families) > 1
        ],
        "no family or mixture fits the stays of {}, so the empirical curve is used. See survival_curves.": [
            key for key, fit in fits.items() if fit.families == ("empirical",)
        ],
        "the best fit misses the observed curve of {}. See survival_curves, and look for errors in the records.": [
            key for key, fit in fits.items() if fit.misfit
        ],
        "the follow-up is too short to see most stays of {} end, so their length is extrapolated. "
        "Add tires that were already running, with follow_up.start.": [
            key for key, found in unfitted.items() if found.seen < MOSTLY_SEEN
        ],
        "no family can be fitted to the stays of {}, as when they are all tied, so a gamma about their mean is used.": [
            key for key, found in unfitted.items() if found.seen >= MOSTLY_SEEN
        ],
        "some casings never come back from {}, and count as rejected there.": [k for k in unending if k not in road],
        "some stays of {} never end, long after all others have. They are taken as lost to the follow-up and left "
        "out. Give such tires an exit event.": [key for key in unending if key in road],
        "the lives of {} were measured by the other clock, and are converted at the fleet's mean annual_km.": [
            key for key in findings if samples[key].conversion
        ],
        "the follow-up has stays of {}, but none of the group's vehicle classes has that axle. Check vehicle_classes.": [
            key for key in road if not axle_shares[axle_of(key[0])]
        ],
    }
    for text, keys in cases.items():
        if keys:
            yield f"Tire group {group!r}: {text.format(listed(keys))}"
    scrapped = sum(own.ended.get(DISPOSED, 0) for key, own in road.items() if key[1] == most_seen)
    if stated.max_retreads is None and most_seen and scrapped < 10:
        yield (
            f"Tire group {group!r}: max_retreads is taken as {most_seen}, the most seen, but only {scrapped} tires were "
            f"seen to wear that tread out. State max_retreads under [tires.{group}]."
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
            f"Tire group {group!r} uses defaults for {'; '.join(defaults)}. State them under [tires.{group}] in "
            f"tirecast.toml, or add {'more ' * followed}tire_events."
        )
    if pooled := those("pooled"):
        yield (
            f"Tire group {group!r} has too little follow-up for {'; '.join(pooled)}. These are pooled: they borrow from "
            "related states and, where those say little, from the defaults."
        )


def listed(keys: Iterable[StayKey]) -> str:
    return ", ".join(map(label, keys))
