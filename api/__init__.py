"""Flight software for spacecraft formations, with the bench to prove it.

The names in `__all__` and those of `flockstep.laws` and `flockstep.theory` are the public Python
API. They load on first use, so that the command line starts quickly.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

from flockstep.errors import FlockstepError, InputError, RunError

if TYPE_CHECKING:
    from flockstep.flights import Flight, load, run
    from flockstep.ground.flight.summary import Summary
    from flockstep.ground.recording.reader import Truth
    from flockstep.onboard.core import FlightComputer

__version__ = "0.1.0"
__all__ = [
    "Flight",
    "FlightComputer",
    "FlockstepError",
    "InputError",
    "RunError",
    "Summary",
    "Truth",
    "load",
    "run",
]
_HOMES = {
    "Flight": "flights",
    "FlightComputer": "onboard.core",
    "Summary": "ground.flight.summary",
    "Truth": "ground.recording.reader",
    "load": "flights",
    "run": "flights",
}


def __dir__() -> list[str]:
    return [*__all__, "laws", "theory"]


def __getattr__(name: str) -> Any:
    if name in ("laws", "theory"):
        return importlib.import_module(f"flockstep.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'flockstep' has no attribute {name!r}")
    return getattr(importlib.import_module(f"flockstep.{_HOMES[name]}"), name)
