"""The dispatcher protocol, and how a name becomes a dispatcher."""

import importlib
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import reduce
from importlib.metadata import entry_points
from os import PathLike, fspath
from pathlib import Path
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from ditto_gym.errors import InputError, suggest

GROUP = "ditto_gym.dispatchers"
LOADER_GROUP = "ditto_gym.dispatcher_loaders"


@runtime_checkable
class Dispatcher(Protocol):
    """Chooses an action at each decision.

    It may also have a method `start(env)`, which is called with the unwrapped environment after each reset. One
    dispatcher plays many episodes, so that is the place to clear its state and to seed it from `env.np_random_seed`.
    """

    def act(self, observation: NDArray[np.float32], mask: NDArray[np.bool_], /) -> int:
        """An action that the mask allows. A masked one is replaced by the default action, and counted."""
        ...


DispatcherLike: TypeAlias = str | PathLike[str] | Dispatcher | Callable[..., Any]
"""A name, a dispatcher, a class or function that makes one from no arguments, or a function like `act`."""


@dataclass(frozen=True)
class _Function:
    act: Callable[[NDArray[np.float32], NDArray[np.bool_]], int]


def dispatcher_names() -> list[str]:
    """The dispatchers that installed packages offer."""
    return sorted(entry_points(group=GROUP).names)


def label_of(dispatcher: DispatcherLike) -> str:
    """What tables call a dispatcher."""
    if isinstance(dispatcher, str | PathLike):
        return fspath(dispatcher)
    return str(getattr(dispatcher, "__name__", type(dispatcher).__name__))


def make_dispatcher(dispatcher: DispatcherLike) -> Dispatcher:
    """The dispatcher for an entry point's name, `package.module:name`, the folder of a training run, or an object."""
    return find_dispatcher(dispatcher)()


def find_dispatcher(dispatcher: DispatcherLike) -> Callable[[], Dispatcher]:
    """What makes the dispatcher. A name that leads nowhere is refused here, before anything has run."""
    label = label_of(dispatcher)
    target = _look_up(label) if isinstance(dispatcher, str | PathLike) else dispatcher
    if isinstance(target, Dispatcher) and not inspect.isclass(target):
        return lambda: target
    if _takes(target, 0):
        return lambda: _checked(target(), label)
    if _takes(target, 2) and not inspect.isclass(target):
        return lambda: _Function(target)
    raise _not_a_dispatcher(label)


def _look_up(name: str) -> Any:
    if offered := entry_points(group=GROUP, name=name):
        return offered[name].load()
    if name and Path(name).is_dir():
        loaders = entry_points(group=LOADER_GROUP, name="run")
        if not loaders:
            raise InputError("nothing installed reads training runs", source=name, remedy="Install ditto-gym again.")
        return loaders["run"].load()(Path(name))
    module, colon, attribute = name.partition(":")
    if colon and all(part.isidentifier() for part in f"{module}.{attribute}".split(".")):
        return _import(module, attribute)
    remedy = f"{suggest(name, dispatcher_names())} The folder of a training run, or package.module:name, also serves."
    raise InputError(f"there is no dispatcher '{name}'", remedy=remedy)


def _import(module_name: str, attribute: str) -> Any:
    # A console script does not look in the working folder. It comes last, so that it shadows nothing.
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))
    try:
        module = importlib.import_module(module_name)
    except Exception as error:
        cause = f"the module '{module_name}' does not import ({type(error).__name__}: {error})"
        raise InputError(cause, remedy="Mend it, install it, or run from the folder that holds it.") from error
    try:
        return reduce(getattr, attribute.split("."), module)
    except AttributeError:
        public = (name for name in vars(module) if not name.startswith("_"))
        raise InputError(f"'{module_name}' has no '{attribute}'", remedy=suggest(attribute, public)) from None


def _takes(target: Any, count: int) -> bool:
    try:
        inspect.signature(target).bind(*[None] * count)
    except (TypeError, ValueError):
        return False
    return True


def _checked(made: Any, label: str) -> Dispatcher:
    if isinstance(made, Dispatcher):
        return made
    if _takes(made, 2):
        return _Function(made)
    raise _not_a_dispatcher(label)


def _not_a_dispatcher(label: str) -> InputError:
    remedy = "Name a class that needs no arguments and has act(observation, mask), or a function of those two."
    return InputError(f"'{label}' is not a dispatcher", remedy=remedy)
