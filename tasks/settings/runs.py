"""[runs]: how unattended runs look after themselves."""

from pydantic import Field

from .section import Section


class RunSettings(Section):
    jump_share: float = Field(0.1, gt=0)
