"""The names that the report gives to products and states, and how it writes numbers and dates."""

import datetime
import math
import re
from collections.abc import Iterable, Mapping

from ..common.words import listed

PRODUCTS = {"new": "New tires", "retread": "Retreads"}
KINDS = {
    ("new", "replacement"): "New replacement tires",
    ("new", "original"): "Tires on new vehicles",
    ("retread", "replacement"): "Retreads",
    ("retread", "original"): "Retreads on new vehicles",
}
STATES = {
    "steer": "New steer",
    "drive": "New drive",
    "trailer": "New trailer",
    "retreading": "In the plant",
    "retread_steer": "Retread steer",
    "retread_drive": "Retread drive",
    "retread_trailer": "Retread trailer",
    "disposed": "Disposed of",
}
FACTORS = {
    "registrations": "New registrations",
    "tire_life": "Tire life",
    "retread_rate": "Retread rate",
    "vehicle_life": "Vehicle life",
    "activity": "Distance driven",
    "own_share": "Your share",
}
FLEET_TERMS = {
    "Sold": "Fitted",
    "Sales": "Fits",
    "sales": "fits",
    "region": "depot",
    "registered": "bought",
    "Registered from": "Bought from",
    "New registrations": "Vehicles bought",
    "Mean stay": "Mean tread life, or time in the plant",
    "Source of stay": "Its source",
    "Stays seen": "Number seen",
}
"""What one fleet reads in place of a market's words."""
MAPE, WAPE = "Mean percentage error (MAPE)", "Total error over sales (WAPE)"
_LETTERS = ((1e9, "bn"), (1e6, "M"), (1e3, "k"))


def for_fleet(text: str) -> str:
    """Return a fixed text of the report in a fleet's words. It must hold no names from the input."""
    return re.sub(rf"\b({'|'.join(FLEET_TERMS)})(?=s?\b)", lambda word: FLEET_TERMS[word[0]], text)


def count(value: float) -> str:
    return f"{value:z,.0f}"


def figure(value: float) -> str:
    """Format with three significant figures, or all those before the point: 0.0123, 2.40, 12,346."""
    decimals = 2 - math.floor(math.log10(abs(value))) if value else 0
    return f"{value:z,.{min(max(decimals, 0), 6)}f}"


def about(value: float) -> str:
    """Format a rounded count for a sentence: 12, 45,700, 1.23 million."""
    rounded = float(f"{value:.3g}")
    for size, word in ((1e12, "trillion"), (1e9, "billion"), (1e6, "million")):
        if abs(rounded) >= size:
            return f"{figure(rounded / size)} {word}"
    return count(rounded if abs(value) >= 1000 else value)  # rounding twice would turn 98.51 into 98


def amounts(tires: Mapping[str, float]) -> str:
    """Name the tires of each product: 'about 140 new tires and 1 retread', or 'no tires'."""
    named = [
        f"{about(n)} {PRODUCTS[key].lower().removesuffix('s' * (round(n) == 1))}"
        for key, n in tires.items()
        if round(n)
    ]
    return f"about {listed(named)}" if named else "no tires"


def brief(value: float) -> str:
    """Format a rounded count for a chart: 12, 45.0k, 1.23M."""
    rounded = float(f"{value:.3g}")
    for size, letter in _LETTERS:
        if abs(rounded) >= size:
            return figure(rounded / size) + letter
    return count(value)


def difference(value: float) -> str:
    """Format a change in a count for a chart: +12, −45.0k."""
    return brief(0) if round(value) == 0 else ("+" if value > 0 else "−") + brief(abs(value))


def ranges(lows: Iterable[float], highs: Iterable[float]) -> list[str]:
    """Format each pair of bounds as '45.0k–51.2k', or as '' where they are NaN."""
    return ["" if math.isnan(low) else f"{brief(low)}–{brief(high)}" for low, high in zip(lows, highs, strict=True)]


def tick(value: float) -> str:
    """Format a round number for an axis: 0.25, 45k, 1.2M."""
    size, letter = next(((size, letter) for size, letter in _LETTERS if abs(value) >= size), (1, ""))
    return f"{'−' if value < 0 else ''}{abs(value) / size:g}{letter}"


def percent(value: float) -> str:
    """Format a share for an axis: 2.5%, −10%."""
    return f"{round(100 * value, 4):z,g}%".replace("-", "−")


def step(value: float) -> str:
    """Format a round relative change: +10%, 0%."""
    return ("+" if value > 0 else "") + percent(value)


def share(value: float) -> str:
    return f"{value:z.1%}"


def market_share(value: float) -> str:
    """Format a share, with two significant figures if it is under 1%: 17.0%, 0.062%."""
    return share(value) if not 0 < value < 0.01 else f"{max(100 * value, 0.0001):.2g}%"


def signed(value: float) -> str:
    """Format a relative change: +2.0%, −2.0%, 0.0%."""
    return "0.0%" if round(value, 3) == 0 else f"{value:+,.1%}".replace("-", "−")


def compared(value: float, base: float, base_name: str) -> str:
    """Say how a value stands to a base: '3.1% above 2025', 'level with 2025'."""
    if round(value) == round(base) or (base and round(value / base - 1, 3) == 0):
        return f"level with {base_name}"
    if round(base) == 0:
        return "up from none"
    return f"{abs(value / base - 1):,.1%} {'above' if value > base else 'below'} {base_name}"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}–{last}"


def day(timestamp: str) -> str:
    return date(datetime.datetime.fromisoformat(timestamp))


def date(moment: datetime.date) -> str:
    return f"{moment.day} {moment:%B %Y}"


def stage_name(state: str, retreads: int) -> str:
    """Name a state after so many retreads: 'New steer', 'In the plant, 1st visit', '2nd retread, drive'."""
    if state == "retreading":
        return f"In the plant, {_ordinal(retreads + 1)} visit"
    if state.startswith("retread_"):
        return f"{_ordinal(retreads)} retread, {state.removeprefix('retread_')}"
    return STATES[state]


def _ordinal(number: int) -> str:
    return {1: "1st", 2: "2nd", 3: "3rd"}.get(number, f"{number}th")
