"""Flight computers that fly a user's law."""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Callable, Collection, Sequence

from flockstep.hil.fleet import Fleet, InProcessFleet
from flockstep.hil.laws import c_build
from flockstep.hil.laws.law import UserLaw
from flockstep.hil.laws.python_caller import PythonCaller
from flockstep.onboard._core import ffi, lib
from flockstep.onboard.codec import Traffic, apid_of, split
from flockstep.onboard.dictionary import HEADER_BYTES, installed_dictionary

_DICTIONARY = installed_dictionary()
_GUIDANCE = (
    *(_DICTIONARY.packets[name].apid for name in ("guidance", "guidance_details")),
    _DICTIONARY.constants["law_telemetry_apid"],
)
_EVENT, _FIRST_EVENT = _DICTIONARY.packets["event"].apid, _DICTIONARY.constants["first_law_event"]


def guidance_in(answer: bytes) -> bytes:
    """The packets of a tick's answer that came from the law. Sent within that tick, they make a
    core with no law give the same answer.
    """
    return b"".join(
        packet
        for packet in split(answer)
        if (apid := apid_of(packet)) in _GUIDANCE
        or (apid == _EVENT and int.from_bytes(packet[HEADER_BYTES:][:1]) >= _FIRST_EVENT)
    )


class LawFleet(InProcessFleet):
    """All the cores in this process, each of which calls the law."""

    def __init__(self, law: UserLaw, names: Sequence[str], warn: Callable[[str], None]) -> None:
        super().__init__(len(names))
        self._caller = None
        if law.python:
            self._caller = PythonCaller(law.python, law.data, names, self._memory)
            self._lent = self._caller.lent
        else:
            self._library = ctypes.CDLL(str(c_build.shared_library(law, warn)))
            address = ctypes.cast(self._library[c_build.ENTRY], ctypes.c_void_p).value
            entry = ffi.cast("bool (*)(fs_user_call *, void *)", address)
            self._lent = ffi.new("user_law *", [entry, ffi.NULL])

    def wire(self, inputs: Traffic, outputs: Traffic) -> Callable[[int], None]:
        tick = functools.partial(lib.fleet_tick_with_law, self._wiring(inputs, outputs), self._lent)
        if not (caller := self._caller):
            return tick

        def tick_or_raise(row: int) -> None:
            tick(row)
            if caller.failure is not None:
                raise caller.failure

        return tick_or_raise


class GuidedFleet:
    """Flight computers beyond links, of which some do not hold the law.

    Each has a twin in this process, which navigates to the same bits and calls the law. The
    guidance then goes with the tick's input. So no link is kept waiting while the law runs.
    """

    def __init__(self, twins: LawFleet, linked: Fleet, holding_law: Collection[int]) -> None:
        self._twins, self._linked, self._holding_law = twins, linked, holding_law

    def exchange(self, index: int, packets: bytes) -> bytes:
        self._twins.exchange(index, packets)
        return self._linked.exchange(index, packets)

    def wire(self, inputs: Traffic, outputs: Traffic) -> Callable[[int], None]:
        size, limits = inputs.fleet_size, _DICTIONARY.limits
        guided = Traffic.allocate(size, 1, limits["input_bytes"] + limits["output_bytes"])
        answers = Traffic.allocate(size, 1, limits["output_bytes"])
        run_twins, run_linked = (
            self._twins.wire(inputs, outputs),
            self._linked.wire(guided, answers),
        )

        def tick(row: int) -> None:
            run_twins(row)
            for n in range(size):
                guidance = b"" if n in self._holding_law else guidance_in(outputs.get(row, n))
                guided.put(0, n, inputs.get(row, n) + guidance)
            try:
                run_linked(0)
            finally:  # if one has restarted, the flight may go on with the others' answers
                for n in range(size):
                    outputs.put(row, n, answers.get(0, n))

        return tick

    def housekeeping(self) -> bytes:
        return self._linked.housekeeping()
