"""[runs]: how unattended runs look after themselves."""

from pydantic import Field

from .section import Section


class RunSettings(Section):
    jump_share: float = Field(default=0.1, gt=0)  # warn when a year's forecast has moved by more since the previous run
    keep: int | None = Field(default=None, ge=1)  # after each run, delete all but this many of the newest
