"""The alerts about a tire group's model."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from mrpmodel.distributions import Mixture
from mrpmodel.tires.model import RETREADING, StayKey

from ...common.alerts import Alert, Doubt
from ...common.words import listed
from ...settings.tires import MAX_RETREADS, tire_section
from .doubts import TireDoubts
from .findings import ENOUGH_ENDINGS, MOSTLY_SEEN, Finding
from .samples import Sample
from .values import Life, Source, axle_of, label

NOTABLE_UNENDING = 0.01  # the share of stays that are never seen to end, above which the user is told
FEWEST_AT_LIMIT = 10  # worn-out treads, none of them retreaded again, that show where the limit on retreads is
# A stated life conflicts with the follow-up if their logarithms differ by this much, and by this many standard errors.
CONFLICT_GAP, CONFLICT_ERRORS = 0.1, 4
POOR_FIT_ERROR = 0.1  # the least error of a mean life whose fit is in doubt. An assumption, which only ranks alerts.


def fit_alerts(
    doubts: TireDoubts, keys: Sequence[StayKey], samples: Mapping[StayKey, Sample], findings: Mapping[StayKey, Finding]
) -> Iterator[Alert]:
    """Yield one alert for each thing that is unusual about the fits, naming all the states that it holds for."""
    group = doubts.group
    cases: dict[Alert, list[StayKey]] = {}
    for key in keys:
        found, sample = findings.get(key), samples[key]
        for alert in _about_fit(group, key, sample, found) if found else [_about_unused(group, key, sample)]:
            cases.setdefault(alert, []).append(key)
    for alert, states in cases.items():
        message = f"Tire group {group!r}: {alert.message.format(label(*states))}"
        yield alert._replace(message=message).doubting(doubts.life(states, POOR_FIT_ERROR * (alert.severity != "note")))


def _about_unused(group: str, key: StayKey, sample: Sample) -> Alert:
    """Return the alert that a state's stays are implausible and were not used, with {} in place of the state."""
    state, retreads = key
    if state == RETREADING:
        message = (
            "casings stay in {} for years, or for ever, so those stays are not used. "
            "If a retread gets a new tire_id, give its retreads in the retreads column."
        )
        return Alert.caution("tire_plant_time_implausible", group, message)
    message = "the lives of {} are too short or too long for a tire's life, and are not used. Check dates and units."
    if not retreads and sample.endings >= ENOUGH_ENDINGS:  # the life of new tires sets most of the demand
        return Alert.serious("tire_life_implausible", group, message)
    return Alert.caution("tire_life_implausible", group, message)


def _about_fit(group: str, key: StayKey, sample: Sample, found: Finding) -> Iterator[Alert]:
    """Yield an alert for each thing that is unusual about one state's fit, with {} in place of the state."""
    if sample.conversion:
        message = "the lives of {} were measured by the other clock, and are converted at the fleet's mean annual_km."
        yield Alert.note("tire_life_converted", group, message)
    if not sample.endings:
        message = "no life of {} has ended, so the follow-up shows only how long one lasts at the least."
        yield Alert.caution("tire_no_stay_ended", group, message)
    elif fit := found.fit:
        if fit.families == ("empirical",):
            message = "no family or mixture fits the lives of {}, so the empirical curve is used. See survival_curves."
            yield Alert.note("tire_fit_empirical", group, message)
        elif any(isinstance(law, Mixture) for law in fit.by_destination.values() or [fit.sojourn]):
            message = "no single family fits the lives of {}, so a mixture is used. See survival_curves."
            yield Alert.note("tire_fit_mixture", group, message)
        if fit.misfit:
            message = "the best fit misses the observed curve of {}. See survival_curves, and check the records."
            yield Alert.caution("tire_fit_poor", group, message)
        if fit.unending > NOTABLE_UNENDING and key[0] == RETREADING:
            message = "some casings never come back from {}, and count as rejected there."
            yield Alert.note("tire_casings_not_returned", group, message)
        elif fit.unending > NOTABLE_UNENDING:
            message = (
                "some lives of {} go on long after all others have ended. They are taken as lost to the follow-up, "
                "and left out. Give such tires an exit event."
            )
            yield Alert.caution("tire_lost_to_follow_up", group, message)
    elif sample.stays and sample.endings >= ENOUGH_ENDINGS:
        if found.seen < MOSTLY_SEEN:
            message = (
                "the follow-up is too short to see most lives of {} end, so their length is extrapolated. "
                "Add the tires that were already running, and set follow_up.start."
            )
            yield Alert.caution("tire_life_extrapolated", group, message)
        else:
            message = (
                "no family can be fitted to the lives of {}, as happens when all have the same length. "
                "A gamma distribution with their mean is used. Check their dates."
            )
            yield Alert.caution("tire_fit_failed", group, message)


