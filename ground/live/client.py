"""The other end of the live link: sends commands, and listens to telemetry."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import msgspec
import zmq

from flockstep.errors import InputError, RunError
from flockstep.ground.live.registry import Card
from flockstep.ground.live.station import MAX_REQUEST_BYTES, QUEUED_MESSAGES
from flockstep.sim.scenario.overrides import assign, parse_assignment

_PATIENCE_MS = 250  # between looks at whether the flight is still there

Telemetry = tuple[str, memoryview]  # a topic of the recording, and its bytes


class Receipt(msgspec.Struct, frozen=True, omit_defaults=True):
    """When a command was given, and each addressee's `accepted`, or why not."""

    time_s: float
    reasons: dict[str, str]
    execute_s: float | None = None  # of one that is stored


def arguments_from(table: Mapping[str, Any], assignments: Sequence[str]) -> dict[str, Any]:
    """A TOML table, with each `KEY=VALUE` laid over it."""
    arguments = dict(table)
    for text in assignments:
        if "=" not in text:
            raise InputError(f"{text!r} is not KEY=VALUE, as in gain=2 or subject=sc4")
        key, value = parse_assignment(text)
        if key == "subject" and not isinstance(value, str):  # a name that reads as a number
            value = text.partition("=")[2].strip()
        assign(arguments, key, value)
    return arguments


def send_command(
    card: Card,
    name: str,
    to: Sequence[str],
    arguments: Mapping[str, Any],
    execute: float | str | None = None,
) -> Receipt:
    """Waits for the acknowledgements, which come between two ticks, but not for a contact.

    With `execute`, in seconds of the flight or in UTC, the command is stored until then.
    """
    values: dict[str, Any] = {"name": name, "to": to or None, "arguments": arguments}
    if isinstance(execute, str):
        try:
            execute = float(execute)
        except ValueError:
            values["execute_utc"], execute = execute, None
    if execute is not None:
        values["execute_s"] = execute
    request = json.dumps(values, default=str)
    if len(request) > MAX_REQUEST_BYTES:
        raise InputError(f"the command is larger than {MAX_REQUEST_BYTES} bytes")
    with zmq.Context() as context, context.socket(zmq.DEALER) as socket:
        socket.linger = 0
        socket.connect(card.commands)
        socket.send_multipart([card.token.encode(), request.encode()])
        while not socket.poll(_PATIENCE_MS):
            if not card.is_flying() and not socket.poll(_PATIENCE_MS):
                raise RunError("the flight ended before it answered the command")
        answer = json.loads(socket.recv())
    if "error" in answer:
        raise InputError(re.sub(r"^command\.(arguments(\.|: ))?", "", answer["error"]))
    return msgspec.convert(answer, Receipt)


def listen(card: Card) -> Iterator[list[Telemetry] | None]:
    """Batches of messages until the flight ends, and None wherever some may have been missed.

    Whatever was missed is in the recording by then.
    """
    with zmq.Context() as context, context.socket(zmq.SUB) as socket:
        socket.rcvhwm, socket.linger = QUEUED_MESSAGES, 0
        socket.subscribe(b"")
        socket.connect(card.telemetry)
        expected = None
        while card.is_flying():
            batch: list[Telemetry] = []
            while len(batch) < QUEUED_MESSAGES and socket.poll(0 if batch else _PATIENCE_MS):
                topic, serial, message = socket.recv_multipart()
                if int.from_bytes(serial, "little") != expected:
                    batch.clear()
                    yield None
                expected = int.from_bytes(serial, "little") + 1
                batch.append((topic.decode(), memoryview(message)))
            if batch:
                yield batch
