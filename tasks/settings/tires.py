"""[tires.*]: what is stated about a tire group."""

import json
import re
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from .costs import Costs
from .section import Section

MAX_RETREADS = 10
MEAN_LIMITS = {"years": (0.001, 50), "km": (100, 10_000_000)}
CV_LIMITS = (0.001, 10)  # of the coefficient of variation, sd / mean
ROUNDING = 1e-9

Probability = Annotated[float, Field(ge=0, le=1)]
ByRetreads = Annotated[
    list[Probability],
    BeforeValidator(lambda value: value if isinstance(value, list) else [value]),
    Field(min_length=1, max_length=MAX_RETREADS),
]


def tire_section(group: str) -> str:
    """Return the TOML header of a group's section. A size like 11R22.5 needs quotes."""
    bare = re.fullmatch(r"[A-Za-z0-9_-]+", group)
    return f"[tires.{group if bare else json.dumps(group, ensure_ascii=False)}]"


class SojournSettings(Section):
    family: Literal["weibull", "gamma", "lognormal", "exponential", "normal"]
    mean: float = Field(gt=0)
    sd: float | None = Field(default=None, gt=0)
    unit: Literal["years", "km"] = "years"

    @model_validator(mode="after")
    def _mean_suits_unit(self) -> Self:
        low, high = MEAN_LIMITS[self.unit]
        if not low <= self.mean <= high:
            remedy = 'For a distance add unit = "km"' if self.unit == "years" else "For years leave the unit out"
            raise ValueError(f"a mean of {self.mean:g} {self.unit} is outside {low:,} to {high:,}. {remedy}")
        return self

    @model_validator(mode="after")
    def _sd_suits_family(self) -> Self:
        if self.family == "exponential":
            if self.sd is not None:
                raise ValueError("an exponential takes no sd, since it equals the mean. Leave it out, or use gamma")
        elif self.sd is None:
            raise ValueError(f"a {self.family} sojourn needs an sd. Add one, in the unit of the mean")
        elif self.family == "normal" and self.sd >= 0.9999 * self.mean:
            raise ValueError("a normal is cut at zero, so it needs an sd below its mean. Lower the sd, or use gamma")
        elif not CV_LIMITS[0] <= self.sd / self.mean <= CV_LIMITS[1]:
            raise ValueError(
                f"the sd must be {CV_LIMITS[0]} to {CV_LIMITS[1]} times the mean. Give both in {self.unit}"
            )
        return self


class StateSettings(Section):
    sojourn: SojournSettings | None = None
    next: dict[str, ByRetreads] | None = None

    @property
    def visits(self) -> int:
        """The number of visits to the state for which ``next`` gives separate probabilities."""
        return max(map(len, (self.next or {}).values()), default=1)

    def next_at(self, visit: int) -> dict[str, float]:
        """Return the stated probability of each next state at a visit, from 0. A list's last value serves the rest."""
        return {to: values[min(visit, len(values) - 1)] for to, values in (self.next or {}).items()}

    @field_validator("next")
    @classmethod
    def _sums_to_one_at_most(cls, stated: dict[str, list[float]] | None) -> dict[str, list[float]] | None:
        state = cls.model_construct(next=stated)
        for visit in range(state.visits):
            probabilities = state.next_at(visit)
            total = sum(probabilities.values())
            place = f" in place {visit + 1} of the lists" if state.visits > 1 else ""
            if total > 1 + ROUNDING:
                raise ValueError(f"the probabilities{place} add up to {total:.10g}. Lower them to 1 at most")
            if "disposed" in probabilities and total < 1 - ROUNDING:
                raise ValueError(
                    f"with disposed, the probabilities{place} must add up to 1, not {total:.10g}. "
                    "State the other destinations and leave disposed out: it takes the rest"
                )
        return stated


class TireSettings(Section):
    max_retreads: int | None = Field(default=None, ge=0, le=MAX_RETREADS)
    clock: Literal["years", "km"] | None = None
    costs: Costs | None = None
    max_casing_age_years: float | None = Field(default=None, gt=0)
    steer: StateSettings = StateSettings()
    drive: StateSettings = StateSettings()
    trailer: StateSettings = StateSettings()
    retreading: StateSettings = StateSettings()
    retread_steer: StateSettings = StateSettings()
    retread_drive: StateSettings = StateSettings()
    retread_trailer: StateSettings = StateSettings()

    @property
    def states(self) -> dict[str, StateSettings]:
        return {name: value for name, value in self if isinstance(value, StateSettings)}

    @field_validator("*")
    @classmethod
    def _check_state(cls, stated: object, info: ValidationInfo) -> object:
        if not isinstance(stated, StateSettings):
            return stated
        in_plant = info.field_name == "retreading"
        allowed = ("retread_steer", "retread_drive", "retread_trailer") if in_plant else ("retreading",)
        for to in stated.next or {}:
            if to not in (*allowed, "disposed"):
                raise ValueError(
                    f"next names {to!r}, where a tire cannot go from {info.field_name}. "
                    f"Use {' or '.join(allowed)}; the rest is disposed of"
                )
        if in_plant and stated.sojourn and stated.sojourn.unit == "km":
            raise ValueError("a casing covers no distance in the plant. State its sojourn in years, without a unit")
        if info.field_name in ("steer", "drive", "trailer") and stated.visits > 1:
            raise ValueError(
                "a tire is new only once, so next takes one number, not a list. "
                f"State later retreads under retread_{info.field_name}"
            )
        return stated
