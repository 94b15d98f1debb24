"""The conditions under which dispatchers are compared: a scenario, a level, a severity of disturbances, a driver."""

from typing import Annotated, Any, Literal, TypeAlias

import gymnasium as gym
from pydantic import Field

from ditto_gym.model import Delay, Scenario
from ditto_gym.model.base import Frozen

Level: TypeAlias = Annotated[int, Field(ge=2, le=3)]
Severity: TypeAlias = Literal["none", "light", "usual", "severe"]
_FACTORS = {"light": (0.5, 0.75), "severe": (1.5, 1.5)}
"""What a severity does to the probability, and to the duration, of each disturbance."""
_LEAST_BLOCKAGE_SCALE_S = 600.0


class Setting(Frozen):
    scenario: str
    """The scenario's name, or its path as the user gave it."""
    level: Level = 2
    disturbances: Severity = "usual"
    driver: str | None = None

    def __str__(self) -> str:
        driver = f", {self.driver} driver" if self.driver else ""
        severity = "no" if self.disturbances == "none" else self.disturbances
        return f"{self.scenario}, Level {self.level}, {severity} disturbances{driver}"

    def make_env(self, scenario: Scenario, **options: Any) -> Any:
        """The unwrapped environment."""
        options |= {"delays": self.disturbances != "none", "driver": self.driver}
        scenario = with_severity(scenario, self.disturbances)
        return gym.make(f"DittoGym/Level{self.level}-v0", scenario=scenario, **options).unwrapped


def with_severity(scenario: Scenario, severity: Severity) -> Scenario:
    """A light day has no blocked track, and a severe one always has some. Fixed incidents stay as they are."""
    if severity not in _FACTORS:
        return scenario
    chance, length = _FACTORS[severity]
    laws = {
        name: law.replace(
            probability=min(1.0, chance * law.probability),
            scale_s=min(86_400.0, length * law.scale_s),
            deviation_s=length * law.deviation_s,
        )
        for name, law in scenario.disturbances
        if isinstance(law, Delay)
    }
    if severity == "light":
        laws["blockage"] = laws["blockage"].replace(probability=0.0)
    else:
        scale_s = max(laws["blockage"].scale_s, _LEAST_BLOCKAGE_SCALE_S)
        laws["blockage"] = laws["blockage"].replace(probability=1.0, scale_s=scale_s)
    return scenario.replace(disturbances=scenario.disturbances.replace(**laws))
