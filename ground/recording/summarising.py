"""The summary of a recorded flight: the stored one, or the same worked out again."""

from __future__ import annotations

import dataclasses
import hashlib

import msgspec
import numpy as np

from flockstep.ground.flight.runner import scenario_warnings
from flockstep.ground.flight.summary import Summary, Tally, epoch_of
from flockstep.ground.recording import layout
from flockstep.ground.recording.header import MALFORMED
from flockstep.ground.recording.messages import Message
from flockstep.ground.recording.reader import Recording
from flockstep.hil.ground_queue import note_unsent
from flockstep.hil.lockstep import Block
from flockstep.onboard.codec import Codec, Traffic
from flockstep.onboard.core import gather_packets
from flockstep.sim.scoring.judge import SpacecraftResult

_JUDGED_TOPICS = (layout.TRUTH, layout.EVENTS, layout.UPLINK, layout.OUTPUTS)


def summary_of(recording: Recording) -> Summary:
    """Checks the whole file, and adds any cut or gap to the summary's warnings."""
    recording.log.verify()
    try:
        summary = msgspec.convert(recording.stored_summary, Summary)
    except (msgspec.ValidationError, UnicodeError):
        summary = _tally(recording)
    warnings = [*summary.warnings, *recording.warnings]
    summary = dataclasses.replace(
        summary,
        warnings=warnings,
        epoch=epoch_of(recording.scenario),
        keep_out_m=recording.scenario.keep_out_m,
    )
    try:
        summary.to_json()
    except MALFORMED:  # a stored time that no calendar holds
        return dataclasses.replace(_tally(recording), warnings=warnings)
    return summary


def _tally(recording: Recording) -> Summary:
    if recording.sampling.is_thinned:
        return _unjudged(recording)
    mission, truth, truth_tick, has_block = recording.mission, None, None, False
    with recording.judging():
        tally = Tally(mission, recording.codec)
        for message in recording.log.read(_JUDGED_TOPICS):
            if not isinstance(message, Message):
                continue
            if message.topic == layout.EVENTS:
                tally.add_events(message.content)
            elif message.topic == layout.UPLINK:
                tally.tables.add(layout.unpack_uplink(message.content).sent)
            elif message.topic == layout.TRUTH:
                truth_tick, truth = recording.truth_of(message.content)
            elif truth is not None and message.first_tick == truth_tick:
                _, outputs = layout.unpack_traffic(message.content)
                acted_on = _acted_on(outputs, recording.codec)
                unread_inputs = outputs.first(0)
                tally.add_block(
                    Block(message.first_tick, truth, unread_inputs, outputs, acted_on, b"")
                )
                has_block = True
        stopped = None
        if recording.log.gaps:
            stopped = "the recording is damaged, so these figures leave out its gaps"
        elif tally.ticks < recording.scenario.ticks:
            stopped = "the recording ends before the flight does"
        if not has_block:
            return _unflown(recording, stopped)
        note_unsent(mission, tally.contact_log.contacts(), tally.ticks)
        return tally.summary(recording.log.wall_s, scenario_warnings(recording.scenario), stopped)


def _acted_on(outputs: Traffic, codec: Codec) -> np.ndarray[tuple[int, ...], np.dtype[np.uint8]]:
    """Each row's thrust command, then its broadcast. Zeros while a flight computer reboots."""
    columns = []
    for name in ("thrust", "broadcast"):
        packets = gather_packets(outputs.data.data, codec, name)
        columns.append(packets.view(np.uint8).reshape(-1, packets.itemsize))
    has_answered, answers = np.diff(outputs.edges) > 0, np.hstack(columns)
    rows = np.zeros((len(has_answered), answers.shape[1]), np.uint8)
    rows[has_answered] = answers
    return rows


def _unjudged(recording: Recording) -> Summary:
    """With no figures, since those of the recorded ticks alone would pass for the flight's."""
    stopped = (
        "the recording has lost its summary, and is thinned, so the flight cannot be judged again"
    )
    ticks = recording.log.ticks
    return dataclasses.replace(
        _unflown(recording, stopped),
        ticks=ticks,
        duration_s=ticks * recording.scenario.step_ns / 1e9,
        output_digest="",
        spacecraft=[],
        record_every=recording.sampling.every,
    )


def _unflown(recording: Recording, stopped: str | None) -> Summary:
    scenario = recording.scenario
    return Summary(
        scenario=scenario.name,
        seed=scenario.seed,
        ticks=0,
        duration_s=0.0,
        wall_s=recording.log.wall_s,
        output_digest=hashlib.sha256().hexdigest(),
        min_separation_m=None,
        min_honest_separation_m=None,
        spacecraft=[
            SpacecraftResult(name, faulty, 0.0, None, None, 0.0, 0.0)
            for name, faulty in zip(scenario.names, scenario.faulty, strict=True)
        ],
        requirements=[],
        suspected_by={},
        events={},
        stopped=stopped,
        epoch=epoch_of(scenario),
    )
