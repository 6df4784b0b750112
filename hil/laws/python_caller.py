"""Calls a law in Python from within the core's tick, and checks what it returns."""

from __future__ import annotations

import itertools
import math
import operator
from collections.abc import Mapping, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np

from flockstep.hil.laws.failures import LawError, raised
from flockstep.hil.laws.interface import Event, Guidance, Law, instance_of
from flockstep.hil.laws.view import View
from flockstep.onboard._core import ffi, lib
from flockstep.onboard.dictionary import installed_dictionary
from flockstep.sim.scenario.law_data import LawData
from flockstep.sim.scenario.validation import nearest

_MAX_EVENTS = installed_dictionary().limits["law_events_a_tick"]
_NO_SUBJECT = installed_dictionary().constants["no_subject"]
_DETAILS: Mapping[str, tuple[int, ...]] = {  # the parts of the guidance that few laws give
    "delta_v_m_s": (3,),
    "centre_s": (),
    "slack_m_s": (),
    "next_rtn_m_s": (3,),
    "next_s": (),
    "expected_drag_m_s2": (),
}


class _RefusalError(Exception):
    """The message goes on from "it returned"."""


class PythonCaller:
    """An exception cannot pass through the core, so it waits in `failure` until the tick ends."""

    def __init__(self, kind: type[Law], data: LawData, names: Sequence[str], memory: Any) -> None:
        self._kind, self._data, self._names, self._memory = kind, data, names, memory
        self._flying: dict[int, tuple[Law, View]] = {}
        starts = itertools.accumulate((one.count for one in data.telemetry), initial=0)
        self._channels = {
            c.name: (at, c.count) for c, at in zip(data.telemetry, starts, strict=False)
        }
        self._unknown = [math.nan] * data.telemetry_count
        self._events = {event.name: n for n, event in enumerate(data.events)}
        self._handle = ffi.new_handle(self)
        self.lent = ffi.new("user_law *", [lib.call_python_law, self._handle])
        self.failure: BaseException | None = None

    def call(self, call: Any) -> bool:
        if self.failure is not None:
            return False
        struct = call.view
        try:
            if struct.is_first:
                self._start(call)
            law, view = self._flying[struct.ids[struct.index]]
            if self._data.commands:
                view.commands = self._commands(call)
            self._write(law.guide(view), call)
        except KeyboardInterrupt as interrupt:
            self.failure = interrupt
        except _RefusalError as refusal:
            self.failure = LawError(f"{self._where(struct)}: it returned {refusal}")
        except BaseException as error:
            self.failure = raised(self._where(struct), error)
        return self.failure is None

    def _where(self, view: Any) -> str:
        return (
            f"the law {self._data.name} failed on {self._names[view.ids[view.index]]} at tick "
            f"{round(view.time_s / view.step_s)} ({view.time_s:.12g} s)"
        )

    def _start(self, call: Any) -> None:
        """The settings are those that the core was sent, so a replay has the recording's."""
        numbers, settings = iter(call.settings), dict[str, Any]()
        for one in self._data.settings:
            values = tuple(itertools.islice(numbers, one.count))
            kind: Any = type(one.default)
            settings[one.name] = values if kind is tuple else kind(values[0])
        view = View(call.view, self._memory)
        view.commands = self._commands(call)
        law = instance_of(self._kind, settings)
        law.start(view)
        self._flying[int(view.ids[view.index])] = law, view

    def _commands(self, call: Any) -> SimpleNamespace:
        numbers, commands = iter(call.arguments), {}
        for bit, command in enumerate(self._data.commands):
            given: dict[str, Any] = {
                "is_given": bool(call.given_mask >> bit & 1),
                "is_new": bool(call.new_mask >> bit & 1),
            }
            for one in command.arguments:
                values = tuple(map(one.kind, itertools.islice(numbers, one.count)))
                given[one.name] = values if one.count > 1 else values[0]
            commands[command.name] = SimpleNamespace(**given)
        return SimpleNamespace(**commands)

    def _write(self, guidance: object, call: Any) -> None:
        if not isinstance(guidance, Guidance):
            raise _RefusalError(f"{type(guidance).__name__}, not Guidance")
        out = call.guidance
        if guidance.delta_v_rtn_m_s is not None:
            out.delta_v_rtn_m_s = _finite("delta_v_rtn_m_s", guidance.delta_v_rtn_m_s, (3,))
        if guidance.payload is not None:
            out.has_payload, out.payload = True, _finite("payload", guidance.payload, (6,))
        if guidance.rtn_from_body is not None:
            out.has_attitude = True
            out.rtn_from_body = _finite("rtn_from_body", guidance.rtn_from_body, (4,))
        if type(guidance.coast_s) is not float or guidance.coast_s:
            (out.coast_s,) = _finite("coast_s", guidance.coast_s, ())
        if guidance.is_continuous is not False:
            out.is_continuous = _flag("is_continuous", guidance.is_continuous)
        if guidance.lacks_navigation is not False:
            out.lacks_navigation = _flag("lacks_navigation", guidance.lacks_navigation)
        if not (
            None is guidance.delta_v_m_s is guidance.centre_s is guidance.slack_m_s
            is guidance.next_rtn_m_s is guidance.next_s is guidance.expected_drag_m_s2
        ):  # fmt: skip
            _write_details(guidance, out)
        if guidance.telemetry is not None:
            call.telemetry = self._telemetry(guidance.telemetry)
            call.has_telemetry = bool(self._channels)
        if guidance.events != ():
            self._write_events(guidance.events, out, call.view.count)

    def _telemetry(self, given: object) -> list[float]:
        if type(given) is not dict and not isinstance(given, Mapping):
            raise _RefusalError(f"telemetry that is {type(given).__name__}, not a dict")
        values = self._unknown.copy()
        for name, value in given.items():
            if name not in self._channels:
                hint = nearest(str(name), self._channels)
                raise _RefusalError(f"the telemetry {name!r}, which it does not declare; {hint}")
            at, count = self._channels[name]
            if count == 1 and isinstance(value, float):
                values[at] = value
            else:
                values[at : at + count] = _numbers(name, value, (count,) if count > 1 else ())
        return values

    def _write_events(self, events: object, out: Any, count: int) -> None:
        if isinstance(events, Event) or not isinstance(events, list | tuple):
            raise _RefusalError(f"events = {events!r}, not a list")
        if len(events) > _MAX_EVENTS:
            raise _RefusalError(f"{len(events)} events, and a tick takes {_MAX_EVENTS}")
        for n, given in enumerate(events):
            name, subject, value = given if isinstance(given, Event) else Event(str(given))
            if name not in self._events:
                hint = nearest(str(name), self._events)
                raise _RefusalError(f"the event {name!r}, which it does not declare; {hint}")
            is_index = isinstance(subject, int | np.integer) and 0 <= subject < count
            if subject is not None and not is_index:
                raise _RefusalError(
                    f"the event {name} about {subject!r}, which is no spacecraft's index"
                )
            about = _NO_SUBJECT if subject is None else operator.index(subject)
            out.events[n] = self._events[name], about, *_numbers(name, value, ())
        out.event_count = len(events)


