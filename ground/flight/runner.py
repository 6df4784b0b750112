"""One flight from start to end: the lockstep runner, with its recording and its summary."""

from __future__ import annotations

import contextlib
import dataclasses
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from flockstep.errors import RunError
from flockstep.ground.flight.interrupts import interrupts_deferred
from flockstep.ground.flight.operations import missed_sentences
from flockstep.ground.flight.summary import Summary, Tally
from flockstep.ground.recording.writer import RecordingError, RecordingWriter
from flockstep.hil import lockstep
from flockstep.hil.fleet import Fleet
from flockstep.hil.laws.law import UserLaw
from flockstep.hil.laws.measuring import Measuring
from flockstep.hil.lockstep import Block, LiveCommand, Pacer
from flockstep.hil.uplinks import Uplink
from flockstep.onboard.codec import Codec, installed_codec
from flockstep.sim.crosslink.keys import CrosslinkKeys
from flockstep.sim.missions import mission_for
from flockstep.sim.missions.cautions import cautions
from flockstep.sim.missions.commands import command_warnings
from flockstep.sim.missions.link_checks import link_warnings
from flockstep.sim.missions.reference_fit import far_reference
from flockstep.sim.missions.safety import keep_out_words, safety_warnings
from flockstep.sim.missions.user import UserMission, dictionary_with
from flockstep.sim.missions.vehicle import agility_warnings
from flockstep.sim.missions.world_warnings import world_warnings
from flockstep.sim.scenario.model import Scenario

INTERRUPTED = "interrupted"
Watcher = Callable[[Uplink | Block], None]


def scenario_warnings(scenario: Scenario) -> list[str]:
    """What is allowed, but probably not meant."""
    mission = mission_for(scenario)
    of_world = [*world_warnings(mission), *far_reference(mission), *command_warnings(scenario)]
    if not scenario.has_law:
        return of_world
    of_law = [*mission.warnings(), *safety_warnings(mission), *agility_warnings(mission)]
    return [*of_world, *link_warnings(mission), *of_law, *cautions(mission)]


def _lacks_guard(scenario: Scenario, uplink: Uplink) -> Iterator[str]:
    for packet in installed_codec().decode_all(uplink.answer):
        if packet.name == "event" and packet["event"] == "guard_unavailable":
            yield (
                f"{scenario.names[uplink.spacecraft]}'s flight computer has no guard, so it will "
                f"not keep {keep_out_words(scenario)}. Hazards are still judged"
            )


def fly(
    scenario: Scenario,
    fleet: Fleet,
    *,
    out: Path | None = None,
    overwrite: bool = False,
    record_every: int = 1,
    warnings: Sequence[str] = (),
    warn: Callable[[str], None] = lambda warning: None,
    watchers: Sequence[Watcher] = (),
    pacer: Pacer | None = None,
    live_commands: Callable[[], Sequence[LiveCommand]] = tuple,
    law: UserLaw | None = None,
    keys: CrosslinkKeys | None = None,
    rejoin: bool = False,
    on_failure: Callable[[RunError], None] = lambda error: None,
) -> Summary:
    """Fly a checked scenario. Once the first tick has begun, a failure or a Ctrl-C gives a summary
    that says why it `stopped`, and a whole recording of the ticks before.

    `law` is the user's law that the fleet flies, for the sake of its own measures. `warnings` go
    in the summary, as do those that only the flight computers can give, which `warn` gets at once.
    """
    mission = mission_for(scenario)
    tally = Tally(mission, Codec(dictionary_with(scenario.user_law)))
    measuring = None
    for part in mission.missions:
        if isinstance(part, UserMission) and part.law.measures:
            assert law is not None
            measuring = Measuring(part, law)
    step_results = lockstep.fly(
        mission, fleet, pacer=pacer, live_commands=live_commands, keys=keys, rejoin=rejoin
    )
    # The file is made only when the configuration has been accepted, so a refusal leaves none.
    opening, warnings = [next(step_results)], list(warnings)
    while isinstance(opening[-1], Uplink):
        for warning in _lacks_guard(scenario, opening[-1]):
            warn(warning)
            warnings.append(warning)
        began_s = time.perf_counter()
        opening.append(next(step_results))

    with contextlib.ExitStack() as stack:
        writer = None

        def keep(step_result: Uplink | Block) -> None:
            if isinstance(step_result, Uplink):
                tally.tables.add(step_result.sent)
                events = tally.add_events(step_result.answer)
                if writer:
                    writer.add_uplink(step_result, events)
            else:
                events = tally.add_events(step_result.outputs.data.data)
                table = measuring and measuring.table(step_result.first_tick, step_result.truth)
                tally.add_block(step_result)
                if table is not None:  # they are stored as more columns of the truth
                    truth = np.concatenate([step_result.truth, table], -1)
                    step_result = dataclasses.replace(step_result, truth=truth)
                if writer:
                    writer.add_block(step_result, events)
            for watcher in watchers:  # last: a live viewer reads what it has missed from the file
                watcher(step_result)
            if measuring and measuring.failure:
                raise measuring.failure

        stopped = None
        try:
            with interrupts_deferred():
                if out is not None:
                    writer = RecordingWriter(
                        out, scenario, overwrite=overwrite, record_every=record_every
                    )
                    stack.callback(writer.close)
                for step_result in opening:
                    keep(step_result)
            for step_result in step_results:
                with interrupts_deferred():
                    keep(step_result)
        except KeyboardInterrupt:
            stopped = INTERRUPTED
        except RecordingError:
            raise
        except RunError as error:
            stopped = str(error)
            on_failure(error)
        with contextlib.suppress(KeyboardInterrupt), interrupts_deferred():
            step_results.close()  # so that it gives up the commands that still wait
            summary = tally.summary(time.perf_counter() - began_s, warnings, stopped)
            summary = dataclasses.replace(summary, record_every=record_every)
            if writer:
                writer.finish(summary.to_json())
    for sentence in missed_sentences(summary.missed_commands):
        warn(sentence)
    return summary
