"""tirecast.toml, one module to a section."""

from pydantic import Field, field_validator

from .files import Files, FollowUpSettings
from .forecast import ForecastSettings, Scenario
from .plant import PlantSettings
from .runs import RunSettings
from .sales import SalesSettings
from .section import Section
from .tires import TireSettings
from .workshop import WorkshopSettings


class Settings(Section):
    forecast: ForecastSettings = ForecastSettings()
    follow_up: FollowUpSettings = FollowUpSettings()
    sales: SalesSettings = SalesSettings()
    tires: dict[str, TireSettings] = Field(default_factory=dict)
    scenarios: dict[str, Scenario] = Field(default_factory=dict)
    plant: PlantSettings | None = None
    workshop: WorkshopSettings | None = None
    files: Files = Files()
    runs: RunSettings = RunSettings()

    @field_validator("scenarios")
    @classmethod
    def _check_scenario_names(cls, scenarios: dict[str, Scenario]) -> dict[str, Scenario]:
        for name in scenarios:
            if name.strip().casefold() in ("baseline", ""):
                raise ValueError(
                    f"a scenario cannot be named '{name}': baseline is the forecast without one. Rename it"
                )
        return scenarios
