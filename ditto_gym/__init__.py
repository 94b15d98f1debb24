"""Gymnasium environments for dispatching trains under ETCS Level 2 and Level 3."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ditto_gym import registration as _registration  # noqa: F401

if TYPE_CHECKING:
    from ditto_gym.errors import InputError
    from ditto_gym.evaluation.dispatchers import Dispatcher
    from ditto_gym.evaluation.verification import verify
    from ditto_gym.formats.scenario_file import save_scenario
    from ditto_gym.model import Scenario
    from ditto_gym.scenarios import load_scenario

__all__ = ["Dispatcher", "InputError", "Scenario", "load_scenario", "save_scenario", "verify"]

_HOMES = {
    "Dispatcher": "evaluation.dispatchers",
    "InputError": "errors",
    "Scenario": "model",
    "load_scenario": "scenarios",
    "save_scenario": "formats.scenario_file",
    "verify": "evaluation.verification",
}


def __getattr__(name: str) -> Any:
    """Import a public name when it is first used, so that importing the package loads nothing heavy."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
