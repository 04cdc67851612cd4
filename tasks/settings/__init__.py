"""tirecast.toml, one module to a section."""

from pydantic import Field

from .files import FileSettings, FollowUpSettings
from .forecast import ForecastSettings, Scenario
from .runs import RunSettings
from .section import Section
from .tires import TireSettings
from .workshop import WorkshopSettings


class Settings(Section):
    forecast: ForecastSettings = ForecastSettings()
    follow_up: FollowUpSettings = FollowUpSettings()
    tires: dict[str, TireSettings] = Field(default_factory=dict)
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    workshop: WorkshopSettings | None = None
    files: dict[str, FileSettings] = Field(default_factory=dict)
    runs: RunSettings = RunSettings()
