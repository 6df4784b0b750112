"""One run flown, wherever that is, and what is kept of it."""

from __future__ import annotations

import functools
import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import msgspec
import numpy as np

from flockstep import __version__, sim
from flockstep.errors import InputError
from flockstep.ground.flight.runner import fly
from flockstep.ground.flight.summary import Summary
from flockstep.ground.output.text import number
from flockstep.hil.laws.law import flown_law, law_from_files
from flockstep.hil.targets import open_fleet
from flockstep.onboard.core import build_id
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scoring.hazards import Hazard
from flockstep.sim.scoring.requirements import Verdict

Status = Literal["passed", "missed", "stopped", "invalid", "crashed"]


class Outcome(msgspec.Struct, frozen=True, omit_defaults=True):
    """Only a run that flew to its end has measures, requirements and hazards."""

    status: Status
    reason: str = ""
    output_digest: str = ""
    measures: dict[str, float] = {}
    requirements: tuple[Verdict, ...] = ()
    events: dict[str, int] = {}
    hazards: tuple[Hazard, ...] | None = None  # None if the release that flew it judged none


@functools.cache
def software() -> str:
    """Names what a run's bits depend on. Runs from different software are never mixed."""
    digest = hashlib.sha256()
    for path in sorted(Path(sim.__path__[0]).rglob("*")):
        if path.suffix in (".py", ".c", ".h"):
            digest.update(path.read_bytes())
    return (
        f"flockstep {__version__} (core {build_id():08x}, simulator {digest.hexdigest()[:8]}, "
        f"NumPy {np.__version__.rpartition('.')[0]})"
    )


def fly_run(values: dict[str, Any], law_files: Mapping[str, bytes] | None = None) -> Outcome:
    """Whatever goes wrong is this run's outcome, and not the end of the campaign.

    A user's law is loaded afresh, so that nothing that it keeps passes from one run to the next.
    """
    try:
        scenario = load_scenario(values)
        law = flown_law(
            scenario, law_from_files(law_files) if law_files and scenario.user_law else None
        )
        with open_fleet((), scenario.names, law=law) as fleet:
            return _outcome_of(fly(scenario, fleet, law=law))
    except Exception as error:
        return failure_of(error)


def failure_of(error: Exception) -> Outcome:
    if isinstance(error, InputError):
        return Outcome("invalid", str(error).removeprefix("scenario: "))
    return Outcome("crashed", f"{type(error).__name__}: {error}")


def _outcome_of(summary: Summary) -> Outcome:
    if summary.stopped:
        return Outcome("stopped", summary.stopped, summary.output_digest, events=summary.events)
    fleet, passive = summary.spacecraft, summary.passive_safety
    errors_m = [craft.final_error_m for craft in fleet if craft.final_error_m is not None]
    measures = {
        "worst_final_error_m": max(errors_m) if len(errors_m) == len(fleet) else None,
        "worst_delta_v_m_s": max(craft.delta_v_m_s for craft in fleet),
        "min_honest_separation_m": summary.min_honest_separation_m,
        "min_separation_m": summary.min_separation_m,
        "min_passive_safety_m": passive.distance_m if passive else None,
    }
    hazards = _first_of_each_kind(summary.hazards)
    misses = [f"{one.kind}: {one.description}" for one in hazards if not one.allowed]
    misses += [
        f"{one.requirement}: {number(one.measured)}" + f" ({one.details})" * bool(one.details)
        for one in summary.requirements
        if not one.met
    ]
    return Outcome(
        "missed" if misses else "passed",
        "; ".join(misses),
        summary.output_digest,
        {name: one for name, one in measures.items() if one is not None and np.isfinite(one)},
        tuple(summary.requirements),
        summary.events,
        hazards,
    )


def _first_of_each_kind(hazards: Sequence[Hazard]) -> tuple[Hazard, ...]:
    """A swarm may have hundreds. One that is allowed never hides one that is not."""
    return tuple({(one.kind, one.allowed): one for one in reversed(hazards)}.values())[::-1]
