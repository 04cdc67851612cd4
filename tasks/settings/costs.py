"""The costs of a tire group, in any one currency."""

from typing import Self

from pydantic import Field, model_validator

from .section import Section


class Costs(Section):
    new: float = Field(ge=0)  # per tire bought
    retread: float = Field(ge=0)  # per retread fitted
    disposal: float = 0  # per casing disposed of; below zero where casings are sold
    failure: float = Field(default=0, ge=0)  # per tire that comes off a wheel unfit for retreading

    @model_validator(mode="after")
    def _check_disposal(self) -> Self:
        if self.disposal < -self.new:
            raise ValueError(
                f"disposal = {self.disposal:g} sells a worn casing for more than a new tire costs ({self.new:g}). "
                "Give what one disposal costs, and a negative number only for the price that a casing fetches"
            )
        return self
