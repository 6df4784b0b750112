"""A flight from Python."""

from __future__ import annotations

import contextlib
import os
import tempfile
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from flockstep.errors import RunError
from flockstep.ground.flight.runner import INTERRUPTED, fly, scenario_warnings
from flockstep.ground.flight.summary import Summary
from flockstep.ground.output.files import check_output
from flockstep.ground.recording.channels import as_array, channels_of
from flockstep.ground.recording.reader import PacketArray, Recording, Truth
from flockstep.ground.recording.summarising import summary_of
from flockstep.hil.targets import open_fleet
from flockstep.sim.missions.loading import load_scenario
from flockstep.sim.scenario.loading import ScenarioSource


@dataclass(frozen=True)
class Flight:
    """A flight that has ended: its summary, and its data as NumPy arrays."""

    summary: Summary
    _recording: Recording

    def truth(self) -> Truth:
        """The true state of every spacecraft at every tick."""
        return self._recording.truth()

    def telemetry(self, packet: str) -> PacketArray:
        """One type of packet: a structured array of `time_s`, `spacecraft` and its fields.

        "measures" gives the same of what is worked out from the truth.
        """
        if packet == "measures":
            return as_array(channels_of(self._recording)[packet])
        return self._recording.telemetry(packet)


def run(
    scenario: ScenarioSource = "swarm",
    *,
    changes: Mapping[str, Any] | None = None,
    seed: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    on: str | Sequence[str] = (),
) -> Flight:
    """Fly a bundled scenario, a TOML file, or a dict with the same keys.

    `changes` maps dotted keys to values, as `--set` does, and `on` is one or more
    `[NAME=]TARGET`, as `--on` takes. The recording is kept only if `out` is given. A missed
    requirement is no error: see `summary.passed`.
    """
    checked = load_scenario(
        scenario, {**(changes or {}), **({} if seed is None else {"seed": seed})}
    )
    if out is not None:
        check_output(Path(out), overwrite=overwrite, how="overwrite=True", scenario=scenario)
    cautions = scenario_warnings(checked)
    for caution in cautions:
        warnings.warn(caution, stacklevel=2)
    with contextlib.ExitStack() as stack:
        if out is None:  # the open recording outlives its name
            out = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "flight.mcap"
        fleet = stack.enter_context(open_fleet([on] if isinstance(on, str) else on, checked.names))
        summary = fly(checked, fleet, out=Path(out), overwrite=overwrite, warnings=cautions)
        if summary.stopped == INTERRUPTED:
            raise KeyboardInterrupt
        if summary.stopped:
            raise RunError(summary.stopped)
        return Flight(summary, Recording(out))


def load(path: str | os.PathLike[str]) -> Flight:
    """Open a recording. One that is cut or damaged gives what is whole of it, with a warning."""
    recording = Recording(path)
    summary = summary_of(recording)
    for caution in recording.warnings:
        warnings.warn(f"{path}: {caution}", stacklevel=2)
    return Flight(summary, recording)
