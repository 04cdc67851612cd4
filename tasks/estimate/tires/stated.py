"""The sojourns and transition probabilities that the settings state. They are used unchanged."""

from collections.abc import Iterable

from mrpmodel.families import standard_sojourn
from mrpmodel.tires.model import DISPOSED, RETREAD_STATES, StayKey

from ...settings.tires import TireSettings
from .clock import Clock
from .values import Life, Odds


def stated_lives(stated: TireSettings, keys: Iterable[StayKey], clock: Clock) -> dict[StayKey, Life]:
    lives = {
        state: clock.convert(
            Life(standard_sojourn(law.family, law.mean, law.sd), law.family, "stated"), state, law.unit
        )
        for state, given in stated.states.items()
        if (law := given.sojourn)
    }
    return {key: lives[key[0]] for key in keys if key[0] in lives}


def stated_odds(stated: TireSettings, keys: Iterable[StayKey]) -> dict[StayKey, Odds]:
    odds = {}
    for state, retreads in keys:
        if (given := stated.states[state]).next is not None:
            onward = {to: p for to, p in given.next_at(retreads - (state in RETREAD_STATES)).items() if to != DISPOSED}
            odds[state, retreads] = Odds(onward | {DISPOSED: max(0.0, 1 - sum(onward.values()))}, "stated")
    return odds