def _write_details(guidance: Guidance, out: Any) -> None:
    for name, shape in _DETAILS.items():
        if (value := getattr(guidance, name)) is not None:
            numbers = _finite(name, value, shape)
            setattr(out, name, numbers if shape else numbers[0])


def _flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise _RefusalError(f"{name} = {value!r}, not True or False")
    return bool(value)


def _numbers(name: str, value: object, shape: tuple[int, ...]) -> list[float]:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        array = np.asarray(None)
    if array.dtype.kind not in "fiub":
        raise _RefusalError(f"{name} = {value!r}, which is not real numbers")
    if array.shape != shape:
        raise _RefusalError(f"{name} of shape {array.shape}, not {shape}")
    numbers: list[float] = array.tolist() if shape else [float(array)]
    return numbers


def _finite(name: str, value: object, shape: tuple[int, ...]) -> list[float]:
    numbers = _numbers(name, value, shape)
    if not math.isfinite(sum(numbers)):
        raise _RefusalError(f"{name} = {numbers}, which is not finite")
    return numbers


def _note_interrupt(kind: type[BaseException], error: BaseException, frames: Any) -> None:
    """A Ctrl-C can land just outside the `try` of `call`. cffi would only print it."""
    ffi.from_handle(frames.tb_frame.f_locals["context"]).failure = error


@ffi.def_extern(error=False, onerror=_note_interrupt)  # type: ignore[untyped-decorator]
def call_python_law(call: Any, context: Any) -> bool:
    caller: PythonCaller = ffi.from_handle(context)
    return caller.call(call)