def conflict_alerts(
    doubts: TireDoubts, lives: Mapping[StayKey, Life], findings: Mapping[StayKey, Finding]
) -> Iterator[Alert]:
    """Yield an alert if stated mean lives differ from the follow-up's by about a tenth or more, beyond chance."""
    group, conflicts, error = doubts.group, [], 0.0
    for key, life in lives.items():
        if life.source == "stated" and (found := findings.get(key)) and found.fit:
            gap = found.evidence.values[0] - math.log(life.sojourn.mean())
            if abs(gap) > max(CONFLICT_GAP, CONFLICT_ERRORS * found.evidence.sd[0]):
                conflicts.append(f"{label(key)} {math.expm1(gap):+.0%}")
                error += doubts.life([key], abs(gap)).error
    if conflicts:
        message = (
            f"Tire group {group!r}: the follow-up shows other mean lives than are stated ({', '.join(conflicts)}). "
            "The stated ones are used. Remove them from tirecast.toml to use the follow-up."
        )
        yield Alert.caution("tire_stated_life_contradicted", group, message).doubting(Doubt("tire_life", error, group))


def coverage_alerts(
    doubts: TireDoubts,
    stays: pd.DataFrame,
    samples: Mapping[StayKey, Sample],
    most_seen: int | None,
) -> Iterator[Alert]:
    """Yield alerts about records that the follow-up lacks, such as running tires, or has and should not.

    ``most_seen`` is the limit on retreads, if the follow-up set it.
    """
    group, axle_shares = doubts.group, doubts.axle_shares
    road = {key: sample for key, sample in samples.items() if key[0] != RETREADING}
    if strays := [key for key in road if not axle_shares[axle_of(key[0])]]:
        message = (
            f"Tire group {group!r}: the follow-up has lives of {label(*strays)}, but none of its vehicle classes has "
            "that axle. Check vehicle_classes."
        )
        yield Alert.caution("tire_axle_not_in_fleet", group, message)
    endings = sum(sample.endings for sample in road.values())
    if endings >= ENOUGH_ENDINGS and not any(sample.censored for sample in road.values()):
        message = (
            f"Tire group {group!r}: the follow-up has no tire that is still running. If it lists only the tires that "
            "have come off so far, lives come out too short. Add the running ones."
        )
        yield Alert.caution("tire_none_running", group, message).doubting(doubts.life(road, POOR_FIT_ERROR))
    if len(stays) and stays["retreads"].max() > MAX_RETREADS:
        message = (
            f"Tire group {group!r}: stays after more than {MAX_RETREADS} retreads are not used. "
            "Check the retreads column, and that no two tires share an id."
        )
        yield Alert.caution("tire_too_many_retreads", group, message)
    if most_seen and count_worn_out(samples, most_seen) < FEWEST_AT_LIMIT:
        message = (
            f"Tire group {group!r}: max_retreads is taken as {most_seen}, the most seen, but too few of those treads "
            f"have worn out to show that it is the limit. State max_retreads under {tire_section(group)}."
        )
        yield Alert.caution("tire_retread_limit_unsure", group, message).doubting(doubts.retread_rate([], limit=True))


def count_worn_out(samples: Mapping[StayKey, Sample], retreads: int) -> int:
    return sum(sample.endings for (state, k), sample in samples.items() if state != RETREADING and k == retreads)


def source_alerts(
    doubts: TireDoubts, lives: Mapping[StayKey, Source], odds: Mapping[StayKey, Source], limit: Source, followed: bool
) -> Iterator[Alert]:
    """Yield alerts that say which parameters are defaults or pooled. ``followed``: the group has follow-up."""
    group = doubts.group

    def having(source: Source) -> tuple[list[str], tuple[Doubt, Doubt]]:
        timed, routed = ([key for key in sources if sources[key] == source] for sources in (lives, odds))
        has_limit = limit == source == "default"
        topics = {
            f"how long {_tires(timed, lives)} last": any(state != RETREADING for state, _ in timed),
            f"how many {_tires(routed, odds)} go for retreading": any(state != RETREADING for state, _ in routed),
            "what the plant does with casings": any(state == RETREADING for state, _ in timed + routed),
            "max_retreads (1)": has_limit,
        }
        found = [topic for topic, applies in topics.items() if applies]
        return found, (doubts.life(timed), doubts.retread_rate(routed, has_limit))

    defaults, about = having("default")
    if defaults:
        message = (
            f"Tire group {group!r} uses defaults for {listed(defaults)}. State them under {tire_section(group)} "
            f"in tirecast.toml, or add {'more ' * followed}tire_events."
        )
        yield Alert.caution("tire_defaults_used", group, message).doubting(*about)
    pooled, about = having("pooled")
    if pooled:
        message = (
            f"Tire group {group!r} has too little follow-up for {listed(pooled)}. That is borrowed from related tires "
            "or sizes and, where those say little, from the defaults."
        )
        yield Alert.caution("tire_parameters_pooled", group, message).doubting(*about)


def _tires(keys: Sequence[StayKey], in_use: Iterable[StayKey]) -> str:
    """Name the states on the road among ``keys``. If they are all the new tires or all the retreads, name no axle."""
    names = []
    for name, is_retread in (("new tires", False), ("retreads", True)):
        every = [key for key in in_use if key[0] != RETREADING and bool(key[1]) == is_retread]
        if chosen := [key for key in every if key in keys]:
            names.append(name if chosen == every else label(*chosen))
    return " and ".join(names)
