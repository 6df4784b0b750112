"""The flight's end of the live link. Nothing here ever waits for a viewer."""

from __future__ import annotations

import contextlib
import functools
import hmac
import itertools
import json
import os
import secrets
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import zmq

from flockstep.errors import InputError
from flockstep.ground.flight.neighbour_tables import events_and_tables
from flockstep.ground.live import registry
from flockstep.ground.recording import layout
from flockstep.ground.recording.sampling import Sampling
from flockstep.hil.lockstep import Block, Dispatch, LiveCommand
from flockstep.hil.uplinks import Uplink, outcomes
from flockstep.onboard.codec import installed_codec
from flockstep.sim.missions import commands, mission_for
from flockstep.sim.scenario.model import Scenario
from flockstep.sim.scenario.operations import Command
from flockstep.sim.scenario.validation import convert

QUEUED_MESSAGES = 64  # for each subscriber; beyond that it misses some, and reads the recording
MAX_REQUEST_BYTES = 1 << 20
AWAITING_CONTACT = "awaiting_contact"  # in place of a flight computer's answer
_REQUESTS_PER_BLOCK = 8
_LAST_REPLY_MS = 200


class Station:
    """Publishes each block as the recording holds it, and takes commands between blocks."""

    def __init__(
        self,
        scenario: Scenario,
        recording: Path,
        stack: contextlib.ExitStack,
        record_every: int = 1,
        draft: Path | None = None,
    ) -> None:
        self._sampling = Sampling(record_every, scenario.ticks)
        self._mission = mission_for(scenario)
        self._stack = stack
        self._serials = itertools.count()
        context = zmq.Context()
        stack.callback(context.destroy)
        self._telemetry = context.socket(zmq.XPUB)
        self._telemetry.sndhwm, self._telemetry.linger = QUEUED_MESSAGES, 0
        self._commands = context.socket(zmq.ROUTER)
        self._commands.rcvhwm, self._commands.linger = _REQUESTS_PER_BLOCK, _LAST_REPLY_MS
        self._subscriptions: set[bytes] = set()
        self.card = registry.Card(
            format=registry.FORMAT_VERSION,
            process=os.getpid(),
            recording=str(recording.resolve()),
            telemetry=_bind(self._telemetry),
            commands=_bind(self._commands),
            token=secrets.token_urlsafe(24),
            draft=str((draft or recording).resolve()),
        )
        self._is_posted = False

    def publish(self, step_result: Uplink | Block) -> None:
        """A watcher of the flight. It sees only what is already in the recording."""
        if not self._is_posted:  # no sooner, or a viewer could open an older file of that name
            self._stack.enter_context(registry.posted(self.card))
            self._is_posted = True
        for change, *_ in _waiting(self._telemetry):
            note = self._subscriptions.add if change[:1] == b"\x01" else self._subscriptions.discard
            note(change[1:])
        if self._subscriptions:
            for topic, message in _messages(step_result, self._sampling):
                if message:
                    serial = next(self._serials).to_bytes(8, "little")
                    self._telemetry.send_multipart([topic.encode(), serial, message], copy=False)

    def commands(self) -> list[LiveCommand]:
        """The commands that have come since the last call. What is no command is refused here."""
        accepted = []
        for sender, *frames in _waiting(self._commands):
            try:
                command = self._checked(frames)
            except InputError as error:
                self._answer(sender, {"error": str(error)})
            else:
                report = functools.partial(self._report, sender, command)
                accepted.append(LiveCommand(command, report))
        return accepted

    def _checked(self, frames: Sequence[bytes]) -> Command:
        if len(frames) != 2 or not hmac.compare_digest(frames[0], self.card.token.encode()):
            raise InputError("the token is not this flight's")
        try:
            command = convert(json.loads(frames[1]), Command, "command")
        except InputError:
            raise
        except (RecursionError, ValueError):
            raise InputError("the command is not JSON") from None
        if command.at_s is not None or command.at_utc is not None:
            raise InputError("a live command is sent at once; to delay it, give execute_s")
        if not commands.uplinks(self._mission, command):
            raise InputError("no spacecraft is left to send it to")
        return command

    def _report(self, sender: bytes, command: Command, dispatch: Dispatch) -> None:
        scenario, reasons = self._mission.scenario, dict[str, str]()
        for uplink in dispatch.uplinks:  # of several packets, the first refusal is the cause
            name = scenario.names[uplink.spacecraft]
            for _, reason in outcomes(uplink, self._mission.codec):
                if reasons.get(name, "accepted") == "accepted":
                    reasons[name] = reason
        for index in commands.uplinks(self._mission, command):
            unsent = AWAITING_CONTACT if index in dispatch.waiting else "no_contact"
            reasons.setdefault(scenario.names[index], unsent)
        answer = {"time_s": dispatch.tick * scenario.step_ns / 1e9, "reasons": reasons}
        self._answer(sender, {**answer, "execute_s": command.stored_until_s(scenario.start)})

    def _answer(self, sender: bytes, answer: dict[str, Any]) -> None:
        self._commands.send_multipart([sender, json.dumps(answer).encode()])


def _bind(socket: zmq.Socket[bytes]) -> str:
    socket.maxmsgsize = MAX_REQUEST_BYTES
    socket.bind("tcp://127.0.0.1:*")
    return socket.getsockopt_string(zmq.LAST_ENDPOINT)


def _waiting(socket: zmq.Socket[bytes]) -> Iterator[list[bytes]]:
    """A bounded number of messages, so that no flood can hold the flight up."""
    with contextlib.suppress(zmq.Again):
        for _ in range(_REQUESTS_PER_BLOCK):
            yield socket.recv_multipart(zmq.NOBLOCK)


def _messages(step_result: Uplink | Block, sampling: Sampling) -> Iterator[tuple[str, bytes]]:
    if isinstance(step_result, Uplink):
        yield layout.UPLINK, layout.pack_uplink(step_result)
        yield layout.EVENTS, _events_in(step_result.answer)
        return
    messages = sampling.messages(step_result, _events_in(step_result.outputs.data.data))
    truth = messages.pop(layout.TRUTH)
    yield from ((topic, b"".join(parts)) for topic, parts in messages.items())
    yield layout.TRUTH, b"".join(truth)  # last, since it tells a viewer how far the flight has got


def _events_in(stream: bytes | memoryview) -> bytes:
    return events_and_tables(stream, installed_codec())
