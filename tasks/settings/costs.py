"""The costs of a tire group, in any one currency."""

from pydantic import Field

from .section import Section


class Costs(Section):
    new: float = Field(ge=0)
    retread: float = Field(ge=0)
    disposal: float = 0
    failure: float = Field(0, ge=0)
